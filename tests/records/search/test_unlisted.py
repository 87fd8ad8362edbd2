"""Opposites, "is reported", ratios, extra values, choice properties and a site's own."""

import json

import pytest
from django.http import QueryDict

from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.catalogue.models import Property
from fatigue_db.records.models import (
    FatigueTest,
    Material,
    PostTreatment,
    PropertyChoice,
    PropertyValue,
    Series,
)
from fatigue_db.records.search import SeriesFilter
from tests.records.search.support import (
    agreed_names,
    counts_shown_and_found,
    selection_of,
    series_with,
)
from tests.records.search.test_page import legend_and_points
from tests.support import page_of, text_of

ODD_NAME = 'Angle, "β" __in (°)'


def with_properties(name, extra=None, **values):
    series = series_with(name, tests=3, extra=extra or {})
    for key, value in values.items():
        model = PropertyChoice if isinstance(value, str) else PropertyValue
        model.objects.create(series=series, definition=Property.objects.get(key=key), value=value)
    return series


@pytest.fixture(autouse=True)
def records(db):
    Series.objects.all().delete()
    Property.objects.create(key="own_gap", symbol="t0", label="Gap", unit="mm", position=900)
    Property.objects.create(
        key="own_flux", label="Flux", choices=["basic, dry", "acid"], position=901
    )
    a = with_properties(
        "A",
        {"Joint": "Stoß", "2011": "x"},
        chord_thickness=4.2,
        brace_thickness=6,
        thread="cut",
        own_gap=3,
    )
    b = with_properties(
        "B",
        {"Joint": "lap", ODD_NAME: "45"},
        chord_thickness=3.3,
        brace_thickness=1.1,
        own_flux="basic, dry",
    )
    with_properties("C", {"Joint": ""}, chord_thickness=8, brace_thickness=0, thread="rolled")
    with_properties("D", throat_thickness=4, wall_thickness=8)
    with_properties("E", throat_thickness=4, wall_thickness=8, plate_thickness=16)
    PostTreatment.objects.create(series=a, position=1, treatment="ground")
    PostTreatment.objects.create(series=a, position=2, treatment="HFMI")
    PostTreatment.objects.create(series=b, position=1, treatment="ground")
    Material.objects.create(series=a, position=1, family="steel")
    Material.objects.create(series=a, position=2, family="other", grade="x")
    first, second, _ = a.tests.values_list("pk", flat=True)
    FatigueTest.objects.filter(pk=first).update(stress_ratio=-1, cycles_n2=1000)
    FatigueTest.objects.filter(pk=second).update(stress_ratio=0.1, cycles_n2=5000)


FOUND = {
    # A series with two treatments is left out for either, and one with none is kept.
    "not_treatment=HFMI": "BCDE",
    "not_treatment=HFMI,unknown": "B",
    "treatment=ground&not_treatment=HFMI": "B",
    "not_name=A&not_chord_thickness=>5": "BDE",
    "reported=grade": "A",
    "reported=grade&family=steel": "",
    "not_reported=grade": "BCDE",
    "grade=unknown": "ABCDE",
    "reported=thread,treatment": "A",
    "not_reported=thread,treatment": "DE",
    # As floats, 4.2 / 6 is above 0.7, and 3.3 / 1.1 is below 3.
    "t0/ti=<=0.7": "A",
    "t0/ti=>0.7 <3": "",
    "t0/ti=>=3": "B",
    "chord_thickness/ti=3": "B",
    "t0/ti=unknown": "CDE",
    "ti/t0=0": "C",
    "not_t0/ti=>=3": "ACDE",
    "reported=t0/ti": "AB",
    # E has two different thicknesses that are both written t.
    "a/t=0.5": "D",
    "a/wall_thickness=0.5": "DE",
    "own_gap/ti=0.5": "A",
    "thread=cut,rolled": "AC",
    "not_thread=cut&reported=thread": "C",
    "own_gap=>2": "A",
    "own_flux=basic, dry": "B",
    "own_flux=acid&own_flux=unknown": "ACDE",
    "extra.Joint=STOSS&extra.Joint=la": "AB",
    'extra.Joint="la"': "",
    "extra.Joint=unknown": "CDE",
    "not_extra.Joint=lap&reported=extra.Joint": "A",
    "extra.2011=x": "A",
    f"extra.{ODD_NAME}=45": "B",
    f"reported=treatment,extra.{ODD_NAME}": "B",
}


def test_each_form_of_condition_finds_its_series():
    assert {query: "".join(sorted(agreed_names(query))) for query in FOUND} == FOUND


def test_opposites_select_single_tests(api):
    def stresses(query):
        series = Series.objects.get(name="A").pk
        tests = api.get(f"/api/v1/tests/?series={series}&{query}").json()["results"]
        return [test["stress_range"] for test in tests]

    assert stresses("not_stress_ratio=<0") == [101, 102]
    assert stresses("not_stress_ratio=<0&reported=stress_ratio") == [101]
    assert stresses("not_reported=stress_ratio") == [102]
    assert stresses("criterion=N2&not_cycles=<2000") == [101]
    assert stresses(f"not_series={Series.objects.get(name='A').pk}") == []


def test_the_words_say_what_becomes_of_unreported_values():
    phrases = {
        "not_treatment=HFMI": "post-treatment not HFMI (or not reported)",
        "not_thread=cut,rolled,unknown": "thread: reported, and neither cut nor rolled",
        "not_corrosive=yes": "corrosive: no or not reported",
        "not_source=1": "source ID not 1",
        "reported=grade&not_reported=doi": "grade reported; DOI not reported",
        "t0/ti=>=2": "ratio t0/ti ≥ 2",
        "extra.Joint=lap": "extra value “Joint” containing “lap”",
    }
    assert {query: SeriesFilter(QueryDict(query)).in_words() for query in phrases} == phrases


def test_bad_names_and_values_are_refused_with_their_cause(reader, api):
    causes = {
        "not_q=x": "q has no opposite",
        "not_not_grade=x": "no such parameter",
        "not_reported:grade=x": "no such parameter",
        "not_loading=axal": "not a choice",
        "not_grade=": "Give a value",
        "reported=grad": "Did you mean grade",
        "reported=stress_range": "no field that can be left unreported",
        "t0/tx=2": "key or symbol “tx”",
        "thread/t=2": "key or symbol “thread”",
        "q/p=0.5": "Use overlap_ratio",
        "t0/ti>=2": "such as t0/ti=",
        "t0/ti=two": "not understood",
        "not_extra.Jiont=lap": "Did you mean Joint",
        "own_gone=1": "no property “own_gone”",
        "own_flux=neutral": "not a choice",
        "&".join(f"x{n}=1" for n in range(51)): "too many parameters",
    }
    for query, cause in causes.items():
        answer = api.get(f"/api/v1/series/?{query}")
        assert (answer.status_code, cause in answer.json()["detail"]) == (400, True), query
        assert cause in text_of(page_of(reader.get(f"/series/?{query}"), 400).main), query


def test_exports_and_evaluations_take_the_same_search(api):
    search = {"t0/ti": "<=0.7", "not_own_flux": "acid", "extra.Joint": "sto", "reported": "thread"}
    exported = b"".join(api.get("/api/v1/exports/search.json", search).streaming_content)
    assert [series["name"] for series in json.loads(exported)["series"]] == ["A"]
    assert (
        api.post("/api/v1/evaluations/", {"filter": search}, "application/json").status_code == 202
    )
    EvaluationJob.execute(Evaluation.objects.get().pk)
    assert Evaluation.objects.get().outcomes.get().result["n"] == 3
    assert "ratio t0/ti ≤ 0.7" in Evaluation.objects.get().selection


def test_every_count_is_what_its_choice_finds():
    shown, found = counts_shown_and_found("reported=t0/ti,extra.Joint&not_own_flux=acid")
    assert shown == found
    assert {("extra.Joint", '"lap"', 1), ("own_flux", "basic, dry", 1)} <= set(shown)


def test_the_page_turns_removes_and_adds_conditions(reader):
    def follow_turn(query, name):
        return page_of(reader.get(f"/series/{query}")).find(id=f"turn-{name}")["href"]

    assert follow_turn("?treatment=HFMI", "treatment") == "?not_treatment=HFMI"
    assert follow_turn("?not_treatment=HFMI", "not_treatment") == "?treatment=HFMI"

    page = page_of(reader.get("/series/?reported=grade,stress_ratio"))
    assert [link["href"] for link in page.select(".chips li:not(.all) a")] == [
        *("/series/?reported=stress_ratio", "/series/?reported=grade")
    ]
    assert selection_of(page.select_one("#picked [name=tests]")["value"]).tests().count() == 2

    options = page_of(reader.get("/series/facets/extra/")).select("option")[1:]
    assert [text_of(option) for option in options] == ["2011 (1)", f"{ODD_NAME} (1)", "Joint (2)"]


def test_they_colour_the_diagram(reader):
    assert legend_and_points(reader, colour="t0/ti") == {"0.7": 3, "3": 3, "not reported": 9}
    assert legend_and_points(reader, colour="own_flux") == {"basic, dry": 3, "not reported": 12}
    assert legend_and_points(reader, colour="extra.Joint")["lap"] == 3
