"""A confidence bound for a censored fit: the noncentral t on the effective sample size.

The estimates of the line's log N at one stress, μ, and of the scatter s are as precise as those of
some complete sample. The bound is the tolerance bound of that sample, with the part of μ that
follows s taken out first. With a fixed slope and nothing censored, it is the tolerance bound.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy.optimize import brentq, minimize_scalar
from scipy.special import nctdtrit

from evaluation.censored_line import CensoredLine
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.errors import EvaluationError, not_converged
from evaluation.strengths import LARGEST_LOG_STRENGTH

# Three uncensored failures with a free slope have ν = 1, less floating-point error.
MIN_DEGREES_OF_FREEDOM = 1 - 1e-9


class Adjustment(NamedTuple):
    """The working of the bound at one stress: log N lies k · s below the mean line there.

    `n_effective` and `n_scatter` are the sizes of the complete samples that would give μ and s as
    precisely. `t` is the quantile of the noncentral t.
    """

    variance_mu: float
    variance_s: float
    covariance_mu_s: float
    beta: float
    n_effective: float
    n_scatter: float
    degrees_of_freedom: float
    noncentrality: float
    t: float

    @property
    def k(self) -> float:
        """The number of standard deviations from the mean line down to the bound."""
        return self.beta + self.t * math.sqrt(
            self.n_scatter / (self.degrees_of_freedom * self.n_effective)
        )


def adjusted_bound(line: CensoredLine, z: float, confidence: float) -> Adjustment:
    """Return the working of the bound at the stress where it is 2 million cycles.

    It bounds the life that lies z standard deviations below the mean. Raises EvaluationError if
    the scatter has less than one degree of freedom, or the bound never reaches 2 million cycles.
    """
    best_estimate = line.log_strength(z)
    if line.free_parameters == 1:
        # With a fixed slope, k is the same at every stress.
        return _adjustment(line, best_estimate, z, confidence)

    def margin(log_stress: float) -> float:
        k = _adjustment(line, log_stress, z, confidence).k
        return line.log_a - line.slope * log_stress - k * line.s - LOG_REFERENCE_CYCLES

    bracket = _bracket(margin, best_estimate, line.s / line.slope / 2)
    if bracket is None:
        raise EvaluationError(
            "slope_not_identified",
            f"The fitted slope (m = {line.slope:.2f}) is so uncertain that the bound reaches "
            "2 million cycles at no stress. Use a fixed slope.",
        )
    return _adjustment(line, brentq(margin, *bracket, xtol=1e-12), z, confidence)


def _adjustment(line: CensoredLine, log_stress: float, z: float, confidence: float) -> Adjustment:
    (variance_mu, covariance), (_, variance_s) = line.covariance(log_stress).tolist()
    n_scatter = line.s**2 / (2 * variance_s)
    freedom = n_scatter - line.free_parameters
    if freedom < MIN_DEGREES_OF_FREEDOM:
        raise EvaluationError(
            "scatter_not_identified",
            f"These tests tell as much about the scatter as {n_scatter:.2f} failures without "
            f"censoring would, and the bound needs {line.free_parameters + 1}. Add failures"
            f"{', or use a fixed slope' if line.free_parameters > 1 else ''}.",
        )
    beta = covariance / variance_s
    if not (remaining := variance_mu - beta**2 * variance_s) > 0:
        raise not_converged()
    n_effective = line.s**2 / remaining
    noncentrality = (z - beta) * math.sqrt(n_effective)
    t = float(nctdtrit(freedom, noncentrality, confidence))
    if not math.isfinite(t):
        raise not_converged()
    return Adjustment(
        variance_mu, variance_s, covariance, beta, n_effective, n_scatter, freedom, noncentrality, t
    )


def _bracket(
    margin: Callable[[float], float], start: float, step: float
) -> tuple[float, float] | None:
    """Return two log stresses around the highest at which `margin` is zero, or None.

    The bound bends away from the line on both sides of the tests. With an uncertain slope it turns
    back at low stresses, so the margin has a peak, which a long step may pass.
    """
    near, at_near = start, margin(start)
    while at_near >= 0:
        if margin(near + step) < 0:
            return near, near + step
        near, step = near + step, 2 * step
    while near > -LARGEST_LOG_STRENGTH:
        far = near - step
        at_far = margin(far)
        if at_far >= 0:
            return far, near
        if at_far < at_near:
            peak = minimize_scalar(lambda x: -margin(x), bounds=(far, start), method="bounded")
            return (peak.x, start) if peak.fun <= 0 else None
        near, at_near, step = far, at_far, 2 * step
    return None
