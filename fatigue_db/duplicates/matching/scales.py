"""Shortlists the pairs of series whose lives agree at some unknown factor in stress.

Three tests of a series form a triangle in the S-N diagram. A factor moves it up or down, but keeps
its lives and its shape. So each triangle that has a near twin in another series proposes a factor,
which is then tried on all tests of the two. So do identical lives, which find the tests of a copied
table however thinly they are spread.
"""

from collections import Counter
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from evaluation.arrays import Flags, Floats
from fatigue_db.duplicates.matching.neighbours import (
    MAX_PARTNERS,
    STRIP_LENGTH,
    CandidatePair,
    optimistic_gain,
    run_starts,
    spread,
)
from fatigue_db.duplicates.matching.pool import (
    LIFE_TOLERANCE,
    MIN_SHARED_TESTS,
    STRESS_TOLERANCE,
    Integers,
    Pool,
    is_distinct_scale,
)
from fatigue_db.duplicates.matching.score import log_prior_of_overlap

# Triangles, as the places of their other two tests after the first, in the order of life. Tests
# that follow each other in a copy may have others between them in the series that it came from.
ADJACENT = [(1, 2)]
WITH_GAPS = list(combinations(range(1, 6), 2))
# A fixed number, so that the work grows with the tests and not with their density.
TWINS_PER_TRIANGLE = 6
# A life that more tests share than this is a round number, and proposes nothing.
MAX_EQUAL_LIVES = 20
FACTORS_PER_PAIR, FACTOR_STEP = 2, 0.03
TEST_BATCH_SIZE = 20_000
MIN_SHORTLIST_SCORE = 12.0


class ScaleIndex:
    """Finds the series of a pool that have the same lives, whatever their scale of stress.

    Of the pool's `rows` it holds the informative ones, sorted by series and then by life.
    """

    def __init__(self, pool: Pool, rows: Integers) -> None:
        rows = rows[pool.informative[rows]]
        self.pool, self.rows = pool, rows[np.lexsort((rows, pool.y[rows], pool.owner[rows]))]
        self.x, self.y, self.owner = pool.x[self.rows], pool.y[self.rows], pool.owner[self.rows]
        self.keys = self.owner * STRIP_LENGTH + self.y
        self.sizes = np.bincount(self.owner, minlength=len(pool.keys))
        self.ends = self.sizes.cumsum()
        self.by_life = np.argsort(self.y, kind="stable")
        self.lives = self.y[self.by_life]

    def crowd(self, y: Floats) -> float:
        """Return the mean number of tests, at any stress, within half the tolerance of a life."""
        low, high = self.lives.searchsorted([y - LIFE_TOLERANCE / 2, y + LIFE_TOLERANCE / 2])
        return float(np.mean(high - low))

    def leads(self, wanted: Integers) -> list[CandidatePair]:
        """Return the pairs of a wanted series and any other that seem to agree at some factor."""
        first, second, shift = self._proposals(np.isin(self.owner, wanted))
        if not len(first):
            return []
        batch = np.minimum(self.sizes[first], self.sizes[second]).cumsum() // TEST_BATCH_SIZE
        estimate = np.concatenate(
            [
                self._estimates(first[part], second[part], shift[part])
                for part in np.split(np.arange(len(first)), run_starts(batch)[1:])
            ]
        )
        kept = np.flatnonzero(estimate >= MIN_SHORTLIST_SCORE)
        kept = kept[np.argsort(-estimate[kept], kind="stable")]
        partner_counts: Counter[int] = Counter()
        candidates = []
        for a, b, factor in zip(
            first[kept].tolist(), second[kept].tolist(), np.exp(shift[kept]).tolist(), strict=True
        ):
            if min(partner_counts[a], partner_counts[b]) < MAX_PARTNERS:
                partner_counts.update((a, b))
                candidates.append(CandidatePair(a, b, factor))
        return candidates

    def _proposals(self, is_wanted: Flags) -> tuple[Integers, Integers, Floats]:
        """Return the lower series, the higher series and the log factor that twins propose."""
        # Either series of a pair may be the one with more tests.
        found = [
            self._twins(self._triangles(is_wanted, ADJACENT), self._triangles(True, WITH_GAPS)),
            self._twins(
                self._triangles(is_wanted, WITH_GAPS), self._triangles(~is_wanted, ADJACENT)
            ),
            self._equal_lives(np.flatnonzero(is_wanted)),
        ]
        a, b, distance = (np.concatenate(column) for column in zip(*found, strict=True))
        one, other = self.owner[a[:, 0]], self.owner[b[:, 0]]
        shift = (self.x[b] - self.x[a]).mean(axis=1) * np.sign(other - one)
        pair = np.minimum(one, other) * len(self.sizes) + np.maximum(one, other)

        # Of the twins that propose about the same factor for a pair, the nearest speaks for all.
        kept = np.flatnonzero((one != other) & is_distinct_scale(shift))
        step = np.round(shift / FACTOR_STEP)
        kept = kept[np.lexsort((distance[kept], step[kept], pair[kept]))]
        kept = kept[np.union1d(run_starts(pair[kept]), np.flatnonzero(np.diff(step[kept])) + 1)]
        kept = kept[np.lexsort((distance[kept], pair[kept]))]
        place = np.arange(len(kept)) - pair[kept].searchsorted(pair[kept])
        kept = kept[place < FACTORS_PER_PAIR]
        first, second = np.divmod(pair[kept], len(self.sizes))
        return first, second, shift[kept]

    def _triangles(self, among: Flags | bool, patterns: list[tuple[int, int]]) -> Integers:
        """Return a row of three indices into `rows` for each triangle of these tests."""
        tests = np.arange(len(self.rows))
        following = np.where(among, self.ends[self.owner] - 1 - tests, 0)
        return np.concatenate(
            [tests[following >= last, None] + [0, middle, last] for middle, last in patterns]
        )

    def _twins(self, queries: Integers, others: Integers) -> tuple[Integers, Integers, Floats]:
        """Return triangles of `queries`, their nearest among `others`, and how far apart."""
        if not len(queries) or not len(others):
            return queries[:0], others[:0], np.empty(0)
        # For a few queries, most triangles are ruled out quicker than they are put into the tree.
        lives = np.sort(self.y[np.unique(queries)])
        low, high = lives.searchsorted([self.y - LIFE_TOLERANCE, self.y + LIFE_TOLERANCE])
        others = others[(low < high)[others].all(axis=1)]
        tree = KDTree(self._shapes(others), balanced_tree=False)
        distance, nearest = tree.query(
            self._shapes(queries), TWINS_PER_TRIANGLE, distance_upper_bound=1
        )
        found = np.isfinite(distance)
        return queries[found.nonzero()[0]], others[nearest[found]], distance[found]

    def _equal_lives(self, tests: Integers) -> tuple[Integers, Integers, Floats]:
        """Return tests with identical lives, of series that have enough of them in common.

        They come in the form of `_twins`, each test as a triangle that has shrunk to a point.
        """
        ends = self.lives.searchsorted(self.y[tests], "right")
        counts = ends - self.lives.searchsorted(self.y[tests])
        query, equal = spread(ends, np.where(counts <= MAX_EQUAL_LIVES, counts, 0))
        a, b = tests[query], self.by_life[equal]
        pairs = self.owner[a] * len(self.sizes) + self.owner[b]
        _, pair, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
        kept = np.flatnonzero(sizes[pair] >= MIN_SHARED_TESTS)
        return a[kept, None].repeat(3, axis=1), b[kept, None].repeat(3, axis=1), np.ones(len(kept))

    def _shapes(self, triangles: Integers) -> Floats:
        """Return what a factor leaves of each triangle, in units of the tolerances."""
        x = self.x[triangles]
        steps = np.column_stack([x[:, 0] - x[:, 2], x[:, 0] - 2 * x[:, 1] + x[:, 2]])
        # Divided so, the two steps are as uncertain as one stress, and independent of each other.
        steps /= np.sqrt([2, 6]) * STRESS_TOLERANCE
        return np.hstack([self.y[triangles] / LIFE_TOLERANCE, steps])

    def _estimates(self, first: Integers, second: Integers, shift: Floats) -> Floats:
        """Return a quick, optimistic form of the score of each proposal."""
        swap = self.sizes[first] > self.sizes[second]
        small, large = np.where(swap, second, first), np.where(swap, first, second)
        proposal, tests = spread(self.ends[small], self.sizes[small])
        middles = large[proposal] * STRIP_LENGTH + self.y[tests]
        ends = self.keys.searchsorted(middles + LIFE_TOLERANCE, "right")
        query, near = spread(ends, ends - self.keys.searchsorted(middles - LIFE_TOLERANCE))
        shifts = np.where(swap, -shift, shift)[proposal[query]]
        kept = np.abs(self.x[near] - self.x[tests[query]] - shifts) <= STRESS_TOLERANCE
        query, near = query[kept], near[kept]
        gain = optimistic_gain(self.pool, self.rows[tests[query]], self.rows[near], shifts[kept])
        # A test counts once, with its best partner in the other series.
        best = np.zeros(len(tests))
        np.maximum.at(best, query, gain)
        shared = np.bincount(proposal, best > 0)
        estimate = np.bincount(proposal, best) + log_prior_of_overlap(shared, self.sizes[small])
        estimate += shared**2 / (2 * self.sizes[large])
        return np.where(shared >= MIN_SHARED_TESTS, estimate, -np.inf)
