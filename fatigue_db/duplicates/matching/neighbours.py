"""A spatial index of all tests, which shortlists the pairs of series that are worth scoring."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evaluation.arrays import Floats
from fatigue_db.duplicates.matching.pool import (
    FACTORS,
    LIFE_TOLERANCE,
    MIN_SHARED_TESTS,
    STRESS_TOLERANCE,
    Integers,
    Pool,
)
from fatigue_db.duplicates.matching.score import log_prior_of_overlap

STRIP_WIDTH = STRESS_TOLERANCE / 2
# Exceeds the range of ln N for any float, so that one sort key encodes both strip and life.
STRIP_LENGTH = 2048
# Without a limit, n copies of one series would give about n² pairs.
MAX_PARTNERS = 20
TEST_BATCH_SIZE = 500
MIN_SHORTLIST_SCORE = 6.0
# Subtracted from the log odds if the stresses agree only after doubling or halving.
AMPLITUDE_PENALTY = 4.0
# Beyond this, the tolerance in life narrows, or the work would grow with the density squared.
MAX_NEIGHBOURS = 350


class Strips:
    """Tests sorted into narrow strips of stress, and by life within each, to find neighbours.

    `rows` are the pool's rows in that order, and `owner` is the series of each.
    """

    def __init__(self, pool: Pool, rows: Integers) -> None:
        keys = np.floor(pool.x[rows] / STRIP_WIDTH) * STRIP_LENGTH + pool.y[rows]
        order = np.argsort(keys)
        self.keys, self.rows = keys[order], rows[order]
        self.x, self.owner = pool.x[self.rows], pool.owner[self.rows]

    def near(
        self, x: Floats, y: Floats, share: float = 1, of_life: Floats | float = 1
    ) -> tuple[Integers, Integers]:
        """Find the tests within `share` of the tolerances around the points (x, y).

        Returns two parallel arrays: indices of points, and indices into `rows`. `of_life` narrows
        the tolerance in life further, for each point.
        """
        ends, counts = self._runs(x, y, share, share * np.reshape(of_life, (-1, 1)))
        points, nearby = spread(ends, counts)
        kept = np.flatnonzero(np.abs(self.x[nearby] - x[points]) <= share * STRESS_TOLERANCE)
        return points[kept], nearby[kept]

    def sizes_around(self, x: Floats, y: Floats) -> Integers:
        """Return how many tests `near` must examine for each point."""
        sizes: Integers = self._runs(x, y, 1, 1)[1].sum(axis=1)
        return sizes

    def _runs(
        self, x: Floats, y: Floats, of_stress: float, of_life: Floats | float
    ) -> tuple[Integers, Integers]:
        """Return the end and length of the run of nearby tests, for each point and nearby strip."""
        reach = math.ceil(of_stress * STRESS_TOLERANCE / STRIP_WIDTH)
        strips = np.floor(x / STRIP_WIDTH)[:, None] + np.arange(-reach, reach + 1)
        middles = strips * STRIP_LENGTH + y[:, None]
        ends = self.keys.searchsorted(middles + of_life * LIFE_TOLERANCE, "right")
        return ends, ends - self.keys.searchsorted(middles - of_life * LIFE_TOLERANCE)


@dataclass(frozen=True, order=True)
class CandidatePair:
    """A shortlisted pair of series, as positions in a pool. `first` is the lower.

    The first's stresses times `factor` are the second's.
    """

    first: int
    second: int
    factor: float


class Index:
    """Finds the series of a pool whose tests lie near each other."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.all = Strips(pool, np.flatnonzero(_series_to_index(pool)[pool.owner]))

    def crowd(self, x: Floats, y: Floats) -> float:
        """Return the mean number of tests within half the tolerance of these points."""
        return len(self.all.near(x, y, 0.5)[0]) / len(x)

    def leads(self, wanted: Integers) -> list[CandidatePair]:
        """Return the pairs of a wanted series and any other whose tests lie near enough."""
        pool = self.pool
        is_wanted = np.zeros(len(pool.keys), dtype=bool)
        is_wanted[wanted] = True
        # Between two wanted series, the factor 0.5 is found from the other side as the factor 2.
        unwanted = Strips(pool, self.all.rows[~is_wanted[pool.owner[self.all.rows]]])
        candidates = set()
        for batch in self._batches(wanted[pool.sizes[wanted] >= MIN_SHARED_TESTS]):
            rows = np.concatenate([pool.rows(series) for series in batch])
            for factor in FACTORS:
                partner_counts: Counter[int] = Counter()
                for a, b in self._shortlist(rows, factor, unwanted if factor < 1 else self.all):
                    partner_counts[a] += 1
                    if partner_counts[a] <= MAX_PARTNERS:
                        ordered = (a, b, factor) if a < b else (b, a, 1 / factor)
                        candidates.add(CandidatePair(*ordered))
        return sorted(candidates)

    def _batches(self, wanted: Integers) -> Iterator[Integers]:
        if len(wanted):
            number = np.cumsum(self.pool.sizes[wanted]) // TEST_BATCH_SIZE
            yield from np.split(wanted, np.flatnonzero(np.diff(number)) + 1)

    def _shortlist(
        self, rows: Integers, factor: float, strips: Strips
    ) -> Iterator[tuple[int, int]]:
        """Yield the pairs that pass a quick, optimistic form of the scoring, best first.

        All nearby series are scored at once.
        """
        pool, count = self.pool, len(self.pool.keys)
        x, y = pool.x[rows] + np.log(factor), pool.y[rows]
        crowding = np.maximum(strips.sizes_around(x, y) / MAX_NEIGHBOURS, 1)
        query_rows, near_rows = self._neighbour_rows(
            rows, strips, *strips.near(x, y, of_life=1 / crowding)
        )
        if not len(query_rows):
            return
        pair = pool.owner[query_rows] * count + pool.owner[near_rows]
        gain = optimistic_gain(pool, query_rows, near_rows, np.log(factor))
        starts = run_starts(pair)
        # A test counts once, with its best partner in the other series.
        best = run_starts(pair * len(pool.x) + query_rows)
        pair_starts = np.searchsorted(best, starts)
        estimate = np.add.reduceat(np.maximum.reduceat(gain, best), pair_starts)
        series, partners = np.divmod(pair[starts], count)
        smaller = np.minimum(pool.sizes[series], pool.sizes[partners])
        shared = np.minimum(np.diff(pair_starts, append=len(best)), smaller)
        estimate += log_prior_of_overlap(shared, smaller) - AMPLITUDE_PENALTY * (factor != 1)
        estimate += shared**2 / (2 * np.maximum(pool.sizes[series], pool.sizes[partners]))
        # In a crowded region, proportionally more series could agree by chance.
        estimate -= np.log(np.bincount(pool.owner[rows], crowding)[series] / pool.sizes[series])
        kept = np.flatnonzero((shared >= MIN_SHARED_TESTS) & (estimate >= MIN_SHORTLIST_SCORE))
        kept = kept[np.argsort(-estimate[kept], kind="stable")]
        yield from zip(series[kept].tolist(), partners[kept].tolist(), strict=True)

    def _neighbour_rows(
        self, rows: Integers, strips: Strips, i: Integers, j: Integers
    ) -> tuple[Integers, Integers]:
        """Return the pool's rows of the query tests and of their neighbours in other series.

        They are ordered by the two series, then by the query test.
        """
        pool = self.pool
        # Most series come near with a single test, and are dropped before the costly sort.
        slot = (np.unique(pool.owner[rows], return_inverse=True)[1] * len(pool.keys))[i]
        slot += strips.owner[j]
        often = np.flatnonzero(np.bincount(slot)[slot] >= MIN_SHARED_TESTS)
        query_rows, near_rows, slot = rows[i[often]], strips.rows[j[often]], slot[often]
        kept = np.flatnonzero(pool.owner[query_rows] != pool.owner[near_rows])
        kept = kept[np.argsort(slot[kept] * len(pool.x) + query_rows[kept])]
        return query_rows[kept], near_rows[kept]


def optimistic_gain(
    pool: Pool, query_rows: Integers, near_rows: Integers, shift: Floats | float
) -> Floats:
    """Return each match's log evidence, as if the reading error were just its own deviation.

    `shift` is the logarithm of the factor in stress.
    """
    life = np.abs(pool.y[query_rows] - pool.y[near_rows]) + 0.4 * pool.rounding[near_rows] + 0.0005
    stress = np.abs(pool.x[query_rows] + shift - pool.x[near_rows]) / STRESS_TOLERANCE
    density = np.maximum(pool.density[query_rows], pool.density[near_rows])
    gain: Floats = np.maximum(np.log(0.3 / (life * density)) + 1 - 1.5 * stress**2, 0.3)
    return gain * (pool.informative[query_rows] & pool.informative[near_rows])


def spread(ends: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """List every index in these runs of indices, and before them the row that its run is in."""
    rows = np.repeat(np.arange(len(counts)), counts if counts.ndim == 1 else counts.sum(axis=1))
    return rows, np.repeat(ends.ravel() - counts.cumsum(), counts.ravel()) + np.arange(len(rows))


def run_starts(values: Integers) -> Integers:
    """Return where each run of equal values starts. No value may be negative."""
    return np.flatnonzero(np.diff(values, prepend=-1))


def _series_to_index(pool: Pool) -> np.ndarray:
    """Return a mask of the series to index: of identical series, only the first MAX_PARTNERS.

    That is enough, as each later one is paired with those.
    """
    seen: Counter[bytes] = Counter()
    kept = np.ones(len(pool.keys), dtype=bool)
    for series in np.flatnonzero(pool.sizes >= MIN_SHARED_TESTS).tolist():
        rows = slice(pool.starts[series], pool.starts[series] + pool.sizes[series])
        values = pool.x[rows].tobytes() + pool.y[rows].tobytes()
        seen[values] += 1
        kept[series] = seen[values] <= MAX_PARTNERS
    return kept
