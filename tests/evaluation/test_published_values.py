"""The library against published figures, and against a separate calculation."""

import math
import statistics

import pytest
from scipy import stats

from evaluation import EvaluationError, evaluate, prediction_factor
from fatigue_db.environment import read_fixture
from tests.evaluation.support import COVER_PLATES, STARTER, evaluate_series
from tests.support import CYCLES, END_PLATES, STRESS, WORKED_STRENGTH

REGRESSIONS = [
    pytest.param(name, row, id=f"{name}-{row['slope_kind']}")
    for name, series in STARTER.items()
    for row in series.get("previous_evaluations", [])
    if row["method"] == "regression"
]
NOT_AS_PRINTED = {"S_WG_SSN_Ax", "S_HFH_SSN_Ax", "Q_HFH_SSN_B"}


def test_worked_example():
    result = evaluate(STRESS, CYCLES)
    assert (result.method, result.n, result.slope, result.category) == ("prediction", 10, 3, 71)
    assert result.log_a == pytest.approx(12.104, abs=5e-4)
    assert result.s == pytest.approx(0.1156, abs=5e-5)
    assert result.k == pytest.approx(1.923, abs=5e-4)
    assert result.strength_mean == pytest.approx(85.94, abs=5e-3)
    assert result.strength_characteristic == pytest.approx(WORKED_STRENGTH, abs=5e-4)
    assert result.strength_characteristic == pytest.approx(72.4, abs=0.1)
    assert result.warnings == result.excluded == ()


@pytest.mark.parametrize(
    ("names", "location", "n", "strength", "free_slope"),
    [
        (["End plate TC"], None, 6, 83.6, 5.95),
        (["End plate TB"], None, 6, 61.7, 4.06),
        (END_PLATES, "weld root", 11, 45.7, 2.21),
    ],
)
def test_end_plates(names, location, n, strength, free_slope):
    result = evaluate_series(*names, failure_location=location)
    assert result.n == n
    assert round(result.strength_characteristic, 1) == strength
    assert round(result.free_slope, 2) == free_slope


def test_cover_plates():
    each = [evaluate_series(name).strength_characteristic for name in COVER_PLATES]
    pooled = evaluate_series(*COVER_PLATES)
    assert each == pytest.approx([104.44, 79.29, 78.26], abs=5e-3)
    assert (pooled.n, round(pooled.strength_characteristic, 2)) == (36, 86.94)


@pytest.mark.parametrize("column", read_fixture("k_values"), ids=lambda column: str(column["n"]))
def test_k_agrees_with_en_1990_table_d1(column):
    n = column["n"] or math.inf
    assert prediction_factor(n, s_known=True) == pytest.approx(column["s_known"], abs=0.02)
    if n >= 3:
        assert prediction_factor(n) == pytest.approx(column["s_unknown"], abs=0.02)


@pytest.mark.parametrize(("slope", "known_s"), [(3, None), (5, None), (3.5, 0.2)])
def test_prediction_agrees_with_a_plain_calculation(slope, known_s):
    log_a = [math.log10(n * s**slope) for s, n in zip(STRESS, CYCLES, strict=True)]
    quantile = stats.norm.ppf(0.95) if known_s else stats.t.ppf(0.95, 9)
    margin = quantile * math.sqrt(1.1) * (known_s or statistics.stdev(log_a))
    expected = (10 ** (statistics.mean(log_a) - margin) / 2e6) ** (1 / slope)
    result = evaluate(STRESS, CYCLES, slope=slope, known_s=known_s)
    assert result.strength_characteristic == pytest.approx(expected, rel=1e-10)


def test_a_free_slope_is_a_regression():
    result = evaluate(STRESS, CYCLES, slope="free")
    line = stats.linregress(list(map(math.log10, STRESS)), list(map(math.log10, CYCLES)))
    assert (result.method, result.slope_fixed) == ("regression", False)
    assert (result.slope, result.correlation) == pytest.approx((-line.slope, line.rvalue))
    assert result.slope == pytest.approx(3.102, abs=5e-4)
    assert (result.strength_mean, result.strength_characteristic) == pytest.approx(
        (88.05, 71.50), abs=5e-3
    )


def test_there_are_22_published_regressions():
    assert len(REGRESSIONS) == 22


@pytest.mark.parametrize(("name", "row"), REGRESSIONS)
def test_published_regressions(name, row):
    slope = row["slope"] if row["slope_kind"] == "fixed" else "free"
    if (name, slope) == ("Q_HFH_SSN_B", "free"):
        with pytest.raises(EvaluationError, match=r"slope 0\.0855"):
            evaluate_series(name, slope=slope)
        return
    result = evaluate_series(name, method="regression", slope=slope)
    gaps = (
        abs(result.strength_mean - row["strength_50"]),
        abs(result.strength_characteristic - row["strength_95"]),
    )
    assert (max(gaps) <= 0.25) == (name not in NOT_AS_PRINTED)
    if name == "S_WG_SSN_Ax":
        assert gaps[1] <= 0.25
