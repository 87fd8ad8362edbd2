"""The random fatigue limit of Pascual and Meeker (Technometrics 41(4), 1999).

ln N = β₀ + β₁ ln(S − γ) + σ ε, where each specimen has its own lognormal limit γ. The curves
bend, so the result's slope, log a, s and k describe only the tangent at 2 million cycles.
"""

import math
from collections.abc import Iterator

import numpy as np

from evaluation import table, working
from evaluation.arrays import Floats
from evaluation.categories import strength_text
from evaluation.censored_line import CensoredLine
from evaluation.curve import LOG_REFERENCE_CYCLES, REFERENCE_CYCLES
from evaluation.errors import EvaluationError, not_converged
from evaluation.least_squares import require_positive
from evaluation.methods.base import (
    COMMON_OPTIONS,
    SURVIVAL,
    Z_SURVIVAL,
    Assumptions,
    Fit,
    Formula,
    Method,
)
from evaluation.observations import Observations
from evaluation.polylines import Polyline, Role, Window
from evaluation.random_limit.fitting import LEAST_SIGMA, Estimate, estimate, not_identified
from evaluation.random_limit.model import Model
from evaluation.result import Caution, Result
from evaluation.table import Column
from evaluation.wording import percent
from evaluation.working import Step, figure, value_figure

MIN_FAILURES = 10
MIN_LEVELS = 3
# The gain in log-likelihood over a line that two more parameters need: χ²(0.95, 2) / 2.
SIGNIFICANT_GAIN = -math.log(0.05)
# Beyond this standard error of μ_γ, the limit is not known within a factor of two.
LARGEST_ERROR = math.log(2) / 1.96
TANGENT_STEP = 0.01
CURVE_POINTS = 60
# The figure is that of benchmarks/coverage.py.
CAVEAT = "This estimate was too high in about 6 of 10 simulated trials."
QUANTILES: dict[float, Role] = {0.5: "mean", SURVIVAL: "characteristic", 0.05: "quantile"}


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit the model, and describe its median curve by the tangent at 2 million cycles."""
    fitted = _identified_estimate(tests)
    model = fitted.model
    around = REFERENCE_CYCLES * 10 ** (TANGENT_STEP * np.array([-1, 0, 1]))
    before, median, after = np.log10(model.stress_at(around, 0.5)).tolist()
    lower = math.log10(model.stress_at(around[1:2], SURVIVAL)[0])
    if not before - after > 1e-9:
        raise EvaluationError(
            "no_meaningful_strength",
            "The fitted curve is level long before 2 million cycles. Check the unit of the cycles.",
        )
    if not lower < median:
        raise not_converged()
    slope = 2 * TANGENT_STEP / (before - after)
    return Fit(
        slope=slope,
        log_a=LOG_REFERENCE_CYCLES + slope * median,
        s=slope * (median - lower) / Z_SURVIVAL,
        k=Z_SURVIVAL,
        extra={
            "n_failures": tests.failures.n,
            "n_censored": len(tests.censored_stress),
            **model._asdict(),
            "log_likelihood": fitted.log_likelihood,
            "mu_gamma_error": fitted.error_of_mu,
            "limit_median": model.limit(0.5),
            "limit_95": model.limit(SURVIVAL),
            "survival": SURVIVAL,
        },
        warnings=tuple(_warnings(tests, fitted)),
    )


def _identified_estimate(tests: Observations) -> Estimate:
    """Return the fitted model, or raise EvaluationError if the tests do not identify a limit."""
    failures = tests.failures
    if failures.n < MIN_FAILURES:
        raise EvaluationError(
            "too_few_failures",
            f"The five parameters of a random fatigue limit need at least {MIN_FAILURES} "
            f"failures, but there are {failures.n}.",
        )
    failures.required_free_slope("Use the method likelihood with a fixed slope.")
    if len(np.unique(failures.stress_range)) < MIN_LEVELS:
        raise not_identified("failures on two stress levels cannot show a curve")
    line = CensoredLine(tests, None)
    require_positive(line.slope)
    # The line's likelihood is that of log N, and the model's that of ln N.
    line_log_likelihood = line.log_likelihood - failures.n * math.log(math.log(10))
    fitted = estimate(tests, to_beat=line_log_likelihood + SIGNIFICANT_GAIN)
    if fitted.error_of_mu > LARGEST_ERROR:
        raise not_identified("they leave it uncertain by more than a factor of two")
    return fitted


def _warnings(tests: Observations, fitted: Estimate) -> Iterator[Caution]:
    yield Caution(
        "no_confidence_margin",
        "Δσc is the best estimate at 95 % survival, with no margin for the uncertainty of the "
        f"fit. {CAVEAT} Derive a category by another method.",
    )
    if fitted.model.limit(0.05) < tests.stress_range.min():
        yield Caution(
            "limit_extrapolated",
            f"All tests lie above the fitted fatigue limit (median "
            f"{fitted.model.limit(0.5):.4g} MPa), so it rests on the bend of the curve alone.",
        )
    if fitted.sigma_at_floor:
        yield Caution(
            "scatter_all_in_limit",
            f"The fit puts all scatter into the limit, and σ is held at {LEAST_SIGMA:g}. At high "
            "stress ranges, the curves may lie too close together.",
        )


def model_of(result: Result) -> Model:
    """Rebuild the fitted model from the parameters stored in a result."""
    return Model(*(result.extra[name] for name in Model._fields))


def steps(result: Result) -> list[Step]:
    model = model_of(result)
    mu, spread = figure(model.mu_gamma), figure(model.sigma_gamma)
    failing = "∫ Φ((ln 2·10⁶ − β₀ − β₁ · ln(S − γ)) / σ) dF(γ)"
    parameters = {
        "β₀": ("Intercept of ln N = β₀ + β₁ · ln(S − γ) + σ · ε", model.beta_0),
        "β₁": ("Its exponent", model.beta_1),
        "σ": ("Standard deviation of ln N at a given limit γ", model.sigma),
        "μ_γ": ("Mean of ln γ", model.mu_gamma),
        "σ_γ": ("Standard deviation of ln γ", model.sigma_gamma),
        "ln L": ("Log-likelihood of ln N, at its maximum", result.extra["log_likelihood"]),
    }

    def stress(meaning: str, symbol: str, formula: str, numbers: str, value: float) -> Step:
        return Step(meaning, symbol, formula, numbers, strength_text(value), "MPa")

    return [
        *working.count_steps(result),
        *(Step(text, name, "", "", value_figure(x)) for name, (text, x) in parameters.items()),
        stress("Median fatigue limit", "γ₅₀", "exp(μ_γ)", f"exp({mu})", model.limit(0.5)),
        stress(
            "Fatigue limit that 95 % exceed",
            "γ₉₅",
            "exp(μ_γ − z(0.95) · σ_γ)",
            f"exp({mu} − {figure(Z_SURVIVAL)} · {spread})",
            model.limit(SURVIVAL),
        ),
        stress(
            "Median strength", "Δσm", f"the S at which {failing} is 0.5", "", result.strength_mean
        ),
        stress(
            "Strength at 95 % survival",
            "Δσc",
            f"the S at which {failing} is 0.05",
            "",
            result.strength_characteristic,
        ),
    ]


def curves(result: Result, window: Window) -> list[Polyline]:
    """Return the quantile curves, and the limit's quantiles as level lines at the longest lives."""
    model, lines = model_of(result), []
    low, high, longest = window.stress_low, window.stress_high, window.longest
    for survival, role in QUANTILES.items():
        first, last = model.cycles_at(np.array([high, low]), survival, longest).tolist()
        if first < last:
            cycles = np.geomspace(first, last, CURVE_POINTS)
            points = tuple(model.stress_at(cycles, survival).tolist()), tuple(cycles.tolist())
            lines.append(Polyline(f"{percent(survival)} survival", role, survival, *points))
    for survival in QUANTILES:
        if low <= (limit := model.limit(survival)) <= high:
            name = f"Fatigue limit that {percent(survival)} exceed, {limit:.4g} MPa"
            span = (max(longest / 10, 1), longest)
            lines.append(Polyline(name, "limit", survival, (limit, limit), span))
    return lines


def survival_of(result: Result, tests: Observations) -> Floats:
    """Return the probability of outlasting each test's cycles at its stress range."""
    return model_of(result).survival(np.log(tests.stress_range), np.log(tests.cycles))


def columns(result: Result, tests: Observations) -> list[Column]:
    """Return ln S, ln N, and each test's probability of survival and log-likelihood."""
    model, ln_stress, ln_cycles = model_of(result), np.log(tests.stress_range), np.log(tests.cycles)
    return [
        Column("ln_stress", "ln S", "The natural logarithm of S.", ln_stress),
        Column("ln_cycles", "ln N", "The natural logarithm of N.", ln_cycles),
        Column(
            "survival",
            "Survival",
            "The share of tests at S that outlast N, by the fitted model.",
            survival_of(result, tests),
        ),
        table.likelihood_column(
            model.log_likelihoods(ln_stress, ln_cycles, tests.failed)[0], "ln N"
        ),
    ]


METHOD = Method(
    name="fatigue-limit",
    title="Random fatigue limit (Pascual and Meeker)",
    when_to_use="Use it when many tests reach down to the fatigue limit and the curve bends there.",
    claim="By the best estimate, with no confidence margin, 95 % of all tests at Δσc outlast "
    "2 million cycles.",
    fit=fit,
    steps=steps,
    free_slope_by_default=True,
    options=COMMON_OPTIONS,
    censors=True,
    straight=False,
    curves=curves,
    columns=columns,
    survival=survival_of,
    tests_per_second=300,
    caveat=lambda values: CAVEAT,
    description=(
        "In the model of Pascual and Meeker (1999), each specimen has its own fatigue limit γ, "
        "and ln γ is normal. The curve bends towards it, so there is no slope and no run-out "
        "limit:",
        Formula("ln N = β₀ + β₁ · ln(S − γ) + σ · ε"),
        "Its five parameters need many tests near the limit. Where the tests do not identify one, "
        "there is no result. Its strengths are best estimates, with no margin for the "
        f"uncertainty of the fit. {CAVEAT}",
    ),
)


# Earlier releases used these names.
FEWEST_FAILURES = MIN_FAILURES
FEWEST_LEVELS = MIN_LEVELS
