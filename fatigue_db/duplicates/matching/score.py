"""Matches the tests of two series one to one, and scores "a copy" against "alike by chance".

Chance is modelled at its worst: the other series lies on the same S-N line, with the same scatter,
and often on the same stress levels. All scores here are natural logarithms.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import gammaln, logsumexp

from evaluation.arrays import Flags, Floats
from fatigue_db.duplicates.matching.pool import (
    CELL_BATCH_SIZE,
    FACTORS,
    LIFE_TOLERANCE,
    MIN_SHARED_TESTS,
    STRESS_TOLERANCE,
    Integers,
    Pool,
)

# Relative reading errors, from an exactly copied table to a coarse figure. All pairings are tried.
STRESS_ERRORS = np.array([0.002, 0.006, 0.018])
LIFE_ERRORS = np.array([0.0005, 0.004, 0.012, 0.03])
READINGS = 4 * len(STRESS_ERRORS) * len(LIFE_ERRORS)
# A figure's axis that is calibrated wrongly shifts all its points alike.
USUAL_SHIFT = 0.025
# How often unrelated tests near one stress are on the very same level.
SAME_LEVEL, SAME_ROUND_LEVEL, SAME_LEVEL_IN_ONE_LAB = 0.15, 0.5, 0.7
# A match that deviates by more reading errors than this does not fit.
MAX_FITTING_ERROR = 5
# If all tests of the smaller series are matched and this share fits, all matches are kept.
MIN_FITTING_SHARE = 0.7


class Case(NamedTuple):
    """Two series to score, as positions in a pool.

    `one_lab` is true if they share a source or a distinctive author. A `factor` that is none of
    FACTORS was fitted to the tests, which costs evidence.
    """

    first: int
    second: int
    factor: float
    one_lab: bool


@dataclass(frozen=True)
class Agreement:
    """The matched tests of two series.

    `first` and `second` are their rows in the pool. `log_ratio` is the log likelihood ratio of a
    copy against chance.
    """

    first: Integers
    second: Integers
    log_ratio: float


def log_prior_of_overlap(shared: Any, size: Any) -> Any:
    """Return the log prior that one particular set of `shared` tests was copied.

    `size` is that of the smaller series. Half of all copies are assumed to be complete.
    """
    ways = gammaln(size + 1) - gammaln(shared + 1) - gammaln(size - shared + 1)
    return np.log(0.5) - np.where(shared < size, ways + np.log(size), 0)


def score_cases(pool: Pool, cases: Sequence[Case]) -> list[Agreement | None]:
    """Return the agreement for each case, or None where too few tests agree."""
    # Array operations on a few tests are mostly overhead, so cases of one size are batched.
    by_size: dict[int, dict[int, tuple[Integers, Integers]]] = defaultdict(dict)
    for index, case in enumerate(cases):
        if matched := _match_tests(pool, case):
            by_size[len(matched[0])][index] = matched
    agreements: dict[int, Agreement | None] = {}
    for size, group in by_size.items():
        indices, step = list(group), max(1, CELL_BATCH_SIZE // (size * max(size, READINGS)))
        for batch in (indices[start : start + step] for start in range(0, len(indices), step)):
            a, b = np.array([group[index] for index in batch]).transpose(1, 0, 2)
            scored = _score_batch(pool, [cases[index] for index in batch], a, b)
            agreements.update(zip(batch, scored, strict=True))
    return [agreements.get(index) for index in range(len(cases))]


def fitted_factor(pool: Pool, first: int, second: int, guess: float) -> float | None:
    """Return the factor that the tests which match near `guess` give, or None if too few match."""
    matched = _match_tests(pool, Case(first, second, guess, one_lab=False))
    if matched is None:
        return None
    a, b = matched
    # A median in which the closest lives count most, as the others may be near by chance.
    apart = np.hypot(pool.y[b] - pool.y[a], LIFE_ERRORS[2])
    weights = (pool.informative[a] & pool.informative[b]) / apart
    shifts = pool.x[b] - pool.x[a]
    return float(np.exp(np.quantile(shifts, 0.5, weights=weights, method="inverted_cdf")))


def _match_tests(pool: Pool, case: Case) -> tuple[Integers, Integers] | None:
    """Match the tests one to one and return their rows in the pool, or None if too few match."""
    first_rows, second_rows = pool.rows(case.first), pool.rows(case.second)
    stress = pool.x[second_rows] - pool.x[first_rows][:, None] - np.log(case.factor)
    life = pool.y[second_rows] - pool.y[first_rows][:, None]
    near = (np.abs(stress) <= STRESS_TOLERANCE) & (np.abs(life) <= LIFE_TOLERANCE)
    i, j = near.nonzero()
    partners = len(set(i.tolist())), len(set(j.tolist()))
    if min(partners) < MIN_SHARED_TESTS:
        return None
    if min(partners) < len(i):
        # Some test is near two others.
        outcome_differs = pool.runout[second_rows] != pool.runout[first_rows][:, None]
        i, j = _assign(stress, life, near, outcome_differs)
        if len(i) < MIN_SHARED_TESTS:
            return None
        shifts = median(stress[i, j].tolist()), median(life[i, j].tolist())
        if any(shifts):
            i, j = _assign(stress - shifts[0], life - shifts[1], near, outcome_differs)
    a, b = first_rows[i], second_rows[j]
    if len(a) < MIN_SHARED_TESTS or np.count_nonzero(pool.informative[a] & pool.informative[b]) < 2:
        return None
    return a, b


def _score_batch(
    pool: Pool, cases: list[Case], a: Integers, b: Integers
) -> Iterator[Agreement | None]:
    """Yield the agreement of each case in a batch whose cases have equally many matches.

    The array axes are the case, then any error models of stress and of life, and last the match.
    """
    first, second, factor, one_lab = (np.array(column) for column in zip(*cases, strict=True))
    stress, life = pool.x[b] - pool.x[a] - np.log(factor)[:, None], pool.y[b] - pool.y[a]
    informative = pool.informative[a] & pool.informative[b]
    rounding = 0.4 * np.maximum(pool.rounding[a], pool.rounding[b])
    # Stresses are mostly given in whole MPa.
    whole_mpa = np.where(stress == 0, 0, 0.3 / np.exp(np.minimum(pool.x[a], pool.x[b])))
    is_fitted = ~np.isin(factor, FACTORS)
    by_stress = _ErrorModels(
        stress, STRESS_ERRORS, np.minimum(whole_mpa, 0.02), informative, is_fitted
    )
    by_life = _ErrorModels(life, LIFE_ERRORS, rounding, informative)
    stress_gain = by_stress.log_density - _chance_of_stress(pool, a, b, stress, one_lab)[:, None]
    # Tests on one level agree in stress together, which is one coincidence and not several.
    on_level = (np.abs(pool.x[a][:, None] - pool.x[a][..., None]) < 0.01).sum(axis=-1)
    stress_gain = np.where(stress_gain > 0, stress_gain / on_level[:, None], stress_gain)
    life_gain = by_life.log_density - np.log(np.maximum(pool.density[a], pool.density[b]))[:, None]

    # Uninformative matches, such as run-outs, are no evidence for or against. Their gain of −∞
    # gives zero weight to any overlap that includes them.
    gains = np.where(
        informative[:, None, None], stress_gain[:, :, None] + life_gain[:, None], -np.inf
    )
    uninformative = (~informative).sum(axis=1)
    smaller, larger = np.sort([pool.sizes[first], pool.sizes[second]], axis=0)
    shared = np.arange(1, a.shape[1] + 1)
    overlap = log_prior_of_overlap(shared, (smaller - uninformative)[:, None])
    # A copy uses each test once, where chance may come near the same test again.
    overlap -= np.cumsum(np.log1p(-(shared - 1) / larger[:, None]), axis=-1)
    totals = np.cumsum(-np.sort(-gains), axis=-1) + overlap[:, None, None]
    totals += (by_stress.log_prior[:, :, None] + by_life.log_prior[:, None])[..., None]
    case_indices, flat = np.arange(len(cases)), totals.reshape(len(cases), -1)
    s, n, _ = np.unravel_index(flat.argmax(axis=1), totals.shape[1:])

    fitting = (
        np.maximum(by_stress.errors[case_indices, s], by_life.errors[case_indices, n])
        <= MAX_FITTING_ERROR
    )
    # In a partial overlap, a test that is merely near is another test.
    is_full_copy = (fitting.sum(axis=1) >= MIN_FITTING_SHARE * smaller) & (a.shape[1] == smaller)
    ratios = logsumexp(flat, axis=1).tolist()
    for first_rows, second_rows, kept, ratio in zip(
        a, b, fitting | is_full_copy[:, None], ratios, strict=True
    ):
        yield (
            Agreement(first_rows[kept], second_rows[kept], ratio)
            if kept.sum() >= MIN_SHARED_TESTS
            else None
        )


def _assign(
    stress: Floats, life: Floats, near: Flags, outcome_differs: Flags
) -> tuple[Integers, Integers]:
    """Choose the best one-to-one matching among the tests that are near each other.

    The cost is logarithmic, so that an exact match is never given up for two middling ones.
    """
    distance = (stress / STRESS_TOLERANCE) ** 2 + (life / LIFE_TOLERANCE) ** 2
    worth = np.where(near, 4 - np.log(distance + 1e-3) - outcome_differs, 0)
    i, j = linear_sum_assignment(worth, maximize=True)
    return i[near[i, j]], j[near[i, j]]


class _ErrorModels:
    """The deviations along one axis, for each size of error, without and with a common shift.

    `is_fitted` marks the cases whose deviations are from a factor that was itself fitted.
    """

    def __init__(
        self,
        deviations: Floats,
        sizes: Floats,
        rounding: Floats,
        informative: Flags,
        is_fitted: Flags | bool = False,
    ) -> None:
        shift = np.nanmedian(np.where(informative, deviations, np.nan), axis=1, keepdims=True)
        shifts = (shift * np.repeat([0, 1], len(sizes)))[..., None]
        scale = np.hypot(np.tile(sizes, 2)[:, None], rounding[:, None])
        self.errors = np.abs(deviations[:, None] - shifts) / scale
        # Student's t with 4 degrees of freedom: one point that was misread must not undo the rest.
        self.log_density = np.log(0.375 / scale) - 2.5 * np.log1p(self.errors**2 / 4)
        # The shift was fitted to the data, so its prior is penalised for that free parameter.
        freedom = np.log(sizes / np.sqrt(informative.sum(axis=1, keepdims=True)) / USUAL_SHIFT)
        fitted = freedom - (shift / USUAL_SHIFT) ** 2 / 2
        unshifted = np.where(np.reshape(is_fitted, (-1, 1)), freedom, 0)
        self.log_prior = np.hstack([unshifted, fitted]) - np.log(2 * len(sizes))


def _chance_of_stress(
    pool: Pool, a: Integers, b: Integers, deviations: Floats, one_lab: Flags
) -> Floats:
    """Return the log density of these stress deviations between unrelated tests."""
    same = np.where(pool.round_level[a] & pool.round_level[b], SAME_ROUND_LEVEL, SAME_LEVEL)
    same = np.maximum(same, SAME_LEVEL_IN_ONE_LAB * one_lab[:, None])
    sizes = STRESS_ERRORS[:2, None, None]
    on_level = (np.exp(-((deviations / sizes) ** 2) / 2) / (sizes * np.sqrt(2 * np.pi))).mean(0)
    density: Floats = np.log(same * on_level + (1 - same) / (2 * STRESS_TOLERANCE))
    return density
