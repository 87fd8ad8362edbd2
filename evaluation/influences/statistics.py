"""Differences of means, and straight lines, with their standard errors."""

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
    value: float
    error: float
    freedom: float

    @property
    def t(self) -> float:
        return self.value / self.error

    @property
    def p(self) -> float:
        return float(2 * stdtr(self.freedom, -abs(self.t)))

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """Widened by Bonferroni's rule, so that it holds for all the comparisons at once."""
        margin = student_t(1 - (1 - LEVEL) / 2 / comparisons, self.freedom) * self.error
        return self.value - margin, self.value + margin

    def times(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.error * abs(factor), self.freedom)


class Means:
    """Groups of values with one variance. `varies` is False where that cannot be estimated."""

    def __init__(self, groups: Sequence[Floats]) -> None:
        self.sizes = np.array([len(group) for group in groups])
        self.means = np.array([group.mean() for group in groups])
        self.squares = np.array([((group - group.mean()) ** 2).sum() for group in groups])
        self.freedom = int(self.sizes.sum()) - len(groups)
        self.varies = bool(self.squares.sum() > NEGLIGIBLE**2)

    @property
    def variance(self) -> float:
        return float(self.squares.sum()) / self.freedom

    def student(self, one: int, other: int) -> Estimate:
        error = math.sqrt(self.variance * (1 / self.sizes[[one, other]]).sum())
        return Estimate(float(self.means[one] - self.means[other]), error, self.freedom)

    def welch(self, one: int, other: int) -> Estimate | None:
        sizes, squares = self.sizes[[one, other]], self.squares[[one, other]]
        if sizes.min() < 2 or squares.sum() <= NEGLIGIBLE**2:
            return None
        shares = squares / (sizes - 1) / sizes
        freedom = float(shares.sum() ** 2 / (shares**2 / (sizes - 1)).sum())
        difference = float(self.means[one] - self.means[other])
        return Estimate(difference, math.sqrt(shares.sum()), freedom)

    def analysis_of_variance(self) -> tuple[float, tuple[float, float], float]:
        """F, its degrees of freedom, and p."""
        between = len(self.sizes) - 1
        apart = self.means - np.average(self.means, weights=self.sizes)
        ratio = float(self.sizes @ apart**2) / between / self.variance
        return ratio, (between, self.freedom), float(fdtrc(between, self.freedom, ratio))


class Line:
    """Least squares of y on x. `varies` is False where its gradient has no standard error."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self.n, self.mean_x, self.mean_y = len(x), float(x.mean()), float(y.mean())
        x, y = x - self.mean_x, y - self.mean_y
        self.sxx = float(x @ x)
        spread = self.sxx > (NEGLIGIBLE * self.mean_x) ** 2 * self.n
        self._gradient = float(x @ y) / self.sxx if spread else 0.0
        self._squares = float(((y - self._gradient * x) ** 2).sum())
        self.varies = spread and self.n > 2 and self._squares > NEGLIGIBLE**2

    @property
    def gradient(self) -> Estimate:
        return self._estimate(self._gradient, 1 / self.sxx)

    def at(self, x: float) -> Estimate:
        away = x - self.mean_x
        return self._estimate(self.mean_y + self._gradient * away, 1 / self.n + away**2 / self.sxx)

    def _estimate(self, value: float, share: float) -> Estimate:
        return Estimate(value, math.sqrt(self._squares / (self.n - 2) * share), self.n - 2)


def no_scatter() -> EvaluationError:
    return EvaluationError(
        "zero_scatter", "The failures show no scatter, so chance cannot be judged. Check the data."
    )


def t_test(name: str, unit: str, estimate: Estimate, effect: Effect) -> Significance:
    return Significance(name, unit, "t", estimate.t, (estimate.freedom,), estimate.p, effect)
