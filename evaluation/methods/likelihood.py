"""Maximum likelihood, which also uses run-outs: log N is normal about a line, and right-censored.

Δσc is the one-sided 75 % profile-likelihood bound on the strength at 95 % survival.
"""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri

from evaluation import table, working
from evaluation.categories import strength_text
from evaluation.censored_line import LOG_ROOT_2PI, CensoredLine
from evaluation.curve import LOG_REFERENCE_CYCLES, Curve
from evaluation.errors import EvaluationError
from evaluation.least_squares import NEGLIGIBLE, SLOPE_SIGNIFICANCE, require_positive, student_t
from evaluation.methods.base import (
    CONFIDENCE,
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


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit the line by maximum likelihood, with k chosen to give the profile-likelihood bound."""
    line = CensoredLine(tests, assumed.slope)
    if assumed.slope is None:
        require_positive(line.slope)
        _require_nonzero_slope(tests, line)
    quantile_strength = checked_strength(line.log_a - Z_SURVIVAL * line.s, line.slope)
    bound = line.lower_bound(Z_SURVIVAL, Z_CONFIDENCE)
    n = tests.failures.n
    small_sample = Caution(
        "small_sample",
        f"With only {n} failures this method is optimistic: it underestimates the scatter, and "
        "its bound holds with less than the stated 75 % confidence.",
    )
    return Fit(
        slope=line.slope,
        log_a=line.log_a,
        s=line.s,
        k=(line.log_a - LOG_REFERENCE_CYCLES - line.slope * bound) / line.s,
        extra={
            "n_failures": n,
            "n_censored": len(tests.censored_stress),
            "log_likelihood": line.log_likelihood,
            "strength_95": quantile_strength,
            "survival": SURVIVAL,
            "confidence": CONFIDENCE,
        },
        warnings=(small_sample,) if n < SMALL_SAMPLE else (),
        conflicting_slope=None if assumed.slope is None else _conflicting_slope(tests, line),
        slope_basis=" with the censored tests" if len(tests.censored_stress) else "",
    )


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
    bound = math.log10(result.strength_characteristic)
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
        Step(
            "Log-likelihood at the 75 % bound",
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
        *working.characteristic_steps(result),
    ]


def curves(result: Result, window: Window) -> list[Polyline]:
    """Return the mean and characteristic lines, and the best estimate at 95 % survival."""
    name = "95 % survival, best estimate"
    return [
        *mean_and_characteristic(result, window, SURVIVAL, CONFIDENCE),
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
    fit=fit,
    steps=steps,
    fits_slope=True,
    censors=True,
    curves=curves,
    columns=columns,
    description=(
        "The line and its scatter s are those under which the tests are most probable. A failure "
        "enters by its density, and a censored test by the probability of outlasting its cycles. "
        "Lives beyond the run-out limit are censored at the limit. With zᵢ = (log aᵢ − log a) / "
        "s:",
        Formula("ln L = Σ_{failures} ln(φ(zᵢ) / s) + Σ_{censored} ln(1 − Φ(zᵢ))"),
        "Δσ_{c} is the lowest strength at 95 % survival of any fit whose ln L lies within "
        "z(0.75)² / 2 of the maximum. With few tests this bound is optimistic.",
    ),
)
