"""What each kind of parameter finds. Expected values are counted from the starter file itself."""

import json
import math

import pytest
from django.http import QueryDict

from fatigue_db.records import sections
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest, Material, Series, Source, WeldRun
from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.parameters import GROUPS, PARAMETERS, RELATIONS
from tests.records.search.support import selection_of
from tests.support import ROOT, series_named

pytestmark = pytest.mark.django_db
STARTER = json.loads((ROOT / "fixtures/starter.json").read_text(encoding="utf-8"))["series"]


def names(query):
    return sorted(series.name for series in selection_of(query).series())


def thickness(series):
    return series.get("properties", {}).get("plate_thickness", math.nan)


def material(series):
    return series.get("materials", [{}])[0]


def life(test):
    (cycles,) = (count for name, count in test.items() if name.startswith("cycles"))
    return cycles


def ratio(test):
    return test.get("stress_ratio", math.nan)


OF_SERIES = {
    "table=8.3,8.4": lambda s: s.get("detail", "")[:3] in ("8.3", "8.4"),
    "table=unknown": lambda s: "detail" not in s,
    "table=8.5&detail=8.5-1&detail=8.5-7a": lambda s: s.get("detail") in ("8.5-1", "8.5-7a"),
    "primary=yes": lambda s: s["primary"],
    "primary=False": lambda s: not s["primary"],
    "corrosive=no,unknown": lambda s: not s.get("corrosive"),
    "loading=bending&scale=small": lambda s: (
        (s.get("loading"), s.get("scale")) == ("bending", "small")
    ),
    "frequency_max=>7": lambda s: s.get("frequency_max", 0) > 7,
    "author=holbling": lambda s: "hoelbling-2008" in s["sources"],
    "author=HÖLBLING": lambda s: "hoelbling-2008" in s["sources"],
    "author=Knoedel": lambda s: "igf-18457" in s["sources"],
    "year=2008 to 2018": lambda s: bool({"hoelbling-2008", "igf-18457"} & {*s["sources"]}),
    "year=unknown": lambda s: "dast-fosta" in s["sources"],
    "grade=s355": lambda s: "S355" in material(s).get("grade", ""),
    'grade="S355"': lambda s: material(s).get("grade") == "S355",
    "grade=J2%2BN&grade=1.4": lambda s: material(s).get("grade") in ("S355J2+N", "1.4541"),
    "grade=unknown": lambda s: "grade" not in material(s),
    "yield_min=>=387": lambda s: material(s).get("yield_min", 0) >= 387,
    "treatment=HFMI": lambda s: {"treatment": "HFMI"} in s.get("post_treatments", []),
    "treatment=unknown": lambda s: "post_treatments" not in s,
    "process=111": lambda s: {"process": "111"} in s.get("weld_runs", []),
    "environment=seawater": lambda s: "seawater" in s.get("environment", ""),
    "plate_thickness=20..50": lambda s: 20 <= thickness(s) <= 50,
    "plate_thickness=>20 <50": lambda s: 20 < thickness(s) < 50,
    "plate_thickness=..15&plate_thickness=unknown": lambda s: not thickness(s) > 15,
    "min_tests=12": lambda s: len(s["tests"]) >= 12,
    "q=moser s960": lambda s: "moser-2023" in s["sources"] and "S960" in s["name"],
    "q=8.4-6 hfmi": lambda s: s.get("detail") == "8.4-6" and "HFMI" in s["description"],
}
OF_TESTS = {
    "stress_ratio=>0&failure_location=weld toe": lambda t: (
        ratio(t) > 0 and t.get("failure_location") == "weld toe"
    ),
    "stress_ratio=−1": lambda t: ratio(t) == -1,
    "stress_ratio=unknown": lambda t: "stress_ratio" not in t,
    "stress_range=100-150&cycles=>1e6": lambda t: 100 <= t["stress_range"] <= 150 and life(t) > 1e6,
    "cycles=≥5e6": lambda t: life(t) >= 5e6,
    "runout=yes": lambda t: "cycles_n6" in t,
    "criterion=N5,N6": lambda t: "cycles_n5" in t or "cycles_n6" in t,
    "criterion=N4&cycles=<1e5": lambda t: t.get("cycles_n4", math.inf) < 1e5,
    "failure_location=bolt,unknown": lambda t: t.get("failure_location") in ("bolt", None),
}


@pytest.mark.parametrize("query", OF_SERIES)
def test_conditions_on_series(query):
    expected = [series for series in STARTER if OF_SERIES[query](series)]
    assert 0 < len(expected) < len(STARTER)
    assert names(query) == sorted(series["name"] for series in expected)
    assert selection_of(query).tests().count() == sum(len(series["tests"]) for series in expected)


@pytest.mark.parametrize("query", OF_TESTS)
def test_conditions_on_tests_select_tests(query):
    expected = [
        (s["name"], t["stress_range"]) for s in STARTER for t in s["tests"] if OF_TESTS[query](t)
    ]
    assert 0 < len(expected) < 312
    found = selection_of(query).tests().values_list("series__name", "stress_range")
    assert sorted(found) == sorted(expected)
    assert names(query) == sorted({name for name, _ in expected})


@pytest.fixture
def mixed():
    series = Series.objects.create(name="Mixed")
    for position, (grade, strength, process) in enumerate([("X1", 235, "7"), ("X2", 690, "8")], 1):
        Material.objects.create(series=series, position=position, grade=grade, yield_min=strength)
        WeldRun.objects.create(series=series, position=position, process=process, passes=position)
        series.sources.add(Source.objects.create(title="T", authors=grade, year=1900 + position))
    toe = {"stress_ratio": -1, "failure_location": "weld toe", "read_from": "graph"}
    root = {"stress_ratio": 0.5, "failure_location": "weld root", "cycles_n2": 1000}
    for values in (toe, root, root):
        FatigueTest.objects.create(series=series, stress_range=99, cycles_n4=9000, **values)
    return series


@pytest.mark.parametrize(
    ("same_row", "different_rows"),
    [
        ("grade=X2&yield_min=>600", "grade=X1&yield_min=>600"),
        ("process=8&passes=2", "process=7&passes=2"),
        ("author=X1&year=1901", "author=X1&year=1902"),
        ("stress_ratio=<0&failure_location=weld toe", "stress_ratio=>0&failure_location=weld toe"),
        ("read_from=graph&stress_ratio=-1", "read_from=graph&stress_ratio=0.5"),
        ("criterion=N2&cycles=1000", "criterion=N2&cycles=9000"),
        ("failure_location=weld root&min_tests=2", "failure_location=weld toe&min_tests=2"),
    ],
)
def test_two_conditions_must_hold_for_the_same_row(mixed, same_row, different_rows):
    assert names(f"name=Mixed&{same_row}") == ["Mixed"]
    assert names(f"name=Mixed&{different_rows}") == []
    assert not selection_of(f"name=Mixed&{different_rows}").tests().exists()


def test_a_series_with_two_matching_parts_is_found_once(mixed):
    assert names("grade=X&author=X") == ["Mixed"]


def test_doubtful_tests_and_infinite_ratios(mixed):
    first, second, _ = mixed.tests.all()
    mixed.tests.filter(pk=first.pk).update(doubt="Misprint", stress_ratio=-math.inf)
    mixed.tests.filter(pk=second.pk).update(stress_ratio=math.inf)
    assert list(selection_of("doubtful=yes").tests()) == [first]
    assert selection_of("doubtful=no").tests().count() == 312 + 2
    assert list(selection_of("stress_ratio=inf").tests()) == [first, second]


@pytest.mark.parametrize("text", ["%", "_", ".*", "\\", "(", "[a-z]", "S355|S960", "\u0301", "'"])
def test_text_is_no_pattern(text):
    search = SeriesFilter.from_parameters({"grade": [text]})
    assert list(search.qs) == []
    series_named("End plate TC").materials.update(grade=f"1{text}1")
    assert [s.name for s in SeriesFilter.from_parameters({"grade": [text]}).qs] == ["End plate TC"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("thickness=20", "Did you mean"),
        ("stress_ratio=0,1", "decimal point"),
        ("stress_ratio=>0&stress_ratio=<0.5", "Give one range"),
        ("stress_ratio=>0 >1", "not understood"),
        ("stress_ratio=nan", "not understood"),
        ("plate_thickness=50..20", "lower end exceeds"),
        ("plate_thickness=1...5", "not understood"),
        ("plate_thickness=20 mm or so", "not understood"),
        ("cycles=>1e999", "too large"),
        ("cycles=inf", "not understood"),
        ("cycles=unknown", "not understood"),
        ("loading=axal", "not a choice. Use axial"),
        ("loading=axial,axal", "not a choice"),
        ("primary=maybe", "Use yes, no or unknown"),
        ("runout=unknown", "Use yes or no"),
        ("min_tests=0", "greater than or equal to 1"),
        ("min_tests=2&min_tests=3", "only once"),
        ("grade=", "Give a value"),
        ("grade=" + "x" * 301, "at most 300"),
        ("&".join(f"grade={n}" for n in range(21)), "at most 20"),
    ],
    ids=lambda text: text[:40],
)
def test_a_malformed_parameter_is_refused_on_every_route(reader, api, query, cause):
    for client, route in [(reader, "/series/"), (api, "/api/v1/series/"), (api, "/api/v1/tests/")]:
        response = client.get(route, dict(QueryDict(query).lists()))
        assert response.status_code == 400
        assert cause in response.content.decode()
    body = {"filter": dict(QueryDict(query).lists())}
    assert api.post("/api/v1/evaluations/", body, "application/json").status_code == 400


def test_every_field_has_a_parameter():
    served = {(kind.relation, kind.field_name) for g in GROUPS for kind in g.parameters.values()}
    fields = {
        (RELATIONS[model], name)
        for section in sections.ALL_SECTIONS
        for model, name in section.fields
        if section not in (sections.PREVIOUS, sections.EXTRA)
    }
    by_other_names = {("", "name"), ("", "detail"), ("", "proposed_detail"), ("", "sources")}
    assert fields - served == by_other_names | {("tests", name) for name in CYCLE_FIELDS.values()}
    assert len(PARAMETERS) == 6 + sum(len(group.parameters) for group in GROUPS)
