"""The strength of a line at 2 million cycles, checked to be a meaningful number."""

import math

from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.errors import EvaluationError

# A nearly flat line meets 2 million cycles at a stress that would overflow or underflow a float.
LARGEST_LOG_STRENGTH = 12


def checked_strength(log_a: float, slope: float) -> float:
    """Return a line's stress range in MPa at 2 million cycles.

    Raises EvaluationError if that is absurdly large or small.
    """
    log_strength = (log_a - LOG_REFERENCE_CYCLES) / slope
    if not abs(log_strength) <= LARGEST_LOG_STRENGTH:
        raise no_meaningful_strength(slope)
    return math.pow(10, log_strength)


def no_meaningful_strength(slope: float) -> EvaluationError:
    """Return the error for a line whose strength is absurdly large or small."""
    return EvaluationError(
        "no_meaningful_strength",
        f"With the slope {slope:.3g} and this scatter, the line reaches 2 million "
        "cycles at no meaningful stress. Check the data, or use another fixed slope.",
    )
