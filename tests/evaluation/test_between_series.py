"""Scatter between series, against statsmodels' values and the analysis of variance."""

import math

import numpy as np
import pytest
from scipy import stats

from evaluation import EvaluationError, Options, Sample, evaluate_sample
from fatigue_db.records.models import Series
from tests.evaluation.support import COVER_PLATES, STARTER, codes, evaluate_series

DOUBLE_T = [
    name
    for name, series in STARTER.items()
    if name.startswith("Double-T") and series["detail"] == "8.5-3"
]


def evaluate_log_a(values, series):
    stress = np.resize([250.0, 200, 160], len(values))
    sample = Sample(stress, 10 ** np.array(values) / stress**3, series=list(series))
    return evaluate_sample(sample, Options("between-series"))


@pytest.mark.parametrize(
    ("names", "count", "expected"),
    [(COVER_PLATES, 3, (12.5170, 0.0850, 0.2216)), (DOUBLE_T, 7, (11.9067, 0.2436, 0.2036))],
)
def test_reference_values(names, count, expected):
    result = evaluate_series(*names, method="between-series")
    found = result.log_a, result.extra["s_between"], result.extra["s_within"]
    assert found == pytest.approx(expected, abs=1e-4)
    assert result.extra["n_series"] == count
    assert ("few_series" in codes(result)) == (count == 3)
    assert result.strength_characteristic < evaluate_series(*names).strength_characteristic


def test_series_of_one_size_give_the_bound_of_the_analysis_of_variance():
    groups, size = 5, 4
    random = np.random.default_rng(5)
    values = random.normal(random.normal(12, 0.3, (groups, 1)), 0.1, (groups, size))
    parts = np.array(
        [
            values.mean(1).var(ddof=1) * (1 + 1 / groups),
            values.var(1, ddof=1).mean() * (1 - 1 / size),
        ]
    )
    freedom = parts.sum() ** 2 / (parts**2 / [groups - 1, groups * (size - 1)]).sum()
    result = evaluate_log_a(values.ravel(), np.repeat(list("abcde"), size))
    assert result.extra["degrees_of_freedom"] == pytest.approx(freedom)
    assert result.log_a_characteristic == pytest.approx(
        values.mean() - stats.t.ppf(0.95, freedom) * math.sqrt(parts.sum())
    )


def test_series_that_do_not_differ():
    values = [12.0, 12.2, 12.4] * 3
    result = evaluate_log_a(values, "aaabbbccc")
    assert (result.extra["s_between"], result.s) == pytest.approx((0, np.std(values, ddof=1)))
    assert "no_scatter_between_series" in codes(result)


def test_series_without_scatter_of_their_own():
    result = evaluate_log_a([12.0, 12.0, 12.2, 12.2, 12.4, 12.4], "aabbcc")
    assert (result.s, result.k) == pytest.approx((0.2, stats.t.ppf(0.95, 2) * math.sqrt(4 / 3)))
    assert "zero_scatter" in codes(result)


@pytest.mark.parametrize(
    ("series", "code"),
    [
        ("aabb", "too_few_series"),
        ([None] * 4, "too_few_series"),
        (["a", "b", "c", None], "series_unknown"),
        ("abcd", "one_failure_per_series"),
    ],
)
def test_refusals(series, code):
    with pytest.raises(EvaluationError) as refusal:
        evaluate_log_a([12.0, 12.3, 12.1, 12.2], series)
    assert refusal.value.code == code


def test_stored_series_that_share_a_name_stay_apart(evaluated):
    Series.objects.filter(name__in=COVER_PLATES).update(name="Cover plates")
    evaluation = evaluated(search={"name": ["Cover plates"]}, method="between-series")
    assert evaluation.outcomes.get().result["n_series"] == 3
