"""Deciding, proposing and undoing, over REST."""

import pytest

from fatigue_db.history.models import Change
from fatigue_db.records.models import FatigueTest, Material, Series
from fatigue_db.review.models import Decision
from tests.review.support import (
    API,
    add_series,
    answer,
    decide,
    post,
    shown,
    stresses,
    values_of,
)

EVERYTHING = {
    "detail": "8.1-14",
    "post_treatments": ["ground", "galvanised"],
    "stress_concept": "nominal",
    "loading": "axial",
    "constant_amplitude": True,
    "properties": {"bolt_diameter": 20},
    "choices": {"thread": "rolled"},
    "stress_ratio": "-inf",
    "failure_location": "bolt",
    "stress_factor": 1.1,
    "checked": True,
}


def test_accepting_places_each_series_as_suggested_and_spares_a_persons_choice(keeper, series):
    group = add_series("Gusset", description="Longitudinal attachment")
    outside = add_series("Spot", description="Resistance spot weld")
    silent = add_series("Silent", description="")
    chosen = add_series("Chosen")
    decide(keeper, chosen, detail="8.4-7")
    everything = (series, group, outside, silent, chosen)
    decision = decide(keeper, *everything, accept_suggestion=True)
    assert [edit["series"] for edit in decision["edits"]] == [series.pk, group.pk, outside.pk]
    assert [(s["detail"], s["placement"]) for s in (shown(keeper, one) for one in everything)] == [
        ("8.4-6", None),
        (None, "longitudinal-attachment"),
        (None, "outside"),
        (None, None),
        ("8.4-7", None),
    ]
    assert "no suggestion" in decide(keeper, silent, accept_suggestion=True, status=409)["detail"]


def test_a_ruling_outlasts_new_text_and_gives_way_to_a_detail(keeper, series):
    decide(keeper, series, placement="outside")
    Series.objects.filter(pk=series.pk).update(description="Longitudinal attachment")
    before = shown(keeper, series)
    assert before["placement"] == "outside"
    # As a client does that knows nothing of placements, and sends back all that it read.
    sent = before | {"detail": "8.4-1"}
    after = keeper.put(f"{API}/series/{series.pk}/", sent, "application/json").json()
    assert (after["detail"], after["placement"]) == ("8.4-1", None)


def test_everything_is_saved_recorded_and_undone(keeper, series):
    FatigueTest.objects.create(series=series, stress_range=50, cycles_n6=10**7, runout=True)
    decide(keeper, series, properties={"plate_thickness": 12}, post_treatments=["none"])
    before = values_of(series)
    decision = decide(keeper, series, remark="Table 3", **EVERYTHING)

    now = shown(keeper, series)
    assert (now["detail"], now["stress_concept"], now["loading"]) == ("8.1-14", "nominal", "axial")
    assert [part["treatment"] for part in now["post_treatments"]] == ["ground", "galvanised"]
    assert now["properties"] == {"plate_thickness": 12, "bolt_diameter": 20}
    assert now["choices"] == {"thread": "rolled"}
    assert now["remarks"] == "The stress ranges were multiplied by 1.1 in a review."
    assert (now["paper_check"]["checked_by"], now["paper_check"]["lapsed"]) == ("ada", False)
    assert stresses(series) == [121.11, 88.33, 67.87, 55]
    assert list(series.tests.values_list("failure_location", "stress_ratio")) == [
        *[("bolt", float("-inf"))] * 3,
        (None, float("-inf")),
    ]
    change = Change.objects.filter(kind="series", record=series.pk).first()
    assert (change.user.username, change.after["detail"]) == ("ada", "8.1-14")

    assert answer(keeper, decision, "undo")["status"] == "undone"
    assert values_of(series) == before
    assert "is undone" in answer(keeper, decision, "undo", 409)["detail"]
    recorded = Change.objects.filter(kind="decisions", record=decision["id"])
    assert [change.after["status"] for change in recorded] == ["undone", "applied"]


def test_undoing_keeps_later_work(keeper, series):
    other = add_series("Other")
    placed = decide(keeper, series, other, detail="8.4-6")
    decide(keeper, series, stress_concept="nominal")
    replaced = decide(keeper, other, detail="8.4-7")
    assert "Other" in answer(keeper, placed, "undo", 409)["detail"]
    assert shown(keeper, series)["detail"] == "8.4-6"
    answer(keeper, replaced, "undo")
    answer(keeper, placed, "undo")
    now = shown(keeper, series)
    assert (now["detail"], now["stress_concept"]) == (None, "nominal")


def test_a_correction_is_not_undone_over_a_test_added_since(keeper, series):
    doubled = decide(keeper, series, stress_factor=2)
    FatigueTest.objects.create(series=series, stress_range=300, cycles_n0=90_000)
    answer(keeper, doubled, "undo", 409)
    assert stresses(series) == [220.2, 160.6, 123.4, 300]


def test_a_repeated_request_corrects_the_stresses_once(keeper, series):
    versions = {series.pk: shown(keeper, series)["version"]}
    body = {"series": [series.pk], "versions": versions, "stress_factor": 2}
    post(keeper, "decisions/", 201, **body)
    assert post(keeper, "decisions/", 409, **body)["code"] == "changed_meanwhile"
    assert stresses(series) == [220.2, 160.6, 123.4]


def test_implausible_stresses_need_a_confirmation(keeper, series):
    Material.objects.create(series=series, position=1, tensile_max=400)
    refusal = decide(keeper, series, stress_factor=10, status=409)
    assert refusal["code"] == "unconfirmed"
    assert "1101 MPa is far above the tensile strength" in refusal["warnings"][0]
    assert stresses(series)[0] == 110.1
    assert (
        "1101 MPa is far above" in decide(keeper, series, stress_factor=10, confirm=True)["summary"]
    )
    assert stresses(series)[0] == 1101


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "Say what is to change"),
        ({"detail": "8.4-66"}, "no detail “8.4-66”"),
        ({"detail": "8.4-6", "placement": "butt"}, "only one of detail and placement"),
        ({"detail": None, "accept_suggestion": True}, "only one of"),
        ({"stress_factor": 1}, "other than 1"),
        ({"stress_factor": "nan"}, "stress_factor"),
        ({"stress_factor": -2}, "greater than"),
        ({"stress_factor": True}, "valid number"),
        ({"stress_factor": 2, "versions": {}}, "Send the version"),
        ({"checked": True, "versions": {}}, "Send the version"),
        ({"checked": True, "versions": {"x": ""}}, "versions"),
        ({"stress_ratio": 1}, "static load"),
        ({"post_treatments": ["none", "HFMI"]}, "As welded cannot"),
        ({"properties": {"thread": 1}}, "no such property that is a number"),
        ({"detail": "8.4-6", "properties": {"bolt_diameter": 20}}, "8.4-6 has no property"),
        ({"detail": "8.1-14", "choices": {"thread": "glued"}}, "“rolled” or “cut”"),
        ({"colour": "red"}, "no such key"),
    ],
)
def test_a_bad_decision_names_its_cause_and_changes_nothing(keeper, series, changes, cause):
    recorded = Change.objects.count()
    assert cause in decide(keeper, series, status=400, **changes)["detail"]
    assert (Change.objects.count(), Decision.objects.count()) == (recorded, 0)


def test_a_proposal_changes_nothing_until_a_curator_accepts_it(keeper, clerk, series):
    before = values_of(series)
    proposal = decide(clerk, series, **EVERYTHING)
    assert (proposal["status"], values_of(series)) == ("proposed", before)
    assert "proposed this already" in decide(clerk, series, **EVERYTHING, status=409)["detail"]
    waiting = keeper.get(f"{API}/decisions/?status=proposed&series={series.pk}").json()
    assert [one["id"] for one in waiting["results"]] == [proposal["id"]]
    answer(clerk, proposal, "accept", 403)

    accepted = answer(keeper, proposal, "accept", reply="Thanks")
    assert (accepted["status"], accepted["answered_by"]) == ("applied", "ada")
    now = shown(keeper, series)
    assert (now["detail"], now["paper_check"]["checked_by"]) == ("8.1-14", "bo")
    assert not now["paper_check"]["lapsed"]
    answer(keeper, proposal, "accept", 409)
    assert stresses(series) == [121.11, 88.33, 67.87]


def test_two_proposals_of_one_correction_do_not_add_up(keeper, clerk, series):
    first = decide(clerk, series, stress_factor=2)
    second = decide(keeper, series, stress_factor=2, propose=True)
    answer(keeper, first, "accept")
    assert "not as they were" in answer(keeper, second, "accept", 409)["detail"]
    assert stresses(series) == [220.2, 160.6, 123.4]


def test_a_proposed_check_is_not_accepted_for_other_tests(keeper, clerk, series):
    proposal = decide(clerk, series, checked=True)
    series.tests.filter(stress_range=61.7).update(cycles_n0=290_000)
    answer(keeper, proposal, "accept", 409)
    assert shown(keeper, series)["paper_check"] is None


def test_only_its_maker_or_a_curator_takes_a_proposal_away(keeper, clerk, series):
    mine, theirs = (decide(who, series, detail="8.4-6", propose=True) for who in (clerk, keeper))
    answer(clerk, theirs, "decline", 403)
    assert answer(clerk, mine, "decline")["status"] == "withdrawn"
    again = decide(clerk, series, detail="8.4-7")
    assert answer(keeper, again, "decline", reply="A plate")["status"] == "declined"
    assert shown(keeper, series)["detail"] is None


def test_a_decision_outlives_the_deletion_of_its_series(keeper, series):
    decision = decide(keeper, series, detail="8.4-6", checked=True)
    Series.objects.filter(pk=series.pk).delete()
    assert answer(keeper, decision, "undo", 409)["code"] == "deleted_meanwhile"
    assert keeper.post(f"{API}/history/{Change.objects.first().pk}/restore/").status_code == 204
    answer(keeper, decision, "undo")
    assert shown(keeper, series)["paper_check"] is None


def test_decisions_on_one_value_are_undone_from_the_last(keeper, series):
    made = [decide(keeper, series, detail=code) for code in ("8.4-6", "8.4-7", "8.4-6")]
    assert "later decision first" in answer(keeper, made[0], "undo", 409)["detail"]
    for decision in reversed(made):
        answer(keeper, decision, "undo")
    assert shown(keeper, series)["detail"] is None


def test_a_correction_is_undone_after_the_remarks_were_added_to(keeper, series):
    doubled = decide(keeper, series, stress_factor=2)
    remarks = f"First. {shown(keeper, series)['remarks']} Last."
    Series.objects.filter(pk=series.pk).update(remarks=remarks)
    answer(keeper, doubled, "undo")
    assert (shown(keeper, series)["remarks"], stresses(series)[0]) == ("First. Last.", 110.1)


def test_a_proposed_check_is_of_the_stresses_as_its_proposer_corrected_them(keeper, clerk, series):
    doubled, checked = decide(clerk, series, stress_factor=2), decide(clerk, series, checked=True)
    assert "proposed this already" in decide(clerk, series, checked=True, status=409)["detail"]
    assert "earlier proposal" in answer(keeper, checked, "accept", 409)["detail"]
    answer(keeper, doubled, "accept")
    answer(keeper, checked, "accept")
    assert (shown(keeper, series)["paper_check"]["lapsed"], stresses(series)[0]) == (False, 220.2)
