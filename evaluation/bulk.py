"""The numbers of `prediction` for thousands of series at once, as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluation.arrays import Flags, Floats, Integers
from evaluation.categories import CATEGORIES, ROUNDING_ALLOWANCE
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.errors import EvaluationError, OptionError
from evaluation.grouping import Grouping
from evaluation.least_squares import NEGLIGIBLE, sums_by_group
from evaluation.methods.prediction import prediction_factor
from evaluation.options import Options
from evaluation.sample import Sample
from evaluation.selection import MIN_FAILURES, too_few_failures
from evaluation.strengths import LARGEST_LOG_STRENGTH, no_meaningful_strength


@dataclass(frozen=True)
class Predictions:
    """Each array has one entry for each series with a result, in the sorted order of `series`.

    Names are those of Result. `category` is 0 below the lowest. `free_slope` is masked on one
    stress level. Every other series is in `refusals`. EachSeries also gives the warnings.
    """

    series: NDArray[Any]
    n: Integers
    slope: float
    log_a: Floats
    s: Floats
    k: Floats
    strength_mean: Floats
    strength_characteristic: Floats
    category: Integers
    free_slope: np.ma.MaskedArray
    refusals: dict[Any, EvaluationError]


def predict_each(
    stress_range: ArrayLike,
    cycles: ArrayLike,
    runout: ArrayLike | None = None,
    *,
    series: ArrayLike,
    slope: float | None = None,
    runout_limit: float | None = None,
    known_s: float | None = None,
) -> Predictions:
    """What `evaluate` gives for each series on its own. `series` holds each test's ID or name."""
    options = Options(slope=slope, runout_limit=runout_limit, known_s=known_s)
    if (fixed := options.fixed_slope()) is None:
        raise OptionError("slope", "Evaluating all series at once needs a fixed slope.")
    sample = Sample(stress_range, cycles, runout)
    lives = sample.lives()
    labels, group = _groups(series, len(sample))
    beyond = ~lives.runout & (lives.cycles > (options.runout_limit or np.inf))
    used = ~(lives.runout | beyond)
    enough = np.bincount(group[used], minlength=len(labels)) >= MIN_FAILURES
    refusals = _too_few(labels, group, ~enough, lives.runout, beyond)

    failed = Grouping(group, used & enough[group])
    labels, n = labels[enough], failed.sizes
    mean_x, mean_y, sxx, sxy, _, least = sums_by_group(
        sample.stress_range[failed.rows], lives.cycles[failed.rows], failed
    )
    one_level = sxx < NEGLIGIBLE**2
    free_slope = -sxy / np.where(one_level, np.inf, sxx)
    log_a = mean_y + fixed * mean_x
    squares = least + sxx * (fixed - free_slope) ** 2
    squares[squares < NEGLIGIBLE**2] = 0
    s = np.sqrt(squares / (n - 1)) if options.known_s is None else np.full(len(n), options.known_s)
    sizes, size_of = np.unique(n, return_inverse=True)
    k = np.array([prediction_factor(m, known_s is not None) for m in sizes.tolist()])[size_of]

    log_strengths = (np.array([log_a, log_a - k * s]) - LOG_REFERENCE_CYCLES) / fixed
    sound = (np.abs(log_strengths) <= LARGEST_LOG_STRENGTH).all(axis=0)
    refusals |= {label: no_meaningful_strength(fixed) for label in labels[~sound].tolist()}
    mean, characteristic = 10 ** log_strengths[:, sound]
    steps = np.array([0, *sorted(CATEGORIES)])
    return Predictions(
        series=labels[sound],
        n=n[sound],
        slope=fixed,
        log_a=log_a[sound],
        s=s[sound],
        k=k[sound],
        strength_mean=mean,
        strength_characteristic=characteristic,
        category=steps[np.searchsorted(steps, characteristic + ROUNDING_ALLOWANCE, "right") - 1],
        free_slope=np.ma.MaskedArray(free_slope[sound], one_level[sound]),
        refusals=refusals,
    )


def _groups(series: ArrayLike, size: int) -> tuple[NDArray[Any], Integers]:
    try:
        labels = np.asarray(series)
        if labels.shape == (size,) and (labels == labels).all() and None not in labels[:1]:
            return np.unique(labels, return_inverse=True)
    except (TypeError, ValueError):
        pass
    raise EvaluationError(
        "invalid_tests", f"Give a series for each of the {size} tests: all numbers, or all names."
    )


def _too_few(
    labels: NDArray[Any], group: Integers, short: Flags, runout: Flags, beyond: Flags
) -> dict[Any, EvaluationError]:
    counts = (
        np.bincount(members, minlength=len(labels))[short].tolist()
        for members in (group, group[runout], group[beyond])
    )
    refusals = {}
    for label, size, stopped, late in zip(labels[short].tolist(), *counts, strict=True):
        tally = {"runout": stopped, "beyond_runout_limit": late}
        refusals[label] = too_few_failures(size, {c: count for c, count in tally.items() if count})
    return refusals
