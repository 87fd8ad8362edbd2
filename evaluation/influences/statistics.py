"""Differences of means and least-squares lines, with their standard errors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtr

from evaluation.arrays import Floats
from evaluation.errors import EvaluationError
from evaluation.influences.findings import LEVEL, Effect, Significance
from evaluation.least_squares import NEGLIGIBLE, student_t


class Estimate(NamedTuple):
    """A value with its standard error and degrees of freedom."""

    value: float
    error: float
    freedom: float

    @property
    def t(self) -> float:
        return self.value / self.error

    @property
    def p(self) -> float:
        """The two-sided p-value for a true value of zero."""
        return float(2 * stdtr(self.freedom, -abs(self.t)))

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """Return the 95 % interval, widened by Bonferroni's rule for this many comparisons."""
        margin = student_t(1 - (1 - LEVEL) / 2 / comparisons, self.freedom) * self.error
        return self.value - margin, self.value + margin

    def times(self, factor: float) -> "Estimate":
        """Return the estimate multiplied by a constant."""
        return Estimate(self.value * factor, self.error * abs(factor), self.freedom)


class Means:
    """The means and sums of squares of several groups of values.

    `varies` is False if there is no scatter within the groups to estimate a variance from.
    """

    def __init__(self, groups: Sequence[Floats]) -> None:
        self.sizes = np.array([len(group) for group in groups])
        self.means = np.array([group.mean() for group in groups])
        self.squares = np.array([((group - group.mean()) ** 2).sum() for group in groups])
        self.freedom = int(self.sizes.sum()) - len(groups)
        self.varies = bool(self.squares.sum() > NEGLIGIBLE**2)

    @property
    def variance(self) -> float:
        """The pooled variance within the groups."""
        return float(self.squares.sum()) / self.freedom

    def student(self, one: int, other: int) -> Estimate:
        """Return the mean of group `one` minus that of `other`, with the pooled variance."""
        error = math.sqrt(self.variance * (1 / self.sizes[[one, other]]).sum())
        return Estimate(float(self.means[one] - self.means[other]), error, self.freedom)

    def welch(self, one: int, other: int) -> Estimate | None:
        """Return the mean of group `one` minus that of `other`, with separate variances.

        Returns None if either group has only one value, or neither has any scatter.
        """
        sizes, squares = self.sizes[[one, other]], self.squares[[one, other]]
        if sizes.min() < 2 or squares.sum() <= NEGLIGIBLE**2:
            return None
        shares = squares / (sizes - 1) / sizes
        freedom = float(shares.sum() ** 2 / (shares**2 / (sizes - 1)).sum())
        difference = float(self.means[one] - self.means[other])
        return Estimate(difference, math.sqrt(shares.sum()), freedom)

    def analysis_of_variance(self) -> tuple[float, tuple[float, float], float]:
        """Return F, its two degrees of freedom, and p."""
        between = len(self.sizes) - 1
        deviations = self.means - np.average(self.means, weights=self.sizes)
        ratio = float(self.sizes @ deviations**2) / between / self.variance
        return ratio, (between, self.freedom), float(fdtrc(between, self.freedom, ratio))


class Line:
    """A least-squares line of y on x.

    `varies` is False if the gradient has no standard error: all x are equal, there are fewer
    than three points, or there is no scatter.
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        self.n, self.mean_x, self.mean_y = len(x), float(x.mean()), float(y.mean())
        x, y = x - self.mean_x, y - self.mean_y
        self.sxx = float(x @ x)
        x_varies = self.sxx > (NEGLIGIBLE * self.mean_x) ** 2 * self.n
        self._gradient = float(x @ y) / self.sxx if x_varies else 0.0
        self._squares = float(((y - self._gradient * x) ** 2).sum())
        self.varies = x_varies and self.n > 2 and self._squares > NEGLIGIBLE**2

    @property
    def gradient(self) -> Estimate:
        return self._estimate(self._gradient, 1 / self.sxx)

    def at(self, x: float) -> Estimate:
        """Return the estimated mean of y at x."""
        offset = x - self.mean_x
        return self._estimate(
            self.mean_y + self._gradient * offset, 1 / self.n + offset**2 / self.sxx
        )

    def _estimate(self, value: float, variance_factor: float) -> Estimate:
        return Estimate(
            value, math.sqrt(self._squares / (self.n - 2) * variance_factor), self.n - 2
        )


def no_scatter() -> EvaluationError:
    """Return the error to raise when the failures have no scatter."""
    return EvaluationError(
        "zero_scatter", "The failures show no scatter, so chance cannot be judged. Check the data."
    )


def t_test(name: str, unit: str, estimate: Estimate, effect: Effect) -> Significance:
    """Return the two-sided t-test of whether the estimate differs from zero."""
    return Significance(name, unit, "t", estimate.t, (estimate.freedom,), estimate.p, effect)
