"""Keeps the stored pairs in step with the series. A scan never touches a verdict."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from django.db import connection, transaction
from django.db.models import IntegerField, Manager, Q, QuerySet
from django.db.models.functions import Cast

from evaluation.arrays import Floats
from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates.matching.pairs import Finding, Provenance, find_pairs
from fatigue_db.duplicates.matching.pool import (
    FACTORS,
    LIFE_TOLERANCE,
    MIN_SHARED_TESTS,
    STRESS_TOLERANCE,
    Pool,
)
from fatigue_db.duplicates.models import Pair, Scan, Status, holding
from fatigue_db.records.models import FatigueTest, Series, SeriesSource
from fatigue_db.records.search.selection import LIFE

# A table has a row for each test, with the arguments of Pool as its columns.
SERIES, ID, STRESS, CYCLES, RUNOUT = range(5)
# For more tests than this, reading everything is quicker than asking for their surroundings.
MAX_TESTS_FOR_NEARBY_QUERY = 60


def joined(tables: Sequence[Floats]) -> Floats:
    """Each test once, in the order of their IDs."""
    table = np.concatenate([np.empty((0, 5)), *tables])
    return table[np.unique(table[:, ID], return_index=True)[1]]


def tests_of(series: Collection[int]) -> Floats:
    own = _tests().filter(IdList(series).holds("series", by_index=True))
    return joined([_table(own)] if series else [])


def tests_around(table: Floats, read_already: Collection[int]) -> Floats:
    """At least the tests near those given, and all tests of a series that has several there.

    Those of the series that were read already may be missing.
    """
    if len(table) > MAX_TESTS_FOR_NEARBY_QUERY:
        return joined([_table(_tests().exclude(IdList(read_already).holds("series")))])
    points = table[:, [STRESS, CYCLES]]
    points = np.unique(points[(np.isfinite(points) & (points > 0)).all(axis=1)], axis=0)
    if not len(points):
        return joined([])
    near = _table(_tests().filter(_surroundings(points)))
    series, counts = np.unique(near[:, SERIES].astype(int), return_counts=True)
    return joined([near, tests_of(series[counts >= MIN_SHARED_TESTS].tolist())])


def read_provenance(series: Collection[int]) -> dict[int, Provenance]:
    cited: dict[int, dict[int, str]] = defaultdict(dict)
    links = SeriesSource.objects.filter(IdList(series).holds("series"))
    for pk, source, authors in links.values_list("series", "source", "source__authors"):
        cited[pk][source] = authors
    return {
        pk: Provenance("; ".join(filter(None, sources.values())), frozenset(sources))
        for pk, sources in cited.items()
    }


def _surroundings(points: Floats) -> Q:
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


SCAN_LOCK = 1993_1_9_2
FOUND_FIELDS = ("current", "matches", "factor", "score", "evidence")
NO_LONGER_SUSPECT = "As the records stand now, the agreement could be chance."


def lock_scan() -> None:
    """Until the transaction ends. Two copies that are saved at once would miss each other."""
    # SQLite has one writer at a time anyway.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [SCAN_LOCK])


def scan_the_unscanned() -> None:
    missing = Series.objects.exclude(pk__in=Scan.objects.values("series"))
    if ids := list(missing.values_list("pk", flat=True)):
        scan(ids)


@transaction.atomic
def scan_everything() -> None:
    lock_scan()
    ids = {*Series.objects.values_list("pk", flat=True), *Scan.objects.values_list("pk", flat=True)}
    Scan.objects.all().delete()
    scan(ids)


@transaction.atomic
def scan(ids: Collection[int]) -> None:
    """Compare these series with all others, unless their tests and sources are as last time."""
    lock_scan()
    own = tests_of(ids)
    changed = _note_states(ids, own)
    if not changed:
        return
    own = own[np.isin(own[:, SERIES], list(changed))]
    pairs = {
        (pair.first_id, pair.second_id): pair
        for pair in Pair.unrecorded.filter(holding(IdList(changed)))
    }
    partners = {pk for both in pairs for pk in both}
    table = joined([own, tests_around(own, changed), tests_of(partners - changed)])
    findings = find_pairs(Pool(*table.T), changed, read_provenance, known=pairs)

    rows = [_found(pairs.pop((f.first, f.second), None), f) for f in findings]
    present = _existing(partners)
    rows += [_lapsed(pair, table, present) for pair in pairs.values() if pair.judged_at]
    if unjudged := [pair.pk for pair in pairs.values() if not pair.judged_at]:
        _rows(Pair.unrecorded, unjudged).delete()
    Pair.unrecorded.bulk_update([row for row in rows if row.pk], FOUND_FIELDS, batch_size=100)
    Pair.unrecorded.bulk_create([row for row in rows if not row.pk], batch_size=500)


def _note_states(ids: Collection[int], table: Floats) -> set[int]:
    """Stores the digests of these series, and gives those that are new, different or gone."""
    provenance = read_provenance(ids)
    table = table[np.argsort(table[:, SERIES], kind="stable")]
    keys, starts = np.unique(table[:, SERIES].astype(int), return_index=True)
    tests = dict(zip(keys.tolist(), np.split(table, starts[1:]), strict=False))
    digests = {
        pk: _digest(tests.get(pk, table[:0]), provenance.get(pk, Provenance()))
        for pk in _existing(ids)
    }
    noted = dict(_rows(Scan.objects, ids).values_list("series", "digest"))
    changed = {pk for pk in ids if pk not in digests or digests[pk] != noted.get(pk)}
    if outdated := changed & noted.keys():
        _rows(Scan.objects, outdated).delete()
    Scan.objects.bulk_create(Scan(pk, digests[pk]) for pk in changed & digests.keys())
    return changed


def _digest(tests: Floats, provenance: Provenance) -> str:
    cited = repr((provenance.authors, sorted(map(str, provenance.sources))))
    return hashlib.sha256(tests.tobytes() + cited.encode()).hexdigest()[:32]


def _existing(ids: Collection[int]) -> set[int]:
    return set(_rows(Series.objects, ids).values_list("pk", flat=True))


def _rows(table: Manager, ids: Collection[int]) -> QuerySet:
    return table.filter(IdList(ids).holds("pk", by_index=True))


def _found(pair: Pair | None, finding: Finding) -> Pair:
    pair = pair or Pair(first_id=finding.first, second_id=finding.second)
    pair.current, pair.matches, pair.factor = True, finding.matches, finding.factor
    pair.score, pair.evidence = finding.score, finding.evidence
    return pair


def _lapsed(pair: Pair, table: Floats, present: set[int]) -> Pair:
    """A judged pair that is not found any more keeps the judged matches that still agree."""
    pair.current = pair.status != Status.SUSPECTED and {pair.first_id, pair.second_id} <= present
    own = table[np.isin(table[:, SERIES], [pair.first_id, pair.second_id])]
    points = {(row[SERIES], row[ID]): np.log(row[[STRESS, CYCLES]]) for row in own}

    def still_agree(one: int, other: int) -> bool:
        a, b = points.get((pair.first_id, one)), points.get((pair.second_id, other))
        if a is None or b is None:
            return False
        apart = np.abs(b - a - [np.log(pair.factor), 0])
        return bool((apart <= [STRESS_TOLERANCE, LIFE_TOLERANCE]).all())

    pair.matches = [match for match in pair.judged_matches if still_agree(*match)]
    pair.score, pair.evidence = None, [NO_LONGER_SUSPECT]
    return pair
