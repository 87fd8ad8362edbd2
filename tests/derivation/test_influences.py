"""A derivation's influences, in which the tests of one source are not independent."""

import json
import math
import statistics

import numpy as np
import pytest
from scipy import stats

from evaluation import Sample
from fatigue_db.derivation.influences import influences_of
from fatigue_db.plots.evidence_diagrams import Fates, candidates_diagram
from fatigue_db.plots.thinning import MAX_POINTS
from tests.derivation.support import STIFFENER, add_evidence, derive
from tests.support import page_of, text_of


def found(derivation, field):
    answer = json.loads(json.dumps(influences_of(derivation), allow_nan=False))
    return next(entry for entry in answer if entry["field"] == field)


def mean_log_a(*series):
    tests = [test for one in series for test in one.tests.all()]
    return statistics.mean(math.log10(t.cycles_n0 * t.stress_range**3) for t in tests)


def test_an_effect_that_holds_across_sources(reader, user):
    sizes = (8, 12, 20, 30, 50, 80)
    series = [
        add_evidence(f"t{t}", 120 * (25 / t) ** 0.25, properties={"plate_thickness": t})
        for t in sizes
    ]
    add_evidence("Unknown")
    derivation = derive(user, STIFFENER)
    thickness = found(derivation, "thickness")
    expected = stats.linregress(np.log10(sizes), list(map(mean_log_a, series)))
    by_source = thickness["tests"][-1]
    assert (by_source["unit"], by_source["p"]) == ("sources", pytest.approx(expected.pvalue))
    assert by_source["effect"]["ratio"] == pytest.approx(10 ** (expected.slope / 3))
    assert (thickness["n"], thickness["sources"], thickness["not_reported"]) == (36, 6, 6)
    assert thickness["conclusion"] == "effect"
    assert "falls with the thickness" in thickness["verdict"]

    page = page_of(reader.get(derivation.get_absolute_url()))
    section = text_of(page.select_one("#influence-thickness"))
    assert thickness["verdict"] in section
    assert "not reported for 6 of the 42 failures" in section
    others = list(map(text_of, page.select("#unexamined dd")))
    assert "the stress ratio is 0.1, so there is nothing to compare" in others[0]
    assert others[1:] == ["Not reported for any failure that is used."] * 2


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("thickness", [{"properties": {"plate_thickness": t}} for t in (10, 40)]),
        ("scale", [{"scale": "small"}, {"scale": "large"}]),
    ],
)
def test_two_laboratories_that_differ_prove_no_effect(user, field, values):
    for strength, value in zip((140, 90), values, strict=True):
        source = None
        for number in range(4):
            series = add_evidence(f"{strength} {number}", strength, source=source, **value)
            source = series.sources.get()
    finding = found(derive(user, STIFFENER), field)
    assert {test["unit"] for test in finding["tests"] if test["p"] < 0.001} == {
        "failures",
        "series",
    }
    assert finding["conclusion"] == "uncertain"
    assert "too few sources" in finding["verdict"]


def test_compression_has_no_place_on_the_axis_of_r(user):
    for ratio in (0.1, 0.5, 10, -math.inf):
        add_evidence(f"R {ratio}", tests={"stress_ratio": ratio})
    finding = found(derive(user, STIFFENER, rules={"stress_ratio": False}), "stress_ratio")
    assert (finding["n"], finding["off_the_scale"], finding["trend"]["end"]) == (12, 12, 0.5)


def test_no_failure_gives_no_influence(user):
    assert influences_of(derive(user, "8.4-6")) == []


def test_many_left_out_tests_are_thinned_but_not_the_evidence_or_a_rare_rule():
    size = 4 * MAX_POINTS
    sample, row = Sample(np.linspace(50, 300, size), np.full(size, 1e6)), np.arange(size)
    rules = [("Rare", (row >= 40) & (row < 43)), ("Common", row >= 43)]
    fates = Fates([("A", row < 40)], row < 0, rules, {})
    figure = candidates_diagram(sample, sample.lives(), fates, [], "Δσ")
    drawn = {trace["name"]: len(trace["x"]) for trace in figure["data"]}
    assert (drawn["A"], drawn["Out: Rare (3)"]) == (40, 3)
    assert drawn["Out: Common (11,957)"] == pytest.approx(MAX_POINTS, rel=0.01)
    note = figure["layout"]["annotations"][0]["text"]
    assert note == f"{sum(drawn.values()):,} of 12,000 tests are drawn"
