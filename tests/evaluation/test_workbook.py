"""The open weld workbook. benchmarks/every_series.py runs all of it by every method."""

import pytest

from benchmarks.every_series import RESULT, outcomes, runs, samples_by_method
from benchmarks.workbook import read_workbook
from evaluation import EachSeries, Options, Sample
from evaluation.comparison import answer_of
from tests.evaluation.test_each import alone, assert_arrays_match


@pytest.fixture(scope="module")
def workbook(public):
    return read_workbook(public)


@pytest.fixture(scope="module")
def samples(workbook):
    return samples_by_method(workbook)


@pytest.mark.parametrize("options", list(runs()), ids=lambda o: f"{o.method}-{o.slope}")
def test_a_sound_number_or_a_named_refusal(samples, options):
    step = 60 if options.method == "fatigue-limit" else 10
    tally = outcomes(samples[options.method][::step], options)
    assert tally[RESULT] > 0
    assert "not_converged" not in tally


def test_all_series_at_once_give_what_each_gives_alone(workbook, samples):
    tests = workbook.stress_range, workbook.cycles, workbook.runout
    together = EachSeries(Sample(*tests, series_ids=workbook.series)).outcomes()
    assert len(together) == 4753
    for outcome, sample in zip(together.values(), samples["prediction"], strict=True):
        assert answer_of(outcome) == answer_of(alone(sample, Options()))
    assert_arrays_match(*tests, workbook.series)
