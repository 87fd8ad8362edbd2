"""A curator's judged category: recorded, shown with what it rests on, replaced and withdrawn."""

import pytest
from bs4 import BeautifulSoup
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.template import Context, Template
from django.test.utils import CaptureQueriesContext

from fatigue_db.accounts.models import User
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.judgements import in_force, judgeable_subsets, record
from fatigue_db.derivation.models import Judgement
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.submission import submit
from tests.derivation.support import STIFFENER, add_evidence, add_suggested, derive
from tests.support import page_of, series_named, text_of

# The report's table 8-5 gives 45.7 MPa for it, so the step below is 45.
END_PLATE = "8.5-14"
ROUTE = "/api/v1/judgements/"


@pytest.fixture
def derivation(user):
    return derive(user, END_PLATE)


@pytest.fixture
def colleague(db):
    return User.objects.create_user("colleague", role="curator")


def address(derivation):
    return f"/derivations/{derivation.pk}/judge/"


def send(client, derivation, **values):
    return client.post(address(derivation), {"seen": 0, "category": 45, "reason": "Thin"} | values)


def post(client, derivation, **values):
    body = {"derivation": derivation.pk, "category": 45, "reason": "Thin"} | values
    return client.post(ROUTE, body, content_type="application/json")


def shown(key):
    template = Template("{% load derivation %}{% judged_categories key %}")
    return BeautifulSoup(template.render(Context({"key": key})), "html.parser")


def current(key=END_PLATE):
    return [(one.condition, one.category) for one in in_force([key])[key]]


def test_the_form_shows_the_strength_the_step_below_and_the_catalogue(curator, derivation):
    page = page_of(curator.get(address(derivation)))
    whole = text_of(page.select_one(".subset-option"))
    for words in ("11 failures", "45.7", "Step below Δσc 45", "standard None", "Proposed 40"):
        assert words in whole
    assert not page.select_one("option[selected]")["value"]


def test_a_judgement_says_who_why_and_on_what_it_rests(curator, derivation):
    assert text_of(shown(END_PLATE)) == ""
    for _ in range(2):
        assert send(curator, derivation, category=50, reason="<u>Girders").status_code == 302
    judgement = Judgement.objects.get()
    page = shown(END_PLATE)
    for words in (
        *("Judged category 50 (m = 3)", "This site’s judgement, not the standard’s", "keeper"),
        *(f"{judgement.created_at:%Y-%m-%d %H:%M}", "“<u>Girders”", f"derivation {derivation.pk}"),
        *("Verified", "Δσc = 45.7", "no departure", "The category lies above", "is up to date"),
    ):
        assert words in " ".join(text_of(page).split())
    assert not page.find("u")
    series_named("End plate TB").delete()
    assert "That derivation is out of date" in text_of(shown(END_PLATE))


def test_it_says_so_if_it_rests_on_indicative_evidence_departures_or_no_strength(user, colleague):
    record(colleague, derive(user, "8.4-6"), 80, "By analogy")
    text = text_of(shown("8.4-6"))
    assert "no Δσc" in text
    assert "above" not in text
    add_suggested()
    record(colleague, derive(user, "8.4-6", "indicative", slope=4), 36, "For now")
    text = " ".join(text_of(shown("8.4-6").select_one(".judgement")).split())
    for words in ("36 (m = 4)", "indicative Δσc", "with 1 departure", "does not lie above"):
        assert words in text


def test_it_changes_nothing_else(reader, colleague, derivation):
    evaluation = derivation.evaluations.first().pk
    routes = (f"details/{END_PLATE}", f"evaluations/{evaluation}", "design/curves", "history")
    before = [reader.get(f"/api/v1/{route}/") for route in routes]
    record(colleague, derivation, 160, "Bold")
    for route, response in zip(routes, before, strict=True):
        assert response.status_code == 200, route
        assert reader.get(f"/api/v1/{route}/").json() == response.json()
    assert not is_out_of_date(derivation)


def test_each_condition_has_its_own_and_a_split_or_a_groups_detail_has_none(user, curator):
    add_evidence("Short", properties={"weld_toe_distance": 30})
    derivation = derive(user, STIFFENER, splits=["scale"])
    split = derivation.content["subsets"][-1]["name"]
    assert list(judgeable_subsets(derivation)) == ["", "l ≤ 50"]
    refused = page_of(send(curator, derivation, condition=split), 400)
    assert "split cannot be judged" in text_of(refused.select_one(".errorlist"))
    send(curator, derivation, condition="l ≤ 50", category=80)
    send(curator, derivation, category=71)
    assert current(STIFFENER) == [("", 71), ("l ≤ 50", 80)]
    group = derive(user, "transverse-attachment")
    assert len(group.content["subsets"]) > 1
    assert list(judgeable_subsets(group)) == [""]


def test_a_missing_reason_is_refused_and_the_form_keeps_its_values(curator, derivation):
    page = page_of(send(curator, derivation, reason=" \n"), 400)
    assert text_of(page.select_one(".errorlist")) == "Give the reason."
    assert page.select_one("option[selected]")["value"] == "45"
    assert not Judgement.objects.exists()


def test_only_curators_judge_and_only_finished_derivations(user, contributor, curator, derivation):
    assert "Only a curator" in text_of(page_of(send(contributor, derivation), 403).main)
    with pytest.raises(PermissionDenied):
        record(user, derivation, 45, "Mine")
    queued = submit(user, subjects()[END_PLATE])
    assert "is queued" in text_of(page_of(send(curator, queued), 409).main)
    assert "is queued" in post(curator, queued).json()["problems"]["derivation"][0]
    assert not Judgement.objects.exists()


def test_the_second_of_two_curators_reads_the_first_before_replacing_it(
    user, curator, colleague, derivation
):
    record(colleague, derive(user, END_PLATE), 40, "As proposed")
    slip = page_of(send(curator, derivation, reason=""), 400)
    assert slip.select_one("[name=seen]")["value"] == "0"
    page = page_of(send(curator, derivation), 409)
    assert "colleague has judged 40 meanwhile" in text_of(page.select_one("[role=alert]"))
    assert "As proposed" in text_of(page.find(id="judgements"))
    assert (text_of(page.textarea), current()) == ("Thin", [("", 40)])
    send(curator, derivation, seen=page.select_one("[name=seen]")["value"])
    assert current() == [("", 45)]
    assert "no longer in force" in text_of(shown(END_PLATE).find(id="earlier-judgements"))


def test_a_withdrawal_needs_a_reason_and_revives_nothing(curator, colleague, derivation):
    older, _ = record(colleague, derivation, 40, "First thoughts")
    newer, _ = record(colleague, derivation, 45, "Second thoughts")

    def withdraw(judgement, reason):
        return curator.post(f"/judgements/{judgement.pk}/withdraw/", {"reason": reason})

    assert "nothing to withdraw" in text_of(page_of(withdraw(older, "Late"), 409).main)
    assert withdraw(newer, "").status_code == 400
    assert current() == [("", 45)]
    assert [withdraw(newer, "New tests").status_code for _ in range(2)] == [302, 302]
    assert (current(), Judgement.objects.count()) == ([], 3)
    page = shown(END_PLATE)
    assert "No judged category is in force" in text_of(page)
    assert "Judgement withdrawn" in text_of(page.li)
    assert "New tests" in text_of(page.li)


def test_rest_records_lists_and_withdraws(user, curator, reader, derivation):
    assert post(reader, derivation).status_code == 403
    made = post(curator, derivation, category=50)
    first = reader.get(made["Location"]).json()
    assert (made.status_code, made.json()) == (201, first)
    assert (first["detail"], first["group"], first["in_force"]) == (END_PLATE, None, True)
    assert first["basis"] == {
        **{"evidence": "verified", "symbol": "Δσ", "n": 11, "sources": derivation.source_count},
        **{"slope": 3, "strength": pytest.approx(45.7, abs=0.05), "step_below": 45},
        **{"departures": [], "lies_above": True, "out_of_date": False},
    }
    assert post(curator, derivation, category=50).status_code == 200
    assert post(curator, derivation, seen=0).json()["latest"] == first["id"]
    second = post(curator, derivation, seen=first["id"]).json()["id"]
    of_group = post(curator, derive(user, "butt")).json()["id"]

    def listed(query):
        return [one["id"] for one in reader.get(f"{ROUTE}?{query}").json()["results"]]

    assert listed("in_force=true") == [of_group, second]
    assert listed("group=butt") == [of_group]
    assert listed(f"detail={END_PLATE}&in_force=no") == [first["id"]]
    assert reader.get(made["Location"]).json()["replaced_by"] == second
    withdrawal = post(curator, derivation, category=None).json()
    assert (withdrawal["in_force"], listed("in_force=yes")) == (False, [of_group])
    assert post(curator, derivation, category=None, reason="Again").status_code == 409
    assert reader.get(f"{ROUTE}?detail=butt").status_code == 400


def test_rest_names_what_is_wrong(curator, derivation):
    for key, values in {
        "category": (47, True, "high", 45.5),
        "reason": ("", " ", None, "x" * 10_001),
        "condition": ("t > 25", None),
        "derivation": (10**6, 10**30, None),
        "catgory": (45,),
    }.items():
        for value in values:
            body = {"derivation": derivation.pk, "category": 45, "reason": "Thin", key: value}
            response = curator.post(ROUTE, body, content_type="application/json")
            assert (response.status_code, list(response.json()["problems"])) == (400, [key])
    assert not Judgement.objects.exists()


def test_queries_do_not_grow_with_the_judgements(reader, colleague, derivation):
    counts = []
    for categories in ([36], [40, 45, 50]):
        for category in categories:
            record(colleague, derivation, category, "Again")
        with CaptureQueriesContext(connection) as captured:
            assert reader.get(ROUTE).status_code == 200
        counts.append(len(captured))
    assert counts[0] == counts[1]
