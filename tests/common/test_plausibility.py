"""The shared plausibility rules, at their limits."""

import math

import pytest

from fatigue_db.common.plausibility import (
    OddLife,
    exceeds_tensile_strength,
    is_usual_stress,
    odd_life,
)


# With a tensile strength of 500 MPa, the peak stress may reach 625 MPa.
@pytest.mark.parametrize(
    ("ratio", "assumed", "highest_range"),
    [
        (0.1, -1, 625),
        (-0.5, 0, 937.5),
        (-1, 0, 1250),
        (-2, 0, 937.5),
        (-math.inf, -1, 625),
        (None, 0, 625),
        (None, -1, 1250),
    ],
)
def test_the_range_that_a_tensile_strength_allows(ratio, assumed, highest_range):
    assert not exceeds_tensile_strength(highest_range, ratio, 500, assumed_ratio=assumed)
    assert exceeds_tensile_strength(highest_range + 1, ratio, 500, assumed_ratio=assumed)


def test_usual_stress_ranges_include_their_limits():
    assert list(map(is_usual_stress, [4.9, 5, 2000, 2001])) == [False, True, True, False]


@pytest.mark.parametrize(
    ("cycles", "runout", "cause"),
    [
        (99, False, OddLife.SHORT),
        (100, False, None),
        (99, True, OddLife.EARLY_RUNOUT),
        (99_999, True, OddLife.EARLY_RUNOUT),
        (100_000, True, None),
        (1_000_000, False, OddLife.FAILURE_AT_A_STOP),
        (1_000_000, True, None),
    ],
)
def test_odd_lives(cycles, runout, cause):
    assert odd_life(cycles, runout) is cause


def test_a_data_set_may_have_other_stops():
    assert odd_life(1e6, False, stops={2e6}) is None
