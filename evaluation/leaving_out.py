"""Measures how far Δσc moves when one part of the tests, such as a source, is left out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from evaluation.arrays import Floats
from evaluation.engine import evaluate_sample
from evaluation.errors import EvaluationError
from evaluation.methods import METHODS
from evaluation.methods.prediction import prediction_factor
from evaluation.options import DEFAULT_SLOPE, Options
from evaluation.result import Result
from evaluation.sample import Sample
from evaluation.selection import MIN_FAILURES, Repeats
from evaluation.table import counted_tests, own_log_a

Key = TypeVar("Key")
MAX_REFITS, MAX_REFITS_OF_A_CURVE = 40, 8


@dataclass(frozen=True)
class Without(Generic[Key]):
    """The outcome of an evaluation without one part of the tests.

    Attributes
    ----------
    part : hashable
        The key of the part that was left out.
    tests : int
        How many of the part's tests the result of the whole sample uses.
    outcome : Result or EvaluationError
        The result without the part, or the reason why there is none.
    """

    part: Key
    tests: int
    outcome: Result | EvaluationError


def leave_each_out(
    sample: Sample,
    options: Options,
    parts: Mapping[Key, Sequence[int]],
    *,
    exclude: Mapping[int, str] | None = None,
    default_slope: float = DEFAULT_SLOPE,
    repeats: Repeats = (),
    progress: Callable[[float], None] = lambda share: None,
) -> tuple[list[Without[Key]], int]:
    """Evaluate a sample again without each of its parts in turn.

    At most 40 parts are left out, or 8 for a method with a bent curve: those that move a
    fixed-slope prediction bound most. A part with no test in use is skipped.

    Parameters
    ----------
    sample : Sample
        The tests.
    options : Options
        How to evaluate.
    parts : mapping of hashable to sequence of int
        The positions of each part's tests, from 0, by any key, such as the ID of a source.
    exclude : mapping of int to str, optional
        The positions of tests to leave out of every evaluation, each with its reason.
    default_slope : float, default 3
        The fixed slope m if the options give none.
    repeats : sequence of sequences of int, optional
        Groups of positions that are duplicates of one test, as in `evaluate_sample`.
    progress : callable, optional
        Called after each part with the fraction done, up to 1.

    Returns
    -------
    outcomes : list of Without
        Those without a result first, then by descending change in Δσc.
    count : int
        The number of parts that the result of the whole sample uses.

    Raises
    ------
    EvaluationError
        If the whole sample gives no result.

    Examples
    --------
    Δσc of the worked example, 72.5 MPa, depends most on its four tests at the lowest stresses:

    >>> from evaluation import Options, Sample
    >>> from evaluation.leaving_out import leave_each_out
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> parts = {"high": [0, 1, 2], "middle": [3, 4, 5], "low": [6, 7, 8, 9]}
    >>> outcomes, count = leave_each_out(Sample(stress, cycles), Options(), parts)
    >>> [(entry.part, round(entry.outcome.strength_characteristic, 1)) for entry in outcomes]
    [('low', 67.5), ('high', 73.5), ('middle', 71.7)]
    """

    def evaluate(left_out: Sequence[int]) -> Result:
        reasons = {**(exclude or {}), **dict.fromkeys(left_out, "")}
        return evaluate_sample(
            sample, options, exclude=reasons, default_slope=default_slope, repeats=repeats
        )

    full_result = evaluate(())
    index, tests = counted_tests(full_result, sample, sample.lives(options.criterion))
    used, residual = np.zeros(len(sample), dtype=bool), np.full(len(sample), np.nan)
    used[index] = True
    residual[index[tests.failed]] = (own_log_a(full_result, tests) - full_result.log_a)[
        tests.failed
    ]
    sizes = {key: size for key, rows in parts.items() if (size := int(used[list(rows)].sum()))}
    totals = _residual_sums(residual)
    shifts = {
        key: abs(
            _prediction_bound(totals - _residual_sums(residual[list(parts[key])]))
            - _prediction_bound(totals)
        )
        for key in sizes
    }
    max_refits = MAX_REFITS if METHODS[full_result.method].straight else MAX_REFITS_OF_A_CURVE
    chosen = sorted(sizes, key=lambda key: -shifts[key])[:max_refits]
    outcomes: list[Without[Key]] = []
    for key in chosen:
        try:
            outcomes.append(Without(key, sizes[key], evaluate(parts[key])))
        except EvaluationError as error:
            outcomes.append(Without(key, sizes[key], error))
        progress(len(outcomes) / len(chosen))

    def distance(without: Without[Key]) -> float:
        if isinstance(without.outcome, EvaluationError):
            return np.inf
        return abs(without.outcome.strength_characteristic - full_result.strength_characteristic)

    return sorted(outcomes, key=distance, reverse=True), len(sizes)


def _residual_sums(residual: Floats) -> Floats:
    """Return the count, sum and sum of squares of the residuals that are not NaN."""
    known = residual[~np.isnan(residual)]
    return np.array([len(known), known.sum(), known @ known])


def _prediction_bound(sums: Floats) -> float:
    """Return the prediction bound of residuals with these sums, or −inf if there are too few."""
    n, total, squares = sums.tolist()
    if n < MIN_FAILURES:
        return -np.inf
    variance = max(squares - total**2 / n, 0) / (n - 1)
    return float(total / n - prediction_factor(n) * np.sqrt(variance))


# Earlier releases used these names.
MOST_REFITS = MAX_REFITS
MOST_REFITS_OF_A_CURVE = MAX_REFITS_OF_A_CURVE
