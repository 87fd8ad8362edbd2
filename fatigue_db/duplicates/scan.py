"""Scans changed series for duplicates and updates the stored pairs, but never a verdict."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from django.db import transaction
from django.db.models import IntegerField, Manager, QuerySet
from django.db.models.functions import Cast

from evaluation.arrays import Floats
from fatigue_db.common.id_lists import IdList
from fatigue_db.common.locks import advisory_lock
from fatigue_db.duplicates.matching.pairs import Provenance, SuspectedPair, find_pairs
from fatigue_db.duplicates.matching.pool import (
    FACTORS,
    LIFE_TOLERANCE,
    MIN_SHARED_TESTS,
    STRESS_TOLERANCE,
    Pool,
    stated_factor,
)
from fatigue_db.duplicates.models import Pair, Scan, Status, involving_series
from fatigue_db.records.models import FatigueTest, Series, SeriesSource
from fatigue_db.records.search.selection import LIFE

# A "table" here is an array with a row for each test, and the arguments of Pool as its columns.
SERIES, ID, STRESS, CYCLES, RUNOUT = range(5)
# The logarithms of stress and life, by the IDs of series and test.
Points = dict[tuple[int, ...], Floats]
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


def other_tests(table: Floats, skip_series: Collection[int]) -> Floats:
    """Return a table of the stored tests that those in `table` must be compared with.

    A copy may lie at any stress, so these are all but those of `skip_series`, or none if `table` is
    too small to share enough.
    """
    if len(table) < MIN_SHARED_TESTS:
        return merge_tables([])
    return merge_tables([_table(_tests().exclude(IdList(skip_series).holds("series")))])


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
    advisory_lock(SCAN_LOCK)


def scan_new_series() -> None:
    """Scan the series that have no record of a scan."""
    missing = Series.objects.exclude(pk__in=Scan.objects.values("series"))
    if ids := list(missing.values_list("pk", flat=True)):
        scan(ids)


def complete_older_scans() -> None:
    """Add the pairs at fitted factors for the series that were scanned without them.

    Other pairs are left as they are. Scoring them anew in a database that has grown could change
    what `duplicate=no` selects, and so put stored evaluations out of date.
    """
    older = Scan.objects.filter(at_any_factor=False)
    if not older.exists():
        return
    with transaction.atomic():
        lock_scan()
        ids = list(older.values_list("series", flat=True))
        stored = set(Pair.unrecorded.values_list("first", "second"))
        suspects = find_pairs(Pool(*merge_tables([_table(_tests())]).T), ids, read_provenance)
        new = [s for s in suspects if s.factor not in FACTORS and (s.first, s.second) not in stored]
        Pair.unrecorded.bulk_create([_updated_pair(None, s) for s in new], batch_size=500)
        older.update(at_any_factor=True)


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
    table = merge_tables([tests, other_tests(tests, changed), tests_of(partners - changed)])
    points = _points(table, partners)
    known = {
        both: _present_factor(pair, pair.matches or pair.judged_matches, points)
        for both, pair in pairs.items()
    }
    suspects = find_pairs(Pool(*table.T), changed, read_provenance, known)

    rows = [_updated_pair(pairs.pop((f.first, f.second), None), f) for f in suspects]
    existing = _existing_series(partners)
    rows += [_lapsed_pair(pair, points, existing) for pair in pairs.values() if pair.judged_at]
    if unjudged := [pair.pk for pair in pairs.values() if not pair.judged_at]:
        _filter_by_ids(Pair.unrecorded, unjudged).delete()
    Pair.unrecorded.bulk_update([row for row in rows if row.pk], SCAN_FIELDS, batch_size=100)
    Pair.unrecorded.bulk_create([row for row in rows if not row.pk], batch_size=500)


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
    Scan.objects.bulk_create(
        Scan(pk, digests[pk], at_any_factor=True) for pk in changed & digests.keys()
    )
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


def _lapsed_pair(pair: Pair, points: Points, existing: set[int]) -> Pair:
    """Update a judged pair that the scan no longer finds. It keeps the matches that still agree.

    If a series' stresses were corrected by a factor, they agree at another factor now.
    """
    pair.current = pair.status != Status.SUSPECTED and {pair.first_id, pair.second_id} <= existing
    ratios = _log_ratios(pair, pair.judged_matches, points)

    def agreeing(factor: float) -> list[list[int]]:
        return [
            list(match)
            for match, (stress, life) in ratios.items()
            if abs(stress - np.log(factor)) <= STRESS_TOLERANCE and abs(life) <= LIFE_TOLERANCE
        ]

    refitted = _present_factor(pair, pair.judged_matches, points)
    # A usual factor gives way only to one that fits more tests.
    needed = len(agreeing(pair.factor)) + (not pair.has_fitted_factor)
    if len(agreeing(refitted)) >= max(needed, MIN_SHARED_TESTS):
        pair.factor = refitted
    pair.matches = agreeing(pair.factor)
    pair.score, pair.evidence = None, [NO_LONGER_SUSPECT]
    return pair


def _points(table: Floats, series: Collection[int]) -> Points:
    tests = table[np.isin(table[:, SERIES], list(series)) & (table[:, [STRESS, CYCLES]] > 0).all(1)]
    keys = map(tuple, tests[:, [SERIES, ID]].astype(int).tolist())
    return dict(zip(keys, np.log(tests[:, [STRESS, CYCLES]]), strict=True))


def _log_ratios(
    pair: Pair, matches: list[list[int]], points: Points
) -> dict[tuple[int, int], Floats]:
    """Return the log ratios in stress and in life of the matches whose tests still exist."""
    return {
        (a, b): points[pair.second_id, b] - points[pair.first_id, a]
        for a, b in matches
        if (pair.first_id, a) in points and (pair.second_id, b) in points
    }


def _present_factor(pair: Pair, matches: list[list[int]], points: Points) -> float:
    """Return the factor between these matches as their tests are now, if enough of them remain."""
    shifts = [stress for stress, _ in _log_ratios(pair, matches, points).values()]
    return stated_factor(shifts) if len(shifts) >= MIN_SHARED_TESTS else pair.factor
