"""REML for series within sources: y = μ + v(source) + u(series) + e.

Everything is a sum over series or over sources, so the work is linear in the tests. A ratio is a
variance divided by that within series.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from evaluation.arrays import Floats, Integers
from evaluation.errors import not_converged
from evaluation.grouping import means_by_code
from evaluation.least_squares import NEGLIGIBLE
from evaluation.variance_components import components

GRID_STEP = 0.3
MAX_PEAKS = 6
MAX_RESTARTS = 4
# The steepest slope of the deviance that still counts as its minimum, for each √test.
FLAT = 1e-4


@dataclass(frozen=True)
class NestedComponents:
    """The estimated mean μ, and the variances between sources, between and within series, and of μ.

    The degrees of freedom are Satterthwaite's, for the sum of the four variances.
    """

    mean: float
    source: float
    between: float
    within: float
    of_mean: float
    degrees_of_freedom: float


def nested_components(
    sizes: Floats, means: Floats, squares_within: float, source: Integers
) -> NestedComponents:
    """Estimate the mean and the variances by REML, with no variance below 0.

    It needs each series' size, mean and source (a code from 0, without gaps), and the sum of
    squares about the series' own means. Where two levels cannot be told apart, their sum still
    can: it is given as `source` if every source has one series, and as `within` if every series
    has one value.
    """
    counts = np.bincount(source).astype(float)
    if len(counts) == len(sizes):
        fit = components(sizes, means, squares_within)
        variances = fit.between, 0.0, fit.within
    elif squares_within == 0:
        # Each series is as good as one value, which leaves two levels.
        centres = means_by_code(means, source)
        squares = float(np.sum((means - centres[source]) ** 2))
        fit = components(counts, centres, squares if squares >= NEGLIGIBLE**2 else 0.0)
        is_single = sizes.max() == 1
        variances = (fit.between, 0.0, fit.within) if is_single else (fit.between, fit.within, 0.0)
    else:
        return _Likelihood(sizes, means, squares_within, source).maximum()
    return NestedComponents(fit.mean, *variances, fit.of_mean, fit.degrees_of_freedom)


class _Likelihood:
    """The restricted likelihood as a function of the two ratios, with μ and the scale profiled out.

    The deviance is −2 ln L, up to a constant. The search runs in coordinates that are 0 where a
    ratio is 0, and logarithmic once that ratio matters beside the scatter of the level below. So
    the deviance has no plateau on which a search could stop.
    """

    def __init__(
        self, sizes: Floats, means: Floats, squares_within: float, source: Integers
    ) -> None:
        self.centre = float(means.mean())
        self.sizes, self.means, self.source = sizes, means - self.centre, source
        self.squares_within, self.total = squares_within, float(sizes.sum())
        self.largest_series, self.most_series = float(sizes.max()), int(np.bincount(source).max())

    def maximum(self) -> NestedComponents:
        largest = 10 + 10 * self.total * float(np.ptp(self.means)) ** 2 / self.squares_within
        limits = np.log1p(largest * self.largest_series * np.array([self.most_series, 1]))
        _, best = min(self._descend(start, limits) for start in self._starts(limits))
        of_series, unit = self._scales(best[1])
        of_source = unit * math.expm1(best[0])
        _, sums, centres, squares, _ = self._within_sources(of_series)
        weights = 1 / (of_source + 1 / sums)
        mean = float(weights @ centres / weights.sum())
        within = float(squares + weights @ (centres - mean) ** 2) / (self.total - 1)
        return NestedComponents(
            self.centre + mean,
            of_source * within,
            of_series * within,
            within,
            within / float(weights.sum()),
            self._satterthwaite(of_source, of_series),
        )

    def _descend(self, point: Floats, limits: Floats) -> tuple[float, list[float]]:
        """Return the deviance and the coordinates of the local minimum below a point."""
        # L-BFGS-B now and then stops early, misled by the curvature that it has remembered.
        for _ in range(MAX_RESTARTS):
            search = minimize(
                self._deviance_and_slopes,
                point,
                jac=True,
                method="L-BFGS-B",
                bounds=[(0, limit) for limit in limits],
                options={"ftol": 1e-14, "gtol": 1e-7},
            )
            point = search.x
            slopes = np.where(point > 0, search.jac, np.minimum(search.jac, 0))
            if np.abs(slopes).max() < FLAT * math.sqrt(self.total):
                return search.fun, point.tolist()
        raise not_converged()

    def _scales(self, coordinate: float) -> tuple[float, float]:
        """Return the ratio of the series at its coordinate, and the unit of that of the sources."""
        of_series = math.expm1(coordinate) / self.largest_series
        return of_series, (of_series + 1 / self.largest_series) / self.most_series

    def _by_source(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.source, values), dtype=float)

    def _within_sources(self, of_series: float) -> tuple[Floats, Floats, Floats, float, float]:
        """Return what does not depend on the ratio of the sources.

        That is the series' weights, each source's sum of them and weighted mean, the sum of squares
        about those means, and this level's share of the log-determinant.
        """
        weights = 1 / (of_series + 1 / self.sizes)
        sums = self._by_source(weights)
        centres = self._by_source(weights * self.means) / sums
        squares = self.squares_within + weights @ (self.means - centres[self.source]) ** 2
        return weights, sums, centres, float(squares), -float(np.log(weights).sum())

    def _starts(self, limits: Floats) -> Floats:
        """Return the local minima of the deviance on a grid, as unequal sizes can give several."""
        down, across = (np.arange(0, limit, GRID_STEP) for limit in limits)
        deviance = np.full((len(down) + 2, len(across) + 2), np.inf)
        grid, multiples = deviance[1:-1, 1:-1], np.expm1(down)[:, None]
        for column, coordinate in enumerate(across.tolist()):
            of_series, unit = self._scales(coordinate)
            _, sums, centres, squares, determinant = self._within_sources(of_series)
            inflation = 1 + multiples * (unit * sums)
            weights = sums / inflation
            weight = weights.sum(axis=1)
            deviations = centres - (weights @ centres / weight)[:, None]
            grid[:, column] = (
                determinant
                + np.log(inflation).sum(axis=1)
                + np.log(weight)
                + (self.total - 1) * np.log(squares + (weights * deviations**2).sum(axis=1))
            )
        neighbours = np.lib.stride_tricks.sliding_window_view(deviance, (3, 3))
        rows, columns = np.nonzero(grid == neighbours.min(axis=(2, 3)))
        lowest = np.argsort(grid[rows, columns])[:MAX_PEAKS]
        return np.column_stack([down[rows[lowest]], across[columns[lowest]]])

    def _deviance_and_slopes(self, point: Floats) -> tuple[float, Floats]:
        of_series, unit = self._scales(point[1])
        of_source = unit * math.expm1(point[0])
        inner, sums, centres, squares, determinant = self._within_sources(of_series)
        shrunk = 1 / (1 + of_source * sums)
        weights = sums * shrunk
        weight = weights.sum()
        deviations = centres - weights @ centres / weight
        squares += float(weights @ deviations**2)
        deviance = (
            determinant
            - np.log(shrunk).sum()
            + math.log(weight)
            + (self.total - 1) * math.log(squares)
        )
        # For each level, tr(P Z Z') − |Z' P y|² / variance within.
        precision = (self.total - 1) / squares
        by_source = weights * deviations
        by_series = inner * (self.means - centres[self.source] + (shrunk * deviations)[self.source])
        slopes = np.array(
            [
                weight - weights @ weights / weight - precision * (by_source @ by_source),
                inner.sum()
                - self._by_source(inner**2) @ (of_source * shrunk + shrunk**2 / weight)
                - precision * (by_series @ by_series),
            ]
        )
        chain = np.array([[of_source + unit, 0], [of_source, unit * self.most_series]])
        return float(deviance), chain @ slopes

    def _satterthwaite(self, of_source: float, of_series: float) -> float:
        """Return 2 V² / Var V for the total variance V, with Var V from the expected information.

        Twice the information is tr(P A P B), where A and B are the derivatives of the covariance of
        the series' means. Each source's block of that has a closed-form inverse.
        """
        inner, sums, *_ = self._within_sources(of_series)
        shrunk = 1 / (1 + of_source * sums)
        weights, pull = sums * shrunk, of_source * shrunk
        weight = weights.sum()
        # How the variance of each series' mean depends on `between` and on `within`.
        slopes = np.array([np.ones(len(inner)), 1 / self.sizes])
        squared = np.array([self._by_source(inner**2 * slope) for slope in slopes])
        of_mean = np.array([weights @ weights, *(squared @ shrunk**2)]) / weight
        own = inner**2 - 2 * inner**3 * (pull + shrunk**2 / weight)[self.source]
        shared = pull**2 + 2 * pull * shrunk**2 / weight
        remaining = 1 - 2 * weights / weight
        information = np.empty((3, 3))
        information[0, 0] = weights**2 @ remaining
        information[0, 1:] = information[1:, 0] = squared @ (shrunk**2 * remaining)
        information[1:, 1:] = (slopes * own) @ slopes.T + (squared * shared) @ squared.T
        information += np.outer(of_mean, of_mean)
        information[2, 2] += self.total - len(inner)
        # Scaled, as the variances may lie many powers of ten apart.
        scale = 1 / np.sqrt(information.diagonal())
        gradient = (1 + of_mean / weight) * scale
        variance = 2 * gradient @ np.linalg.solve(information * np.outer(scale, scale), gradient)
        return float(2 * (of_source + of_series + 1 + 1 / weight) ** 2 / variance)
