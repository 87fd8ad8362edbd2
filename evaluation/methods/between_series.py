"""A prediction bound for pooled series that allows for scatter between the series.

The tests of one series share a laboratory, a welder and a batch. On a line of fixed slope, log aᵢⱼ
= μ + uᵢ + eᵢⱼ, where uᵢ is the offset of series i. Δσc bounds a new test from a new series.
"""

import math
from collections.abc import Iterator

import numpy as np

from evaluation import table, working
from evaluation.arrays import Floats, Integers
from evaluation.errors import EvaluationError
from evaluation.grouping import codes_of, means_by_code
from evaluation.least_squares import NEGLIGIBLE, Failures, slope_within_series, student_t
from evaluation.methods.base import SURVIVAL, Assumptions, Fit, Formula, Method
from evaluation.observations import Observations
from evaluation.result import Caution, Result
from evaluation.table import Column
from evaluation.variance_components import Components, components
from evaluation.wording import counted
from evaluation.working import Step, figure, value_figure

MIN_SERIES = 3
FEW_SERIES = 5
EXACT_SERIES = Caution(
    "zero_scatter",
    "The failures of each series lie exactly on one line. Check whether they are points of a curve "
    "and not tests.",
)


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit a line of fixed slope, with the scatter between and within series found by REML."""
    assert assumed.slope is not None, "Options refuses a free slope"
    failures, series = tests.failures, codes_of(tests.series_ids)[0]
    _require_enough_series(tests, series)
    sizes, means, squares = series_sums(failures, assumed.slope, series)
    variances = components(sizes.astype(float), means, squares)
    s = (
        math.sqrt(variances.between + variances.within)
        if failures.sum_of_squares(assumed.slope)
        else 0.0
    )
    quantile, k = factors(s, variances.of_mean, variances.degrees_of_freedom, len(sizes))
    names = dict(zip(series.tolist(), tests.series_names.tolist(), strict=True))
    return Fit(
        slope=assumed.slope,
        log_a=variances.mean,
        s=s,
        k=k,
        extra={
            "n_series": len(sizes),
            "s_between": math.sqrt(variances.between) if s else 0.0,
            "s_within": math.sqrt(variances.within),
            "variance_of_mean": variances.of_mean if s else 0.0,
            "degrees_of_freedom": variances.degrees_of_freedom,
            "quantile": quantile,
            "sum_of_squares_within": squares,
            "series_means": [
                {"series": names[number], "n": size, "log_a": mean}
                for number, (size, mean) in enumerate(
                    zip(sizes.tolist(), means.tolist(), strict=True)
                )
            ],
        },
        warnings=tuple(_warnings(len(sizes), variances, s)),
        conflicting_slope=conflicting_slope(failures, series, assumed.slope),
        slope_basis=" within the series",
    )


def series_sums(
    failures: Failures, slope: float, series: Integers
) -> tuple[Integers, Floats, float]:
    """Return each series' size and mean log a, and the sum of squares about those means."""
    log_a = failures.log_cycles + slope * failures.log_stress
    means = means_by_code(log_a, series)
    residuals = log_a - means[series]
    squares = float(residuals @ residuals)
    return np.bincount(series), means, squares if squares >= NEGLIGIBLE**2 else 0.0


def factors(
    s: float, of_mean: float, degrees_of_freedom: float, groups: int
) -> tuple[float, float]:
    """Return Student's quantile and the factor k. `of_mean` is the variance of μ."""
    quantile = student_t(SURVIVAL, degrees_of_freedom)
    return quantile, quantile * math.sqrt(1 + (of_mean / s**2 if s else 1 / groups))


def require_known_series(tests: Observations) -> None:
    """Refuse failures of which some name a series and some do not."""
    unknown = tests.series_ids.tolist().count(None)
    if 0 < unknown < tests.failures.n:
        raise EvaluationError(
            "series_unknown",
            f"This method needs every test's series, and none is given for "
            f"{counted(unknown, 'failure')}.",
        )


def _require_enough_series(tests: Observations, series: Integers) -> None:
    require_known_series(tests)
    count, unknown = int(series.max()) + 1, tests.series_ids[0] is None
    if count < MIN_SERIES:
        actual = "no series are named" if unknown else f"the failures come from {count}"
        raise EvaluationError(
            "too_few_series",
            f"At least {MIN_SERIES} series are needed to estimate the scatter between them, "
            f"but {actual}.",
        )
    if count == len(series):
        raise EvaluationError(
            "one_failure_per_series",
            "Each series has a single failure, so scatter within a series cannot be told from "
            "scatter between them. Use the method prediction.",
        )


def _warnings(count: int, variances: Components, s: float) -> Iterator[Caution]:
    if count < FEW_SERIES:
        yield Caution(
            "few_series",
            f"Only {count} series were used, so the scatter between series is poorly known.",
        )
    if s and variances.between == 0:
        yield Caution(
            "no_scatter_between_series",
            "The series differ no more than their own scatter explains, so the scatter between "
            "them is estimated as zero. Other laboratories may still differ.",
        )
    if s and variances.within == 0:
        yield EXACT_SERIES


def conflicting_slope(failures: Failures, series: Integers, fixed: float) -> float | None:
    """Return the slope within the series if it differs significantly from `fixed`, or None."""
    estimate = slope_within_series(failures.log_stress, failures.log_cycles, series)
    if estimate is None:
        return None
    slope, margin = estimate
    return slope if abs(slope - fixed) > margin + NEGLIGIBLE else None


def steps(result: Result) -> list[Step]:
    extra, s = result.extra, figure(result.s)
    between, within = figure(extra["s_between"]), figure(extra["s_within"])
    of_mean = f"{extra['variance_of_mean']:.7f}"
    return [
        working.slope_step(result),
        Step("Failures used", "n", "", "", str(result.n)),
        Step("Series used", "g", "", "", str(extra["n_series"])),
        Step("Standard deviation between series, by REML", "s_between", "", "", between),
        Step("Standard deviation within a series, by REML", "s_within", "", "", within),
        Step(
            "Mean line, with the weights wᵢ = 1 / (s_between² + s_within² / nᵢ)",
            "log a",
            "Σ wᵢ · (mean log a of series i) / Σ wᵢ",
            "",
            value_figure(result.log_a),
        ),
        working.mean_strength_step(result),
        Step("Variance of log a", "Var", "1 / Σ wᵢ", "", of_mean),
        Step(
            "Standard deviation of a test from a new series",
            "s",
            "√(s_between² + s_within²)",
            f"√({between}² + {within}²)",
            s,
        ),
        *bound_steps(result),
    ]


def bound_steps(result: Result) -> list[Step]:
    """Return the steps from the degrees of freedom to Δσc."""
    extra, s = result.extra, figure(result.s)
    of_mean = f"{extra['variance_of_mean']:.7f}"
    return [
        Step(
            "Satterthwaite's degrees of freedom", "ν", "", "", figure(extra["degrees_of_freedom"])
        ),
        Step(
            "Factor for 95 % survival",
            "k",
            "t(0.95, ν) · √(1 + Var / s²)",
            f"{figure(extra['quantile'])} · √(1 + {of_mean} / {s}²)" if result.s else "",
            figure(result.k),
        ),
        *working.characteristic_steps(result),
    ]


def columns(result: Result, tests: Observations) -> list[Column]:
    """Return the line columns, each test's series mean, and its squared deviation from that."""
    return series_columns(result, tests, codes_of(tests.series_ids)[0])


def series_columns(result: Result, tests: Observations, series: Integers) -> list[Column]:
    """Return `columns` for the series that these codes give."""
    log_a = table.own_log_a(result, tests)
    means = means_by_code(log_a, series)[series]
    return [
        *table.line_columns(result, tests),
        Column("series_log_a", "Series' log a", "The mean of log aᵢ in the test's series.", means),
        Column(
            "squared_deviation_within",
            "(log aᵢ − series' log a)²",
            "The test's squared distance from the mean line of its own series.",
            (log_a - means) ** 2,
            decimals=7,
            summed=True,
        ),
    ]


METHOD = Method(
    name="between-series",
    title="Prediction bound with scatter between series",
    when_to_use="Use it to pool three or more series from different laboratories or batches.",
    claim="One test from a new series outlasts the characteristic line with a probability of "
    "about 95 %.",
    fit=fit,
    steps=steps,
    columns=columns,
    description=(
        "Tests of one series share a laboratory, a welder and a batch. This method gives each of "
        "at least 3 series its own offset uᵢ, fits both kinds of scatter by REML, and bounds a "
        "new test from a new series, with Satterthwaite’s degrees of freedom ν:",
        Formula(
            "log aᵢⱼ = μ + uᵢ + eᵢⱼ\n"
            "log aₖ = μ − t(0.95, ν) · √(s²_{between} + s²_{within} + Var μ)"
        ),
    ),
)


# Earlier releases used this name.
FEWEST_SERIES = MIN_SERIES
