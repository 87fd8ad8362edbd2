"""Failures, moved along one slope to 2 million cycles."""

import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Flags, Floats, Labels
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.errors import EvaluationError, OptionError
from evaluation.grouping import codes_of, means_by_code
from evaluation.least_squares import slope_within_series
from evaluation.options import DEFAULT_SLOPE, FREE, read_option
from evaluation.sample import Sample

SLOPE_TOLERANCE = 0.5


def normalised_strengths(
    stress_range: ArrayLike, cycles: ArrayLike, slope: float = DEFAULT_SLOPE
) -> Floats:
    """S (N / 2e6)^(1/m), for each failure."""
    return Normalised(stress_range, cycles, slope).strengths


class Normalised:
    """Every argument but the slope has one entry for each failure.

    `series` tells which failures share a series. `companions` maps the names of other influences
    to labels, so that groups which also differ in those are pointed out.
    """

    def __init__(
        self,
        stress_range: ArrayLike,
        cycles: ArrayLike,
        slope: float = DEFAULT_SLOPE,
        *,
        series: Sequence[Hashable] | None = None,
        companions: Mapping[str, Sequence[str | None]] | None = None,
    ) -> None:
        sample = Sample(stress_range, cycles)
        self.slope = fixed_slope(slope)
        self.log_stress: Floats = np.log10(sample.stress_range)
        self.log_cycles: Floats = np.log10(sample.lives().cycles)
        self.log_a = self.log_cycles + self.slope * self.log_stress
        self.series = codes_of(self.one_each([0] * len(sample) if series is None else series))[0]
        self.companions = {name: self.one_each(own) for name, own in (companions or {}).items()}

    def __len__(self) -> int:
        return len(self.log_a)

    @property
    def strengths(self) -> Floats:
        return 10 ** ((self.log_a - LOG_REFERENCE_CYCLES) / self.slope)

    def strength_of(self, log_a: float) -> float:
        return self.ratio_of(log_a - LOG_REFERENCE_CYCLES)

    def ratio_of(self, difference: float) -> float:
        """The ratio of two strengths whose log a differ by this much."""
        # An interval on one degree of freedom can be wider than a number can hold.
        return math.pow(10, min(max(difference / self.slope, -300), 300))

    def one_each(self, values: Sequence[object]) -> Labels:
        array = np.array(values, dtype=object)
        if array.shape != (len(self),):
            raise EvaluationError(
                "invalid_tests", f"Give one value for each of the {len(self)} failures."
            )
        return array

    def series_means(self, values: Floats, where: Flags) -> Floats:
        own = np.unique(self.series[where], return_inverse=True)[1]
        return means_by_code(values[where], own)

    def own_slope(self, where: Flags) -> tuple[float | None, bool]:
        """The slope within the series, and whether it is clearly off the one that is used."""
        own = np.unique(self.series[where], return_inverse=True)[1]
        found = slope_within_series(self.log_stress[where], self.log_cycles[where], own)
        if found is None:
            return None, False
        slope, margin = found
        return slope, abs(slope - self.slope) > max(SLOPE_TOLERANCE, margin)


def fixed_slope(given: object) -> float:
    slope = read_option("slope", given)
    if slope == FREE:
        raise OptionError("slope", "Strengths are compared along one fixed slope. Give a number.")
    return slope
