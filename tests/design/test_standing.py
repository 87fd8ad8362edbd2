"""Tests against design curves, over REST and in the panel below a plot."""

import json

import pytest

from fatigue_db.catalogue.categories import size_factor
from fatigue_db.catalogue.models import Detail, DetailCategory, Property
from fatigue_db.records.models import FatigueTest
from fatigue_db.records.search import diagram
from tests.design.support import add_series
from tests.support import CYCLES, STRESS, page_of, rows_of, series_named, text_of

STANDING = "/api/v1/design/standing/"


def below(category):
    """Of the worked example, whose lives are all under 5 million cycles."""
    return sum(n < 2e6 * (category / s) ** 3 for s, n in zip(STRESS, CYCLES, strict=True))


def verdicts(api, query):
    answer = api.get(f"{STANDING}?{query}").json()
    return {v["curve"]["name"]: (v["below"], v["judged"], v["confirmed"]) for v in answer["curves"]}


def of_detail(code, **properties):
    series = add_series("Own", STRESS, CYCLES, detail=Detail.objects.get(code=code))
    for key, value in properties.items():
        series.property_values.create(definition=Property.objects.get(key=key), value=value)
    return series


def panel(client, page):
    address = page_of(client.get(page)).find(id="design-curves")["data-address"]
    return page_of(client.get(address))


def test_an_evaluation_confirms_a_category_or_not(api, evaluated):
    query = f"evaluation={evaluated('Worked example').pk}&curve=en:71&curve=en:90&curve=en-shear:80"
    found = verdicts(api, query)
    assert (found["en:71"], found["en:90"]) == ((0, 10, True), (below(90), 10, False))
    assert below(90) == 6


def test_the_own_curves_have_their_size_factor(api):
    series = of_detail("8.3-5", plate_thickness=50)
    answer = api.get(f"{STANDING}?series={series.pk}").json()
    factor = 0.5**0.2
    assert {v["curve"]["name"]: v["below"] for v in answer["curves"]} == {
        f"en:90:ks{factor:.6f}": below(90 * factor)
    }
    assert "today’s" in answer["own"][0]["basis"]
    assert "proposed" in answer["own"][0]["basis"]


def test_a_size_factor_without_its_dimension_is_named(api):
    (own,) = api.get(f"{STANDING}?series={of_detail('8.3-5').pk}").json()["own"]
    assert (own["name"], "Size factor not applied" in own["notes"][0]) == ("en:90", True)


def test_every_size_factor_of_the_catalogue_is_understood(db):
    formulas = set(DetailCategory.objects.values_list("size_factor", flat=True)) - {""}
    found = sorted(size_factor(one, {"t": 40, "t2": 60, "e": 4, "d": 60}) for one in formulas)
    eccentric = 0.625**0.2 / (1 + 0.6 * 40**1.5 / (40**1.5 + 60**1.5))
    assert [factor for factor, _ in found] == pytest.approx([eccentric, 0.5**0.25, 0.625**0.2])
    assert {size_factor(one, {"t": 20, "e": 0, "d": 30})[0] for one in formulas} == {1}


def test_every_detail_with_a_category_has_an_own_curve(api):
    for detail in Detail.objects.filter(categories__isnull=False).distinct():
        body = {"tests": [], "detail": detail.code}
        answer = api.post(STANDING, body, "application/json").json()
        offered = {int(own["name"].split(":")[1]) for own in answer["own"]}
        assert offered == {row.category for row in detail.categories.all()}, detail
        assert {v["curve"]["stress_kind"] for v in answer["curves"]} == {detail.stress_kind}


def test_a_starred_category_offers_its_alternative(api):
    own = api.get(f"{STANDING}?series={of_detail('8.5-3').pk}").json()["own"]
    preselected = {entry["name"]: entry["preselected"] for entry in own}
    assert (preselected["en:36"], preselected["en-starred:36"]) == (True, False)


def test_direct_stress_is_not_held_against_a_shear_curve(api, evaluated):
    of_detail("8.5-3")
    query = f"evaluation={evaluated('Own').pk}&curve=en-shear:80"
    assert verdicts(api, query) == {"en-shear:80": (0, 0, None)}


def test_a_search_counts_every_failure_where_its_plot_is_thinned(reader, monkeypatch):
    monkeypatch.setattr(diagram, "MAX_PLOTTED_TESTS", 20)
    address = page_of(reader.get("/series/")).find(id="design-curves")["data-address"]
    (row,) = rows_of(page_of(reader.get(f"{address}&curve=line:100")).table)[-1:]
    failures = [
        (test.stress_range, life)
        for test in FatigueTest.objects.filter(runout=False)
        if (life := next(filter(None, (getattr(test, f"cycles_n{n}") for n in "432150")))) >= 1e4
    ]
    sooner = sum(life < 2e6 * (100 / stress) ** 3 for stress, life in failures)
    assert row["Failures below"] == f"{sooner} of {len(failures)}"
    assert len(failures) > 200


def test_every_plot_has_its_panel(reader, evaluated):
    series = of_detail("8.5-3")
    each = evaluated("Own", "End plate TC", mode="each")
    for page in (series.get_absolute_url(), f"/series/?id={series.pk}", "/catalogue/8.5-3/"):
        assert "en:36" in json.loads(panel(reader, page).find(id="design-drawn").string)["names"]
    (first, *_) = rows_of(panel(reader, f"{each.get_absolute_url()}series/{series.pk}/").table)
    assert (first["Failures below"], first["Evaluated 72.5 MPa"]) == (
        "0 of 10",
        "confirms 36.0 MPa",
    )


def test_the_panel_draws_the_limit_and_survives_a_mistyped_name(reader):
    address = f"/design/overlay/?search=id%3D{series_named('Worked example').pk}"
    page = page_of(reader.get(f"{address}&curve=en:80&curve=<i>:1"))
    assert "no design curve '<i>'" in text_of(page.select_one(".error"))
    (trace,) = json.loads(page.find(id="design-drawn").string)["traces"]
    points = dict(zip(trace["x"], trace["y"], strict=True))
    assert (points[1e4], points[5e6], points[1e9]) == pytest.approx((467.8, 58.9, 58.9), abs=0.05)


def test_own_tests_are_judged_without_being_stored(api):
    tests = [{"stress_range": s, "cycles": n} for s, n in zip(STRESS, CYCLES, strict=True)]
    tests.append({"stress_range": 20, "cycles": 1e7, "runout": True})
    body = {"tests": tests, "strength_characteristic": 95, "slope": 5}
    (verdict,) = api.post(f"{STANDING}?curve=en:90", body, "application/json").json()["curves"]
    assert (verdict["below"], verdict["failures"], verdict["confirmed"]) == (below(90), 10, True)
    assert "compared at 2 million cycles only" in verdict["notes"][0]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("curve=en:72", "no category '72'"),
        ("evaluation=999", "no evaluation with the ID 999"),
        ("evaluation=1&detail=8.5-1", "detail: There is no such parameter"),
        ("colour=red", "colour: There is no such parameter"),
        ("series=999999", "no series with the ID 999999"),
    ],
)
def test_refusals(api, query, cause):
    response = api.get(f"{STANDING}?{query}")
    assert (response.status_code, cause in response.json()["detail"]) == (400, True)


@pytest.mark.parametrize("level", ["survival", "confidence"])
def test_a_lower_level_than_the_codes_confirms_nothing(api, evaluated, level):
    stored = evaluated("Worked example", method="tolerance", **{level: 0.6})
    assert verdicts(api, f"evaluation={stored.pk}&curve=en:71") == {"en:71": (0, 10, None)}


def test_a_proposal_is_drawn_as_one_and_only_for_series_that_all_have_it(api):
    ids = [series_named("Cover plate end 1").pk, add_series("Unassigned", STRESS, CYCLES).pk]
    (verdict,) = api.get(f"{STANDING}?series={ids[0]}&curve=en:80").json()["curves"]
    assert verdict["curve"]["title"] == "EN 1993-1-9: 80 (proposed)"
    mixed = api.get(f"{STANDING}?id={ids[0]},{ids[1]}").json()
    assert (mixed["curves"], len(mixed["own"])) == ([], 1)
