"""The checks of a result."""

import numpy as np
import pytest
from scipy import stats

from evaluation import EvaluationError, Options, Sample, evaluate, evaluate_sample
from evaluation.diagnostics import diagnose
from evaluation.leaving_out import MAX_REFITS, leave_each_out
from tests.support import CYCLES, STRESS


def diagnosis(stress, cycles, runout=None, **options):
    sample = Sample(stress, cycles, runout)
    return diagnose(evaluate_sample(sample, Options(**options)), sample, sample.lives())


def test_the_worked_example():
    found = diagnosis(STRESS, CYCLES)
    log_a = np.log10(np.array(CYCLES) * np.array(STRESS) ** 3.0)
    assert found.residual == pytest.approx(log_a - log_a.mean())
    assert found.expected == pytest.approx(stats.norm.ppf((stats.rankdata(log_a) - 0.375) / 10.25))
    assert found.normality_p == pytest.approx(stats.shapiro(log_a).pvalue)
    assert found.findings[1] == "No failure is an outlier."


@pytest.mark.parametrize(("g", "marked"), [(2.28, False), (2.30, True)])
def test_with_a_fixed_slope_the_outlier_test_is_that_of_grubbs(g, marked):
    """His two-sided limit at 5 % for 10 values is 2.290."""
    values = min(
        ([*np.linspace(-0.1, 0.1, 9), last] for last in np.linspace(0.1, 0.5, 4000)),
        key=lambda values: abs(stats.zscore(values, ddof=1)[-1] - g),
    )
    found = diagnosis([100] * 10, 1e5 * 10 ** np.array(values))
    assert found.outlier.tolist() == [False] * 9 + [marked]


@pytest.mark.parametrize("slope", [3, "free"])
def test_one_clean_sample_in_twenty_has_an_outlier(slope):
    random, stress = np.random.default_rng(3), np.array(STRESS, dtype=float)
    samples = (1e12 / stress**3 * 10 ** random.normal(0, 0.15, 10) for _ in range(800))
    share = np.mean([diagnosis(stress, lives, slope=slope).outlier.any() for lives in samples])
    assert share == pytest.approx(0.05, abs=0.02)


def test_ranks_allow_for_censored_tests():
    """Johnson's ranks by hand for failure, censored, failure, censored, failure: 1, 2.25, 4.125."""
    runout = [False, True, False, True, False]
    found = diagnosis([100] * 5, [1e5, 2e5, 3e5, 4e5, 5e5], runout, method="likelihood")
    assert found.index.tolist() == [0, 2, 4, 1, 3]
    assert stats.norm.cdf(found.expected[:3]) * 5.25 + 0.375 == pytest.approx([1, 2.25, 4.125])
    assert np.isnan(found.expected[3:]).all()
    assert "censored tests, normality is not tested" in found.findings[0]


def test_about_a_bent_curve_the_scores_are_standard_normal():
    random, stress = np.random.default_rng(2), np.repeat([130.0, 150, 190, 260, 350], 30)
    limit = np.exp(random.normal(np.log(100), 0.04, 150))
    cycles = np.exp(23 - 2.4 * np.log(stress - limit) + random.normal(0, 0.25, 150))
    scores = diagnosis(stress, cycles, method="fatigue-limit").residual
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=0.05)
    assert np.corrcoef(scores[-30:], np.log(cycles[-30:]))[0, 1] > 0.99


def test_no_scatter_is_said():
    found = diagnosis([100, 200, 400], [8e5, 1e5, 1.25e4])
    assert (found.normality_p, found.outlier.any()) == (None, False)
    assert "no scatter" in found.findings[0]


def test_leaving_out_equals_evaluating_the_rest():
    parts = {"high": [0, 1, 2], "rest": range(2, 10), "run-out": [10]}
    sample = Sample([*STRESS, 70], [*CYCLES, 4e6], [False] * 10 + [True])
    (rest, high), count = leave_each_out(sample, Options(), parts)
    assert (count, high.part, high.tests) == (2, "high", 3)
    alone = evaluate(STRESS[3:], CYCLES[3:])
    assert high.outcome.strength_characteristic == pytest.approx(alone.strength_characteristic)
    assert isinstance(rest.outcome, EvaluationError)


def test_of_many_parts_those_that_move_it_most_are_found():
    random = np.random.default_rng(8)
    part = np.repeat(np.arange(100), random.integers(2, 12, 100))
    scatter = random.normal(0, 0.2, 100)[part] + random.normal(0, 0.1, len(part))
    stress, cycles = np.full(len(part), 200), 2e5 * 10**scatter
    parts = {key: np.flatnonzero(part == key).tolist() for key in range(100)}
    found, count = leave_each_out(Sample(stress, cycles), Options(), parts)
    whole = evaluate(stress, cycles).strength_characteristic
    moved = {
        key: abs(evaluate(stress[part != key], cycles[part != key]).strength_characteristic - whole)
        for key in parts
    }
    assert (count, len(found)) == (100, MAX_REFITS)
    assert [one.part for one in found[:20]] == sorted(moved, key=moved.get, reverse=True)[:20]
