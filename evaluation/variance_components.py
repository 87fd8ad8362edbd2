"""Restricted maximum likelihood (REML) for values in groups: y = μ + u(group) + e."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from evaluation.arrays import Floats
from evaluation.errors import not_converged

GRID_POINTS = 60


@dataclass(frozen=True)
class Components:
    """The estimated mean μ, and the variances between groups, within groups and of μ.

    The degrees of freedom are Satterthwaite's, for the sum of the three variances.
    """

    mean: float
    between: float
    within: float
    of_mean: float
    degrees_of_freedom: float


def components(sizes: Floats, means: Floats, squares_within: float) -> Components:
    """Estimate the mean and the variances by REML.

    It needs each group's size and mean, and the sum of squares about the groups' own means.
    """
    groups, total = len(sizes), float(sizes.sum())
    if squares_within == 0:
        between = float(means.var(ddof=1))
        return Components(float(means.mean()), between, 0.0, between / groups, groups - 1.0)

    def profile(ratio: float) -> tuple[float, float, float, float]:
        """Return twice the log-likelihood, its derivative, μ and the variance within groups.

        `ratio` is the variance between groups divided by that within them.
        """
        weights = 1 / (ratio + 1 / sizes)
        weight = weights.sum()
        mean = weights @ means / weight
        weighted_deviations = weights * (means - mean)
        squares = squares_within + weighted_deviations @ (means - mean)
        value = np.log(weights).sum() - math.log(weight) - (total - 1) * math.log(squares)
        derivative = (
            (total - 1) * (weighted_deviations @ weighted_deviations) / squares
            - weight
            + weights @ weights / weight
        )
        return float(value), float(derivative), float(mean), float(squares / (total - 1))

    # Groups of unequal size can give more than one maximum, so all are found and compared.
    largest = 10 + 10 * total * float(np.ptp(means)) ** 2 / squares_within
    grid = [0.0, *np.geomspace(0.01 / sizes.max(), largest, GRID_POINTS).tolist()]
    derivatives = [profile(ratio)[1] for ratio in grid]
    if not derivatives[-1] < 0:
        raise not_converged()
    peaks = [
        brentq(lambda ratio: profile(ratio)[1], grid[i], grid[i + 1])
        for i in range(GRID_POINTS)
        if derivatives[i] > 0 >= derivatives[i + 1]
    ]
    ratio = float(max([0.0, *peaks], key=lambda ratio: profile(ratio)[0]))
    _, _, mean, within = profile(ratio)
    of_mean = within / float((1 / (ratio + 1 / sizes)).sum())
    return Components(mean, ratio * within, within, of_mean, _satterthwaite(sizes, ratio))


def _satterthwaite(sizes: Floats, ratio: float) -> float:
    """Return Satterthwaite's degrees of freedom, 2 V² / Var V.

    V is the total variance in units of `within`. Var V comes from the expected information.
    """
    weights = 1 / (ratio + 1 / sizes)
    weight = weights.sum()
    # How the variance of each group's mean depends on `between` and on `within`.
    slopes = np.array([np.ones(len(sizes)), 1 / sizes])
    sums = slopes @ weights**2 / weight
    information = (slopes * (weights**2 - 2 * weights**3 / weight)) @ slopes.T + np.outer(
        sums, sums
    )
    information[1, 1] += sizes.sum() - len(sizes)
    gradient = 1 + sums / weight
    variance = 2 * gradient @ np.linalg.solve(information, gradient)
    return float(2 * (ratio + 1 + 1 / weight) ** 2 / variance)
