"""The prediction bound of EN 1990 annex D, on a line of fixed slope.

Each failure gives log aᵢ = log Nᵢ + m log Sᵢ. With their mean log a and standard deviation s,
one more test exceeds log a − k s with a probability of 95 %.
"""

import math
from functools import lru_cache

from evaluation import working
from evaluation.categories import CATEGORIES
from evaluation.errors import EvaluationError
from evaluation.least_squares import student_t
from evaluation.methods.base import (
    LINE_OPTIONS,
    SURVIVAL,
    Z_SURVIVAL,
    Assumptions,
    Fit,
    Formula,
    Method,
)
from evaluation.observations import Observations
from evaluation.result import Result
from evaluation.working import Step, figure


def prediction_factor(n: float, s_known: bool = False) -> float:
    """Return the factor k of the 95 % prediction bound of EN 1990 annex D.

    k = t(0.95, n − 1) √(1 + 1/n), or 1.645 √(1 + 1/n) if the standard deviation is known.

    Parameters
    ----------
    n : float
        The number of failures: at least 2, or 1 if `s_known`. It may be `math.inf`.
    s_known : bool, default False
        Whether the standard deviation is known beforehand, and not estimated from the tests.

    Returns
    -------
    float
        The number of standard deviations from the mean down to the bound.

    Raises
    ------
    EvaluationError
        If `n` is too small.

    Examples
    --------
    As in EN 1990 table D1:

    >>> from evaluation import prediction_factor
    >>> round(prediction_factor(10), 2), round(prediction_factor(5, s_known=True), 2)
    (1.92, 1.8)
    """
    minimum = 1 if s_known else 2
    if not n >= minimum:
        raise EvaluationError("too_few_failures", f"k needs n of at least {minimum}, not {n}.")
    return _quantile(n, s_known) * math.sqrt(1 + 1 / n)


@lru_cache(maxsize=256)
def _quantile(n: float, s_known: bool) -> float:
    return Z_SURVIVAL if s_known or math.isinf(n) else student_t(SURVIVAL, n - 1)


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit a line of fixed slope, with k from `prediction_factor`."""
    assert assumed.slope is not None, "a free slope is handed to regression"
    failures = tests.failures
    s_known = assumed.s is not None
    sum_of_squares = failures.sum_of_squares(assumed.slope)
    return Fit(
        slope=assumed.slope,
        log_a=failures.log_a(assumed.slope),
        s=math.sqrt(sum_of_squares / (failures.n - 1)) if assumed.s is None else assumed.s,
        k=prediction_factor(failures.n, s_known),
        extra={
            "sum_of_squares": sum_of_squares,
            "quantile": _quantile(failures.n, s_known),
            "s_known": s_known,
        },
        conflicting_slope=failures.conflicting_slope(assumed.slope),
    )


def steps(result: Result) -> list[Step]:
    if result.extra["s_known"]:
        scatter = Step("Standard deviation, given as known", "s", "", "", figure(result.s))
        quantile = "z(0.95)"
    else:
        scatter = working.scatter_step(result, fitted_parameters=1)
        quantile = "t(0.95, n − 1)"
    return [
        working.slope_step(result),
        *working.mean_line_steps(result),
        scatter,
        Step(
            "Factor for 95 % survival",
            "k",
            f"{quantile} · √(1 + 1/n)",
            f"{figure(result.extra['quantile'])} · √(1 + 1/{result.n})",
            figure(result.k),
        ),
        *working.characteristic_steps(result),
    ]


METHOD = Method(
    name="prediction",
    title="Prediction bound (EN 1990 annex D)",
    when_to_use="Use it to derive a detail category from failures, with the slope of the code.",
    claim="One more test outlasts the characteristic line with a probability of 95 %.",
    fit=fit,
    steps=steps,
    with_free_slope="regression",
    options=(*LINE_OPTIONS, "known_s"),
    standard="EN 1990 annex D",
    description=(
        "The slope is held fixed. Each of the n failures then gives its own intercept, and these "
        "have a mean and a standard deviation:",
        Formula(
            "log aᵢ = log Nᵢ + m · log Sᵢ\n"
            "log a = Σ log aᵢ / n\n"
            "s = √(Σ (log aᵢ − log a)² / (n − 1))"
        ),
        "One more test would lie above the characteristic line with a probability of 95 %. The "
        "factor k uses Student’s t, so few tests cost strength:",
        Formula(
            "k = t(0.95, n − 1) · √(1 + 1/n)\n"
            "log aₖ = log a − k · s\n"
            "Δσ_{c} = 10^((log aₖ − log 2·10⁶) / m)"
        ),
        "Where s is known beforehand, 1.645 takes the place of t. The category is the largest of "
        f"{', '.join(map(str, CATEGORIES))} that does not exceed Δσ_{{c}}. Below 36 there is none.",
    ),
)
