"""An index of all tests, which shortlists the series worth weighing against a given one."""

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

WIDTH = STRESS_TOLERANCE / 2
# More than the logarithms of floats span, so that one sorted key holds both strip and life.
LENGTH = 2048


class Strips:
    """`rows` are those of the pool in the order of the strips, and `owner` has their series."""

    def __init__(self, pool: Pool, rows: Integers) -> None:
        keys = np.floor(pool.x[rows] / WIDTH) * LENGTH + pool.y[rows]
        order = np.argsort(keys)
        self.keys, self.rows = keys[order], rows[order]
        self.x, self.owner = pool.x[self.rows], pool.owner[self.rows]

    def near(
        self, x: Floats, y: Floats, share: float = 1, of_life: Floats | float = 1
    ) -> tuple[Integers, Integers]:
        """Positions among the points and in `rows`, of all within this share of the tolerance.

        `of_life` narrows the tolerance in life further, for each point.
        """
        ends, counts = self._runs(x, y, share, share * np.reshape(of_life, (-1, 1)))
        points = np.repeat(np.arange(len(x)), counts.sum(axis=1))
        found = np.repeat(ends.ravel() - counts.cumsum(), counts.ravel()) + np.arange(len(points))
        kept = np.flatnonzero(np.abs(self.x[found] - x[points]) <= share * STRESS_TOLERANCE)
        return points[kept], found[kept]

    def sizes_around(self, x: Floats, y: Floats) -> Integers:
        """How many tests `near` must look at for each point."""
        sizes: Integers = self._runs(x, y, 1, 1)[1].sum(axis=1)
        return sizes

    def _runs(
        self, x: Floats, y: Floats, of_stress: float, of_life: Floats | float
    ) -> tuple[Integers, Integers]:
        """For each point and each strip near it, the end and the length of its run of tests."""
        reach = math.ceil(of_stress * STRESS_TOLERANCE / WIDTH)
        strips = np.floor(x / WIDTH)[:, None] + np.arange(-reach, reach + 1)
        middles = strips * LENGTH + y[:, None]
        ends = self.keys.searchsorted(middles + of_life * LIFE_TOLERANCE, "right")
        return ends, ends - self.keys.searchsorted(middles - of_life * LIFE_TOLERANCE)


# Many copies of one series would give pairs by the square of their number.
MAX_PARTNERS = 20
TEST_BATCH_SIZE = 500
MIN_SHORTLIST_SCORE = 6.0
COST_OF_AMPLITUDES = 4.0
# In a denser crowd only nearer lives are looked at, or the work would grow with its square.
MAX_NEIGHBOURS = 350


@dataclass(frozen=True, order=True)
class Lead:
    """Two positions in a pool, `first` the lower. Its stresses times `factor` are the other's."""

    first: int
    second: int
    factor: float


class Index:
    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.all = Strips(pool, np.flatnonzero(_worth_indexing(pool)[pool.owner]))

    def crowd(self, x: Floats, y: Floats) -> float:
        """The mean number of tests within half the tolerance of these points."""
        return len(self.all.near(x, y, 0.5)[0]) / len(x)

    def leads(self, wanted: Integers) -> list[Lead]:
        """For each wanted series, the others whose tests lie near enough to its own."""
        pool = self.pool
        is_wanted = np.zeros(len(pool.keys), dtype=bool)
        is_wanted[wanted] = True
        # Among wanted series, one's half is found as the other's double.
        others = Strips(pool, self.all.rows[~is_wanted[pool.owner[self.all.rows]]])
        found = set()
        for batch in self._batches(wanted[pool.sizes[wanted] >= MIN_SHARED_TESTS]):
            rows = np.concatenate([pool.rows(series) for series in batch])
            for factor in FACTORS:
                taken: Counter[int] = Counter()
                for one, other in self._promising(rows, factor, others if factor < 1 else self.all):
                    taken[one] += 1
                    if taken[one] <= MAX_PARTNERS:
                        ordered = (one, other, factor) if one < other else (other, one, 1 / factor)
                        found.add(Lead(*ordered))
        return sorted(found)

    def _batches(self, wanted: Integers) -> Iterator[Integers]:
        if len(wanted):
            number = np.cumsum(self.pool.sizes[wanted]) // TEST_BATCH_SIZE
            yield from np.split(wanted, np.flatnonzero(np.diff(number)) + 1)

    def _promising(self, rows: Integers, factor: float, among: Strips) -> Iterator[tuple[int, int]]:
        """A generous and quick form of the weighing, for all near series at once; best first."""
        pool, count = self.pool, len(self.pool.keys)
        x, y = pool.x[rows] + np.log(factor), pool.y[rows]
        crowding = np.maximum(among.sizes_around(x, y) / MAX_NEIGHBOURS, 1)
        own, near = self._near(rows, among, *among.near(x, y, of_life=1 / crowding))
        if not len(own):
            return
        pair = pool.owner[own] * count + pool.owner[near]
        gain = _generous_gain(pool, own, near, factor)
        starts = _run_starts(pair)
        # A test counts once, with its best partner in the other series.
        best = _run_starts(pair * len(pool.x) + own)
        of_pair = np.searchsorted(best, starts)
        promise = np.add.reduceat(np.maximum.reduceat(gain, best), of_pair)
        ones, others = np.divmod(pair[starts], count)
        smaller = np.minimum(pool.sizes[ones], pool.sizes[others])
        shared = np.minimum(np.diff(of_pair, append=len(best)), smaller)
        promise += log_prior_of_overlap(shared, smaller) - COST_OF_AMPLITUDES * (factor != 1)
        promise += shared**2 / (2 * np.maximum(pool.sizes[ones], pool.sizes[others]))
        # So many more series could agree by chance.
        promise -= np.log(np.bincount(pool.owner[rows], crowding)[ones] / pool.sizes[ones])
        kept = np.flatnonzero((shared >= MIN_SHARED_TESTS) & (promise >= MIN_SHORTLIST_SCORE))
        kept = kept[np.argsort(-promise[kept], kind="stable")]
        yield from zip(ones[kept].tolist(), others[kept].tolist(), strict=True)

    def _near(
        self, rows: Integers, among: Strips, i: Integers, j: Integers
    ) -> tuple[Integers, Integers]:
        """The pool's rows of these neighbours, ordered by their two series and own test."""
        pool = self.pool
        # Most series come near with a single test, and are dropped before the costly sort.
        slot = (np.unique(pool.owner[rows], return_inverse=True)[1] * len(pool.keys))[i]
        slot += among.owner[j]
        often = np.flatnonzero(np.bincount(slot)[slot] >= MIN_SHARED_TESTS)
        own, near, slot = rows[i[often]], among.rows[j[often]], slot[often]
        kept = np.flatnonzero(pool.owner[own] != pool.owner[near])
        kept = kept[np.argsort(slot[kept] * len(pool.x) + own[kept])]
        return own[kept], near[kept]


def _generous_gain(pool: Pool, own: Integers, near: Integers, factor: float) -> Floats:
    """Each match as if the reading were just as exact as its own deviation."""
    life = np.abs(pool.y[own] - pool.y[near]) + 0.4 * pool.rounding[near] + 0.0005
    stress = np.abs(pool.x[own] + np.log(factor) - pool.x[near]) / STRESS_TOLERANCE
    density = np.maximum(pool.density[own], pool.density[near])
    gain: Floats = np.maximum(np.log(0.3 / (life * density)) + 1 - 1.5 * stress**2, 0.3)
    return gain * (pool.telling[own] & pool.telling[near])


def _run_starts(values: Integers) -> Integers:
    return np.flatnonzero(np.diff(values, prepend=-1))


def _worth_indexing(pool: Pool) -> np.ndarray:
    """Of identical series the first few are enough: each later one is paired with those."""
    seen: Counter[bytes] = Counter()
    kept = np.ones(len(pool.keys), dtype=bool)
    for series in np.flatnonzero(pool.sizes >= MIN_SHARED_TESTS).tolist():
        own = slice(pool.starts[series], pool.starts[series] + pool.sizes[series])
        values = pool.x[own].tobytes() + pool.y[own].tobytes()
        seen[values] += 1
        kept[series] = seen[values] <= MAX_PARTNERS
    return kept
