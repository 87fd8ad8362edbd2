"""A series' category. The expected values are read off the catalogue's rows."""

import json

import pytest

from fatigue_db.catalogue.models import Property
from fatigue_db.catalogue.series_category import CATEGORY_RELATIONS, series_category
from fatigue_db.records.models import Series
from tests.support import series_named


@pytest.mark.parametrize(
    ("code", "values", "today", "proposed"),
    [
        ("8.5-3", {}, "36*", "36"),
        ("8.5-1", {"l": 49.9}, "80", "71"),
        ("8.5-1", {"l": 50}, "80", "71"),
        ("8.5-1", {"l": 80}, "71", "71"),
        ("8.5-1", {"l": 120}, "56", "56"),
        ("8.5-1", {"l": 150}, "50 or 56", "50 or 56"),
        ("8.5-1", {"l": 300, "t": 60}, "45", "45"),
        ("8.5-1", {"l": 301, "t": 60}, "40", "40"),
        ("8.5-1", {"t": 20}, "56 to 80", "56 to 71"),
        ("8.5-6", {"t": 20, "tc": 19}, "56*", "56*"),
        ("8.5-6", {"t": 20, "tc": 20}, "50", "50"),
        ("8.4-6", {"l": 81}, "not covered", "not covered"),
        ("8.6-3", {"t": 13}, "not covered", "71"),
        ("8.7-1", {"t0": 5, "ti": 6}, "not covered", "not covered"),
        ("8.7-1", {"t0": 6.3, "ti": 6.3}, "45", "40"),
        ("8.7-1", {"t0": 6, "ti": 0}, "45 to 90", "40 to 80"),
        ("8.4-4", {"r": 50, "L": 150}, "50 to 90", "not covered"),
        ("8.4-4", {"r": 160, "L": 2000}, "90", "71"),
        ("8.4-4", {"r": 160}, "90", "71"),
        ("8.4-4", {}, "50 to 90", "71 (conditional)"),
        ("8.8-5", {"hw": 1, "bw": 10}, "90 or 112", "90 or 112"),
        ("8.8-5", {"hw": 2, "bw": 10}, "80 or 112", "80 or 112"),
        ("8.8-5", {"hw": 3, "bw": 10}, "112 (conditional)", "112 (conditional)"),
        ("8.2-11", {"t": 13}, "90 or 125", "90 or 125"),
        ("8.3-16", {}, "50", "50 (conditional)"),
        ("8.10-2", {"theta": 20, "tw": 40}, "71", "80 or 100"),
        ("8.5-13", {"l": 40, "h": 300}, "none", "80"),
        ("8.2-1", {}, "125", "none"),
    ],
)
def test_categories(series_of, code, values, today, proposed):
    found = series_category(series_of(code, **values))
    assert (found["current"]["summary"], found["proposed"]["summary"]) == (today, proposed)
    for finding in found.values():
        number = finding["summary"].rstrip("*")
        assert finding["category"] == (int(number) if number.isdigit() else None)


@pytest.mark.parametrize(
    ("code", "values", "note"),
    [
        ("8.4-6", {"l": 81}, "No row covers l = 81."),
        ("8.7-1", {"t0": 5, "ti": 6}, "No row covers t0 = 5 and ti = 6."),
        ("8.5-1", {"l": 90, "t": 10}, "Settled by l = 90: 80 < l ≤ 100."),
        ("8.8-5", {"hw": 1, "bw": 10}, "The row of 80 (hw/bw ≤ 0.2) is met too"),
        ("8.4-4", {"r": 160, "L": 2000}, "Settled by r = 160: "),
        ("8.7-1", {"t0": 5, "ti": 0}, "Zero, so that the ratio is undefined: ti ("),
        ("8.4-1", {"L": -200}, "Negative, and so not used: L ("),
        ("8.5-1", {"l": 150}, "Not reported: t (thickness of the stressed plate)."),
        ("8.2-4", {}, "Not chosen: restarts of the weld (without or with)."),
    ],
)
def test_the_grounds_are_named(series_of, code, values, note):
    assert note in " ".join(series_category(series_of(code, **values))["current"]["notes"])


@pytest.mark.parametrize(
    ("code", "values", "state", "category"),
    [
        ("8.3-5", {"t": 25}, None, 90),
        ("8.3-5", {"t": 40}, "applies", 90),
        ("8.3-5", {}, "may apply", 90),
        ("8.1-14", {"d": 36}, "applies", 50),
        ("8.3-13", {"t": 40}, "may apply", None),
        ("8.3-17", {"t": 20}, "may apply", 71),
        ("8.3-17", {"t": 20, "e": 2}, "applies", 71),
        ("8.3-17", {"t": 20, "e": 0}, None, 71),
    ],
)
def test_a_size_factor_is_named_and_reduces_nothing(series_of, code, values, state, category):
    finding = series_category(series_of(code, **values))["current"]
    assert (finding["size_factor"], finding["category"]) == (state, category)


def test_a_proposal_with_a_narrower_wording_says_so(series_of):
    notes = series_category(series_of("8.3-17"))["proposed"]["notes"]
    assert "plates centred" in " ".join(notes)


def test_only_what_can_still_decide_is_open(series_of):
    finding = series_category(series_of("8.2-11"))["current"]
    assert finding["open_conditions"] == ["no restarts", "with restarts"]
    finding = series_category(series_of("8.5-1", t=10))["current"]
    assert finding["open_properties"] == ["weld_toe_distance"]


def test_another_property_with_the_same_symbol_settles_nothing(series_of):
    series = series_of("8.6-3")
    series.property_values.create(definition=Property.objects.get(key="plate_thickness"), value=6)
    assert series_category(series)["current"]["open_properties"] == ["wall_thickness"]


def test_prefetched_series_give_plain_json_without_a_query(db, django_assert_num_queries):
    series = list(Series.objects.prefetch_related(*CATEGORY_RELATIONS))
    with django_assert_num_queries(0):
        found = [series_category(one) for one in series]
    assert json.loads(json.dumps(found)) == found
    assert series_category(series_named("Worked example")) is None
