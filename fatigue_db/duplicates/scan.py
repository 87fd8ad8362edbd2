"""Scans changed series for duplicates and updates the stored pairs, but never a verdict."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from django.db import connection, transaction
from django.db.models import IntegerField, Manager, Q, QuerySet
from django.db.models.functions import Cast

from evaluation.arrays import Floats
from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates.matching.pairs import Provenance, SuspectedPair, find_pairs
from fatigue_db.duplicates.matching.pool import (
    FACTORS,
    LIFE_TOLERANCE,
    MIN_SHARED_TESTS,
    STRESS_TOLERANCE,
    Pool,
)
from fatigue_db.duplicates.models import Pair, Scan, Status, involving_series
from fatigue_db.records.models import FatigueTest, Series, SeriesSource
from fatigue_db.records.search.selection import LIFE

# A "table" here is an array with a row for each test, and the arguments of Pool as its columns.
SERIES, ID, STRESS, CYCLES, RUNOUT = range(5)
# For more tests than this, reading everything is quicker than querying their surroundings.
MAX_TESTS_FOR_NEARBY_QUERY = 60
SCAN_LOCK = 1993_1_9_2
SCAN_FIELDS = ("current", "matches", "factor", "score", "evidence")
NO_LONGER_SUSPECT = "As the records stand now, the agreement could be chance."


def merge_tables(tables: Sequence[Floats]) -> Floats:
    """Concatenate tables, keeping each test once, in the order of their IDs."""
    table = np.concatenate([np.empty((0, 5)), *tables])
    return table[np.unique(table[:, ID], return_index=True)[1]]


def tests_of(series: Collection[int]) -> Floats:
    """Return the table of all tests of these series."""
    tests = _tests().filter(IdList(series).holds("series", by_index=True))
    return merge_tables([_table(tests)] if series else [])


def tests_around(table: Floats, skip_series: Collection[int]) -> Floats:
    """Return a table of the stored tests that could match those in `table`.

    It contains at least the nearby tests, and all tests of any series with MIN_SHARED_TESTS or more
    nearby. Tests of `skip_series`, which the caller has already read, may be missing.
    """
    if len(table) > MAX_TESTS_FOR_NEARBY_QUERY:
        return merge_tables([_table(_tests().exclude(IdList(skip_series).holds("series")))])
    points = table[:, [STRESS, CYCLES]]
    points = np.unique(points[(np.isfinite(points) & (points > 0)).all(axis=1)], axis=0)
    if not len(points):
        return merge_tables([])
    near = _table(_tests().filter(_surroundings(points)))
    series, counts = np.unique(near[:, SERIES].astype(int), return_counts=True)
    return merge_tables([near, tests_of(series[counts >= MIN_SHARED_TESTS].tolist())])


def read_provenance(series: Collection[int]) -> dict[int, Provenance]:
    """Return the authors and source IDs of each of these series that cites a source."""
    cited: dict[int, dict[int, str]] = defaultdict(dict)
    links = SeriesSource.objects.filter(IdList(series).holds("series"))
    for pk, source, authors in links.values_list("series", "source", "source__authors"):
        cited[pk][source] = authors
    return {
        pk: Provenance("; ".join(filter(None, sources.values())), frozenset(sources))
        for pk, sources in cited.items()
    }


def lock_scan() -> None:
    """Lock out other scans until the transaction ends.

    Without the lock, two copies that are saved at the same time would miss each other.
    """
    # SQLite has one writer at a time anyway.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [SCAN_LOCK])


def scan_new_series() -> None:
    """Scan the series that have no record of a scan."""
    missing = Series.objects.exclude(pk__in=Scan.objects.values("series"))
    if ids := list(missing.values_list("pk", flat=True)):
        scan(ids)


@transaction.atomic
def scan_everything() -> None:
    """Scan all series again, whether or not they have changed."""
    lock_scan()
    ids = {*Series.objects.values_list("pk", flat=True), *Scan.objects.values_list("pk", flat=True)}
    Scan.objects.all().delete()
    scan(ids)


@transaction.atomic
def scan(ids: Collection[int]) -> None:
    """Compare these series with all others, unless their tests and sources are unchanged."""
    lock_scan()
    tests = tests_of(ids)
    changed = _update_digests(ids, tests)
    if not changed:
        return
    tests = tests[np.isin(tests[:, SERIES], list(changed))]
    pairs = {
        (pair.first_id, pair.second_id): pair
        for pair in Pair.unrecorded.filter(involving_series(IdList(changed)))
    }
    partners = {pk for both in pairs for pk in both}
    table = merge_tables([tests, tests_around(tests, changed), tests_of(partners - changed)])
    suspects = find_pairs(Pool(*table.T), changed, read_provenance, known=pairs)

    rows = [_updated_pair(pairs.pop((f.first, f.second), None), f) for f in suspects]
    existing = _existing_series(partners)
    rows += [_lapsed_pair(pair, table, existing) for pair in pairs.values() if pair.judged_at]
    if unjudged := [pair.pk for pair in pairs.values() if not pair.judged_at]:
        _filter_by_ids(Pair.unrecorded, unjudged).delete()
    Pair.unrecorded.bulk_update([row for row in rows if row.pk], SCAN_FIELDS, batch_size=100)
    Pair.unrecorded.bulk_create([row for row in rows if not row.pk], batch_size=500)


def _surroundings(points: Floats) -> Q:
    """Return the Q for tests within the tolerances of any (stress, cycles) point, at any factor."""
    # A little wider than the tolerance, which the index then applies exactly.
    stress_span = np.exp(1.01 * np.array([-STRESS_TOLERANCE, STRESS_TOLERANCE]))
    life_span = np.exp(1.01 * np.array([-LIFE_TOLERANCE, LIFE_TOLERANCE]))
    boxes = []
    for stress, cycles in points:
        low, high = np.minimum(cycles * life_span, 1e18)
        levels = (
            Q(stress_range__range=(stress * factor * stress_span).tolist()) for factor in FACTORS
        )
        boxes.append(Q(*levels, _connector=Q.OR) & Q(life__range=(int(low), int(high) + 1)))
    return Q(*boxes, _connector=Q.OR)


def _tests() -> QuerySet:
    return FatigueTest.objects.annotate(life=LIFE).order_by()


def _table(tests: QuerySet) -> Floats:
    # As a number, the flag needs no converting row by row.
    rows = tests.values_list("series", "pk", "stress_range", "life", Cast("runout", IntegerField()))
    return np.fromiter(rows.iterator(chunk_size=20_000), dtype=np.dtype((float, 5)))


def _update_digests(ids: Collection[int], table: Floats) -> set[int]:
    """Store the digests of these series, and return the IDs that are new, changed or deleted."""
    provenance = read_provenance(ids)
    table = table[np.argsort(table[:, SERIES], kind="stable")]
    keys, starts = np.unique(table[:, SERIES].astype(int), return_index=True)
    tests = dict(zip(keys.tolist(), np.split(table, starts[1:]), strict=False))
    digests = {
        pk: _digest(tests.get(pk, table[:0]), provenance.get(pk, Provenance()))
        for pk in _existing_series(ids)
    }
    stored_digests = dict(_filter_by_ids(Scan.objects, ids).values_list("series", "digest"))
    changed = {pk for pk in ids if pk not in digests or digests[pk] != stored_digests.get(pk)}
    if outdated := changed & stored_digests.keys():
        _filter_by_ids(Scan.objects, outdated).delete()
    Scan.objects.bulk_create(Scan(pk, digests[pk]) for pk in changed & digests.keys())
    return changed


def _digest(tests: Floats, provenance: Provenance) -> str:
    cited = repr((provenance.authors, sorted(map(str, provenance.sources))))
    return hashlib.sha256(tests.tobytes() + cited.encode()).hexdigest()[:32]


def _existing_series(ids: Collection[int]) -> set[int]:
    return set(_filter_by_ids(Series.objects, ids).values_list("pk", flat=True))


def _filter_by_ids(manager: Manager, ids: Collection[int]) -> QuerySet:
    return manager.filter(IdList(ids).holds("pk", by_index=True))


def _updated_pair(pair: Pair | None, suspect: SuspectedPair) -> Pair:
    """Copy a scan's result into the stored pair, or into a new one."""
    pair = pair or Pair(first_id=suspect.first, second_id=suspect.second)
    pair.current, pair.matches, pair.factor = True, suspect.matches, suspect.factor
    pair.score, pair.evidence = suspect.score, suspect.evidence
    return pair


def _lapsed_pair(pair: Pair, table: Floats, existing: set[int]) -> Pair:
    """Update a judged pair that the scan no longer finds. It keeps the matches that still agree."""
    pair.current = pair.status != Status.SUSPECTED and {pair.first_id, pair.second_id} <= existing
    tests = table[np.isin(table[:, SERIES], [pair.first_id, pair.second_id])]
    points = {(row[SERIES], row[ID]): np.log(row[[STRESS, CYCLES]]) for row in tests}

    def still_agree(first_test: int, second_test: int) -> bool:
        a, b = points.get((pair.first_id, first_test)), points.get((pair.second_id, second_test))
        if a is None or b is None:
            return False
        apart = np.abs(b - a - [np.log(pair.factor), 0])
        return bool((apart <= [STRESS_TOLERANCE, LIFE_TOLERANCE]).all())

    pair.matches = [match for match in pair.judged_matches if still_agree(*match)]
    pair.score, pair.evidence = None, [NO_LONGER_SUSPECT]
    return pair
