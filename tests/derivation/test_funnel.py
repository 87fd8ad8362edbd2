"""Each rule of evidence, at both levels, and the counts of the funnel."""

from itertools import pairwise

import pytest
from django.core.exceptions import ValidationError

from fatigue_db.derivation.changes import read_changes
from fatigue_db.derivation.subjects import subjects
from fatigue_db.history.recording import recording
from fatigue_db.records.models import FatigueTest
from tests.derivation.support import (
    STIFFENER,
    add_evidence,
    add_suggested,
    derive,
    scattered,
    step,
    whole,
)
from tests.duplicates.support import confirm, decide, pair_of
from tests.support import ids_of

FAILING = [
    ("material", {"family": "stainless steel"}),
    ("amplitude", {"constant_amplitude": False}),
    ("stress", {"stress_concept": "hot-spot"}),
    ("treatment", {"treatment": "HFMI"}),
    ("defects", {"description": "Stiffeners with artificial weld defects"}),
    ("environment", {"corrosive": True}),
    ("environment", {"temperature": -40}),
    ("stress_ratio", {"tests": {"stress_ratio": -1}}),
    ("stress_ratio", {"tests": {"stress_ratio": 10}}),
    ("stress_ratio", {"tests": {"stress_ratio": float("inf")}}),
    ("crack_site", {"tests": {"failure_location": "grip"}}),
    ("loading", {"loading": "bending", "scale": "small"}),
    ("loading", {"loading": "bending"}),
    ("loading", {"loading": "torsion"}),
    ("geometry", {"properties": {"weld_toe_distance": 120}}),
    ("doubt", {"tests": {"doubt": "Perhaps amplitudes."}}),
]


def removed_by(derivation, series):
    tests = derivation.tests
    return {
        rule for pk, rule in zip(tests["series"], tests["rule"], strict=True) if pk == series.pk
    }


def assert_adds_up(derivation):
    funnel = derivation.content["funnel"]
    for before, after in pairwise(funnel):
        assert before["tests"] - after["failed"] - after["not_reported"] == after["tests"]
    assert funnel[-1]["tests"] == whole(derivation)["n"] == derivation.tests["rule"].count(None)


def test_the_starter_data_give_the_reports_end_plates(user):
    """Tables 8-4, row 2, and 8-5, row 4."""
    for code, n, strength in (("8.5-13", 8, 78.2), ("8.5-14", 11, 45.7)):
        result = whole(derive(user, code))["result"]
        assert (result["n"], round(result["strength_characteristic"], 1)) == (n, strength)


def test_the_funnel_shows_where_the_49_corroded_stiffeners_went(user):
    derivation = derive(user, "8.4-6")
    assert derivation.status == "done"
    assert derivation.content["funnel"][0]["tests"] == 49
    lost = {one["rule"]: one["failed"] for one in derivation.content["funnel"] if one["failed"]}
    assert lost == {"treatment": 14 + 12 + 14, "environment": 9}
    assert step(derivation, "environment")["series_ids"]["failed"] == ids_of("Q_WG_KMW_B")
    assert whole(derivation)["error_code"] == "no_tests"
    assert "result" not in whole(derivation)
    assert_adds_up(derivation)


def test_each_rule_removes_its_own_series_at_both_levels_until_it_is_switched_off(user):
    sound = [
        add_evidence("Plain"),
        add_evidence("Girder", loading="bending", scale="large"),
        add_evidence("From zero", tests={"stress_ratio": 0}, temperature=20, corrosive=False),
        add_evidence("Silent", family=None, loading=None, tests={"failure_location": None}),
    ]
    spoilt = [(rule, add_evidence(f"No {i}", **how)) for i, (rule, how) in enumerate(FAILING)]
    for level in ("verified", "indicative"):
        derivation = derive(user, STIFFENER, level)
        assert whole(derivation)["series"] == [series.pk for series in sound]
        for rule, series in spoilt:
            assert removed_by(derivation, series) == {rule}
            assert series.pk in step(derivation, rule)["series_ids"]["failed"]
        assert step(derivation, "material")["series_ids"]["assumed"] == [sound[-1].pk]
        assert_adds_up(derivation)
    everything = derive(user, STIFFENER, rules={rule: False for rule, _ in FAILING})
    assert len(whole(everything)["series"]) == len(sound) + len(spoilt)
    assert "supports" not in everything.summary


def test_verified_evidence_needs_more_reported_than_indicative(user):
    lacking = {
        "treatment": add_evidence("A", treatment=None),
        "stress": add_evidence("B", stress_concept=None),
        "primary": add_evidence("C", primary=None),
        "stress_ratio": add_evidence("D", tests={"stress_ratio": None}),
    }
    verified, indicative = (derive(user, STIFFENER, e) for e in ("verified", "indicative"))
    for rule, series in lacking.items():
        assert (step(verified, rule)["failed"], step(verified, rule)["not_reported"]) == (0, 6)
        assert removed_by(indicative, series) == {rule if rule == "stress_ratio" else None}
    needs = {tuple(entry["series"]): entry["needs"] for entry in verified.content["to_review"]}
    assert needs == {(series.pk,): [rule] for rule, series in lacking.items()}


def test_a_user_can_require_a_value(user):
    known = add_evidence("Known", stress_location="plate")
    add_evidence("Unknown")
    derivation = derive(user, STIFFENER, required=["stress_place"])
    assert whole(derivation)["series"] == [known.pk]
    assert step(derivation, "stress_place")["not_reported"] == 6


def test_a_suggested_series_is_indicative_only_and_a_group_is_no_evidence_for_its_details(user):
    (suggested,) = add_suggested(1)
    placed = add_evidence("Placed", detail=None, placement="transverse-attachment")
    assert step(derive(user, "8.4-6"), "assignment")["series_ids"]["not_reported"] == [suggested.pk]
    assert whole(derive(user, "8.4-6", "indicative"))["series"] == [suggested.pk]
    assert whole(derive(user, "transverse-attachment"))["series"] == [placed.pk]
    group = derive(user, "transverse-attachment", "indicative")
    assert [(one["name"], one["series"]) for one in group.content["subsets"]] == [
        ("Everything together", [suggested.pk, placed.pk]),
        ("Detail 8.4-6", [suggested.pk]),
    ]


def test_a_warning_in_a_title_counts_unless_a_person_vouches_for_the_series(user):
    title = "Corrosion fatigue of stiffeners in seawater"
    unchecked = add_evidence("Unchecked", title=title, primary=False)
    vouched = add_evidence("Vouched", title=title)
    add_evidence("Answered", title=title, corrosive=False)
    indicative, verified = (derive(user, STIFFENER, e) for e in ("indicative", "verified"))
    assert removed_by(indicative, unchecked) == {"environment"}
    assert removed_by(indicative, vouched) == removed_by(verified, vouched) == {None}
    (note,) = (one for one in verified.content["notes"] if one["code"] == "words_of_warning")
    assert "Vouched" in note["message"]
    assert "Answered" not in note["message"]


def test_nothing_is_left_out_for_its_strength(user):
    series = [add_evidence(f"At {strength}", strength) for strength in (100, 105, 110, 20, 500)]
    assert whole(derive(user, STIFFENER))["series"] == [one.pk for one in series]


@pytest.mark.parametrize(
    "changes",
    [
        {"rules": {"conditions": "cycles=100000.."}},
        {"rules": {"conditions": "not_stress_range=..100"}},
        {"splits": [{"search": "stress_range=100.."}]},
        {"splits": ["stress_range"]},
    ],
)
def test_no_change_can_select_by_strength(db, changes):
    with pytest.raises(ValidationError, match=r"for its strength|no stress range or life"):
        read_changes(subjects()[STIFFENER], changes)


def test_the_size_of_a_series_counts_the_failures_that_the_other_rules_leave(user):
    five, cut, stopped = (add_evidence(name, size=5) for name in ("Five", "Cut", "Stopped"))
    with recording():
        FatigueTest.objects.filter(pk=cut.tests.first().pk).update(stress_ratio=-1)
        stopped.tests.filter(pk=stopped.tests.first().pk).update(cycles_n0=6_000_000)
        five.tests.create(stress_range=70, stress_ratio=0.1, runout=True, cycles_n6=10**7)
    derivation = derive(user, STIFFENER)
    assert step(derivation, "series_size")["series_ids"]["failed"] == [cut.pk, stopped.pk]
    assert (step(derivation, "failures")["failed"], whole(derivation)["n"]) == (1, 5)
    assert step(derivation, "crack_site")["assumed"] == 0
    assert whole(derive(user, STIFFENER, rules={"series_size": 4}))["n"] == 5 + 4 + 4


def test_a_copy_counts_once_and_stands_in_for_an_original_that_is_left_out(user):
    points = scattered(110, "twice", 10)
    original = add_evidence("Original", points=points)
    copy = add_evidence("Copy", points=points)
    assert whole(derive(user, STIFFENER))["n"] == 10
    assert whole(derive(user, STIFFENER, rules={"duplicates": False}))["n"] == 20
    confirm(original, copy)
    for rules in ({}, {"duplicates": False}):
        derivation = derive(user, STIFFENER, rules=rules)
        assert whole(derivation)["series"] == [original.pk]
        assert whole(derivation)["result"]["n"] == 10
    without = derive(user, STIFFENER, exclude=[{"series": original.pk, "reason": "Mistyped."}])
    assert whole(without)["series"] == [copy.pk]
    for status in ("suspected", "dismissed"):
        decide(pair_of(original, copy), status)
    assert whole(derive(user, STIFFENER))["n"] == 20


@pytest.mark.parametrize("search", ["plate_thickness=..25", "not_plate_thickness=>25"])
def test_further_conditions_tell_failed_from_not_reported(user, search):
    thin = add_evidence("Thin", properties={"plate_thickness": 10})
    thick = add_evidence("Thick", properties={"plate_thickness": 40})
    unknown = add_evidence("Unknown")
    found = step(derive(user, STIFFENER, rules={"conditions": search}), "conditions")["series_ids"]
    assert found == {
        "left": [thin.pk, unknown.pk],
        "failed": [thick.pk],
        "not_reported": [],
        "assumed": [unknown.pk],
    }


def test_a_source_is_left_out_with_its_reason(user):
    first = add_evidence("First")
    source = first.cited_sources[0]
    add_evidence("Second", source=source)
    other = add_evidence("Other")
    derivation = derive(user, STIFFENER, exclude=[{"source": source.pk, "reason": "Amplitudes."}])
    assert whole(derivation)["series"] == [other.pk]
    assert derivation.tests["reason"].count("Amplitudes.") == 12
    assert [one["text"] for one in derivation.departures] == [
        "Left out the source “First (2020)”: Amplitudes."
    ]
    assert derivation.summary.startswith("With 1 departure from the recipe, the verified")


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"rules": {"weather": False}}, "rules", "no rule “weather”"),
        ({"rules": {"assignment": False}}, "rules", "Indicative evidence does without"),
        ({"rules": {"stress_ratio": "high"}}, "rules", "“high” is not understood"),
        ({"rules": {"treatment": [["none"]]}}, "rules", "list of any of “none”"),
        ({"rules": {"series_size": 2.5}}, "rules", "whole number"),
        ({"rules": {"conditions": "thicknes=5"}}, "rules", "thicknes"),
        ({"rules": ["environment"]}, "rules", "with its setting"),
        ({"required": ["doubt"]}, "required", "list of any of material"),
        ({"slope": "free"}, "slope", "slope"),
        ({"exclude": [{"series": 1, "reason": "Odd."}]}, "exclude", "no series with the ID 1"),
        ({"exclude": [{"series": 1, "reason": " "}]}, "exclude", "reason for leaving out"),
        ({"exclude": [{"series": 1, "source": 1, "reason": "x"}]}, "exclude", "Give a list"),
        ({"splits": [{"field": "scale", "at": [1]}]}, "splits", "Only a number"),
        ({"splits": [{"field": "year", "at": [float("nan")]}]}, "splits", "up to 10 numbers"),
        ({"splits": ["scale"] * 6}, "splits", "at most 5"),
    ],
)
def test_a_bad_change_names_its_cause(db, changes, key, cause):
    with pytest.raises(ValidationError) as caught:
        read_changes(subjects()[STIFFENER], changes)
    assert cause in caught.value.message_dict[key][0]


def test_what_the_recipe_has_already_is_no_departure(db):
    same = {"environment": True, "material": "steel", "stress_ratio": "<1 >=0", "conditions": False}
    assert read_changes(subjects()[STIFFENER], {"rules": same, "slope": 3, "splits": []}) == {}
    reordered = {"rules": {"conditions": "coating=other coating,painted,uncoated"}}
    assert read_changes(subjects()["8.1-9"], reordered) == {}
    narrower = {"rules": {"stress_ratio": ">=0 <0.99999999"}}
    assert read_changes(subjects()[STIFFENER], narrower) == narrower


def test_a_requirement_departs_only_where_it_asks_for_more(user):
    asked = {"required": ["material", "treatment", "stress_ratio", "loading", "conditions"]}
    for level, added in (("verified", []), ("indicative", ["treatment"]), ("best", ["treatment"])):
        derivation = derive(user, STIFFENER, level, rules={"loading": False}, **asked)
        assert derivation.changes["required"] == ["material", *added]


@pytest.mark.parametrize(
    ("other", "n"),
    [({"treatment": "heat treated"}, 0), ({"treatment": None, "title": "Gains by HFMI"}, 10)],
)
def test_a_silent_copy_does_not_let_in_a_test_that_is_reported_to_fail(user, other, n):
    original = add_evidence("Original", size=10, **other)
    points = list(original.tests.values_list("stress_range", "cycles_n0"))
    add_evidence("Copy", points=points, treatment=None)
    derivation = derive(user, STIFFENER, "indicative")
    assert (derivation.n, step(derivation, "duplicates")["failed"]) == (n, 10 - n)
    reason = "The same test is in “Original”, where it fails. Post-treatment: heat treated"
    assert derivation.tests["reason"][-1] == ("" if n else reason)


def test_a_confirmed_copy_at_another_stress_does_not_stand_in(user):
    points = scattered(110, "twice", 10)
    original = add_evidence("Original", points=points)
    confirm(original, add_evidence("Doubled", points=[(2 * s, life) for s, life in points]))
    without = derive(user, STIFFENER, exclude=[{"series": original.pk, "reason": "Cracked."}])
    assert (step(without, "duplicates")["failed"], whole(without)["n"]) == (10, 0)
