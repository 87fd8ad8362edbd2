"""The method `prediction` for thousands of series at once, computed on arrays."""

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
    """The results of `predict_each`, as arrays with one entry for each series that has a result.

    The names are those of `Result`. There are no warnings here: `EachSeries` gives them.

    Attributes
    ----------
    series : ndarray
        The IDs or names of the series, sorted. The other arrays are in this order.
    n : ndarray of int
        The number of failures used.
    slope : float
        The fixed slope m, the same for all series.
    log_a : ndarray of float
        The intercept of the mean line, in log10 units.
    s : ndarray of float
        The standard deviation of log10 N about the mean line, or `known_s` if it was given.
    k : ndarray of float
        The number of standard deviations from the mean line down to the characteristic line.
    strength_mean, strength_characteristic : ndarray of float
        Δσm and Δσc, in MPa at 2 million cycles.
    category : ndarray of int
        The detail category in MPa, or 0 if Δσc is below the lowest.
    free_slope : MaskedArray of float
        The least-squares slope. Masked if all failures are on one stress level.
    refusals : dict
        The `EvaluationError` of each series that has no result, by its ID or name.

    Examples
    --------
    Series "B" has only two failures, and three are needed:

    >>> from evaluation import predict_each
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> predictions = predict_each(stress, cycles, series=["A"] * 8 + ["B"] * 2)
    >>> predictions.series.tolist(), predictions.n.tolist()
    (['A'], [8])
    >>> predictions.refusals["B"].code
    'too_few_failures'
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
    """Evaluate each series on its own by the method `prediction`, all in one pass.

    The numbers are those that `evaluate` gives for each series.

    Parameters
    ----------
    stress_range : array_like
        The stress range of each test, in MPa.
    cycles : array_like
        The number of cycles of each test.
    runout : array_like of bool, optional
        True for a test that was stopped without failure. By default, all tests failed.
    series : array_like
        The series of each test: all IDs or all names.
    slope : float, optional
        The fixed slope m. Default 3.
    runout_limit : float, optional
        Failures beyond this many cycles are left out. Default 5 million.
    known_s : float, optional
        A standard deviation of log10 N known beforehand. By default, each series uses its own.

    Returns
    -------
    Predictions
        The results as arrays, and the error of each series that has no result.

    Raises
    ------
    OptionError
        If an option is invalid, or the slope is "free".
    EvaluationError
        If the tests are invalid, or a test has no series.

    Examples
    --------
    The worked example, and the same tests at twice the stress, which doubles Δσc = 72.467 MPa:

    >>> from evaluation import predict_each
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> doubled = [2 * value for value in stress]
    >>> predictions = predict_each(stress + doubled, cycles * 2, series=[1] * 10 + [2] * 10)
    >>> predictions.strength_characteristic.round(1).tolist(), predictions.category.tolist()
    ([72.5, 144.9], [71, 140])
    """
    options = Options(slope=slope, runout_limit=runout_limit, known_s=known_s)
    if (fixed_slope := options.fixed_slope()) is None:
        raise OptionError("slope", "Evaluating all series at once needs a fixed slope.")
    sample = Sample(stress_range, cycles, runout)
    lives = sample.lives()
    labels, group = _number_series(series, len(sample))
    beyond = ~lives.runout & (lives.cycles > (options.runout_limit or np.inf))
    used = ~(lives.runout | beyond)
    enough = np.bincount(group[used], minlength=len(labels)) >= MIN_FAILURES
    errors = _too_few_failures_errors(labels, group, ~enough, lives.runout, beyond)

    failed = Grouping(group, used & enough[group])
    labels, n = labels[enough], failed.sizes
    mean_x, mean_y, sxx, sxy, _, residual_squares = sums_by_group(
        sample.stress_range[failed.rows], lives.cycles[failed.rows], failed
    )
    one_level = sxx < NEGLIGIBLE**2
    free_slope = -sxy / np.where(one_level, np.inf, sxx)
    log_a = mean_y + fixed_slope * mean_x
    squares = residual_squares + sxx * (fixed_slope - free_slope) ** 2
    squares[squares < NEGLIGIBLE**2] = 0
    s = np.sqrt(squares / (n - 1)) if options.known_s is None else np.full(len(n), options.known_s)
    sizes, size_index = np.unique(n, return_inverse=True)
    k = np.array([prediction_factor(m, known_s is not None) for m in sizes.tolist()])[size_index]

    log_strengths = (np.array([log_a, log_a - k * s]) - LOG_REFERENCE_CYCLES) / fixed_slope
    meaningful = (np.abs(log_strengths) <= LARGEST_LOG_STRENGTH).all(axis=0)
    errors |= {label: no_meaningful_strength(fixed_slope) for label in labels[~meaningful].tolist()}
    mean, characteristic = 10 ** log_strengths[:, meaningful]
    steps = np.array([0, *sorted(CATEGORIES)])
    return Predictions(
        series=labels[meaningful],
        n=n[meaningful],
        slope=fixed_slope,
        log_a=log_a[meaningful],
        s=s[meaningful],
        k=k[meaningful],
        strength_mean=mean,
        strength_characteristic=characteristic,
        category=steps[np.searchsorted(steps, characteristic + ROUNDING_ALLOWANCE, "right") - 1],
        free_slope=np.ma.MaskedArray(free_slope[meaningful], one_level[meaningful]),
        refusals=errors,
    )


def _number_series(series: ArrayLike, size: int) -> tuple[NDArray[Any], Integers]:
    """Return the sorted distinct series, and each test's index among them."""
    try:
        labels = np.asarray(series)
        if labels.shape == (size,) and (labels == labels).all() and None not in labels[:1]:
            return np.unique(labels, return_inverse=True)
    except (TypeError, ValueError):
        pass
    raise EvaluationError(
        "invalid_tests", f"Give a series for each of the {size} tests: all numbers, or all names."
    )


def _too_few_failures_errors(
    labels: NDArray[Any], group: Integers, too_few: Flags, runout: Flags, beyond: Flags
) -> dict[Any, EvaluationError]:
    """Return the error of each series that `too_few` marks, by its label."""
    counts = (
        np.bincount(members, minlength=len(labels))[too_few].tolist()
        for members in (group, group[runout], group[beyond])
    )
    errors = {}
    for label, size, n_runouts, n_beyond in zip(labels[too_few].tolist(), *counts, strict=True):
        tally = {"runout": n_runouts, "beyond_runout_limit": n_beyond}
        errors[label] = too_few_failures(
            size, {code: count for code, count in tally.items() if count}
        )
    return errors
