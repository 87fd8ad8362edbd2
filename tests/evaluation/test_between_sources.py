"""Scatter between sources, against statsmodels' values and a calculation with full matrices."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.every_series import require_sound
from evaluation import EvaluationError, Options, Sample, evaluate_sample, working_table
from evaluation.leaving_out import leave_each_out
from evaluation.spectrum import Spectrum
from tests.evaluation.dense_reml import DenseModel
from tests.evaluation.support import codes, made_up_sources

OPTIONS = Options("between-sources", runout_limit=1e15)
SCATTERS = ("s_source", "s_between", "s_within")
VALUES = [12.0, 12.1, 12.25, 12.2, 11.7, 11.85, 11.6, 12.5, 12.35]


def sample_of(values, sources, series=None, **more):
    stress = np.resize([250.0, 200, 160], len(values))
    labels = {"sources": sources and list(sources), "series": series and list(series)}
    return Sample(stress, 10 ** np.array(values) / stress**3, **labels, **more)


def evaluate_log_a(values, sources, series=None):
    sample = sample_of(values, sources, series)
    result = evaluate_sample(sample, OPTIONS)
    require_sound(result, sample)
    return result


def scatters(result):
    return np.array([result.extra[key] for key in SCATTERS])


@pytest.fixture(scope="module")
def made_up():
    return made_up_sources()


def test_reference_values(made_up):
    result = evaluate_sample(made_up, Options("between-sources"))
    assert (result.n, result.extra["n_series"], result.extra["n_sources"]) == (111, 19, 8)
    assert (result.log_a, *scatters(result)) == pytest.approx(
        (12.1000, 0.2180, 0.0974, 0.1527), abs=5e-5
    )
    found = result.extra["degrees_of_freedom"], result.strength_characteristic
    assert found == pytest.approx((13.93, 57.49), abs=0.005)
    assert "few_sources" in codes(result)


def test_the_working_adds_up_to_the_mean_line(made_up):
    result = evaluate_sample(made_up, OPTIONS, exclude=dict.fromkeys(range(9), ""))
    rows = working_table(result, made_up, made_up.lives()).rows
    by_source = {made_up.sources[row.index]: row.values for row in rows}
    assert list(by_source) == [entry["source"] for entry in result.extra["source_means"]]
    mean = sum(row["source_weight"] * row["source_log_a"] for row in by_source.values())
    assert mean == pytest.approx(result.log_a)


@pytest.mark.parametrize(
    ("seed", "s_source", "s_between"), [(0, 0.3, 0.1), (1, 0, 0.2), (2, 0.2, 0), (3, 0, 0)]
)
def test_unbalanced_designs_agree_with_full_matrices(seed, s_source, s_between):
    random = np.random.default_rng(seed)
    owner = np.repeat(np.arange(5), random.choice([1, 2, 4], 5))
    series = random.permutation(np.repeat(range(len(owner)), random.choice([1, 2, 6], len(owner))))
    offsets = random.normal(12, s_source, 5)[owner] + random.normal(0, s_between, len(owner))
    values = random.normal(offsets[series], 0.15)
    result = evaluate_log_a(values, owner[series].tolist(), series.tolist())
    model = DenseModel(values, owner[series], series)
    variances = model.best_variances()
    assert scatters(result) == pytest.approx(np.sqrt(variances), abs=1e-4)
    found = result.log_a, result.extra["degrees_of_freedom"], result.log_a_characteristic
    assert found == pytest.approx(model.bound(variances), rel=1e-4)


def test_the_higher_of_two_maxima_is_found():
    # Two large sources agree, and a single test lies far from them.
    values = [*np.tile([11.9, 12.1], 20), 12.4]
    sources, series = [0] * 20 + [1] * 20 + [2], [*np.repeat(range(4), 10).tolist(), 4]
    model = DenseModel(values, sources, series)
    no_offsets = np.array([0, 0, np.var(values, ddof=1)])
    steps = np.eye(3)[:2] * 1e-5
    assert all(model.deviance(no_offsets + step) > model.deviance(no_offsets) for step in steps)
    found = scatters(evaluate_log_a(values, sources, series))
    assert found == pytest.approx(np.sqrt(model.best_variances()), abs=1e-4)
    assert model.deviance(found**2) < model.deviance(no_offsets) - 0.1


def test_scatter_between_sources_is_found_beside_series_of_hardly_any():
    means = np.array([12.0, 12.1, 12.5, 12.4, 12.7, 11.8, 11.9])
    sources = np.array([0, 0, 1, 1, 1, 2, 2])
    values = np.repeat(means, 2) + np.tile([-1e-7, 1e-7], 7)
    result = evaluate_log_a(values, np.repeat(sources, 2).tolist(), "aabbccddeeffgg")
    exact = evaluate_log_a(np.repeat(means, 2), np.repeat(sources, 2).tolist(), "aabbccddeeffgg")
    assert scatters(result) == pytest.approx(scatters(exact), abs=1e-5)
    assert result.k == pytest.approx(exact.k, rel=1e-4)
    assert "zero_scatter" in codes(exact)


@pytest.mark.parametrize(
    ("series", "code"),
    [
        ("aaaabbbcc", "one_series_per_source"),
        (None, "one_series_per_source"),
        ("abcdefghi", "one_failure_per_series"),
    ],
)
def test_levels_that_cannot_be_told_apart_leave_two(series, code):
    result = evaluate_log_a(VALUES, "AAAABBBCC", series)
    two = evaluate_sample(sample_of(VALUES, None, "AAAABBBCC"), Options("between-series"))
    assert result.log_a_characteristic == pytest.approx(two.log_a_characteristic)
    assert scatters(result) == pytest.approx([two.extra["s_between"], 0, two.extra["s_within"]])
    assert code in codes(result)


def test_sources_that_do_not_differ():
    result = evaluate_log_a([12.0, 12.1, 12.3, 12.4] * 3, "AAAABBBBCCCC", "aabbccddeeff")
    assert result.extra["s_source"] == 0
    assert "no_scatter_between_sources" in codes(result)


def test_no_scatter_at_all():
    result = evaluate_log_a([12.0] * 9, "AAAABBBCC", "aabbcccdd")
    assert (result.s, result.log_a_characteristic) == pytest.approx((0, 12))
    assert codes(result).count("zero_scatter") == 1


def test_scatter_between_sources_alone():
    result = evaluate_log_a(np.repeat([12.0, 12.2, 12.4], 4), "AAAABBBBCCCC", "aabbccddeeff")
    assert scatters(result) == pytest.approx([0.2, 0, 0])
    assert result.k == pytest.approx(stats.t.ppf(0.95, 2) * math.sqrt(4 / 3))


def test_series_of_one_name_in_different_sources_stay_apart():
    shared = evaluate_log_a(VALUES, "AAAABBBCC", "aabbaabaa")
    own = evaluate_log_a(VALUES, "AAAABBBCC", "aabbccdee")
    assert (shared.extra["n_series"], shared.k) == (5, pytest.approx(own.k))
    assert set(codes(shared)) - set(codes(own)) == {"series_in_several_sources"}


def test_sources_of_one_name_are_told_apart_by_their_ids():
    sample = sample_of(VALUES, ["Meyer 1990"] * 9, source_ids=list("AAAABBBCC"))
    assert evaluate_sample(sample, OPTIONS).extra["n_sources"] == 3


@pytest.mark.parametrize(
    ("sources", "series", "code", "words"),
    [
        (None, "abcd", "too_few_sources", "no sources are named"),
        ("AABB", "abcd", "too_few_sources", "come from 2"),
        (["A", "B", "C", ""], "abcd", "source_unknown", "1 failure of “d”"),
        ("AABC", ["a", None, "b", "c"], "series_unknown", "1 failure"),
        ("ABCD", "abcd", "one_failure_per_source", "single failure"),
    ],
)
def test_refusals(sources, series, code, words):
    with pytest.raises(EvaluationError, match=words) as refusal:
        evaluate_log_a(VALUES[:4], sources, series)
    assert refusal.value.code == code


def test_a_test_that_is_left_out_needs_no_source():
    sample = sample_of([*VALUES, 12.0], [*"AAAABBBCC", None])
    assert evaluate_sample(sample, OPTIONS, exclude={9: ""}).extra["n_sources"] == 3


def test_leaving_a_source_out_equals_the_part_without_it(made_up):
    rows = np.flatnonzero(made_up.sources == "Source 2")
    (without,), _ = leave_each_out(made_up, OPTIONS, {"two": rows.tolist()})
    part = evaluate_sample(made_up.part(np.delete(np.arange(111), rows)), OPTIONS)
    assert part.extra["n_sources"] == 7
    assert without.outcome.strength_characteristic == pytest.approx(part.strength_characteristic)


def test_sources_outlast_the_conversion_of_a_spectrum():
    spectrum = Spectrum.from_text("200: 1; 100: 7")
    sample = sample_of(VALUES, "AAAABBBCC", spectra=[spectrum] * 9)
    plain = evaluate_log_a(VALUES, "AAAABBBCC").strength_characteristic
    assert evaluate_sample(sample, OPTIONS).strength_characteristic == pytest.approx(
        plain * (15 / 64) ** (1 / 3)
    )
