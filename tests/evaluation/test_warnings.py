"""Each warning, given by a change to the worked example, which itself has none."""

import pytest

from evaluation import Sample, evaluate, evaluate_sample
from tests.evaluation.support import codes
from tests.support import CYCLES, STRESS


def halves(first, second):
    return [first] * 5 + [second] * 5


@pytest.mark.parametrize(
    ("stress", "cycles", "code"),
    [
        (STRESS[:9], CYCLES[:9], "few_failures"),
        ([*STRESS, 520], [*CYCLES, 9999], "low_cycle"),
        ([*STRESS, 85, 88], [*CYCLES, 2e6, 2e6], "possible_runouts"),
        (STRESS, [1e12 / s**3 for s in STRESS], "zero_scatter"),
        (
            STRESS,
            [n * (200 / s) ** 2 for s, n in zip(STRESS, CYCLES, strict=True)],
            "slope_mismatch",
        ),
        (STRESS, [n / 4 for n in CYCLES], "extrapolated"),
        (
            STRESS,
            {"N2": CYCLES[:5] + [None] * 5, "N4": [None] * 5 + CYCLES[5:]},
            "mixed_criteria",
        ),
    ],
)
def test_warnings_from_the_numbers(stress, cycles, code):
    assert codes(evaluate(stress, cycles)) == [code]


@pytest.mark.parametrize(
    ("known", "expected"),
    [
        ({"retested": halves(True, False)}, ["retested_runouts"]),
        ({"failure_location": halves("bolt", "weld root")}, ["mixed_failure_locations"]),
        ({"failure_location": halves("bolt", None)}, []),
        ({"traits": {"detail": halves("8.5-1", "8.5-3")}}, ["mixed_detail"]),
        ({"traits": {"stress_concept": halves("nominal", "notch")}}, ["mixed_stress_concept"]),
        ({"traits": {"stress_concept": ["hot-spot"] * 10}}, ["not_nominal_stress"]),
        ({"traits": {"material_family": halves("steel", "aluminium")}}, ["mixed_material_family"]),
        ({"traits": {"detail": halves("8.5-1", None)}}, ["mixed_detail"]),
        ({"traits": {"detail": [None] * 10}}, []),
        ({"traits": {"treatment": halves("none", "HFMI")}}, ["mixed_treatment"]),
        ({"traits": {"material_family": ["aluminium"] * 10}}, ["not_steel"]),
        ({"traits": {"stress_kind": halves("direct", "shear")}}, ["mixed_stress_kind"]),
        ({"traits": {"amplitude": halves("constant", "variable")}}, ["mixed_amplitude"]),
        ({"traits": {"amplitude": ["variable"] * 10}}, ["variable_amplitude"]),
    ],
)
def test_warnings_from_what_is_known_of_the_specimens(known, expected):
    assert codes(evaluate_sample(Sample(STRESS, CYCLES, **known))) == expected


def test_tests_that_are_left_out_cause_no_warning():
    sample = Sample(
        [*STRESS, 900],
        [*CYCLES, 500],
        retested=[False] * 10 + [True],
        traits={"detail": ["8.5-1"] * 10 + ["8.5-3"]},
    )
    assert codes(evaluate_sample(sample, exclude={10: "Another detail."})) == []
