"""The least-squares line through failures on logarithmic axes."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from evaluation.arrays import Floats, Integers
from evaluation.errors import EvaluationError
from evaluation.grouping import Grouping, means_by_code, one_group

# Logarithms closer together than this differ by floating-point error only.
NEGLIGIBLE = 1e-9
SLOPE_SIGNIFICANCE = 0.05


def sums_by_group(stress_range: Floats, cycles: Floats, grouping: Grouping) -> Floats:
    """Return the least-squares sums, with one column for each group.

    The six rows are the means of log S and log N; Sxx, Sxy and Syy; and the residual sum of squares
    about the fitted line.
    """
    x, y = np.log10(stress_range), np.log10(cycles)
    mean_x, mean_y = grouping.total(x) / grouping.sizes, grouping.total(y) / grouping.sizes
    x -= grouping.spread(mean_x)
    y -= grouping.spread(mean_y)
    sxx, sxy = grouping.total(x * x), grouping.total(x * y)
    # Sum the residuals directly: Syy − Sxy² / Sxx would turn zero scatter into noise.
    residuals = y - grouping.spread(sxy / np.where(sxx < NEGLIGIBLE**2, np.inf, sxx)) * x
    return np.array([mean_x, mean_y, sxx, sxy, grouping.total(y * y), grouping.total(residuals**2)])


class Failures:
    """Stress ranges and lives, with the sums of their logarithms that least squares needs."""

    def __init__(
        self, stress_range: Floats, cycles: Floats, sums: Sequence[float] | None = None
    ) -> None:
        self.stress_range = stress_range
        self.cycles = cycles
        self.n = len(stress_range)
        all_sums: Sequence[float] = (
            sums or sums_by_group(stress_range, cycles, one_group(self.n))[:, 0].tolist()
        )
        (
            self.mean_log_stress,
            self.mean_log_cycles,
            self.sxx,
            self.sxy,
            self.syy,
            self._residual_squares,
        ) = all_sums
        # The least-squares slope m*; None on a single stress level.
        self.free_slope = None if self.sxx < NEGLIGIBLE**2 else -self.sxy / self.sxx

    @property
    def log_stress(self) -> Floats:
        return np.log10(self.stress_range)

    @property
    def log_cycles(self) -> Floats:
        return np.log10(self.cycles)

    @property
    def correlation(self) -> float | None:
        """The correlation of log S with log N, or None if either does not vary."""
        if min(self.sxx, self.syy) < NEGLIGIBLE**2:
            return None
        return max(-1.0, min(1.0, self.sxy / math.sqrt(self.sxx * self.syy)))

    def log_a(self, slope: float) -> float:
        """Return the intercept of the line of this slope through the centre of the failures."""
        return self.mean_log_cycles + slope * self.mean_log_stress

    def sum_of_squares(self, slope: float) -> float:
        """Return the sum of squared residuals of log N about the best line of this slope."""
        total = self._residual_squares + self.sxx * (slope - (self.free_slope or 0)) ** 2
        return total if total >= NEGLIGIBLE**2 else 0.0

    def slope_differs_from(self, slope: float, significance: float) -> bool:
        """Return whether the free slope differs from this one, by Student's two-sided test."""
        free = self.free_slope
        if free is None:
            return False
        error = math.sqrt(self.sum_of_squares(free) / (self.n - 2) / self.sxx)
        quantile = student_t(1 - significance / 2, self.n - 2)
        return abs(free - slope) > quantile * error + NEGLIGIBLE

    def conflicting_slope(self, slope: float) -> float | None:
        """Return the free slope if it differs significantly from this one, or else None."""
        return self.free_slope if self.slope_differs_from(slope, SLOPE_SIGNIFICANCE) else None

    def required_free_slope(self, advice: str) -> float:
        """Return the free slope, or raise EvaluationError with `advice` on one stress level."""
        if (slope := self.free_slope) is None:
            raise EvaluationError(
                "one_stress_level",
                f"All failures lie on one stress level ({self.stress_range[0]:g} MPa), so no "
                f"line can be fitted. {advice}",
            )
        return slope


def slope_within_series(
    log_stress: Floats, log_cycles: Floats, series: Integers
) -> tuple[float, float] | None:
    """Return the slope of parallel lines through the series, and its 95 % margin of error.

    One line through all series would be flattened by the differences between them. `series` gives
    each test's series number, from 0, without gaps. Returns None if there are too few tests, or the
    stress varies within no series.
    """
    x, y = (values - means_by_code(values, series)[series] for values in (log_stress, log_cycles))
    sxx, degrees_of_freedom = float(x @ x), len(series) - int(series.max()) - 2
    if sxx < NEGLIGIBLE**2 or degrees_of_freedom < 1:
        return None
    slope = -float(x @ y) / sxx
    error = math.sqrt(float(((y + slope * x) ** 2).sum()) / degrees_of_freedom / sxx)
    return slope, student_t(1 - SLOPE_SIGNIFICANCE / 2, degrees_of_freedom) * error


def require_positive(slope: float) -> None:
    """Raise EvaluationError unless the fitted slope is positive."""
    if slope < NEGLIGIBLE:
        raise EvaluationError(
            "slope_not_positive",
            f"The fitted slope is not positive (m = {slope:z.2f}): in these tests, life does not "
            "fall as the stress rises. Check the data, or use a fixed slope.",
        )


@lru_cache(maxsize=1024)
def student_t(probability: float, degrees_of_freedom: float) -> float:
    """Return the quantile of Student's t distribution."""
    return float(stdtrit(degrees_of_freedom, probability))
