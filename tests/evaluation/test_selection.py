"""Which tests count."""

import pytest

from evaluation import Options, Sample, evaluate, evaluate_sample
from tests.support import CYCLES, STRESS, WORKED_STRENGTH


def left_out(result):
    return [(test.index, test.code) for test in result.excluded]


def test_a_runout_changes_nothing():
    result = evaluate([*STRESS, 70], [*CYCLES, 4e6], [False] * 10 + [True])
    assert left_out(result) == [(10, "runout")]
    assert result.strength_characteristic == pytest.approx(WORKED_STRENGTH, abs=1e-3)


def test_a_failure_at_the_limit_counts_and_one_beyond_does_not():
    stress, cycles = [*STRESS, 70, 70], [*CYCLES, 5_000_000, 5_000_001]
    assert left_out(evaluate(stress, cycles)) == [(11, "beyond_runout_limit")]
    assert evaluate(stress, cycles, runout_limit=1e7).n == 12


def test_a_test_left_out_by_hand_keeps_its_reason():
    result = evaluate(STRESS, CYCLES, exclude={0: " Overloaded. ", 3: ""})
    rest = evaluate(STRESS[1:3] + STRESS[4:], CYCLES[1:3] + CYCLES[4:])
    assert result.strength_characteristic == rest.strength_characteristic
    assert result.excluded[0].reason == "Overloaded."
    assert "no reason" in result.excluded[1].reason


def test_without_a_criterion_each_test_gives_its_first_preferred():
    order = ["N4", "N3", "N2", "N1", "N5", "N0"]
    cycles = {
        name: [1000 + rank if rank >= test else None for test in range(6)]
        for rank, name in enumerate(order)
    }
    lives = Sample([100] * 6, cycles).lives()
    assert lives.criterion.tolist() == order
    assert lives.cycles.tolist() == [1000, 1001, 1002, 1003, 1004, 1005]


def test_a_chosen_criterion_gives_its_cycles_and_leaves_out_tests_without():
    cycles = {"N2": [*CYCLES, None], "N4": [2 * n for n in CYCLES] + [1e5]}
    result = evaluate([*STRESS, 200], cycles, criterion="N2")
    assert left_out(result) == [(10, "no_cycles_for_criterion")]
    assert result.strength_characteristic == pytest.approx(WORKED_STRENGTH, abs=1e-3)


@pytest.mark.parametrize("stopped", [2e6, 4e6])
def test_a_specimen_that_cracked_and_was_stopped_fails_only_by_the_crack_criterion(stopped):
    stress, cycles = [*STRESS, 90], {"N2": [*CYCLES, 2e6], "N6": [None] * 10 + [stopped]}
    by_default, by_crack = evaluate(stress, cycles), evaluate(stress, cycles, criterion="N2")
    assert left_out(by_default) == [(10, "runout")]
    assert [warning.code for warning in by_default.warnings] == ["cracked_runouts"]
    assert (by_crack.n, by_crack.warnings) == (11, ())


def test_a_failure_location_leaves_out_others_and_unknown_ones():
    sample = Sample(STRESS, CYCLES, failure_location=["bolt", None] + ["weld root"] * 8)
    result = evaluate_sample(sample, Options(failure_location="weld root"))
    assert left_out(result) == [(0, "failed_elsewhere"), (1, "location_not_reported")]
    assert "bolt" in result.excluded[0].reason
