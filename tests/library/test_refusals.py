"""A sound number or a named refusal: never NaN, and never another exception."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evaluation import EvaluationError, Result, evaluate, explain
from tests.support import CYCLES, STRESS

LIVES = [1e5, 2e5, 3e5]


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        (([100, -1, 90], LIVES), "test 2 must be a positive number, but is -1"),
        (([100, 95, math.nan], LIVES), "test 3 must be a positive number, but is missing"),
        (([100, 95, 90], [1e5, math.inf, 1e5]), "cycles of test 2"),
        (([100, 95, 90], [1e5, None, 1e5]), "Test 2 has no cycles"),
        (([100, "high", 90], LIVES), "must be given as numbers"),
        (([100, 90], LIVES), "2 stress ranges, but 3 values for cycles"),
        (([[100, 95, 90]], LIVES), "flat list"),
        (([100, 95, 90], LIVES, ["no", "no", "no"]), "True or False, but is 'no'"),
        (([100, 95, 90], {"N9": LIVES}), "Unknown criterion 'N9'"),
        (([100, 95, 90], {"N6": LIVES}, [True, False, True]), "is marked as a failure"),
    ],
)
def test_invalid_tests(tests, words):
    with pytest.raises(EvaluationError, match=words) as refusal:
        evaluate(*tests)
    assert refusal.value.code == "invalid_tests"


@pytest.mark.parametrize(
    ("tests", "slope", "code", "words"),
    [
        (([], []), None, "too_few_failures", "there are 0 tests"),
        (([100, 90, 80], LIVES, [0, 0, 1]), None, "too_few_failures", "2 of 3 .* 1 as run-out"),
        (([100, 100, 100], LIVES), "free", "one_stress_level", "100 MPa"),
        (([80, 90, 100], LIVES), "free", "slope_not_positive", "does not fall"),
        (([80, 90, 100], [1e5] * 3), "free", "slope_not_positive", "m = 0.00"),
        (([80, 90, 100], [100_002, 100_001, 1e5]), "free", "no_meaningful_strength", "slope"),
    ],
)
def test_data_that_give_no_result(tests, slope, code, words):
    with pytest.raises(EvaluationError, match=words) as refusal:
        evaluate(*tests, slope=slope)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("slope", bad) for bad in (0, -3, "steep", math.nan, math.inf, True, [3], "3,5")),
        *(("runout_limit", bad) for bad in (0, "5.000.000", "5.000", math.nan, 10**400)),
        ("known_s", 0),
        ("method", "guess"),
        ("criterion", "N6"),
        ("exclude", {10: "There is none."}),
        ("exclude", {-1: "Would wrap round."}),
        ("exclude", [1]),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(EvaluationError) as refusal:
        evaluate(STRESS, CYCLES, **{option: value})
    assert refusal.value.code == option


def test_a_known_scatter_is_not_silently_ignored_by_regression():
    with pytest.raises(EvaluationError, match="needs the method prediction"):
        evaluate(STRESS, CYCLES, slope="free", known_s=0.2)


def test_one_stress_level_is_enough_for_a_fixed_slope():
    result = evaluate([100, 100, 100], LIVES)
    assert (result.n, result.free_slope, result.correlation) == (3, None, None)


TESTS = st.tuples(
    st.floats(1e-300, 1e300) | st.floats(30, 500) | st.sampled_from([100.0, 100.0000001]),
    st.floats(1e-300, 1e300) | st.floats(1e3, 1e7) | st.just(2e6),
    st.sampled_from([False, False, False, True]),
)


@settings(max_examples=500, derandomize=True, deadline=None)
@given(
    st.lists(TESTS, min_size=3, max_size=12),
    st.sampled_from(["prediction", "regression"]),
    st.sampled_from([None, "free", 0.1, 5, 100]),
)
def test_any_positive_numbers_give_finite_json_or_a_refusal(tests, method, slope):
    try:
        result = evaluate(*zip(*tests, strict=True), method=method, slope=slope)
    except EvaluationError:
        return
    assert 0 < result.strength_characteristic <= result.strength_mean
    assert result.n + len(result.excluded) == len(tests)
    assert Result.from_dict(json.loads(json.dumps(result.as_dict(), allow_nan=False))) == result
    assert "nan" not in " ".join(step.value for step in explain(result))
