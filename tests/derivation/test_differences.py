"""A derivation says what changed against the one before, and why."""

import json

import pytest
from bs4 import BeautifulSoup
from django.template import Context, Template

from fatigue_db.catalogue.models import Detail, DetailCategory
from fatigue_db.derivation.differences import differences
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.templatetags import derivation as tags
from fatigue_db.review.decisions import decide
from tests.derivation.support import STIFFENER, add_evidence, add_suggested, derive
from tests.support import text_of

LISTS = ("recipe", "series", "tests", "sources", "candidates", "catalogue")
SHORT = {"weld_toe_distance": 30}


@pytest.fixture
def pair(db):
    return add_evidence("First", 110, properties=SHORT), add_evidence("Second", 120)


@pytest.fixture
def first(user, pair):
    return derive(user, STIFFENER)


def again(user, key=STIFFENER, *arguments, **changes):
    return differences(derive(user, key, *arguments, **changes))


def causes(found, key="series"):
    return {entry["name"]: (entry["change"], entry["cause"]) for entry in found[key]}


def texts(found, key):
    return [entry["text"] for entry in found[key]]


def shown(derivation):
    template = Template("{% load derivation %}{% what_changed derivation %}")
    return BeautifulSoup(template.render(Context({"derivation": derivation})), "html.parser")


def test_the_first_has_nothing_to_compare_and_a_repeat_says_so_in_one_line(user, first):
    assert differences(first) is None
    assert text_of(shown(first)) == ""
    second = derive(user, STIFFENER)
    found = differences(second)
    assert found["summary"] == f"Nothing has changed against derivation {first.pk}."
    assert not found["changed"]
    assert not any(found[key] for key in LISTS)
    assert not shown(second).select("details")


def test_series_enter_and_leave_with_their_causes(user, pair, first):
    deleted, spoilt = pair
    deleted.delete()
    spoilt.tests.update(stress_ratio=-1)
    add_evidence("<u>New", 100, size=7)
    add_evidence("Bent", loading="bending")
    second = derive(user, STIFFENER)
    found = json.loads(json.dumps(differences(second)))
    assert causes(found) == {
        "<u>New": ("entered", "new_candidate"),
        "First": ("left", "no_candidate"),
        "Second": ("left", "rule"),
    }
    assert "“Stress ratio” (R = −1" in texts(found, "series")[2]
    assert causes(found, "candidates") == {"Bent": ("added", "new_candidate")}
    assert sorted((s["change"], s["text"]) for s in found["sources"]) == [
        ("entered", "failures 0 → 7"),
        *[("left", "failures 6 → 0")] * 2,
    ]
    whole, short = found["subsets"]
    assert [(whole[side]["n"], whole[side]["sources"]) for side in ("before", "after")] == [
        (12, 2),
        (7, 1),
    ]
    assert (short["name"], short["change"], short["after"]) == ("l ≤ 50", "went", None)
    assert found["summary"] == (
        f"Against derivation {first.pk}, 1 series entered and 2 series left; "
        f"Δσc went from {first.strength:.1f} MPa to {second.strength:.1f} MPa."
    )
    page = shown(second)
    assert "Entered: <u>New" in text_of(page.find(id="changed-series"))
    assert "Now: no such subset" in text_of(page.find(id="changed-subsets"))
    assert not page.find("u")


def test_a_rule_that_removed_the_same_tests_before_is_no_cause(user):
    series = add_evidence("Mixed", size=16)
    series.tests.filter(pk__in=list(series.tests.values_list("pk", flat=True))[:10]).update(
        stress_ratio=-1
    )
    first = derive(user, STIFFENER)
    out = derive(user, STIFFENER, previous=first, exclude=[{"series": series.pk, "reason": "Odd"}])
    back = derive(user, STIFFENER, previous=out)
    for derivation, change in ((out, "left"), (back, "entered")):
        found = differences(derivation)
        assert causes(found) == {"Mixed": (change, "recipe")}
        assert "Stress ratio" not in texts(found, "series")[0]


def test_another_level_takes_no_strength_away(user, first):
    found = again(user, STIFFENER, "indicative", previous=first)
    assert found["summary"].endswith("; there is no indicative Δσc.")


def test_a_review_is_named_as_the_cause(user):
    user.role = "curator"
    unchecked = add_evidence("Unchecked", detail="8.4-6", primary=False)
    suggested = add_evidence("Suggested", detail=None)
    derive(user, "8.4-6")
    decide(user, [unchecked.pk], {"checked": True}, versions={})
    suggested.detail = Detail.objects.get(code="8.4-6")
    suggested.save()
    found = again(user, "8.4-6")
    assert texts(found, "series") == ["now checked against its paper", "now assigned by a person"]
    assert "there is now a Δσc of" in found["summary"]


def test_the_tests_of_a_used_series(user, pair, first):
    series = pair[0]
    corrected, removed, doubted = series.tests.order_by("pk")[:3]
    series.tests.filter(pk=corrected.pk).update(cycles_n0=123_456)
    series.tests.filter(pk=doubted.pk).update(doubt="Misread")
    gone = removed.pk
    removed.delete()
    added = series.tests.create(stress_range=200, cycles_n0=300_000, stress_ratio=0.1)
    found = again(user)
    tests = {entry["id"]: entry for entry in found["tests"]}
    assert {pk: entry["change"] for pk, entry in tests.items()} == {
        corrected.pk: "corrected",
        doubted.pk: "left",
        gone: "removed",
        added.pk: "added",
    }
    assert tests[corrected.pk]["text"] == f"cycles {corrected.cycles_n0:,} → 123,456"
    assert tests[added.pk]["text"] == "200 MPa, 300,000 cycles; used"
    assert tests[doubted.pk]["text"].startswith("used → left out by “Doubt”")
    assert "4 tests of used series changed" in found["summary"]


def test_departures_are_told_apart_from_changes_of_the_data(user, pair, first):
    add_evidence("Bent", loading="bending")
    exclude = [{"series": pair[1].pk, "reason": "Misaligned"}]
    changes = {"rules": {"loading": False}, "exclude": exclude, "splits": ["scale"]}
    found = again(user, previous=derive(user, STIFFENER), **changes)
    assert [entry["change"] for entry in found["recipe"]] == ["added"] * 3
    assert causes(found) == {"Bent": ("entered", "recipe"), "Second": ("left", "recipe")}
    assert "Misaligned" in texts(found, "series")[1]
    assert found["subsets"][-1]["change"] == "appeared"

    pair[1].name = "Renamed"
    pair[1].save()
    assert not again(user, **changes)["changed"]
    back = again(user, previous=Derivation.objects.first())
    assert [entry["change"] for entry in back["recipe"]] == ["dropped"] * 3
    assert causes(back) == {"Renamed": ("entered", "recipe"), "Bent": ("left", "recipe")}


def test_what_an_upgrade_corrected_in_the_recipe_and_the_catalogue(user, first):
    former = first.recipe | {"slope": 4.0, "rules": first.recipe["rules"] | {"amplitude": False}}
    funnel = [step for step in first.content["funnel"] if step["rule"] != "amplitude"]
    Derivation.objects.update(recipe=former, content=first.content | {"funnel": funnel})
    rows = DetailCategory.objects.filter(detail__code=STIFFENER, condition="l <= 50")
    rows.update(category=90)
    found = again(user)
    assert texts(found, "recipe") == [
        "The recipe itself was corrected. Amplitude: off → Constant",
        "The recipe itself was corrected. Slope: 4 → 3",
    ]
    assert texts(found, "catalogue") == [
        "Today’s category for l ≤ 50: category 80 → 90",
        "Proposed category for l ≤ 50: category 80 → 90",
    ]
    assert "the recipe was corrected and the catalogue changed; Δσc stays" in found["summary"]


def test_an_indicative_value_stays_marked_beside_a_verified_one(user):
    add_suggested()
    add_evidence("Vouched for", detail="8.4-6")
    verified = derive(user, "8.4-6")
    indicative = derive(user, "8.4-6", "indicative", previous=verified)
    found = differences(indicative)
    old, new = (f"{one.strength:.1f} MPa" for one in (verified, indicative))
    assert found["summary"].endswith(f"from {old} (verified) to {new} (indicative).")
    assert {causes(found)[f"Paper {i}"] for i in range(10)} == {("entered", "level")}
    page = shown(indicative)
    before, now = map(text_of, page.select("#changed-subsets dd")[0].select("div"))
    assert "indicative" not in before.lower()
    assert "indicative Δσc" in now
    assert not page.find(id="changed-series").has_attr("open")
    back = again(user, "8.4-6", previous=indicative)
    assert {causes(back)[f"Paper {i}"] for i in range(10)} == {("left", "level")}


def test_it_reads_only_what_is_stored_and_cuts_long_lists(
    user, pair, first, django_assert_num_queries, monkeypatch
):
    pair[0].tests.update(stress_ratio=0.2)
    second = derive(user, STIFFENER)
    pair[0].delete()
    with django_assert_num_queries(1):
        assert texts(differences(second), "tests") == ["R 0.1 → 0.2"] * 6
    monkeypatch.setattr(tags, "MAX_SHOWN_ENTRIES", 4)
    items = shown(second).select("#changed-tests li")
    assert len(items) == 5
    assert text_of(items[-1]).startswith("And 2 more")


def test_a_change_without_effect_is_not_called_nothing(user, pair, first):
    bent = add_evidence("Bent", loading="bending")
    assert "only candidates that are not evidence changed; Δσc stays" in again(user)["summary"]
    bent.tests.update(cycles_n0=123_456)
    assert texts(again(user), "candidates") == ["6 tests"]
    pair[0].property_values.update(value=35)
    assert "only other values of the series changed" in again(user)["summary"]
