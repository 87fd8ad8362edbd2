"""A sound number or a named refusal: never NaN, and never another exception."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.every_series import outcomes, runs
from evaluation import METHODS, EvaluationError, Options, Sample, evaluate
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
        *(("slope", bad) for bad in (0, -3, "steep", math.nan, math.inf, True, [3], "3,5", "3_0")),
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
    st.lists(TESTS, min_size=3, max_size=14),
    st.sampled_from(list(METHODS.values())),
    st.sampled_from([None, "free", 0.1, 5, 100]),
)
def test_any_positive_numbers_give_finite_json_or_a_refusal(tests, method, slope):
    sample = Sample(*zip(*tests, strict=True), series=["abc"[i % 3] for i in range(len(tests))])
    options = Options(method.name, slope if method.takes("slope", slope) else None)
    assert outcomes([sample], options).total() == 1


@pytest.mark.parametrize(
    ("method", "option", "value", "words"),
    [
        ("prediction", "survival", 0.9, "needs the method tolerance"),
        ("likelihood", "known_s", 0.2, "needs the method prediction"),
        ("tolerance", "slope", "free", "use regression or likelihood"),
        ("between-series", "slope", "free", "needs a fixed slope"),
        ("between-sources", "slope", "free", "needs a fixed slope"),
        ("fatigue-limit", "slope", 3, "fatigue-limit takes none"),
        ("fatigue-limit", "runout_limit", 1e7, "fatigue-limit takes none"),
        ("tolerance", "survival", 95, "Write 95 % as 0.95"),
        ("tolerance", "confidence", 1, "from 0.5 to 0.999"),
    ],
)
def test_an_option_that_a_method_cannot_take_is_not_ignored(method, option, value, words):
    with pytest.raises(EvaluationError, match=words) as refusal:
        Options(method, **{option: value})
    assert refusal.value.code == option


def outcome(tests, options):
    (code,) = outcomes([Sample(*tests, series=["a"] * len(tests[0]))], options)
    return code


@pytest.mark.parametrize("options", list(runs()), ids=lambda o: f"{o.method}-{o.slope}")
def test_inputs_on_which_other_programs_fail(options):
    usual = {
        "fatigue-limit": "limit_not_identified",
        "between-series": "too_few_series",
        "between-sources": "too_few_sources",
    }
    sound = usual.get(options.method, "result")
    runouts_above_failures = [*STRESS, 280], [*CYCLES, 1e5], [False] * 10 + [True]
    assert outcome(runouts_above_failures, options) == sound

    needs_levels = options.slope != 3 or options.method == "regression"
    assert outcome(([150] * 10, CYCLES), options) == ("one_stress_level" if needs_levels else sound)
    assert outcome(([200, 100], [1e5, 8e5]), options) == "too_few_failures"
