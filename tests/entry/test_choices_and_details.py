"""A series' choices, placement, proposed detail and check: in the form, REST and the history."""

from datetime import UTC, datetime

import pytest

import evaluation
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.catalogue.groups import GROUPS
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.models import LoadedFixture
from fatigue_db.entry.changes.diff import lines_of
from fatigue_db.entry.changes.restore import restore
from fatigue_db.history.documents import read_documents
from fatigue_db.history.models import Change
from fatigue_db.records.models import FatigueTest, PaperCheck, Series, Suggestion
from fatigue_db.records.starter import add_proposed_details
from fatigue_db.review.paper_checks import fingerprint_of
from tests.support import errors_at, filled_in, page_of, rows_of, series_named, text_of

BOLT = "8.1-14"


def save(client, series, **values):
    address = f"/series/{series.pk}/edit/"
    response = client.post(address, filled_in(page_of(client.get(address))) | values)
    series.refresh_from_db()
    return response


def patch(client, series, **values):
    route = f"/api/v1/series/{series.pk}/"
    version = client.get(route).json()["version"]
    return client.patch(route, {"version": version, **values}, "application/json").json()


def last_lines():
    return [(line.what, line.before, line.after) for line in lines_of(Change.objects.first())]


def test_a_choice_is_saved_shown_copied_and_removed(contributor, own):
    label = Property.objects.get(key="thread").label
    assert save(contributor, own, detail=BOLT, **{"property-thread": "cut"}).status_code == 302
    assert (label, "–", "cut") in last_lines()
    assert f"{label} ? cut" in " ".join(
        page_of(contributor.get(own.get_absolute_url())).stripped_strings
    )
    table = page_of(contributor.get("/tables/properties/?name=Own")).select("table")[-1]
    assert [row[label] for row in rows_of(table)] == ["cut"]
    copy = filled_in(page_of(contributor.get(f"/series/new/?copy={own.pk}")))
    assert copy["property-thread"] == "cut"

    save(contributor, own, **{"property-thread": ""})
    assert last_lines() == [(label, "cut", "–")]


def test_a_choice_that_the_catalogue_has_dropped_stays(contributor, own):
    own.property_choices.create(definition=Property.objects.get(key="thread"), value="milled")
    assert save(contributor, own, remarks="Edited").status_code == 302
    assert patch(contributor, own, choices={"thread": "milled"})["choices"] == {"thread": "milled"}


def test_a_client_that_knows_only_numbers_leaves_the_choices_alone(contributor, own):
    patch(contributor, own, detail=BOLT, choices={"thread": "cut"})
    answer = patch(contributor, own, properties={"bolt_diameter": 20})
    assert (answer["properties"], answer["choices"]) == ({"bolt_diameter": 20}, {"thread": "cut"})
    assert patch(contributor, own, choices={"thread": None})["choices"] == {}
    detail = contributor.get(f"/api/v1/details/{BOLT}/").json()
    assert "thread" not in [entry["key"] for entry in detail["properties"]]
    assert ["rolled", "cut"] in [entry["choices"] for entry in detail["choice_properties"]]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"choices": {"thread": "milled"}}, "Choose “rolled” or “cut”."),
        ({"choices": {"thread": "cut"}, "detail": "8.5-1"}, "Detail 8.5-1 has no property"),
        ({"choices": {"plate_width": "wide"}}, "is a number, not a choice"),
        ({"choices": {"colour": "red"}}, "no such property"),
        ({"properties": {"thread": 1}}, "is a choice, not a number"),
        ({"proposed_detail": "8.5-1"}, "8.5-1 is in the standard"),
    ],
)
def test_rest_names_a_bad_value(contributor, own, values, message):
    assert message in patch(contributor, own, **values)["detail"]


def test_a_detail_replaces_a_placement_but_not_the_other_way_round(contributor, own):
    save(contributor, own, placement="butt")
    assert own.placement == "butt"
    save(contributor, own, detail="8.3-5")
    assert (own.placement, own.detail.code) == (None, "8.3-5")
    refused = page_of(save(contributor, own, placement="outside"))
    assert "choose “unassigned”" in errors_at(refused, "placement")
    save(contributor, own, placement="outside", detail="")
    assert (own.placement, own.detail) == ("outside", None)


def test_a_proposed_detail_brings_its_properties(contributor, own):
    values = {"detail": "8.5-1", "property-bolt_flange_distance": "35"}
    refused = page_of(save(contributor, own, **values, proposed_detail="8.5-2"))
    assert "valid choice" in errors_at(refused, "proposed_detail")
    assert "has no property" in errors_at(refused, "property-bolt_flange_distance")
    assert save(contributor, own, **values, proposed_detail="8.5-13").status_code == 302
    page = page_of(contributor.get(own.get_absolute_url()))
    assert "8.5-13" in [text_of(link) for link in page.select(".facts a")]


@pytest.mark.parametrize(
    ("code", "site", "n", "strength"),
    [("8.5-13", "weld toe", 8, 78.2), ("8.5-14", "weld root", 11, 45.7)],
)
def test_the_end_plate_series_give_the_published_strengths(db, code, site, n, strength):
    """The DASt/FOSTA report: table 8-4, row 2, and table 8-5, row 4."""
    tests = FatigueTest.objects.filter(series__proposed_detail__code=code, failure_location=site)
    result = evaluation.evaluate(*zip(*tests.values_list("stress_range", "cycles_n4"), strict=True))
    assert (len(tests), result.strength_characteristic) == (n, pytest.approx(strength, abs=0.1))


def test_an_upgrade_gives_starter_series_their_proposed_details_once(evaluated):
    Series.objects.exclude(proposed_detail=None).update(proposed_detail=None)
    Series.objects.filter(name="End plate A").update(detail=Detail.objects.get(code="8.5-1"))
    Series.objects.filter(name="End plate B").update(name="Renamed")
    LoadedFixture.objects.exclude(name__in=["catalogue", "starter"]).delete()
    stored = evaluated("End plate TC")
    add_proposed_details()
    proposed = Series.objects.exclude(proposed_detail=None)
    assert dict(proposed.values_list("name", "proposed_detail__code")) == {
        **dict.fromkeys(("End plate C", "End plate TC"), "8.5-13"),
        **dict.fromkeys(("Renamed", "End plate LA", "End plate TB"), "8.5-14"),
    }
    assert not is_out_of_date(stored)
    proposed.update(proposed_detail=None)
    add_proposed_details()
    assert not proposed.exists()


@pytest.mark.parametrize("edited", [False, True])
def test_a_checked_series_comes_back_with_its_check_as_it_was(user, edited):
    series = series_named("End plate C")
    series.property_choices.create(definition=Property.objects.get(key="thread"), value="cut")
    PaperCheck.objects.create(
        series=series,
        checked_by=user,
        checked_at=datetime(2024, 3, 5, 14, 7, tzinfo=UTC),
        fingerprint=fingerprint_of(series, series.tests.all()),
    )
    assert last_lines() == [("Check against the paper", "", "by researcher, 2024-03-05 14:07 UTC")]
    if edited:
        series.tests.update(stress_ratio=0.5)
    pk, before = series.pk, read_documents(Series, [series.pk])
    series.delete()
    restore(Change.objects.filter(kind="series").first())
    assert read_documents(Series, [pk]) == before
    assert PaperCheck.objects.get(series=pk).lapsed is edited


def test_a_list_tells_placed_and_suggested_series_from_other_unassigned_ones(reader):
    for name, placement in (("A", "butt"), ("B", "outside"), ("C", None), ("D", None)):
        series = Series.objects.create(name=f"Listed {name}", placement=placement)
        values = {"verdict": "detail", "detail": "8.4-6"} if name != "D" else {"verdict": None}
        Suggestion.objects.update_or_create(values, series=series)
    page = page_of(reader.get("/series/?q=Listed"))
    assert sorted(text_of(cell) for cell in page.select("tbody td.code")) == sorted(
        [GROUPS["butt"].name, "outside the catalogue", "unassigned suggested: 8.4-6", "unassigned"]
    )
