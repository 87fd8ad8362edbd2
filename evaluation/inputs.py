"""Numbers and choices as users give them, checked."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Floats
from evaluation.errors import EvaluationError, OptionError
from evaluation.wording import listed


def as_number(given: Any) -> float | None:
    """None for what is no number, also where Python would read one: True, or "3_0" as 30."""
    if isinstance(given, bool) or (isinstance(given, str) and "_" in given):
        return None
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError):
        return None


def number(name: str, words: str, given: Any, low: float, high: float) -> float:
    """`name` is the option, and `words` start the sentence that refuses it."""
    value = as_number(given)
    if value is None or not low <= value <= high:
        found = "" if given in (None, "") else f", not {given!r}"
        advice = " Write it with a decimal point." if "," in str(given) else ""
        raise OptionError(
            name, f"{words} must be a number from {low:g} to {high:g}{found}.{advice}"
        )
    return value


def one_of(name: str, words: str, given: Any, known: Collection[str]) -> str:
    if not isinstance(given, str) or given not in known:
        raise OptionError(
            name, f"There is no {words} {given!r}: choose {listed(known, 'or', len(known))}."
        )
    return given


def columns(code: str, **given: ArrayLike) -> list[Floats]:
    """Flat arrays of finite numbers, all of one length."""
    names = listed(name.replace("_", " ") for name in given)
    try:
        arrays = [np.array(values, dtype=np.float64) for values in given.values()]
    except (TypeError, ValueError, OverflowError):
        raise EvaluationError(code, f"Give {names} as numbers.") from None
    if arrays[0].ndim != 1 or len({array.shape for array in arrays}) > 1:
        raise EvaluationError(code, f"Give {names} as flat lists of the same length.")
    if not np.isfinite(arrays).all():
        raise EvaluationError(code, f"A value is missing or infinite among {names}.")
    return arrays
