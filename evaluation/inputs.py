"""Validation of the numbers and choices that users give."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Floats
from evaluation.errors import EvaluationError, OptionError
from evaluation.wording import listed


def as_number(given: Any) -> float | None:
    """Return the value as a float, or None if it is not a number.

    True and "3_0" are not numbers here, though Python would read them as 1 and 30.
    """
    if isinstance(given, bool) or (isinstance(given, str) and "_" in given):
        return None
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError):
        return None


def number(name: str, words: str, given: Any, low: float, high: float) -> float:
    """Return `given` as a float from `low` to `high`, or raise OptionError.

    `name` is the option's name, and `words` start the error message.
    """
    value = as_number(given)
    if value is None or not low <= value <= high:
        actual = "" if given in (None, "") else f", not {given!r}"
        advice = " Write it with a decimal point." if "," in str(given) else ""
        raise OptionError(
            name, f"{words} must be a number from {low:g} to {high:g}{actual}.{advice}"
        )
    return value


def one_of(name: str, words: str, given: Any, known: Collection[str]) -> str:
    """Return `given` if it is in `known`, or raise OptionError.

    `name` is the option's name, and `words` name the kind of choice in the error message.
    """
    if not isinstance(given, str) or given not in known:
        raise OptionError(
            name, f"There is no {words} {given!r}: choose {listed(known, 'or', len(known))}."
        )
    return given


def columns(code: str, **given: ArrayLike) -> list[Floats]:
    """Return the keyword arguments as flat arrays of finite numbers, all of one length.

    Raises EvaluationError with `code` if they are not.
    """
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
