"""Fits the random fatigue-limit model, and verifies the maximum of its flat likelihood."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from evaluation.arrays import Flags, Floats
from evaluation.errors import EvaluationError, not_converged
from evaluation.observations import Observations
from evaluation.random_limit.model import NODES, Model

# The search runs over β₀, β₁, ln σ, μ_γ and ln σ_γ, with S divided by the failures' geometric mean.
SIGMA, MU, SPREAD = 2, 3, 4
LEAST_SIGMA = 0.01
LOWER = np.array([-500, -50, math.log(LEAST_SIGMA), math.log(0.02), math.log(0.002)])
UPPER = np.array([500, -0.2, math.log(10), math.log(5), math.log(1.5)])
# Starting points: the limit as a fraction of the lowest stress with a failure, and σ_γ.
STARTS = ((0.4, 0.2), (0.7, 0.04), (0.9, 0.15), (0.97, 0.01))
MAX_TESTS_FOR_STARTS = 400
MAX_NEWTON_STEPS = 30
CONVERGED = 1e-8
# The step for the finite differences of the gradient.
DIFFERENCE = 1e-5
# Log-likelihoods closer than this are taken as equal.
INDIFFERENT = 1e-3


@dataclass(frozen=True)
class Estimate:
    """The fitted model and its log-likelihood.

    `error_of_mu` is the standard error of μ_γ, from the observed information. `sigma_at_floor` is
    true if σ was fixed at LEAST_SIGMA.
    """

    model: Model
    log_likelihood: float
    error_of_mu: float
    sigma_at_floor: bool


@dataclass(frozen=True)
class _Likelihood:
    """The likelihood of a set of tests, as a function of a point in the search space."""

    ln_stress: Floats
    ln_cycles: Floats
    failed: Flags

    def cost(self, point: Floats, nodes: int = NODES) -> tuple[float, Floats]:
        """Return the negative log-likelihood and its gradient."""
        model = _model(point)
        values, gradient = model.log_likelihoods(self.ln_stress, self.ln_cycles, self.failed, nodes)
        gradient *= (1, 1, model.sigma, 1, model.sigma_gamma)
        cost = -float(values.sum())
        if not (math.isfinite(cost) and np.isfinite(gradient).all()):
            return 1e100, np.zeros(len(point))
        return cost, -gradient

    def curvature(self, point: Floats) -> Floats:
        """Return the Hessian of the cost, by central differences of its gradient."""
        steps = np.eye(len(point)) * DIFFERENCE
        rows = np.array([self.cost(point + h)[1] - self.cost(point - h)[1] for h in steps])
        return (rows + rows.T) / (4 * DIFFERENCE)

    def descend(self, start: Floats) -> Floats:
        """Return the point at which a bounded search from `start` for the lowest cost ends."""
        size = len(self.failed)

        def mean_cost(point: Floats) -> tuple[float, Floats]:
            cost, gradient = self.cost(point)
            return cost / size, gradient / size

        solution = minimize(
            mean_cost,
            np.clip(start, LOWER, UPPER),
            jac=True,
            method="L-BFGS-B",
            bounds=list(zip(LOWER, UPPER, strict=True)),
            options={"maxiter": 300, "maxcor": 20, "ftol": 1e-11, "gtol": 1e-6},
        )
        return np.asarray(solution.x)

    def thinned(self) -> "_Likelihood":
        """Return the likelihood of an evenly spaced subset, whatever the order of the tests."""
        order = np.lexsort((self.ln_cycles, self.ln_stress, self.failed))
        kept = order[:: math.ceil(len(order) / MAX_TESTS_FOR_STARTS)]
        return _Likelihood(self.ln_stress[kept], self.ln_cycles[kept], self.failed[kept])


def not_identified(why: str) -> EvaluationError:
    """Return the error for tests that cannot identify a fatigue limit."""
    return EvaluationError(
        "limit_not_identified",
        f"These tests cannot identify a fatigue limit: {why}. Use the method likelihood, or add "
        "tests near the limit.",
    )


def estimate(tests: Observations, to_beat: float) -> Estimate:
    """Return the maximum-likelihood fit.

    Raises EvaluationError if its log-likelihood does not exceed `to_beat`, or if the maximum cannot
    be verified.
    """
    unit = tests.failures.mean_log_stress * math.log(10)
    full = _Likelihood(np.log(tests.stress_range) - unit, np.log(tests.cycles), tests.failed)
    subset = full.thinned()
    point = min(map(subset.descend, _starting_points(full)), key=lambda point: full.cost(point)[0])
    # In small samples, a higher maximum often lies where one of the two scatters vanishes.
    corners = [subset.descend(_at_floor(point, index)) for index in (SIGMA, SPREAD)]
    point = min([point, *corners], key=lambda point: full.cost(point)[0])
    if len(subset.failed) < len(full.failed):
        point = full.descend(point)
    cost = full.cost(point)[0]
    if -cost <= to_beat:
        raise not_identified("a straight line without one fits them about as well")

    def reaches_floor(index: int) -> bool:
        # The likelihood levels out as a scatter vanishes, so a search stops short of the floor.
        return full.cost(_at_floor(point, index))[0] < cost + INDIFFERENT

    if reaches_floor(SPREAD):
        raise not_identified("they show nothing of its scatter")
    if sigma_at_floor := reaches_floor(SIGMA):
        point = _at_floor(point, SIGMA)
    free = [index for index in range(len(point)) if not (index == SIGMA and sigma_at_floor)]
    point, variances = _refine(full, point, free)
    cost = full.cost(point)[0]
    if abs(full.cost(point, 2 * NODES)[0] - cost) > INDIFFERENT * (1 + len(full.failed) / 1000):
        raise not_converged()
    model = _model(point)
    return Estimate(
        model._replace(beta_0=model.beta_0 - model.beta_1 * unit, mu_gamma=model.mu_gamma + unit),
        -cost,
        math.sqrt(variances[free.index(MU)]),
        sigma_at_floor,
    )


def _model(point: Floats) -> Model:
    beta_0, beta_1, ln_sigma, mu, ln_spread = point.tolist()
    return Model(beta_0, beta_1, math.exp(ln_sigma), mu, math.exp(ln_spread))


def _at_floor(point: Floats, index: int) -> Floats:
    """Return the point with one parameter set to its lower bound."""
    return np.where(np.arange(len(point)) == index, LOWER, point)


def _starting_points(tests: _Likelihood) -> Iterator[Floats]:
    """Yield a starting point for each of STARTS, completed by least squares on the failures."""
    ln_stress, ln_cycles = tests.ln_stress[tests.failed], tests.ln_cycles[tests.failed]
    for fraction, spread in STARTS:
        mu = math.log(fraction) + float(ln_stress.min())
        x = ln_stress + np.log1p(-np.exp(mu - ln_stress))
        beta_1 = min(float(np.cov(x, ln_cycles)[0, 1] / x.var(ddof=1)), -0.5)
        residuals = ln_cycles - beta_1 * x
        sigma = max(0.7 * float(residuals.std()), 0.05)
        yield np.array([residuals.mean(), beta_1, math.log(sigma), mu, math.log(spread)])


def _refine(tests: _Likelihood, point: Floats, free: list[int]) -> tuple[Floats, Floats]:
    """Refine and verify a maximum by Newton's method.

    Returns the point, and the variances of the free parameters.
    """
    point = point.copy()
    for _ in range(MAX_NEWTON_STEPS):
        if ((point <= LOWER) | (point >= UPPER))[free].any():
            raise not_identified("the best fit lies at the edge of plausible values")
        curvature = tests.curvature(point)[np.ix_(free, free)]
        if not np.linalg.eigvalsh(curvature)[0] > 1e-6:
            raise not_identified("quite different limits fit them equally well")
        covariance = np.linalg.inv(curvature)
        cost, gradient = tests.cost(point)
        step = np.zeros(len(point))
        step[free] = -covariance @ gradient[free]
        if -gradient @ step < CONVERGED:
            return point, np.diag(covariance)
        trials = (np.clip(point + step / 2**halvings, LOWER, UPPER) for halvings in range(20))
        better = next((trial for trial in trials if tests.cost(trial)[0] <= cost + 1e-7), None)
        if better is None:
            break
        point = better
    raise not_converged()


# Earlier releases used these names.
MOST_TESTS_FOR_STARTS = MAX_TESTS_FOR_STARTS
MOST_NEWTON_STEPS = MAX_NEWTON_STEPS
