"""The tolerance bound, against its definition."""

import math

import pytest
from scipy import stats

from evaluation import curves, evaluate, tolerance_factor
from tests.evaluation.support import codes
from tests.support import CYCLES, STRESS


def test_worked_example():
    result = evaluate(STRESS, CYCLES, method="tolerance")
    assert result.k == pytest.approx(2.104, abs=5e-4)
    assert result.strength_characteristic == pytest.approx(71.31, abs=5e-3)
    assert result.warnings == ()


@pytest.mark.parametrize("n", [3, 10, 45_000])
@pytest.mark.parametrize(("survival", "confidence"), [(0.95, 0.75), (0.9999, 0.999), (0.5, 0.9)])
def test_the_factor_holds_with_the_stated_confidence(n, survival, confidence):
    k, z = tolerance_factor(n, survival, confidence), stats.norm.ppf(survival)
    scatter = stats.chi(n - 1, scale=1 / math.sqrt(n - 1))
    low, high = scatter.ppf([1e-12, 1 - 1e-12])
    fails = scatter.expect(lambda s: stats.norm.sf((k * s - z) * math.sqrt(n)), lb=low, ub=high)
    assert fails == pytest.approx(1 - confidence, rel=1e-4)


def test_a_laxer_level_is_warned_of_and_named_on_the_curve():
    result = evaluate(STRESS, CYCLES, method="tolerance", survival=0.9)
    assert codes(result) == ["below_code_level"]
    assert curves(result, 50, 300)[1].name.endswith("90 % survival at 75 % confidence")
