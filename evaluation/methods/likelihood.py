"""Maximum likelihood, which also uses run-outs: log N is normal about a line, and right-censored.

Δσc is a one-sided 75 % bound on the strength at 95 % survival: by default from the noncentral t on
the effective sample size, or else from the profile likelihood.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri

from evaluation import table, working
from evaluation.adjusted_bound import Adjustment, adjusted_bound
from evaluation.categories import strength_text
from evaluation.censored_line import LOG_ROOT_2PI, CensoredLine
from evaluation.curve import LOG_REFERENCE_CYCLES, Curve
from evaluation.errors import EvaluationError
from evaluation.least_squares import NEGLIGIBLE, SLOPE_SIGNIFICANCE, require_positive, student_t
from evaluation.methods.base import (
    ADJUSTED,
    CONFIDENCE,
    LINE_OPTIONS,
    PROFILE,
    SURVIVAL,
    Z_SURVIVAL,
    Assumptions,
    Fit,
    Formula,
    Method,
)
from evaluation.observations import Observations
from evaluation.polylines import Polyline, Window, mean_and_characteristic, straight
from evaluation.result import Caution, Result
from evaluation.strengths import checked_strength
from evaluation.table import Column
from evaluation.working import Step, figure, value_figure

Z_CONFIDENCE = float(ndtri(CONFIDENCE))
# How far the log-likelihood at the confidence bound lies below its maximum.
DROP = Z_CONFIDENCE**2 / 2
SMALL_SAMPLE = 50
# The figures are those of benchmarks/coverage.py, without scatter between series.
PROFILE_CAVEAT = "The profile bound was too high in 3 to 4 of 10 simulated trials."
PROFILE_CLAIM = (
    "With less than the 75 % confidence that a category needs, at least 95 % of all tests at Δσc "
    "outlast 2 million cycles."
)


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit the line by maximum likelihood, with k chosen to give the confidence bound."""
    line = CensoredLine(tests, assumed.slope)
    if assumed.slope is None:
        require_positive(line.slope)
        _require_nonzero_slope(tests, line)
    quantile_strength = checked_strength(line.log_a - Z_SURVIVAL * line.s, line.slope)
    bound, n = assumed.bound or ADJUSTED, tests.failures.n
    values: dict[str, float] = {}
    if bound == PROFILE:
        log_strength = line.lower_bound(Z_SURVIVAL, Z_CONFIDENCE)
        k = (line.log_a - LOG_REFERENCE_CYCLES - line.slope * log_strength) / line.s
    else:
        adjustment = adjusted_bound(line, Z_SURVIVAL, CONFIDENCE)
        k, values = adjustment.k, adjustment._asdict()
    return Fit(
        slope=line.slope,
        log_a=line.log_a,
        s=line.s,
        k=k,
        extra={
            "n_failures": n,
            "n_censored": len(tests.censored_stress),
            "log_likelihood": line.log_likelihood,
            "strength_95": quantile_strength,
            "survival": SURVIVAL,
            "confidence": CONFIDENCE,
            "bound": bound,
            **values,
        },
        warnings=tuple(_profile_warnings(n)) if bound == PROFILE else (),
        conflicting_slope=None if assumed.slope is None else _conflicting_slope(tests, line),
        slope_basis=" with the censored tests" if len(tests.censored_stress) else "",
    )


def _profile_warnings(failures: int) -> Iterator[Caution]:
    yield Caution(
        "optimistic_bound",
        f"{PROFILE_CAVEAT} A confidence of 75 % allows 1 in 4: derive a category by the adjusted "
        "bound.",
    )
    if failures < SMALL_SAMPLE:
        yield Caution(
            "small_sample",
            f"With only {failures} failures this method is optimistic: it underestimates the "
            "scatter, and its bound holds with less than the stated 75 % confidence.",
        )


def bound_of(values: Mapping[str, Any]) -> str:
    """Return the bound that a result's `extra` or JSON form, or its stored options, stand for.

    Release 0.1.0 had only the profile bound, and did not name it.
    """
    return str(values.get("bound") or PROFILE)


def _require_nonzero_slope(tests: Observations, line: CensoredLine) -> None:
    """Raise EvaluationError if a slope of zero fits about as well as the fitted slope."""
    if line.log_likelihood - CensoredLine(tests, 0).log_likelihood <= DROP:
        raise EvaluationError(
            "slope_not_identified",
            f"The fitted slope (m = {line.slope:.2f}) cannot be told from zero at 75 % "
            "confidence, so the tests put no bound on the strength. Use a fixed slope.",
        )


def _conflicting_slope(tests: Observations, fixed: CensoredLine) -> float | None:
    """Return the fitted slope if it differs significantly from the fixed one, or else None.

    This is a likelihood-ratio test, scaled so that without censoring it equals Student's test.
    """
    failures = tests.failures
    try:
        free = CensoredLine(tests, None)
    except EvaluationError:
        return failures.conflicting_slope(fixed.slope)
    t = student_t(1 - SLOPE_SIGNIFICANCE / 2, failures.n - 2)
    needed = failures.n / 2 * math.log1p(t**2 / (failures.n - 2))
    return free.slope if free.log_likelihood - fixed.log_likelihood > needed + NEGLIGIBLE else None


def _quantile_curve(result: Result) -> Curve:
    return Curve(result.log_a - Z_SURVIVAL * result.s, result.slope)


def steps(result: Result) -> list[Step]:
    maximum = result.extra["log_likelihood"]
    log_a, s, slope = figure(result.log_a), figure(result.s), working.slope_figure(result)
    reference = figure(LOG_REFERENCE_CYCLES)
    bound_steps = _profile_steps if bound_of(result.extra) == PROFILE else _adjusted_steps
    return [
        *working.count_steps(result),
        working.slope_step(result),
        Step("Mean line, at the maximum of ln L", "log a", "", "", value_figure(result.log_a)),
        Step("Standard deviation, at the maximum of ln L", "s", "", "", s),
        Step(
            "Log-likelihood, with zᵢ = (log aᵢ − log a) / s",
            "ln L",
            "Σ₁ ln(φ(zᵢ) / s) + Σ₀ ln(1 − Φ(zᵢ))",
            "",
            value_figure(maximum),
        ),
        working.mean_strength_step(result),
        Step(
            "Strength at 95 % survival, best estimate",
            "Δσ₉₅",
            "10^((log a − z(0.95) · s − log 2·10⁶) / m)",
            f"10^(({log_a} − {figure(Z_SURVIVAL)} · {s} − {reference}) / {slope})",
            strength_text(result.extra["strength_95"]),
            "MPa",
        ),
        *bound_steps(result),
        *working.characteristic_steps(result),
    ]


def _adjusted_steps(result: Result) -> list[Step]:
    values = Adjustment(*(result.extra[name] for name in Adjustment._fields))
    var_mu, var_s, covariance, beta, n_e, n_s, freedom, _, t = map(_precise_figure, values)
    s, parameters = _precise_figure(result.s), 1 if result.slope_fixed else 2

    def estimated(meaning: str, symbol: str, text: str) -> Step:
        return Step(meaning, symbol, "", "", text.strip("()"))

    return [
        estimated(
            "Adjusted bound: variance of the mean line’s log N at Δσc, from the observed "
            "information",
            "Var μ",
            var_mu,
        ),
        estimated("Variance of s", "Var s", var_s),
        estimated("Their covariance", "Cov(μ, s)", covariance),
        Step(
            "How far μ follows s",
            "β",
            "Cov(μ, s) / Var s",
            f"{covariance} / {var_s}",
            value_figure(values.beta),
        ),
        Step(
            "Effective number of tests, for μ",
            "nₑ",
            "s² / (Var μ − β² · Var s)",
            f"{s}² / ({var_mu} − {beta}² · {var_s})",
            figure(values.n_effective),
        ),
        Step(
            "Effective number of tests, for s",
            "nₛ",
            "s² / (2 · Var s)",
            f"{s}² / (2 · {var_s})",
            figure(values.n_scatter),
        ),
        Step(
            "Degrees of freedom, with the line’s p free parameters",
            "ν",
            "nₛ − p",
            f"{n_s} − {parameters}",
            figure(values.degrees_of_freedom),
        ),
        Step(
            "Noncentrality",
            "δ",
            "(z(0.95) − β) · √nₑ",
            f"({_precise_figure(Z_SURVIVAL)} − {beta}) · √({n_e})",
            value_figure(values.noncentrality),
        ),
        Step(
            "Factor for 95 % survival at 75 % confidence, from the noncentral t",
            "k",
            "β + √(nₛ / ν) · t(0.75, ν, δ) / √nₑ",
            f"{beta} + √({n_s} / {freedom}) · {t} / √({n_e})",
            figure(result.k),
        ),
    ]


def _precise_figure(number: float) -> str:
    """Format a number for a formula to eight significant digits, as variances are small."""
    text = np.format_float_positional(round(number, 20) + 0, 8, fractional=False, trim="-")
    return f"({text.replace('-', '−')})" if text.startswith("-") else text


def _profile_steps(result: Result) -> list[Step]:
    maximum, bound = result.extra["log_likelihood"], math.log10(result.strength_characteristic)
    return [
        Step(
            "Profile bound: log-likelihood at a nominal 75 % confidence",
            "ln Lₖ",
            "ln L − z(0.75)² / 2",
            f"{figure(maximum)} − {figure(Z_CONFIDENCE)}² / 2",
            value_figure(maximum - DROP),
        ),
        Step("Lowest log Δσ₉₅ of any fit that reaches ln Lₖ", "xₖ", "", "", value_figure(bound)),
        Step(
            "Factor that this bound amounts to",
            "k",
            "(log a − log 2·10⁶ − m · xₖ) / s",
            f"({result.log_a:.7f} − {LOG_REFERENCE_CYCLES:.7f} − {result.slope:.8g} · "
            f"({bound:.7f})) / {result.s:.7g}".replace("-", "−"),
            figure(result.k),
        ),
    ]


def curves(result: Result, window: Window) -> list[Polyline]:
    """Return the mean and characteristic lines, and the best estimate at 95 % survival."""
    name = "95 % survival, best estimate"
    bound = bound_of(result.extra)
    # The profile bound does not reach the confidence, so its line does not claim it.
    confidence = None if bound == PROFILE else CONFIDENCE
    mean, characteristic = mean_and_characteristic(result, window, SURVIVAL, confidence)
    return [
        mean,
        replace(characteristic, name=f"{characteristic.name} ({bound} bound)"),
        straight(name, "quantile", SURVIVAL, _quantile_curve(result), window),
    ]


def columns(result: Result, tests: Observations) -> list[Column]:
    """Return the line columns, and each test's standardised residual and log-likelihood."""
    z = (table.own_log_a(result, tests) - result.log_a) / result.s
    density = -(z**2) / 2 - LOG_ROOT_2PI - math.log(result.s)
    return [
        *table.line_columns(result, tests),
        Column("z", "zᵢ", "(log aᵢ − log a) / s: the distance from the mean line.", z),
        table.likelihood_column(np.where(tests.failed, density, log_ndtr(-z)), "log N"),
    ]


METHOD = Method(
    name="likelihood",
    title="Maximum likelihood with run-outs",
    when_to_use="Use it when there are run-outs, or failures at other places, that should count.",
    claim="With about 75 % confidence, at least 95 % of all tests at Δσc outlast 2 million cycles.",
    bound_claims=((PROFILE, PROFILE_CLAIM),),
    fit=fit,
    steps=steps,
    options=(*LINE_OPTIONS, "bound"),
    fits_slope=True,
    censors=True,
    curves=curves,
    columns=columns,
    caveat=lambda values: PROFILE_CAVEAT if bound_of(values) == PROFILE else "",
    description=(
        "The line and its scatter s are those under which the tests are most probable. A failure "
        "enters by its density, and a censored test by the probability of outlasting its cycles. "
        "Lives beyond the run-out limit are censored at the limit. With zᵢ = (log aᵢ − log a) / "
        "s:",
        Formula("ln L = Σ_{failures} ln(φ(zᵢ) / s) + Σ_{censored} ln(1 − Φ(zᵢ))"),
        "Δσ_{c} is a 75 % confidence bound on the strength at 95 % survival. The “adjusted” "
        "bound, the default, is the tolerance bound of a complete sample that is as informative "
        "as these tests. With μ the line’s log N at a stress, p the line’s 1 or 2 free "
        "parameters, and the variances from the observed information:",
        Formula(
            "β = Cov(μ, s) / Var s\n"
            "n_{e} = s² / (Var μ − β² · Var s)\n"
            "n_{s} = s² / (2 · Var s), and ν = n_{s} − p\n"
            "k = β + √(n_{s} / ν) · t_{nc}(0.75; ν, (z(0.95) − β) · √n_{e}) / √n_{e}"
        ),
        "Δσ_{c} is the stress at which μ − k · s is 2 million cycles. With a fixed slope and "
        "nothing censored, it equals that of “tolerance”. There is no result for ν < 1, or where "
        "the bound never gets there.",
        "The “profile” bound is the lowest strength at 95 % survival of any fit whose ln L lies "
        f"within z(0.75)² / 2 of the maximum. {PROFILE_CAVEAT}",
    ),
)
