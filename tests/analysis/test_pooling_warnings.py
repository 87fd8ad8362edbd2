"""Warnings about pooling unlike corrosion, temperatures, loading and stress ratios."""

import json
import math

import pytest

from evaluation import EachSeries, Options, Sample, evaluate_sample
from evaluation.sample import stress_ratio_labels
from fatigue_db.cli import main
from fatigue_db.records.models import FatigueTest
from tests.design.support import add_series
from tests.evaluation.support import codes
from tests.pages.test_own_tests import send
from tests.support import CYCLES, STRESS, text_of


def mixed(result):
    return {w["code"]: w["message"] for w in result["warnings"] if w["code"].startswith("mixed_")}


@pytest.mark.parametrize(
    ("field", "values", "message"),
    [
        ("corrosive", (True, False), "This pools corroded with uncorroded specimens."),
        (
            "corrosive",
            (True, None),
            "This pools corroded specimens with ones not reported as corroded.",
        ),
        ("corrosive", (False, None), None),
        ("corrosive", (True, True), None),
        ("temperature", (20, 23), None),
        ("temperature", (0, 30), None),
        ("temperature", (20, None), None),
        ("temperature", (20, -40), "This pools unlike temperatures: −40 to 20 °C."),
        ("temperature", (300, 550), "This pools unlike temperatures: 300 to 550 °C."),
        (
            "loading",
            ("axial", "bending"),
            "This pools different kinds of loading: axial and bending.",
        ),
        ("loading", ("axial", "axial"), None),
    ],
)
def test_unlike_series(evaluated, field, values, message):
    for name, value in zip("AB", values, strict=True):
        add_series(name, STRESS, CYCLES, **{field: value})
    found = mixed(evaluated("A", "B").outcomes.get().result)
    assert list(found.values()) == ([message] if message else [])


@pytest.mark.parametrize(
    ("ratios", "warned"),
    [
        ((-1, 0), True),
        ((-0.1, 0.1), True),
        ((0, 0.5), False),
        ((-1, None), False),
        ((0.1, 10), True),
        ((0.1, math.inf), True),
        ((-1, "-inf"), False),
    ],
)
def test_unlike_stress_ratios_alone_and_series_by_series(ratios, warned):
    traits = {"stress_ratio": stress_ratio_labels(ratios * 5)}
    sample = Sample(STRESS, CYCLES, series=["A"] * 10, traits=traits)
    for result in (evaluate_sample(sample), EachSeries(sample).result("A")):
        assert ("mixed_stress_ratio" in codes(result)) == warned


@pytest.mark.parametrize(("method", "warned"), [("prediction", False), ("likelihood", True)])
def test_only_the_tests_that_are_used_count(method, warned):
    traits = {"stress_ratio": stress_ratio_labels([0.1] * 10 + [-1])}
    sample = Sample([*STRESS, 90], [*CYCLES, 4e6], [False] * 10 + [True], traits=traits)
    assert ("mixed_stress_ratio" in codes(evaluate_sample(sample, Options(method)))) == warned


@pytest.mark.parametrize("mode", ["pooled", "each"])
def test_stress_ratios_within_one_stored_series(evaluated, mode):
    FatigueTest.objects.filter(series=add_series("A", STRESS, CYCLES), stress_range=265).update(
        stress_ratio=-1
    )
    assert mixed(evaluated("A", mode=mode).outcomes.get().result) == {
        "mixed_stress_ratio": "This pools unlike stress ratios: 0 ≤ R < 1 and R < 0."
    }


def test_stress_ratios_in_a_file_and_in_pasted_tests(reader, tmp_path, capsys):
    rows = (f"A,{s},{n:.0f},{r}" for s, n, r in zip(STRESS, CYCLES, (-1, 0.1) * 5, strict=True))
    text = "\n".join(["series,stress_range,cycles,stress_ratio", *rows])
    assert "unlike stress ratios" in text_of(send(reader, text=text).find(id="warnings"))
    (path := tmp_path / "tests.csv").write_text(text)
    main(["evaluate", str(path), "--json"])
    assert "mixed_stress_ratio" in mixed(json.loads(capsys.readouterr().out))
    main(["evaluate", str(path), "--json", "--each"])
    assert "mixed_stress_ratio" in mixed(json.loads(capsys.readouterr().out)[0]["result"])
