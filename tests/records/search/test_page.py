"""The search page: its facets, its diagram, its address, and the way to an evaluation."""

import json
import math
import statistics
from urllib.parse import urlencode

import pytest
from django.http import QueryDict
from scipy import stats

from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.records.models import FatigueTest, Material
from fatigue_db.records.search import SeriesFilter, diagram
from fatigue_db.records.search.labels import COLOURS
from fatigue_db.records.search.matches import Matches
from tests.records.search.support import counts_shown_and_found
from tests.support import filled_in, ids_of, page_of, rows_of, series_named, text_of

TOE_IN_TENSION = {"detail": "8.5-1", "stress_ratio": ">0", "failure_location": "weld toe"}


def legend_and_points(client, **query):
    figure = json.loads(page_of(client.get("/series/", query)).find(id="figure").string)
    sizes = {}
    for trace in sorted(figure["data"], key=lambda trace: trace["legendrank"]):
        sizes[trace["name"]] = sizes.get(trace["name"], 0) + len(trace["x"])
    return sizes


@pytest.mark.parametrize(
    "query",
    [
        "",
        "table=8.5&grade=S355&loading=axial&year=<2020",
        "min_tests=4&runout=no&cycles=<1e6",
        "not_treatment=HFMI&reported=a/t&not_failure_location=weld root&not_grade=S960",
    ],
)
def test_every_count_is_what_its_choice_finds(db, query):
    Material.objects.create(series=series_named("End plate TC"), position=2, family="other")
    shown, found = counts_shown_and_found(query)
    assert shown == found
    assert len(shown) > 50


def test_a_facet_counts_what_is_not_reported(reader):
    facet = page_of(reader.get("/series/facets/environment/")).find(id="facet-corrosive")
    assert [text_of(option) for option in facet.select(".option")] == [
        *("yes 10", "no 1", "reported 11", "not reported 27")
    ]


def test_a_table_offers_its_details_with_counts(reader):
    page = page_of(reader.get("/series/", {"table": "8.4", "treatment": "HFMI"}))
    counts = {
        o.input["value"]: text_of(o.select_one(".count"))
        for o in page.select("#facet-detail .option")
    }
    assert counts == {f"8.4-{number}": "3" if number == 6 else "0" for number in range(1, 10)}
    assert "8.3 Transverse butt welds (3)" in text_of(page.find(id="facet-table"))


@pytest.mark.parametrize(
    ("sent", "address"),
    [
        ("q=&grade=+S355+&year=&colour=detail", "/series/?grade=S355"),
        ("table=8.5&last_table=8.5&detail=8.5-1", "/series/?table=8.5&detail=8.5-1"),
        ("table=8.4&last_table=8.5&detail=8.5-1", "/series/?table=8.4"),
        ("ratio=t0+/+ti+>=+2", "/series/?t0%2Fti=%3E%3D+2"),
        ("ratio=t0/ti&reported=grade", "/series/?reported=grade&reported=t0%2Fti"),
        ("tab=weld&detial=1", "/tables/weld/?detial=1"),
    ],
)
def test_the_form_leads_to_the_address_of_its_search(reader, sent, address):
    assert reader.get(f"/series/narrow/?{sent}")["Location"] == address


@pytest.mark.parametrize(
    "query",
    [
        'id=1,2&source=1&grade=S355&grade="S960M"&grade=unknown&radius=>5&loading=axial&q=end',
        "table=8.4,8.5&detail=8.3-5&detail=unknown&min_tests=3&primary=yes&name=A",
        "reported=grade,detail,t0/ti&not_reported=year&not_treatment=HFMI&not_radius=>5&not_id=1",
        "l/t=1..3&not_a/t=unknown&warning=defects&suggested_detail=8.4-6&thread=cut&x/y=1",
        "reported=grade,nonsense&not_loading=axal&extra.Nothing=x",
        "loading=axal&year=abc&detail=8.5-77&table=9&nonsense=1",
    ],
)
def test_the_form_keeps_every_condition_of_its_address(reader, query):
    response = reader.get(f"/series/?{query}", headers={"Open-Groups": "none"})
    form = page_of(response).find(id="search-form")
    controls = form.select("input:not([type=checkbox]), input[checked], option[selected]")
    sent = [(c.get("name") or "table", c.get("value", "")) for c in controls]
    again = reader.get(f"/series/narrow/?{urlencode(sent)}")["Location"].partition("?")[2]

    def conditions(text):
        return {k: sorted(",".join(v).split(",")) for k, v in QueryDict(text).lists()}

    assert conditions(again) == conditions(query)


def test_the_page_rest_and_an_evaluation_select_the_same_tests(reader, api):
    tests = list(
        FatigueTest.objects.filter(
            series__detail__code="8.5-1", stress_ratio__gt=0, failure_location="weld toe"
        )
    )
    page = page_of(reader.get("/series/", TOE_IN_TENSION))
    assert text_of(page.h1).startswith(f"{len(tests)} tests in")
    listed = api.get("/api/v1/tests/", TOE_IN_TENSION).json()["results"]
    assert [test["id"] for test in listed] == [test.pk for test in tests]
    series = api.get("/api/v1/series/", TOE_IN_TENSION).json()["results"]
    assert [str(one["id"]) for one in series] == [row["ID"] for row in rows_of(page.table)]

    address = page.select_one("a.primary")["href"]
    reader.post(address, filled_in(page_of(reader.get(address))))
    EvaluationJob.execute(Evaluation.objects.get().pk)
    evaluation = Evaluation.objects.get()
    assert evaluation.selection == (
        f"{len(series)} series with detail 8.5-1; only their tests with stress ratio R > 0 and "
        "failure location weld toe"
    )
    log_a = [math.log10((t.cycles_n4 or t.cycles_n5) * t.stress_range**3) for t in tests]
    k = stats.t.ppf(0.95, len(tests) - 1) * math.sqrt(1 + 1 / len(tests))
    expected = (10 ** (statistics.mean(log_a) - k * statistics.stdev(log_a)) / 2e6) ** (1 / 3)
    assert evaluation.outcomes.get().strength == pytest.approx(expected)


def test_ticked_series_keep_the_conditions_on_tests(reader):
    page = page_of(reader.get("/series/", {"failure_location": "weld root", "q": "LA"}))
    assert "1 of 6" in [row["Tests"] for row in rows_of(page.table)]
    ticked = ids_of("End plate A", "End plate B", "End plate LA", "End plate TB", "Worked example")
    query = {"series": ticked, "tests": page.select_one("#picked [name=tests]")["value"]}
    address = f"/evaluations/new/?{urlencode(query, doseq=True)}"
    form = page_of(reader.get(address))
    assert "lack of matching tests: 1 series" in text_of(form)
    reader.post(address, filled_in(form))
    EvaluationJob.execute(Evaluation.objects.get().pk)
    result = Evaluation.objects.get().outcomes.get().result
    # As published for these four series at the weld root.
    assert (result["n"], round(result["strength_characteristic"], 1)) == (11, 45.7)


def test_a_criterion_in_the_filter_presets_the_option(reader, api):
    series_named("End plate TC").tests.update(cycles_n2=1000)
    form = filled_in(page_of(reader.get("/evaluations/new/", {"filter": "criterion=N2,N6"})))
    answer = api.post("/api/v1/evaluations/", {"filter": {"criterion": "N2"}}, "application/json")
    assert form["criterion"] == answer.json()["options"]["criterion"] == "N2"


def test_the_diagram_is_coloured_by_the_chosen_field(reader):
    by_thickness = legend_and_points(reader, colour="plate_thickness", detail="8.5-7a,8.3-5")
    assert list(by_thickness) == ["15", "20", "50"]
    assert by_thickness["20"] == series_named("Cover plate end 1").tests.count()
    by_corrosion = legend_and_points(reader, colour="corrosive", id="1,12")
    assert by_corrosion == {"yes": 14, "not reported": 10}
    assert list(legend_and_points(reader, colour="name"))[-1] == "31 more"


def test_every_colouring_shows_every_test_once(db):
    everything = Matches(SeriesFilter(QueryDict()).selection)
    for colour in COLOURS:
        traces = diagram.search_diagram(everything, colour).figure["data"]
        assert sum(len(trace["x"]) for trace in traces) == 312, colour


def test_a_thinned_diagram_says_so(reader, monkeypatch):
    monkeypatch.setattr(diagram, "MAX_PLOTTED_TESTS", 100)
    plotted = sum(legend_and_points(reader).values())
    assert plotted == pytest.approx(100, abs=3)
    assert f"sample of {plotted} of the 312 tests" in text_of(page_of(reader.get("/series/")))


def test_a_mistyped_value_stays_in_its_box_and_nothing_is_listed(reader):
    page = page_of(reader.get("/series/", {"plate_thickness": "20 t 50"}), 400)
    assert page.select_one("[aria-invalid]")["value"] == "20 t 50"
    assert page.table is None
    assert page.select_one("a.primary") is None
    assert "cannot be coloured" in text_of(page_of(reader.get("/series/?colour=x"), 400))
