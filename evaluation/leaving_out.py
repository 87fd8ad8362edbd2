"""How far Δσc moves when one part of the tests, such as a source, is left out."""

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
    """`tests` counts the part's tests that the whole result rests on."""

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
    """`parts` gives each part's positions. Also returns how many parts the result rests on.

    Of many parts, only those are evaluated that move a fixed-slope prediction most.
    """

    def evaluate(more: Sequence[int]) -> Result:
        reasons = {**(exclude or {}), **dict.fromkeys(more, "")}
        return evaluate_sample(
            sample, options, exclude=reasons, default_slope=default_slope, repeats=repeats
        )

    whole = evaluate(())
    index, tests = counted_tests(whole, sample, sample.lives(options.criterion))
    counts, residual = np.zeros(len(sample), dtype=bool), np.full(len(sample), np.nan)
    counts[index] = True
    residual[index[tests.failed]] = (own_log_a(whole, tests) - whole.log_a)[tests.failed]
    sizes = {key: size for key, rows in parts.items() if (size := int(counts[list(rows)].sum()))}
    totals = _sums(residual)
    moved = {
        key: abs(_bound(totals - _sums(residual[list(parts[key])])) - _bound(totals))
        for key in sizes
    }
    most = MAX_REFITS if METHODS[whole.method].straight else MAX_REFITS_OF_A_CURVE
    chosen = sorted(sizes, key=lambda key: -moved[key])[:most]
    found: list[Without[Key]] = []
    for key in chosen:
        try:
            found.append(Without(key, sizes[key], evaluate(parts[key])))
        except EvaluationError as refusal:
            found.append(Without(key, sizes[key], refusal))
        progress(len(found) / len(chosen))

    def distance(without: Without[Key]) -> float:
        if isinstance(without.outcome, EvaluationError):
            return np.inf
        return abs(without.outcome.strength_characteristic - whole.strength_characteristic)

    return sorted(found, key=distance, reverse=True), len(sizes)


def _sums(residual: Floats) -> Floats:
    own = residual[~np.isnan(residual)]
    return np.array([len(own), own.sum(), own @ own])


def _bound(sums: Floats) -> float:
    n, total, squares = sums.tolist()
    if n < MIN_FAILURES:
        return -np.inf
    variance = max(squares - total**2 / n, 0) / (n - 1)
    return float(total / n - prediction_factor(n) * np.sqrt(variance))


# Earlier releases used these names.
MOST_REFITS = MAX_REFITS
MOST_REFITS_OF_A_CURVE = MAX_REFITS_OF_A_CURVE
