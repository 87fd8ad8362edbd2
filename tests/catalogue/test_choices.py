"""Conditions in words, settled by a series' choices. Each case names its table in the report."""

from itertools import product

import pytest

from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.catalogue.categories import assign
from fatigue_db.catalogue.clauses import choice_properties, clauses
from fatigue_db.catalogue.conditions import TextClause, choices_in, judge, parse
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.catalogue.series_category import category_rows, series_category
from fatigue_db.environment import read_fixture
from tests.support import page_of, rows_of, text_of

FLUSH = {"weld_finish": "ground flush", "weld_inspection": "fully inspected"}


def choose(series, key, value):
    definition = Property.objects.get(key=key)
    series.property_choices.update_or_create(definition=definition, defaults={"value": value})


def test_the_details_own_choices_can_meet_every_clause_in_words():
    used = set()
    for detail in read_fixture("catalogue")["details"]:
        rows = detail.get("categories", []) + detail.get("proposed", [])
        for text in (row.get(name, "") for row in rows for name in ("condition", "limits")):
            assert set(choices_in(text)) <= set(detail["properties"]), text
            used |= {c.text for part in parse(text) for c in part if isinstance(c, TextClause)}
    assert used == set(clauses())
    for text, met_by in clauses().items():
        options = [choice_properties()[key].choices for key in met_by]
        truths = {
            judge(text, {}, choices=dict(zip(met_by, chosen, strict=True))).truth
            for chosen in product(*options)
        }
        assert truths == ({"holds", "fails"} if met_by else {"holds"}), text


@pytest.mark.parametrize(
    ("where", "code", "values", "today", "proposed"),
    [
        ("10-4", "8.1-8", {}, "112", "112 or 125"),
        ("10-4", "8.1-8", {"steel_class": "S460"}, "112", "125"),
        ("10-4", "8.1-8", {"steel_class": "other grade"}, "112", "112"),
        ("10.2.6", "8.1-11", {"coating": "hot-dip galvanised"}, "90", "not covered"),
        ("10.2.6", "8.1-11", {"coating": "painted", "hole_making": "punched"}, "90", "90"),
        ("10-8", "8.1-14", {"thread": "rolled"}, "50", "56"),
        ("10-8", "8.1-14", {"thread": "cut"}, "50", "45"),
        ("6-19", "8.2-2", {"restarts": "with"}, "not covered", "not covered"),
        ("annex A", "8.2-4", {"restarts": "with"}, "100", "100"),
        ("6-29, 10-15", "8.2-10", FLUSH | {"restarts": "without"}, "125", "125"),
        ("10.3.8", "8.2-10", FLUSH | {"restarts": "with"}, "90", "90"),
        ("6-29", "8.2-10", {"weld_finish": "as welded"}, "90 or 112", "90 or 112"),
        ("6-29", "8.2-10", {"weld_finish": "as welded", "restarts": "without"}, "112", "112"),
        ("6-31", "8.2-11", {"t": 13, "restarts": "without"}, "125", "125"),
        ("6-33, 10-17", "8.3-1", {"weld_finish": "ground flush"}, "112", "125"),
        ("6-33, 10-17", "8.3-1", {"weld_finish": "as welded"}, "not covered", "not covered"),
        ("10-20", "8.3-13", {"root_inspection": "inspected"}, "71", "71"),
        ("10-20", "8.3-13", {"root_inspection": "not inspected"}, "36", "36"),
        ("6-45, 10-19", "8.3-14", {"tack_welds": "inside the butt weld"}, "71", "80"),
        ("10-22", "8.3-16", {"taper": "tapered"}, "50", "50"),
        ("10-24", "8.3-21", {"taper": "tapered", "weld_finish": "toes ground"}, "none", "90"),
        ("10-35", "8.5-8", {"shear_check": "on its own"}, "80", "90"),
        ("10-50", "8.8-3", {"rib_weld": "butt weld"}, "36", "56"),
        ("10-50", "8.8-3", {"rib_weld": "fillet weld", "a": 6, "t": 6}, "36", "40"),
        ("10-52", "8.8-5", {"weld_finish": "as welded", "hw": 1, "bw": 10}, "90", "90"),
        ("6-85", "8.8-6", {"web_stress": "EN 1993-2"}, "112", "112"),
        ("10-57", "8.10-2", {"bevel": "single bevel", "theta": 20, "tw": 40}, "71", "80"),
    ],
)
def test_choices_settle(series_of, where, code, values, today, proposed):
    found = series_category(series_of(code, **values))
    assert (found["current"]["summary"], found["proposed"]["summary"]) == (today, proposed)


@pytest.mark.parametrize(("text", "category"), [(" Rolled", 56), ("milled", None), (1.0, None)])
def test_what_is_no_choice_counts_as_not_reported(db, text, category):
    entry = category_rows(Detail.objects.get(code="8.1-14"))
    found = assign(entry, {"thread": text}, proposed=True)
    assert [row["category"] for row in found.kept] == ([category] if category else [56, 45])


def test_a_curators_own_property_settles_nothing(db):
    entry = category_rows(Detail.objects.get(code="8.4-6"))
    entry["properties"].append({"key": "own_length", "symbol": "l", "label": "Length"})
    assert assign(entry, {"own_length": 40}).status == "open"


def test_the_missing_choice_is_named_and_then_settles(reader, api, series_of):
    series = series_of("8.3-13", t=20)

    def shown():
        box = page_of(reader.get(series.get_absolute_url())).find(id="series-category")
        answer = api.get(f"/api/v1/series/{series.pk}/").json()["category"]["current"]
        return text_of(box), answer["category"], answer["open_choices"]

    text, *answer = shown()
    assert "Not chosen: inspection of the root (inspected or not inspected)." in text
    assert answer == [None, ["root_inspection"]]
    choose(series, "root_inspection", "inspected")
    text, *answer = shown()
    assert "Settled by inspection of the root “inspected”" in text
    assert answer == [71, []]


def test_an_evaluation_keeps_its_choices_and_notices_one_that_matters(
    reader, api, series_of, evaluated
):
    series = series_of("8.1-14", d=20, thread="cut")
    evaluation = evaluated(series.name)
    choose(series, "coating", "painted")
    assert not is_out_of_date(evaluation)
    choose(series, "thread", "rolled")
    assert is_out_of_date(evaluation)
    for query, proposed in ((f"evaluation={evaluation.pk}", 45), (f"series={series.pk}", 56)):
        curves = api.get(f"/api/v1/design/standing/?{query}").json()["own"]
        assert {curve["name"]: curve["basis"] for curve in curves} == {
            "en:50": "today’s category of 8.1-14",
            f"en:{proposed}": "proposed category of 8.1-14",
        }
    choose(series, "thread", "cut")
    assert not is_out_of_date(evaluation)


def test_an_outcome_without_stored_choices_is_current_until_one_is_made(
    reader, series_of, evaluated
):
    series = series_of("8.2-4")
    evaluation = evaluated(series.name, mode="each")
    outcome = evaluation.outcomes.get()
    del outcome.series[0]["choices"]
    evaluation.outcomes.update(series=outcome.series)
    assert not is_out_of_date(evaluation)
    choose(series, "restarts", "with")
    assert is_out_of_date(evaluation)
    for one, shown in ((evaluation, "100 or 112"), (evaluated(series.name, mode="each"), "100")):
        (row,) = rows_of(page_of(reader.get(one.get_absolute_url())).table)
        assert row["Catalogue"] == shown


def test_own_tests_over_rest_take_choices(api):
    def post(choices):
        body = {
            "tests": [{"stress_range": 100, "cycles": 1e6, "series": 0}],
            "series": [{"detail": "8.2-4", "choices": choices}],
        }
        return api.post("/api/v1/design/standing/", body, "application/json")

    assert [curve["name"] for curve in post({"restarts": "with"}).json()["own"]] == ["en:100"]
    refused = post({"restarts": "some"})
    assert refused.status_code == 400
    assert "Choose without or with." in str(refused.json())


@pytest.mark.parametrize("code", ["8.5-3", None])
def test_a_proposed_detail_has_a_category_of_its_own(reader, api, series_of, code):
    series = series_of("8.5-14", h=290)
    series.proposed_detail, series.detail = series.detail, Detail.objects.filter(code=code).first()
    series.save()
    found = api.get(f"/api/v1/series/{series.pk}/").json()["category"]
    assert (found["proposed_detail"]["code"], found["proposed_detail"]["category"]) == (
        "8.5-14",
        40,
    )
    assert found["proposed"]["category"] == (36 if code else None)
    box = page_of(reader.get(series.get_absolute_url())).find(id="proposed-detail-category")
    assert (text_of(box.a), text_of(box.strong)) == ("new detail 8.5-14", "40")
