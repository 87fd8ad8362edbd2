"""A quick version of the benchmarks of coverage. The allowances are three standard errors."""

import pytest

from benchmarks import source_coverage
from benchmarks.coverage import Scenario, coverage

TRIALS = 400


@pytest.mark.parametrize("n", [6, 12, 50])
def test_a_prediction_bound_gives_95_per_cent_survival_on_average(n):
    found = coverage(Scenario(n), "prediction", TRIALS)
    assert found.survival == pytest.approx(0.95, abs=0.03 / n**0.5)


@pytest.mark.parametrize("n", [6, 12, 50])
def test_a_tolerance_bound_holds_three_times_in_four(n):
    assert coverage(Scenario(n), "tolerance", TRIALS).confidence == pytest.approx(0.75, abs=0.065)


def test_regression_holds_within_the_tested_range():
    assert coverage(Scenario(12), "regression", TRIALS).survival == pytest.approx(0.95, abs=0.012)


@pytest.mark.parametrize("slope", [None, "free"])
def test_only_the_adjusted_bound_of_likelihood_holds_in_small_samples(slope):
    scenario = Scenario(6, runouts=True)
    adjusted = coverage(scenario, "likelihood", TRIALS, slope)
    assert adjusted.confidence == pytest.approx(0.75, abs=0.065)
    assert coverage(scenario, "likelihood", TRIALS, slope, "profile").confidence < 0.75 - 0.065


def test_only_between_series_allows_for_scatter_between_series():
    scenario = Scenario(50, between=True)
    assert coverage(scenario, "prediction", TRIALS).survival < 0.94
    assert coverage(scenario, "between-series", TRIALS).survival == pytest.approx(0.95, abs=0.012)


def test_only_between_sources_allows_for_scatter_between_sources():
    found = source_coverage.simulate(source_coverage.Scenario(5, 2 / 3), 200)
    assert found.survival["between-sources"].mean() == pytest.approx(0.95, abs=0.013)
    assert found.survival["prediction"].mean() < found.survival["between-series"].mean() < 0.935
    assert found.held("Resampled sources") == pytest.approx(0.61, abs=0.1)
    assert found.held("Independent tests") < 0.35


def test_the_interval_of_independent_tests_holds_where_they_are():
    found = source_coverage.simulate(source_coverage.Scenario(3, 0, series_share=0), 200)
    assert found.held("Independent tests") == pytest.approx(0.9, abs=0.065)


def test_the_fatigue_limit_has_no_margin():
    found = coverage(Scenario(50, runouts=True, bent=True), "fatigue-limit", trials=10)
    assert found.results >= 5
    assert 0.85 < found.survival < 0.98
