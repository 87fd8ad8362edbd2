"""The one-sided tolerance bound that the wording of EN 1993-1-9 asks for.

As `prediction`, but k is such that, with the stated confidence, at least the stated share of all
tests lies above the characteristic line.
"""

import math

from scipy.special import nctdtrit, ndtri

from evaluation import working
from evaluation.errors import EvaluationError
from evaluation.methods.base import (
    CONFIDENCE,
    LINE_OPTIONS,
    SURVIVAL,
    Assumptions,
    Fit,
    Formula,
    Method,
)
from evaluation.observations import Observations
from evaluation.polylines import Polyline, Window, mean_and_characteristic
from evaluation.result import Caution, Result
from evaluation.wording import percent
from evaluation.working import Step, figure


def tolerance_factor(n: int, survival: float = SURVIVAL, confidence: float = CONFIDENCE) -> float:
    """Return the factor k of a one-sided tolerance bound on a normal distribution.

    k = t_nc(confidence; n − 1, z(survival) √n) / √n, where t_nc is the quantile of the noncentral t
    distribution and z that of the standard normal distribution.

    Parameters
    ----------
    n : int
        The number of failures, at least 2.
    survival : float, default 0.95
        The fraction of all tests that must lie above the bound.
    confidence : float, default 0.75
        The probability that at least this fraction does.

    Returns
    -------
    float
        The number of standard deviations from the mean down to the bound.

    Raises
    ------
    EvaluationError
        If `n` is below 2, a probability is not strictly between 0 and 1, or k cannot be computed.

    Examples
    --------
    >>> from evaluation import tolerance_factor
    >>> round(tolerance_factor(10), 3)
    2.104
    """
    if not n >= 2:
        raise EvaluationError("too_few_failures", f"k needs n of at least 2, not {n}.")
    k = float(nctdtrit(n - 1, ndtri(survival) * math.sqrt(n), confidence)) / math.sqrt(n)
    if not (0 < survival < 1 and 0 < confidence < 1 and math.isfinite(k)):
        raise EvaluationError(
            "not_converged",
            f"There is no k for n = {n}, survival {survival:g} and confidence {confidence:g}.",
        )
    return k


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit a line of fixed slope, with k from `tolerance_factor`."""
    assert assumed.slope is not None, "Options refuses a free slope"
    failures = tests.failures
    survival, confidence = assumed.survival or SURVIVAL, assumed.confidence or CONFIDENCE
    sum_of_squares = failures.sum_of_squares(assumed.slope)
    below_code_level = Caution(
        "below_code_level",
        f"This bound is for {percent(survival)} survival at {percent(confidence)} confidence. A "
        f"category of EN 1993-1-9 needs at least {percent(SURVIVAL)} and {percent(CONFIDENCE)}.",
    )
    return Fit(
        slope=assumed.slope,
        log_a=failures.log_a(assumed.slope),
        s=math.sqrt(sum_of_squares / (failures.n - 1)),
        k=max(tolerance_factor(failures.n, survival, confidence), 0.0),
        extra={"sum_of_squares": sum_of_squares, "survival": survival, "confidence": confidence},
        warnings=(below_code_level,) if survival < SURVIVAL or confidence < CONFIDENCE else (),
        conflicting_slope=failures.conflicting_slope(assumed.slope),
    )


def steps(result: Result) -> list[Step]:
    survival, confidence, n = result.extra["survival"], result.extra["confidence"], result.n
    z = float(ndtri(survival))
    return [
        working.slope_step(result),
        *working.mean_line_steps(result),
        working.scatter_step(result, fitted_parameters=1),
        Step(
            "Noncentrality",
            "δ",
            f"z({survival:g}) · √n",
            f"{figure(z)} · √({n})",
            figure(z * math.sqrt(n)),
        ),
        Step(
            f"Factor for {percent(survival)} survival at {percent(confidence)} confidence, "
            "from the noncentral t",
            "k",
            f"t({confidence:g}, n − 1, δ) / √n",
            f"{figure(result.k * math.sqrt(n))} / √({n})",
            figure(result.k),
        ),
        *working.characteristic_steps(result),
    ]


def curves(result: Result, window: Window) -> list[Polyline]:
    """Return the mean and characteristic lines, labelled with the survival and confidence used."""
    extra = result.extra
    return mean_and_characteristic(result, window, extra["survival"], extra["confidence"])


METHOD = Method(
    name="tolerance",
    title="Tolerance bound (EN 1993-1-9)",
    when_to_use="Use it when a rule asks for a stated survival at a stated confidence.",
    claim="With the stated confidence, at least the stated share of all tests outlasts the "
    "characteristic line.",
    fit=fit,
    steps=steps,
    options=(*LINE_OPTIONS, "survival", "confidence"),
    curves=curves,
    description=(
        "This follows the wording of EN 1993-1-9: 95 % survival at 75 % confidence. Both can be "
        "chosen. It differs from “prediction” only in k, which comes from the noncentral t:",
        Formula("k = t_{nc}(confidence; n − 1, z(survival) · √n) / √n"),
    ),
)
