"""Maximum likelihood with run-outs, against separate calculations."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from evaluation import EvaluationError, Options, Sample, evaluate, evaluate_sample
from tests.evaluation.support import codes, evaluate_series
from tests.support import CYCLES, END_PLATES, STRESS


def with_runout(stress, cycles, **options):
    tests = [*STRESS, stress], [*CYCLES, cycles], [False] * 10 + [True]
    return evaluate(*tests, method="likelihood", **options)


@pytest.mark.parametrize(
    ("name", "slope", "line", "strengths"),
    [
        ("S_WG_SSN_Ax", 3, (3, 12.7324, 0.2867), (139.25, 96.96, 90.39)),
        ("S_WG_SSN_Ax", "free", (4.1902, 15.5250, 0.2610), (158.97, 125.56, 116.07)),
        ("Worked example", 3, (3, 12.1036, 0.1096), (85.94, 74.83, 72.57)),
    ],
)
def test_reference_values(name, slope, line, strengths):
    result = evaluate_series(name, method="likelihood", slope=slope, bound="profile")
    found = result.strength_mean, result.extra["strength_95"], result.strength_characteristic
    assert (result.slope, result.log_a, result.s) == pytest.approx(line, abs=5e-5)
    assert found == pytest.approx(strengths, abs=5e-3)
    assert {"optimistic_bound", "small_sample"} <= set(codes(result))
    assert "too high in 3 to 4 of 10" in result.as_dict()["caveat"]


@pytest.mark.parametrize(("n", "stopped_at"), [(5, 2e6), (12, 3e5), (200, 1e6)])
def test_the_bound_lies_where_a_general_optimiser_finds_the_drop(n, stopped_at):
    stress = np.geomspace(80, 300, n)
    cycles = 10 ** np.random.default_rng(n).normal(12.3 - 3 * np.log10(stress), 0.2)
    runout, cycles = cycles > stopped_at, np.minimum(cycles, stopped_at)
    result = evaluate(stress, cycles, runout, method="likelihood", slope="free", bound="profile")

    def cost(slope, log_s, strength):
        line = math.log10(2e6) - slope * np.log10(stress / strength)
        z = (np.log10(cycles) - line) / math.exp(log_s) - stats.norm.ppf(0.95)
        return -np.where(runout, stats.norm.logsf(z), stats.norm.logpdf(z) - log_s).sum()

    peak = optimize.minimize(lambda p: cost(*p), [3, -1.5, 80]).fun
    bound = optimize.minimize(lambda p: cost(*p, result.strength_characteristic), [3, -1.5]).fun
    assert runout.any()
    assert result.extra["log_likelihood"] == pytest.approx(-peak, abs=1e-5)
    assert 2 * (bound - peak) == pytest.approx(stats.norm.ppf(0.75) ** 2, abs=1e-4)
    assert result.strength_characteristic < result.extra["strength_95"]


@pytest.mark.parametrize("slope", [3, "free"])
def test_a_runout_at_a_very_low_stress_changes_nothing(slope):
    without = evaluate(STRESS, CYCLES, method="likelihood", slope=slope)
    result = with_runout(0.5, 1e9, slope=slope)
    assert result.strength_characteristic == pytest.approx(without.strength_characteristic)
    assert (result.n, result.n_failures) == (11, 10)


def test_a_failure_beyond_the_limit_counts_as_a_runout_at_the_limit():
    late = evaluate([*STRESS, 90], [*CYCLES, 4e7], method="likelihood")
    assert late.strength_characteristic == with_runout(90, 5e6).strength_characteristic
    assert [(test.code, test.cycles) for test in late.censored] == [("beyond_runout_limit", 5e6)]


def test_failures_elsewhere_are_censored():
    options = {"failure_location": "weld root"}
    squares = evaluate_series(*END_PLATES, **options)
    result = evaluate_series(*END_PLATES, method="likelihood", **options)
    elsewhere = [test.index for test in squares.excluded if test.code == "failed_elsewhere"]
    assert elsewhere
    assert [t.index for t in result.censored if t.code == "failed_elsewhere"] == elsewhere
    assert result.n_failures == 11
    assert result.strength_mean > squares.strength_mean


def test_a_runout_that_may_have_passed_the_criterion_is_not_taken_as_outlasting_it():
    cycles = {"N2": [*CYCLES, None], "N3": [None] * 10 + [1e6], "N6": [None] * 10 + [3e6]}
    result = evaluate([*STRESS, 100], cycles, method="likelihood", criterion="N2")
    assert (result.censored, result.excluded[0].code) == ((), "no_cycles_for_criterion")


def test_a_runout_reported_twice_counts_once():
    sample = Sample([*STRESS, 90, 90], [*CYCLES, 3e6, 3e6], [False] * 10 + [True] * 2)
    result = evaluate_sample(sample, Options("likelihood"), repeats=[[10, 11]])
    assert result.strength_characteristic == with_runout(90, 3e6).strength_characteristic


def test_warnings_about_censoring():
    places = ["weld root"] * 3 + ["weld toe"] * 6 + [None]
    sample = Sample(STRESS, CYCLES, failure_location=places)
    result = evaluate_sample(sample, Options("likelihood", failure_location="weld root"))
    assert {"mostly_censored", "failures_left_out"} <= set(codes(result))


@pytest.mark.parametrize(("slope", "warned"), [(3, False), (4, True)])
def test_a_conflicting_slope_is_warned_of(slope, warned):
    assert ("slope_mismatch" in codes(with_runout(90, 2e6, slope=slope))) == warned


@pytest.mark.parametrize(
    ("cycles", "code"),
    [
        ([1e12 / s**3 for s in (100, 150, 200, 250)], "no_scatter"),
        ([1e5, 3e5, 2e5, 4e5], "slope_not_positive"),
        ([2e5, 9e5, 1e5, 3e5], "slope_not_identified"),
    ],
)
def test_refusals(cycles, code):
    with pytest.raises(EvaluationError) as refusal:
        evaluate([100, 150, 200, 250], cycles, method="likelihood", slope="free")
    assert refusal.value.code == code
