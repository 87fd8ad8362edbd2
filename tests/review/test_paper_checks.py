"""A check against the paper lapses with any edit of the tests or their source."""

import pytest

from fatigue_db.records.models import FatigueTest, Series
from tests.review.support import API, add_series, answer, decide, shown

EDITS = {
    "a stress": lambda series: series.tests.filter(stress_range=61.7).update(stress_range=61.8),
    "a ratio": lambda series: series.tests.update(stress_ratio=0),
    "a deleted test": lambda series: series.tests.first().delete(),
    "a new test": lambda s: FatigueTest.objects.create(series=s, stress_range=9, cycles_n0=900),
    "a moved test": lambda series: series.tests.update(series=add_series("Other")),
    "another paper": lambda series: series.source_links.update(source=1),
    "a spectrum": lambda series: Series.objects.filter(pk=series.pk).update(
        constant_amplitude=False, spectrum="1: 4; 0.5: 900"
    ),
}


def is_found_as_checked(client, series):
    return client.get(f"{API}/series/?checked=yes&id={series.pk}").json()["count"] == 1


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_of_the_tests_lapses_the_check(keeper, series, edit):
    decide(keeper, series, checked=True)
    assert is_found_as_checked(keeper, series)
    EDITS[edit](series)
    assert shown(keeper, series)["paper_check"]["lapsed"]
    assert not is_found_as_checked(keeper, series)


def test_other_edits_keep_it(keeper, series):
    decide(keeper, series, checked=True, stress_ratio=-0.0)
    decide(keeper, series, detail="8.4-6", stress_concept="nominal", post_treatments=["none"])
    assert is_found_as_checked(keeper, series)
    assert decide(keeper, series, checked=True, status=409)["code"] == "nothing_to_change"


def test_it_holds_again_when_the_edit_is_undone_or_checked(keeper, series):
    decide(keeper, series, checked=True)
    doubled = decide(keeper, series, stress_factor=2)
    assert not is_found_as_checked(keeper, series)
    checked_again = decide(keeper, series, checked=True)
    assert is_found_as_checked(keeper, series)
    answer(keeper, checked_again, "undo")
    assert shown(keeper, series)["paper_check"]["lapsed"]
    answer(keeper, doubled, "undo")
    assert is_found_as_checked(keeper, series)


def test_it_cannot_be_set_with_the_series_or_for_no_tests(keeper, series):
    sent = {"version": shown(keeper, series)["version"], "paper_check": {"checked_by": "ada"}}
    keeper.patch(f"{API}/series/{series.pk}/", sent, "application/json")
    assert shown(keeper, series)["paper_check"] is None
    series.tests.all().delete()
    assert "no tests" in decide(keeper, series, checked=True, status=409)["detail"]
