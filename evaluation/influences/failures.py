"""Normalise failures: move each along a fixed slope to its strength at 2 million cycles."""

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

# A fitted slope within this distance of the fixed one never counts as different.
SLOPE_TOLERANCE = 0.5


def normalised_strengths(
    stress_range: ArrayLike, cycles: ArrayLike, slope: float = DEFAULT_SLOPE
) -> Floats:
    """Return each failure's strength at 2 million cycles, S (N / 2e6)^(1/m).

    Parameters
    ----------
    stress_range : array_like
        Stress ranges S in MPa.
    cycles : array_like
        Cycles to failure N. Leave run-outs out.
    slope : float, optional
        The fixed slope m. Default 3.

    Returns
    -------
    ndarray of float
        The strengths in MPa.

    Raises
    ------
    EvaluationError
        If the arrays are not positive numbers of one length ("invalid_tests").
    OptionError
        If `slope` is "free" or is not a valid slope.

    Examples
    --------
    With m = 3, an eighth of the life means half the strength:

    >>> from evaluation import influences
    >>> influences.normalised_strengths([100, 100], [2.5e5, 2e6]).round(1).tolist()
    [50.0, 100.0]
    """
    return Normalised(stress_range, cycles, slope).strengths


class Normalised:
    """Failures moved along a fixed slope to 2 million cycles, for `compare_groups` or `fit_trend`.

    Parameters
    ----------
    stress_range : array_like
        Each failure's stress range S in MPa.
    cycles : array_like
        Each failure's cycles N. Leave run-outs out.
    slope : float, optional
        The fixed slope m. Default 3.
    series : sequence of hashable, optional
        Each failure's series, so that an effect can also be tested with each series counted
        once. Default None: all are of one series.
    companions : mapping of str to sequence of str or None, optional
        Other possible influences: for each name, one label per failure (None if unknown).
        Groups that also differ in one of them get a warning. Default None.

    Attributes
    ----------
    log_a : ndarray of float
        Each failure's log aᵢ = log N + m log S, to base 10.

    Raises
    ------
    EvaluationError
        If a stress range or life is not a positive number, or the lengths differ
        ("invalid_tests").
    OptionError
        If `slope` is "free" or is not a valid slope.

    Examples
    --------
    >>> from evaluation import influences
    >>> failures = influences.Normalised([100, 100], [2.5e5, 2e6], slope=3)
    >>> len(failures), failures.strengths.round(1).tolist()
    (2, [50.0, 100.0])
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
        self.companions = {
            name: self.one_each(labels) for name, labels in (companions or {}).items()
        }

    def __len__(self) -> int:
        return len(self.log_a)

    @property
    def strengths(self) -> Floats:
        """Each failure's strength at 2 million cycles, in MPa."""
        return 10 ** ((self.log_a - LOG_REFERENCE_CYCLES) / self.slope)

    def strength_of(self, log_a: float) -> float:
        """Return the strength in MPa at 2 million cycles of the line with this log a."""
        return self.ratio_of(log_a - LOG_REFERENCE_CYCLES)

    def ratio_of(self, difference: float) -> float:
        """Return the ratio of two strengths whose log a differ by `difference`."""
        # Clipped, because an interval with one degree of freedom can overflow a float.
        return math.pow(10, min(max(difference / self.slope, -300), 300))

    def one_each(self, values: Sequence[object]) -> Labels:
        """Return the values as an array; raise EvaluationError unless there is one per failure."""
        array = np.array(values, dtype=object)
        if array.shape != (len(self),):
            raise EvaluationError(
                "invalid_tests", f"Give one value for each of the {len(self)} failures."
            )
        return array

    def series_means(self, values: Floats, where: Flags) -> Floats:
        """Return the mean of `values` for each series, over the failures in the mask `where`."""
        series_codes = np.unique(self.series[where], return_inverse=True)[1]
        return means_by_code(values[where], series_codes)

    def own_slope(self, where: Flags) -> tuple[float | None, bool]:
        """Return the slope m fitted within the series, and whether it clearly differs from `slope`.

        Only the failures in the mask `where` count. Returns (None, False) if they give no slope.
        """
        series_codes = np.unique(self.series[where], return_inverse=True)[1]
        fit = slope_within_series(self.log_stress[where], self.log_cycles[where], series_codes)
        if fit is None:
            return None, False
        slope, margin = fit
        return slope, abs(slope - self.slope) > max(SLOPE_TOLERANCE, margin)


def fixed_slope(given: object) -> float:
    """Validate a slope and return it as a number; raise OptionError for "free"."""
    slope = read_option("slope", given)
    if slope == FREE:
        raise OptionError("slope", "Strengths are compared along one fixed slope. Give a number.")
    return slope
