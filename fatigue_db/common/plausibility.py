"""The plausibility rules for one test, as functions of numbers.

The entry forms, the file reader and the readers of data sets share them, and each words its own
message. Where they judge differently on purpose, the difference is a parameter.
"""

from collections.abc import Collection
from enum import Enum, auto

# Stress ranges in MPa.
MIN_USUAL_STRESS, MAX_USUAL_STRESS = 5, 2000
# Cycles.
MIN_USUAL_LIFE, MIN_USUAL_RUNOUT = 100, 100_000
# Tests are stopped at these counts, and hardly ever fail just there.
USUAL_STOPS = frozenset({1e6, 2e6, 5e6, 1e7, 2e7, 5e7, 1e8, 1e9})
# Elastic bending stress can exceed the tensile strength somewhat before a section gives way.
TENSILE_MARGIN = 1.25


class OddLife(Enum):
    """Why a cycle count is implausible."""

    EARLY_RUNOUT = auto()
    FAILURE_AT_A_STOP = auto()
    SHORT = auto()


def is_usual_stress(stress_range: float) -> bool:
    return MIN_USUAL_STRESS <= stress_range <= MAX_USUAL_STRESS


def exceeds_tensile_strength(
    stress_range: float, ratio: float | None, tensile: float, *, assumed_ratio: float
) -> bool:
    """Return whether the peak stress is far above the tensile strength. Both are in MPa.

    `assumed_ratio` stands in for an unknown stress ratio R: 0 is strict, and −1 is lenient. For
    R ≥ 0, the stress range stands in for the peak stress.
    """
    ratio = assumed_ratio if ratio is None else ratio
    # At R = −1 the range is twice the peak stress; further from it, the factor falls to 1.
    range_to_peak = 1 + min(-ratio, -1 / ratio) if ratio < 0 else 1
    return stress_range > TENSILE_MARGIN * tensile * range_to_peak


def is_short_life(cycles: float) -> bool:
    return cycles < MIN_USUAL_LIFE


def odd_life(cycles: float, runout: bool, stops: Collection[float] = USUAL_STOPS) -> OddLife | None:
    """Return why the count is implausible, or None. A failure at one of `stops` is suspect."""
    if runout and cycles < MIN_USUAL_RUNOUT:
        return OddLife.EARLY_RUNOUT
    if not runout and cycles in stops:
        return OddLife.FAILURE_AT_A_STOP
    return OddLife.SHORT if is_short_life(cycles) else None
