"""The distribution of lives in the random fatigue-limit model.

ln N = β₀ + β₁ ln(S − γ) + σ ε, where ε and t = (ln γ − μ) / σ_γ are standard normal.

A test's likelihood is an integral over its unknown limit γ. Either normal density can be far
narrower than the other, so each test gets its own quadrature nodes, where both have mass. The
variable of integration is q = ln(γ / (S − γ)), in which t and ε are both smooth.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri, roots_legendre

from evaluation.arrays import Flags, Floats
from evaluation.censored_line import LOG_ROOT_2PI

NODES = 48
# The integral ends where t² or ε² exceeds the smallest t² + ε² by this much.
REACH = 40.0
LARGEST_Q = 40.0
TEST_BATCH_SIZE = 2000
BISECTIONS = 44


class Model(NamedTuple):
    """The model's five parameters, for S in MPa and natural logarithms."""

    beta_0: float
    beta_1: float
    sigma: float
    mu_gamma: float
    sigma_gamma: float

    def limit(self, survival: float) -> float:
        """Return the fatigue limit in MPa that this fraction of the specimens exceeds."""
        return math.exp(self.mu_gamma - float(ndtri(survival)) * self.sigma_gamma)

    def log_likelihoods(
        self, ln_stress: Floats, ln_cycles: Floats, failed: Flags, nodes: int = NODES
    ) -> tuple[Floats, Floats]:
        """Return each test's log-likelihood of ln N, and the gradient of their sum."""
        values, gradient = np.empty(len(failed)), np.zeros(len(self))
        with np.errstate(all="ignore"):
            for censored in (False, True):
                rows = np.flatnonzero(failed != censored)
                for start in range(0, len(rows), TEST_BATCH_SIZE):
                    batch = rows[start : start + TEST_BATCH_SIZE]
                    values[batch], batch_gradient = _integrate(
                        self, ln_stress[batch, None], ln_cycles[batch, None], censored, nodes
                    )
                    gradient += batch_gradient
        return values, gradient

    def survival(self, ln_stress: Floats, ln_cycles: Floats) -> Floats:
        """Return the probability of outlasting each number of cycles at its stress range."""
        return np.exp(self.log_likelihoods(ln_stress, ln_cycles, np.zeros(len(ln_stress), bool))[0])

    def stress_at(self, cycles: Floats, survival: float) -> Floats:
        """Return the stress ranges at which this fraction of the tests outlasts the cycles."""
        ln_cycles = np.log(cycles)

        def ln_stress_with_both_at(z: float) -> Floats:
            ln_excess = (ln_cycles - self.beta_0 - z * self.sigma) / self.beta_1
            return np.logaddexp(self.mu_gamma + z * self.sigma_gamma, ln_excess)

        low, high = ln_stress_with_both_at(-6), ln_stress_with_both_at(6)
        return np.exp(_bisect(lambda x: self.survival(x, ln_cycles) > survival, low, high))

    def cycles_at(self, stress_range: Floats, survival: float, longest: float) -> Floats:
        """Return the lives that this fraction of the tests outlasts, clipped to 1 to `longest`."""
        ln_stress = np.log(stress_range)
        low, high = np.zeros(len(ln_stress)), np.full(len(ln_stress), math.log(longest))
        return np.exp(_bisect(lambda w: self.survival(ln_stress, w) > survival, low, high))


def _bisect(is_below: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        below = is_below(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


@cache
def _legendre(nodes: int) -> tuple[Floats, Floats]:
    """Return the Gauss-Legendre nodes on 0 to 1, and the logarithms of their weights."""
    points, weights = roots_legendre(nodes)
    return (points + 1) / 2, np.log(weights / 2)


def _softplus(q: Floats) -> Floats:
    return np.log1p(np.exp(q))


def _integration_limits(
    model: Model, t_max: Floats, e_max: Floats, censored: bool
) -> tuple[Floats, Floats]:
    """Return the limits of q between which the integrand has its mass.

    As q rises, t rises towards `t_max`, and ε falls from `e_max`.
    """
    t_rate, e_rate = 1 / model.sigma_gamma, -model.beta_1 / model.sigma

    def inverse(softplus: Floats) -> Floats:
        return np.log(np.expm1(np.clip(softplus, math.exp(-5 * LARGEST_Q), 5 * LARGEST_Q)))

    def where_t_is(t: Floats | float) -> Floats:
        return -inverse((t_max - t) / t_rate)

    def where_e_is(e: Floats | float) -> Floats:
        return inverse((e_max - e) / e_rate)

    tried = np.hstack([where_t_is(0), where_e_is(0), np.zeros_like(t_max)])
    t, e = t_max - t_rate * _softplus(-tried), e_max - e_rate * _softplus(tried)
    if censored:
        t, e = np.maximum(t, 0), np.maximum(e, 0)
    reach = np.sqrt((t * t + e * e).min(axis=1, keepdims=True) + REACH)
    low = np.maximum(where_t_is(-reach), where_e_is(reach))
    high = np.minimum(
        np.minimum(where_t_is(reach), where_e_is(-reach)), np.maximum(low, 0) + LARGEST_Q
    )
    return low, np.maximum(high, low + 1e-12)


def _integrate(
    model: Model, ln_stress: Floats, ln_cycles: Floats, censored: bool, nodes: int
) -> tuple[Floats, Floats]:
    """Return each test's log-likelihood and the summed gradient, by quadrature over q."""
    beta_0, beta_1, sigma, mu, sigma_gamma = model
    t_max = (ln_stress - mu) / sigma_gamma
    e_max = (ln_cycles - beta_0 - beta_1 * ln_stress) / sigma
    low, high = _integration_limits(model, t_max, e_max, censored)
    points, log_weights = _legendre(nodes)
    q = low + (high - low) * points
    shortfall = _softplus(q)
    t = t_max - (shortfall - q) / sigma_gamma
    e = e_max + beta_1 / sigma * shortfall
    log_density = -0.5 * e * e - LOG_ROOT_2PI
    life_term = log_ndtr(-e) if censored else log_density - math.log(sigma)
    terms = life_term - 0.5 * t * t - shortfall + log_weights
    peak = terms.max(axis=1, keepdims=True)
    shares = np.exp(terms - peak)
    scale = peak + np.log((high - low) / sigma_gamma) - LOG_ROOT_2PI
    values = scale + np.log(shares.sum(axis=1, keepdims=True))
    by_mu = by_spread = 0.0
    if censored:
        # A specimen whose limit lies above the span is sure to survive.
        t_end = t_max - _softplus(-high) / sigma_gamma
        values = np.logaddexp(values, log_ndtr(-t_end))
        edge = np.exp(-0.5 * t_end**2 - LOG_ROOT_2PI - values)
        by_mu, by_spread = edge.sum(), np.vdot(edge, t_end)
    shares *= np.exp(scale - values)
    pull = shares * (np.exp(log_density - life_term) if censored else e)
    shift, mass = shares * t, shares.sum()
    gradient = [
        pull.sum() / sigma,
        np.vdot(pull, ln_stress - shortfall) / sigma,
        (np.vdot(pull, e) - (0 if censored else mass)) / sigma,
        (shift.sum() + by_mu) / sigma_gamma,
        (np.vdot(shift, t) - mass + by_spread) / sigma_gamma,
    ]
    return values[:, 0], np.array(gradient)


# Earlier releases used this name.
TESTS_AT_ONCE = TEST_BATCH_SIZE
