"""Searching by group, suggestion and check."""

import pytest

from fatigue_db.records.models import PaperCheck, Suggestion
from tests.records.search.support import agreed_names, counts_shown_and_found, store_every_standing
from tests.records.search.test_page import legend_and_points
from tests.support import series_named

FOUND = {
    "assigned=yes": {"assigned", "placed", "ruled out"},
    "suggestion=detail,outside": {"for the detail", "outside"},
    "suggestion=unknown": {"abstained"},
    "suggested_group=cruciform,butt": {"across tables"},
    "suggested_detail=8.4-6": {"for the detail", "for the group", "across tables"},
    "suggested_detail=8.4-7,8.5-2": {"for the group"},
    "group=transverse-attachment": {"assigned", "for the detail", "for the group"},
    # The toe's group also holds 8.5-2, so it does not lie within this one.
    "group=cruciform": {"assigned", "for the detail", "across tables", "for the root"},
    "group=cruciform-toe": {"placed"},
    "group=transverse-attachment,cruciform-load-carrying&assigned=no": {
        *("for the detail", "for the group", "for the root")
    },
    "within_table=8.5": {"placed", "for the root"},
    "within_table=8.4,8.5&suggestion=group": {"for the group", "for the root"},
    "warning=defects,local stress": {"assigned", "for the detail"},
    "warning=spectrum": set(),
    "not_warning=corrosion&within_table=8.4": {"assigned", "for the group"},
    "detail=8.4-6": {"assigned"},
    "table=8.4,8.5": {"assigned"},
}


@pytest.fixture(autouse=True)
def standings(db):
    store_every_standing()


def test_each_parameter_finds_its_series():
    assert {query: agreed_names(query) for query in FOUND} == FOUND

    assert agreed_names("suggestion=unknown") == {"abstained"}
    Suggestion.objects.filter(series__name="outside").delete()
    assert agreed_names("suggestion=unknown") == {"abstained", "outside"}
    assert {"abstained", "outside", "placed"} <= agreed_names("not_suggested_detail=8.4-6")


def test_a_lapsed_check_does_not_count(user):
    PaperCheck.objects.create(series=series_named("placed"), checked_by=user, fingerprint="x")
    PaperCheck.objects.update(lapsed=False)
    assert agreed_names("checked=yes") == {"placed"}
    assert len(agreed_names("checked=no")) == 8
    PaperCheck.objects.update(lapsed=True)
    assert agreed_names("checked=yes") == set()
    assert len(agreed_names("checked=no")) == 9


def test_every_count_is_what_its_choice_finds():
    shown, found = counts_shown_and_found("not_suggestion=outside")
    assert shown == found
    assert ("suggested_detail", "8.5-3", 2) in shown


def test_a_legend_tells_suggested_from_assigned(reader):
    assert legend_and_points(reader, colour="group", within_table="8.4") == {
        "8.4-6": 1,
        "Suggested: 8.4-6": 8,
        "Suggested: Transverse attachment": 16,
    }
    # The suggestions of the placed series do not count.
    assert legend_and_points(reader, colour="suggested_detail")["8.4-6"] == 8
