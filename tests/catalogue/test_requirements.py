"""A detail's requirements, and what its limits do to a series' category."""

import pytest

from fatigue_db.catalogue.series_category import series_category
from fatigue_db.environment import read_fixture
from tests.support import page_of, text_of

KINDS = {"current": ["categories"], "proposed": ["proposed"], "both": ["categories", "proposed"]}


def test_each_requirement_has_a_basis_and_a_category_that_it_is_for():
    for detail in read_fixture("catalogue")["details"]:
        for requirement in detail.get("requirements", []):
            assert requirement["basis"].startswith("report "), requirement
            assert all(detail.get(kind) for kind in KINDS[requirement["stated_for"]]), requirement


def test_requirements_show_on_the_page_and_over_rest(reader, api):
    headings = page_of(reader.get("/catalogue/8.1-11/")).select("#requirements h3")
    groups = {text_of(heading): text_of(heading.find_next("ul")) for heading in headings}
    assert "net section. (report tables 6-11 and 10-6)" in groups["Today and in the proposal"]
    assert "hot-dip galvanised" in groups["Stated for the proposal, which is not in force"]
    assert api.get("/api/v1/details/8.1-8/").json()["requirements"][0] == {
        "text": "Δσ is taken on the gross section.",
        "basis": "report tables 6-7 and 10-4",
        "stated_for": "both",
    }
    assert "gives none for this detail" in text_of(page_of(reader.get("/catalogue/8.3-18/")).main)


@pytest.mark.parametrize(
    ("values", "today", "broken", "proposed"),
    [
        ({"t0": 8, "theta": 50}, 90, [], 80),
        ({"t0": 40, "theta": 70}, None, ["t0 <= 8", "35 <= theta <= 50"], None),
        ({"t0": 40, "theta": 45}, None, ["t0 <= 8"], 80),
        ({"t0": 8, "theta": 70}, None, ["35 <= theta <= 50"], None),
        ({"t0": 8, "theta": 60}, None, ["35 <= theta <= 50"], 80),
    ],
)
def test_a_lattice_joint_outside_tables_6_65_and_10_44_has_no_category(
    reader, api, series_of, values, today, broken, proposed
):
    series = series_of("8.7-1", ti=4, **values)
    found = api.get(f"/api/v1/series/{series.pk}/").json()["category"]
    assert (found["current"]["category"], found["proposed"]["category"]) == (today, proposed)
    assert found["current"]["broken_limits"] == broken
    assert (found["current"]["status"] == "settled") == (not broken)
    page = page_of(reader.get(series.get_absolute_url()))
    shown = [text_of(one) for one in page.select("#series-category strong")]
    assert shown == [str(category or "not covered") for category in (today, proposed)]
    assert len(page.select(".mark.applies")) == bool(today) + bool(proposed)
    if broken:
        assert "Within them, it would be 90." in text_of(page.find(id="series-category"))


def test_a_row_with_wider_limits_takes_over_in_table_10_52(series_of):
    series = series_of("8.8-5", weld_finish="as welded", hw=1, bw=10, theta=130)
    found = series_category(series)["proposed"]
    assert (found["status"], found["category"], found["broken_limits"]) == ("settled", 80, [])
    assert "The row of 90 does not apply, by its limits" in " ".join(found["notes"])


def test_a_limit_of_one_row_alone_names_that_row(reader):
    text = text_of(page_of(reader.get("/catalogue/8.2-10/")).main)
    assert "Limits of 125 (ground flush and fully inspected): no restarts." in text


def test_a_limit_that_is_taken_as_met_is_named(series_of):
    found = series_category(series_of("8.5-3", tp=20))["current"]
    assert (found["category"], found["unchecked_limits"]) == (36, ["e <= 0.15*tp"])
    assert found["notes"] == ["Limits taken as met, as a value is not reported: e ≤ 0.15·tp."]
    assert series_category(series_of("8.5-3", tp=20, e=0))["current"]["unchecked_limits"] == []
