"""The strength along a number, such as the thickness."""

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
# An effect is stated over the values that are common, not up to one stray value.
USUAL_VALUES = (0.05, 0.95)
BAND_POINTS = 25


def fit_trend(
    failures: Normalised, values: ArrayLike, name: str = "the value", scale: str = LINEAR
) -> Influence:
    """Least squares of log aᵢ on the values or their logarithms. None or NaN is not reported."""
    given = np.array(failures.one_each(np.asarray(values).tolist()), dtype=float)
    known = np.isfinite(given)
    _require_a_trend(given[known], name, scale)
    x = np.zeros(len(given))
    x[known] = _scaled(given[known], scale)
    line = Line(x[known], failures.log_a[known])
    if not line.varies:
        raise no_scatter()
    of_series = Line(*(failures.series_means(own, known) for own in (x, failures.log_a)))
    ends = np.quantile(given[known], USUAL_VALUES, method="inverted_cdf")
    if ends[0] == ends[1]:
        ends = np.quantile(given[known], (0, 1))
    start, end = ends.tolist()

    tests = []
    for unit, own in ((BY_TESTS, line), (BY_SERIES, of_series)):
        if own.varies:
            change = own.gradient.times(float(np.diff(_scaled(ends, scale))[0]))
            effect = Effect(*map(failures.ratio_of, (change.value, *change.interval())))
            tests.append(t_test("Regression", unit, change, effect))
    gradient = line.gradient
    found = (
        f"In these tests, the strength {'rises' if gradient.value > 0 else 'falls'} with {name}."
    )
    band = _band(failures, line, given[known], scale)
    return Influence(
        slope=failures.slope,
        n=line.n,
        conclusion=conclusion_of(tests),
        verdict=verdict_of(tests, found, f"Mean strength at {end:g} against {start:g}"),
        tests=tests,
        groups=[],
        trend=Trend(scale, line.at(0).value, gradient.value, gradient.interval(), start, end, band),
        warnings=list(doubts(failures, _halves(given, known), of_series.varies)),
    )


def _require_a_trend(values: Floats, name: str, scale: str) -> None:
    if scale not in (LINEAR, LOGARITHMIC):
        raise OptionError("scale", f"The scale is {LINEAR} or {LOGARITHMIC}, not {scale!r}.")
    if len(values) < MIN_FAILURES or values.min() == values.max():
        held = f"is {values[0]:g} for" if len(set(values.tolist())) == 1 else "is reported for"
        raise EvaluationError(
            "too_few_values",
            f"A trend needs {MIN_FAILURES} failures and two different values, but {name} "
            f"{held} {counted(len(values), 'failure')}.",
        )
    if scale == LOGARITHMIC and values.min() <= 0:
        raise OptionError(
            "scale", f"A logarithmic scale needs positive values, but one is {values.min():g}."
        )


def _scaled(values: Floats, scale: str) -> Floats:
    return np.log10(values) if scale == LOGARITHMIC else values


def _band(
    failures: Normalised, line: Line, values: Floats, scale: str
) -> list[tuple[float, float, float, float]]:
    spaced = np.geomspace if scale == LOGARITHMIC else np.linspace
    points = spaced(values.min(), values.max(), BAND_POINTS)
    band = []
    for value, x in zip(points.tolist(), _scaled(points, scale).tolist(), strict=True):
        mean = line.at(x)
        strength, low, high = map(failures.strength_of, (mean.value, *mean.interval()))
        band.append((value, strength, low, high))
    return band


def _halves(values: Floats, known: Flags) -> dict[str, Flags]:
    """The lower and the upper values stand in for groups, when other differences are sought."""
    distinct = np.unique(values[known])
    middle = min(np.quantile(values[known], 0.5, method="inverted_cdf"), distinct[-2])
    return {
        f"values up to {middle:g}": known & (values <= middle),
        f"values above {middle:g}": known & (values > middle),
    }
