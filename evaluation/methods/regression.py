"""Least squares of log N on log S, as in the background document to Eurocode 3.

The prediction bound is taken at the mean strength, and widens with that point's distance from
the tests. A fixed slope keeps n − 2 and the widening, as the tables of IGF 18457 N do.
"""

import math

from evaluation import working
from evaluation.curve import LOG_REFERENCE_CYCLES, REFERENCE_CYCLES, Curve
from evaluation.least_squares import require_positive, student_t
from evaluation.methods.base import SURVIVAL, Assumptions, Fit, Formula, Method
from evaluation.observations import Observations
from evaluation.result import Result
from evaluation.working import Step, figure


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit the line by least squares, with the prediction bound taken at the mean strength."""
    failures = tests.failures
    free_slope = failures.required_free_slope("Use the method prediction with a fixed slope.")
    slope = free_slope if assumed.slope is None else assumed.slope
    require_positive(slope)
    log_a = failures.log_a(slope)
    distance = Curve(log_a, slope).log_stress_at(REFERENCE_CYCLES) - failures.mean_log_stress
    widening = 1 + 1 / failures.n + distance**2 / failures.sxx
    sum_of_squares = failures.sum_of_squares(slope)
    quantile = student_t(SURVIVAL, failures.n - 2)
    return Fit(
        slope=slope,
        log_a=log_a,
        s=math.sqrt(sum_of_squares / (failures.n - 2)),
        k=quantile * math.sqrt(widening),
        extra={
            "sum_of_squares": sum_of_squares,
            "quantile": quantile,
            "f": widening,
            "mean_log_stress": failures.mean_log_stress,
            "sxx": failures.sxx,
            "sxy": failures.sxy,
        },
        conflicting_slope=failures.conflicting_slope(slope),
    )


def steps(result: Result) -> list[Step]:
    extra, slope = result.extra, working.slope_figure(result)
    sxx, sxy = (f"{extra[name]:.10f}".replace("-", "−") for name in ("sxx", "sxy"))
    centre = figure(extra["mean_log_stress"])
    log_strength = figure(math.log10(result.strength_mean))
    return [
        Step("Mean of log S", "x̄", "Σ log Sᵢ / n", "", centre),
        Step("Spread of log S", "Sxx", "Σ (log Sᵢ − x̄)²", "", sxx),
        *(
            [working.slope_step(result)]
            if result.slope_fixed
            else [
                Step("Its product with log N", "Sxy", "Σ (log Sᵢ − x̄) · log Nᵢ", "", sxy),
                Step("Slope, fitted", "m", "−Sxy / Sxx", f"−({sxy}) / {sxx}", slope),
            ]
        ),
        *working.mean_line_steps(result),
        working.scatter_step(result, fitted_parameters=2),
        Step(
            "Logarithm of the mean strength",
            "x₅₀",
            "(log a − log 2·10⁶) / m",
            f"({figure(result.log_a)} − {figure(LOG_REFERENCE_CYCLES)}) / {slope}",
            log_strength,
        ),
        Step(
            "Widening away from the tests",
            "f",
            "1 + 1/n + (x₅₀ − x̄)² / Sxx",
            f"1 + 1/{result.n} + ({log_strength} − {centre})² / {sxx}",
            figure(extra["f"]),
        ),
        Step(
            "Factor for 95 % survival",
            "k",
            "t(0.95, n − 2) · √f",
            f"{figure(extra['quantile'])} · √({figure(extra['f'])})",
            figure(result.k),
        ),
        *working.characteristic_steps(result),
    ]


METHOD = Method(
    name="regression",
    title="Regression (Eurocode 3 background document)",
    when_to_use="Use it when the tests span enough stress levels to give their own slope.",
    claim="One more test at Δσc outlasts 2 million cycles with a probability of about 95 %.",
    fit=fit,
    steps=steps,
    fits_slope=True,
    free_slope_by_default=True,
    description=(
        "With “free” as the slope, m is fitted by least squares of log N on x = log S, as in the "
        "background document to Eurocode 3. The variance then has n − 2 degrees of freedom, and "
        "the bound widens with the distance of the mean strength, x₅₀, from the centre of the "
        "tests:",
        Formula("f = 1 + 1/n + (x₅₀ − x̄)² / Σ (xᵢ − x̄)²\nk = t(0.95, n − 2) · √f"),
        "Chosen with a fixed slope, this method keeps n − 2 and f, as the tables of the research "
        "project IGF 18457 N do.",
    ),
)
