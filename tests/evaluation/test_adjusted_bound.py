"""The default bound of `likelihood`, against separate calculations."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from evaluation import EvaluationError, OptionError, Options, Result, compare, curves, evaluate
from evaluation.methods import explain
from tests.evaluation.support import codes, evaluate_series, sample_of_series
from tests.support import CYCLES, STRESS


def simulated(n, stopped_at=math.inf, seed=0):
    stress = np.geomspace(80, 300, n)
    cycles = 10 ** np.random.default_rng([n, seed]).normal(12.3 - 3 * np.log10(stress), 0.2)
    return stress, np.minimum(cycles, stopped_at), cycles > stopped_at


def plain_bound(stress, cycles, runout, result):
    """The bound on log N at a stress, from a numerical Hessian in log a, s and m."""
    fitted = np.array([result.log_a, result.s, result.slope][: 2 if result.slope_fixed else 3])

    def cost(log_a, s, slope=result.slope):
        lives, y = stats.norm(log_a - slope * np.log10(stress), s), np.log10(cycles)
        return -np.where(runout, lives.logsf(y), lives.logpdf(y)).sum()

    steps = 1e-4 * np.eye(len(fitted))
    hessian = [
        [
            sum(i * j * cost(*(fitted + i * a + j * b)) for i in (1, -1) for j in (1, -1)) / 4e-8
            for b in steps
        ]
        for a in steps
    ]
    covariance, s = np.linalg.inv(hessian), result.s

    def bound(at):
        row = np.array([1, 0, -math.log10(at)][: len(fitted)])
        beta = row @ covariance[1] / covariance[1, 1]
        n_e = s**2 / (row @ covariance @ row - beta**2 * covariance[1, 1])
        n_s = s**2 / (2 * covariance[1, 1])
        freedom = n_s - (len(fitted) - 1)
        t = stats.nct.ppf(0.75, freedom, (stats.norm.ppf(0.95) - beta) * math.sqrt(n_e))
        mean = result.log_a - result.slope * math.log10(at)
        return mean - beta * s - s * math.sqrt(n_s / freedom) * t / math.sqrt(n_e)

    return bound


@pytest.mark.parametrize(
    ("name", "slope", "n_scatter", "strength"),
    [
        ("S_WG_SSN_Ax", 3, 11.058, 87.05),
        ("S_WG_SSN_Ax", "free", 11.298, 112.02),
        ("Worked example", 3, 10, 71.31),
    ],
)
def test_reference_values(name, slope, n_scatter, strength):
    result = evaluate_series(name, method="likelihood", slope=slope)
    assert result.extra["n_scatter"] == pytest.approx(n_scatter, abs=5e-4)
    assert result.strength_characteristic == pytest.approx(strength, abs=5e-3)
    assert (result.extra["bound"], "caveat" in result.extra) == ("adjusted", False)
    assert not {"small_sample", "optimistic_bound"} & set(codes(result))


@pytest.mark.parametrize("n", [3, 10, 5000])
def test_without_censoring_a_fixed_slope_gives_the_tolerance_bound(n):
    ours, tolerance = (
        evaluate(*simulated(n), method=method, runout_limit=1e15).strength_characteristic
        for method in ("likelihood", "tolerance")
    )
    assert ours == pytest.approx(tolerance, rel=1e-10)


@pytest.mark.parametrize("slope", [3, "free"])
@pytest.mark.parametrize(("n", "stopped_at"), [(6, 2e6), (20, 3e5), (200, 1e6)])
def test_a_plain_calculation_has_the_bound_at_2_million_cycles(n, stopped_at, slope):
    tests = simulated(n, stopped_at)
    result = evaluate(*tests, method="likelihood", slope=slope)
    assert result.censored
    at_strength = plain_bound(*tests, result)(result.strength_characteristic)
    assert at_strength == pytest.approx(math.log10(2e6), abs=1e-4)


def test_three_failures_are_just_enough_for_a_free_slope():
    result = evaluate([200, 150, 100], [1e5, 2.6e5, 8e5], method="likelihood", slope="free")
    assert result.extra["degrees_of_freedom"] == pytest.approx(1)


def test_less_than_one_degree_of_freedom_is_refused():
    tests = [200, 150, 100, 100, 100], [1e5, 2.6e5, 8e5, 2e6, 2e6], [False] * 3 + [True] * 2
    with pytest.raises(EvaluationError, match="the bound needs 3") as refusal:
        evaluate(*tests, method="likelihood", slope="free")
    assert refusal.value.code == "scatter_not_identified"
    assert evaluate(*tests, method="likelihood").extra["degrees_of_freedom"] > 1


def test_a_bound_that_never_gets_to_2_million_cycles_is_refused():
    tests = np.array([100, 150, 200, 250]), np.array([3e5, 6e5, 1e5, 2.5e5]), [False] * 4
    profile = evaluate(*tests, method="likelihood", slope="free", bound="profile")
    assert max(map(plain_bound(*tests, profile), np.geomspace(1e-6, 300, 40))) < math.log10(2e6)
    with pytest.raises(EvaluationError, match="at no stress") as refusal:
        evaluate(*tests, method="likelihood", slope="free")
    assert refusal.value.code == "slope_not_identified"


def test_a_bound_that_turns_back_is_found_where_it_only_just_gets_there():
    stress, cycles, runout = (
        np.array([100, 150, 200, 250]),
        np.array([3e5, 6e5, 1e5, 2.5e5]),
        [False] * 4,
    )
    options = {"method": "likelihood", "slope": "free", "runout_limit": 1e15}
    profile = evaluate(stress, cycles, **options, bound="profile")
    bound = plain_bound(stress, cycles, runout, profile)
    peak = optimize.minimize_scalar(lambda at: -bound(at), bounds=(1, 300), method="bounded")
    # Longer lives lift the whole bound, here until its peak is a hair above 2 million cycles.
    lift = math.log10(2e6) + peak.fun + 1e-3
    strength = evaluate(stress, cycles * 10**lift, **options).strength_characteristic
    assert strength > peak.x
    assert bound(strength) + lift == pytest.approx(math.log10(2e6), abs=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "likelihood", "bound": "wald"}, "choose adjusted or profile"),
        ({"method": "likelihood", "bound": ["profile"]}, "choose adjusted or profile"),
        ({"bound": "profile"}, "needs the method likelihood"),
    ],
)
def test_a_wrong_bound_is_refused(options, cause):
    with pytest.raises(OptionError, match=cause) as refusal:
        Options(**options)
    assert refusal.value.code == "bound"


def test_a_comparison_gives_the_bound_to_likelihood_alone():
    sample = sample_of_series("Worked example")
    first, _, _, likelihood, *_ = compare(sample, {"bound": "profile"})
    assert (first.not_applied, round(likelihood.outcome.strength_characteristic, 2)) == (
        ("bound",),
        72.57,
    )
    assert compare(sample, Options("likelihood"))[0].not_applied == ()


def test_a_result_without_a_bound_is_explained_and_drawn_as_profile():
    result = evaluate(STRESS, CYCLES, method="likelihood", bound="profile")
    released = Result.from_dict({k: v for k, v in result.as_dict().items() if k != "bound"})
    assert explain(released) == explain(result)
    assert curves(released, 50, 300)[1].name == "Characteristic line, 95 % survival (profile bound)"
