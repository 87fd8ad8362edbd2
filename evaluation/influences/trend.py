"""Fit the strength of failures to a numeric property, such as the thickness."""

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Flags, Floats
from evaluation.errors import EvaluationError, OptionError
from evaluation.influences.doubts import doubts
from evaluation.influences.failures import Normalised
from evaluation.influences.findings import Effect, Influence, Trend
from evaluation.influences.statistics import Line, no_scatter, t_test
from evaluation.influences.verdict import BY_SERIES, BY_TESTS, conclusion_of, verdict_of
from evaluation.selection import MIN_FAILURES
from evaluation.wording import counted

LINEAR, LOGARITHMIC = "linear", "logarithmic"
# The effect is stated between these quantiles, so that one stray value cannot inflate it.
USUAL_VALUES = (0.05, 0.95)
BAND_POINTS = 25


def fit_trend(
    failures: Normalised, values: ArrayLike, name: str = "the value", scale: str = LINEAR
) -> Influence:
    """Test whether the strength changes with a numeric property, such as the thickness.

    Fits log aᵢ to the values, or to their logarithms, by least squares. With enough series, the
    fit is repeated with each series counted once.

    Parameters
    ----------
    failures : Normalised
        The failures.
    values : array_like
        Each failure's value, in any unit. None, NaN or infinity leaves the failure out.
    name : str, optional
        What the verdict and error messages call the property. Default "the value".
    scale : {"linear", "logarithmic"}, optional
        Whether to fit to the values or to their logarithms to base 10. Default "linear".

    Returns
    -------
    Influence
        The tests, the conclusion and the line. The effect is the strength at `trend.end`
        divided by that at `trend.start`.

    Raises
    ------
    EvaluationError
        If there is not one value per failure ("invalid_tests"), fewer than 3 are reported or all
        are equal ("too_few_values"), or there is no scatter about the line ("zero_scatter").
    OptionError
        If `scale` is unknown, or is "logarithmic" and a value is not positive.

    Examples
    --------
    From 10 to 40 mm the life falls to a quarter, and so the strength to 0.25^(1/3) = 0.63.
    `scipy.stats.linregress` gives p = 0.031:

    >>> from evaluation import influences
    >>> failures = influences.Normalised([100] * 6, [16e5, 32e5, 8e5, 16e5, 4e5, 8e5])
    >>> thickness = [10, 10, 20, 20, 40, 40]
    >>> result = influences.fit_trend(failures, thickness, "the thickness", "logarithmic")
    >>> round(result.effect.ratio, 2), round(result.p, 3)
    (0.63, 0.031)
    """
    numbers = np.array(failures.one_each(np.asarray(values).tolist()), dtype=float)
    known = np.isfinite(numbers)
    _validate_trend_values(numbers[known], name, scale)
    x = np.zeros(len(numbers))
    x[known] = _scaled(numbers[known], scale)
    line = Line(x[known], failures.log_a[known])
    if not line.varies:
        raise no_scatter()
    series_line = Line(*(failures.series_means(column, known) for column in (x, failures.log_a)))
    ends = np.quantile(numbers[known], USUAL_VALUES, method="inverted_cdf")
    if ends[0] == ends[1]:
        ends = np.quantile(numbers[known], (0, 1))
    start, end = ends.tolist()

    tests = []
    for unit, fit in ((BY_TESTS, line), (BY_SERIES, series_line)):
        if fit.varies:
            change = fit.gradient.times(float(np.diff(_scaled(ends, scale))[0]))
            effect = Effect(*map(failures.ratio_of, (change.value, *change.interval())))
            tests.append(t_test("Regression", unit, change, effect))
    gradient = line.gradient
    effect_text = (
        f"In these tests, the strength {'rises' if gradient.value > 0 else 'falls'} with {name}."
    )
    band = _confidence_band(failures, line, numbers[known], scale)
    return Influence(
        slope=failures.slope,
        n=line.n,
        conclusion=conclusion_of(tests),
        verdict=verdict_of(tests, effect_text, f"Mean strength at {end:g} against {start:g}"),
        tests=tests,
        groups=[],
        trend=Trend(scale, line.at(0).value, gradient.value, gradient.interval(), start, end, band),
        warnings=list(doubts(failures, _split_at_median(numbers, known), series_line.varies)),
    )


def _validate_trend_values(values: Floats, name: str, scale: str) -> None:
    if scale not in (LINEAR, LOGARITHMIC):
        raise OptionError("scale", f"The scale is {LINEAR} or {LOGARITHMIC}, not {scale!r}.")
    if len(values) < MIN_FAILURES or values.min() == values.max():
        phrase = f"is {values[0]:g} for" if len(set(values.tolist())) == 1 else "is reported for"
        raise EvaluationError(
            "too_few_values",
            f"A trend needs {MIN_FAILURES} failures and two different values, but {name} "
            f"{phrase} {counted(len(values), 'failure')}.",
        )
    if scale == LOGARITHMIC and values.min() <= 0:
        raise OptionError(
            "scale", f"A logarithmic scale needs positive values, but one is {values.min():g}."
        )


def _scaled(values: Floats, scale: str) -> Floats:
    return np.log10(values) if scale == LOGARITHMIC else values


def _confidence_band(
    failures: Normalised, line: Line, values: Floats, scale: str
) -> list[tuple[float, float, float, float]]:
    """Return (value, mean strength, lower end, upper end) at evenly spaced points of the line."""
    spaced = np.geomspace if scale == LOGARITHMIC else np.linspace
    points = spaced(values.min(), values.max(), BAND_POINTS)
    band = []
    for value, x in zip(points.tolist(), _scaled(points, scale).tolist(), strict=True):
        mean = line.at(x)
        strength, low, high = map(failures.strength_of, (mean.value, *mean.interval()))
        band.append((value, strength, low, high))
    return band


def _split_at_median(values: Floats, known: Flags) -> dict[str, Flags]:
    """Split the failures at the median value, to give `doubts` two groups to compare."""
    distinct = np.unique(values[known])
    middle = min(np.quantile(values[known], 0.5, method="inverted_cdf"), distinct[-2])
    return {
        f"values up to {middle:g}": known & (values <= middle),
        f"values above {middle:g}": known & (values > middle),
    }
