"""The tests of many series as points of the S-N plane, in natural logarithms."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluation.arrays import Flags, Floats

Integers = NDArray[np.int64]

# How far two readings of one test may lie apart, in ln stress and ln N.
STRESS_TOLERANCE, LIFE_TOLERANCE = 0.06, 0.10
MIN_SHARED_TESTS, MAX_SERIES_SIZE = 3, 2000
# The usual ratios between two series' stresses: equal, or one gives amplitudes in place of ranges.
FACTORS = (1.0, 2.0, 0.5)
# Any other factor is fitted to the tests. Nearer than this to a usual one, it is a reading error.
MIN_SCALE_DISTANCE = 0.03

USUAL_STOPS, NEAR_A_STOP = np.log([2e6, 5e6, 1e7, 1e8, 1e9]), 0.02
LEVEL_WIDTH = 0.04
SCATTER_LIMITS = (0.1, 0.5)
CELL_BATCH_SIZE = 500_000


def is_distinct_scale(shift: ArrayLike) -> Flags:
    """Return whether each of these log factors is too far from all FACTORS to be one of them."""
    apart = np.abs(np.subtract.outer(shift, np.log(FACTORS)))
    return np.asarray(apart.min(axis=-1) >= MIN_SCALE_DISTANCE)


def stated_factor(shifts: ArrayLike) -> float:
    """Return the factor between matched tests, from the logarithms of their ratios in stress."""
    shift = float(np.median(np.asarray(shifts)))
    if is_distinct_scale(shift):
        return float(f"{np.exp(shift):.3g}")
    return min(FACTORS, key=lambda factor: abs(shift - np.log(factor)))


class Pool:
    """The tests to compare, as arrays sorted by series: `x` is ln stress and `y` is ln N.

    Each argument has one entry for each test; `series` contains the key of its series. Tests
    without a positive stress and life are skipped, as are series too large to compare.

    `keys`, `starts` and `sizes` have one entry for each series. `owner` is each test's series, as a
    position in `keys`. `informative` marks the tests whose agreement counts as evidence.
    """

    def __init__(
        self,
        series: ArrayLike,
        ids: ArrayLike,
        stress: ArrayLike,
        cycles: ArrayLike,
        runout: ArrayLike,
    ) -> None:
        keys = np.asarray(series, dtype=np.int64)
        stresses, lives = np.asarray(stress, dtype=float), np.asarray(cycles, dtype=float)
        _, owner, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        usable = (stresses > 0) & (lives > 0) & np.isfinite(stresses) & np.isfinite(lives)
        rows = np.flatnonzero(usable & (sizes[owner] <= MAX_SERIES_SIZE))
        rows = rows[np.argsort(keys[rows], kind="stable")]
        stresses, lives = stresses[rows], lives[rows]

        self.keys, self.starts, self.owner, self.sizes = np.unique(
            keys[rows], return_index=True, return_inverse=True, return_counts=True
        )
        self.ids: Integers = np.asarray(ids, dtype=np.int64)[rows]
        self.x: Floats = np.log(stresses)
        self.y: Floats = np.log(lives)
        self.runout: Flags = np.asarray(runout, dtype=bool)[rows]
        self.round_level: Flags = stresses % 5 == 0
        self.rounding = _rounding(lives)
        # Tests are stopped at the same counts everywhere, and are not always flagged.
        at_a_stop = (np.abs(self.y[:, None] - USUAL_STOPS) < NEAR_A_STOP).any(axis=1)
        self.informative: Flags = ~(self.runout | at_a_stop | (lives % 1e6 == 0))
        self.density = self._densities()

    def rows(self, series: int) -> Integers:
        """Return the rows of a series' tests.

        `series` is a position in `keys`, here and in all code that works on a pool.
        """
        return np.arange(self.starts[series], self.starts[series] + self.sizes[series])

    def positions(self, keys: ArrayLike) -> Integers:
        """Return the positions of those of these series keys that are in the pool."""
        return np.flatnonzero(np.isin(self.keys, keys))

    def _densities(self) -> Floats:
        """Return the density of its own series' tests around each test, per unit of ln N.

        Only tests at about the same stress count. This is how likely another series of the same
        kind is to have a test there by chance.
        """
        density = np.empty(len(self.x))
        for size in np.unique(self.sizes).tolist():
            starts = self.starts[self.sizes == size]
            step = max(1, CELL_BATCH_SIZE // size**2)
            for first in range(0, len(starts), step):
                rows = starts[first : first + step, None] + np.arange(size)
                x, y = self.x[rows], self.y[rows]
                width = _scatter(x, y)[:, None, None]
                apart = ((x[:, :, None] - x[:, None]) / LEVEL_WIDTH) ** 2
                apart += ((y[:, :, None] - y[:, None]) / width) ** 2
                density[rows] = (np.exp(-apart / 2) / (width * np.sqrt(2 * np.pi))).sum(axis=2)
        return density


def _scatter(x: Floats, y: Floats) -> Floats:
    """Return the standard deviation of ln N about the regression line, for each row of tests."""
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    slope = (x * y).sum(axis=1) / ((x * x).sum(axis=1) + 1e-9)
    squares = ((y - slope[:, None] * x) ** 2).sum(axis=1)
    # One made-up residual of ordinary size steadies the estimate for a few tests.
    scatter: Floats = np.sqrt((squares + 0.3**2) / max(x.shape[1] - 1, 1))
    return scatter.clip(*SCATTER_LIMITS)


def _rounding(lives: Floats) -> Floats:
    """Return the place value of each life's last non-zero digit, as a share of the life.

    Two lives of 120,000 are weaker evidence than two of 123,456.
    """
    step = np.ones(len(lives))
    for power in range(1, 13):
        step[lives % 10.0**power == 0] = 10.0**power
    return np.minimum(step / lives, 0.1)
