"""One click on a detail's or a group's page, deriving again, and the lists."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fatigue_db.accounts.models import User
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.submission import submit
from fatigue_db.derivation.tasks import DerivationJob
from fatigue_db.derivation.views import lists
from fatigue_db.history.recording import recording
from tests.derivation.support import STIFFENER, add_evidence, add_suggested, derive
from tests.records.support import add_property
from tests.support import PASSWORD, errors_at, filled_in, page_of, rows_of, text_of

MARKUP = "</script><u x='\">"


def started(response):
    assert response.status_code == 302, response.content[:3000]
    derivation = Derivation.objects.first()
    assert response["Location"] == derivation.get_absolute_url()
    return derivation


def listed(client, query=""):
    return rows_of(page_of(client.get(f"/derivations/?{query}")).table)


@pytest.mark.parametrize("key", ["8.5-14", "8.4-7", "butt"])
def test_the_main_button_derives_by_the_recipe(reader, key):
    page = page_of(reader.get(subjects()[key].get_absolute_url()))
    (button,) = page.main.select(".primary")
    assert text_of(button) == "Derive the category"
    derivation = started(reader.post(button.find_parent("form")["action"], filled_in(page)))
    assert (derivation.subject_key, derivation.evidence, derivation.changes) == (key, None, {})


def test_a_visitor_signs_in_and_arrives_at_the_form(visitor, user, settings):
    settings.PUBLIC_READ = True
    link = page_of(visitor.get("/catalogue/8.5-14/")).main.select_one("a.primary")["href"]
    sign_in = visitor.get(link)["Location"]
    arrived = visitor.post(sign_in, {"username": user.username, "password": PASSWORD}, follow=True)
    assert text_of(page_of(arrived).h1).startswith("Derive: 8.5-14")
    assert not Derivation.objects.exists()


def test_a_double_click_gives_one_derivation_even_if_the_first_has_finished(reader):
    click = {"subject": STIFFENER, "evidence": "best"}
    first = started(reader.post("/derivations/", click))
    assert started(reader.post("/derivations/", click)) == first
    DerivationJob.execute(first.pk)
    assert started(reader.post("/derivations/", click)) == first
    add_evidence("New")
    assert started(reader.post("/derivations/", click)) != first


def test_at_the_quota_the_form_opens_with_the_cause_and_keeps_its_input(reader, queued, settings):
    settings.JOBS_PER_USER = 1
    queued("End plate TB")
    click = {"subject": "8.5-14", "evidence": "indicative"}
    response = reader.post("/derivations/", click, follow=True)
    page = page_of(response)
    assert "limit of unfinished jobs: 1 of 1" in text_of(page.select_one(".note.error"))
    page = page_of(reader.post(response.redirect_chain[0][0], filled_in(page) | {"name": "Mine"}))
    assert "limit of unfinished jobs" in text_of(page.select_one("[role=alert]"))
    assert (filled_in(page)["name"], filled_in(page)["evidence"]) == ("Mine", "indicative")
    assert not Derivation.objects.exists()


@pytest.mark.parametrize(
    ("sent", "status", "cause"),
    [
        ({}, 400, "Give the subject"),
        ({"subject": "8.5-77"}, 400, "no detail or group “8.5-77”"),
        ({"subject": "butt", "evidence": "sure"}, 400, "verified, indicative or best"),
        ({"again": "x"}, 400, "An ID is a positive whole number"),
        ({"again": "99999"}, 404, "no derivation with the ID 99999"),
    ],
)
def test_a_bad_click_gets_its_cause(reader, sent, status, cause):
    assert cause in text_of(page_of(reader.post("/derivations/", sent), status).main)


def test_again_repeats_the_changes_the_name_and_the_level(reader, user):
    first = derive(user, STIFFENER, "indicative", name="Flat", slope=5, splits=["scale"])
    again = started(reader.post("/derivations/", {"again": first.pk}))
    assert again != first
    assert (again.name, again.evidence, again.previous) == ("Flat", "indicative", first)
    assert again.changes == {"slope": 5, "splits": [{"field": "scale"}]}

    DerivationJob.cancel(user, again)
    assert listed(reader)[0]["Status"] == "cancelled"
    third = started(reader.post("/derivations/", {"again": again.pk, "evidence": "verified"}))
    assert (third.evidence, third.previous) == ("verified", first)


def test_again_with_changes_that_no_longer_hold_opens_the_form_at_them(reader, user):
    gone, own = add_evidence("Gone"), add_property("Root face", STIFFENER, symbol="c", unit="mm")
    search = f"{own.key}=..2"
    first = derive(
        user,
        STIFFENER,
        exclude=[{"series": gone.pk, "reason": "Amplitudes"}],
        rules={"conditions": search},
        splits=[own.key, {"search": search}],
    )
    with recording():
        gone.delete()
        own.delete()
    response = reader.post("/derivations/", {"again": first.pk}, follow=True)
    page, address = page_of(response), response.redirect_chain[0][0]
    sent = filled_in(page)
    assert "Nothing was derived" in text_of(page.select_one(".note.error"))
    assert ("Gone" in sent["exclude-0-what"], sent["exclude-0-reason"]) == (True, "Amplitudes")
    assert "not among today’s candidates" in errors_at(page, "exclude-0-what")
    for name in ("conditions-setting", "splits-0-field", "subsets-0-search"):
        assert "own_root_face" in errors_at(page, name)

    # Nothing is dropped until the user says so.
    assert reader.post(address, sent).status_code == 200
    del sent["conditions-on"]
    sent |= {f"{rows}-0-DELETE": "on" for rows in ("exclude", "splits", "subsets")}
    again = started(reader.post(address, sent))
    assert (again.changes, again.previous) == ({}, first)


def test_a_detail_shows_the_latest_of_each_level_without_departures(reader, user, monkeypatch):
    def shown():
        return page_of(reader.get(f"/catalogue/{STIFFENER}/")).select("#derived li")

    add_evidence("First")
    derive(user, STIFFENER)
    latest = [derive(user, STIFFENER, level) for level in ("verified", "indicative")]
    derive(user, STIFFENER, slope=5)
    submit(user, subjects()[STIFFENER])
    for item, derivation in zip(shown(), latest, strict=True):
        assert item.a["href"] == derivation.get_absolute_url()
        assert derivation.evidence in item.select_one(".evidence")["class"]
        assert text_of(item.p) == " ".join(derivation.summary.split())
        assert "out of date" not in text_of(item).lower()

    add_evidence("Second")
    assert ["Out of date" in text_of(item) for item in shown()] == [True, True]

    # With many candidates the answer is fetched afterwards.
    monkeypatch.setattr(lists, "MAX_TESTS_TO_CHECK_IN_PAGE", 5)
    add_evidence("Elsewhere", detail="8.4-8")
    fresh = derive(user, STIFFENER)
    add_evidence("Elsewhere too", detail="8.4-8")
    later = [item.select_one("[hx-get]")["hx-get"] for item in shown()]
    assert later[0] == f"{fresh.get_absolute_url()}freshness/"
    assert [text_of(page_of(reader.get(address))) for address in later] == ["", "Out of date"]


def test_the_recipe_in_short_has_only_its_own_rules(reader):
    recipe = page_of(reader.get("/catalogue/8.1-4/")).find(id="recipe").parent
    facts = dict(zip(*(map(text_of, recipe.select(tag)) for tag in ("dt", "dd")), strict=True))
    assert list(facts) == ["Basis", "Slope", "Post-treatment", "Size of the series"]
    assert (facts["Slope"], facts["Size of the series"]) == ("m = 5", "At least 3 usable failures")
    assert "flat line" in text_of(recipe)


def test_the_lists_tell_the_levels_apart(reader, user, curator):
    add_suggested()
    derive(user, "8.5-14", name=MARKUP)
    other = derive(User.objects.get(username="keeper"), "8.4-6", "indicative", splits=["scale"])
    indicative, verified = listed(reader)
    assert (verified["Name"], verified["n"], verified["Δσc [MPa]"]) == (MARKUP, "11", "45.7")
    assert (verified["Evidence"], verified["Departures"]) == ("Verified evidence", "none")
    assert (indicative["Sources"], indicative["By"]) == ("10", "keeper")
    assert indicative["Δσc [MPa]"] == f"({other.strength:.1f})"
    assert indicative["Departures"].startswith("1 departure")
    for query in ("subject=8.5-14", "evidence=verified", "mine=on"):
        assert listed(reader, query) == [verified]
    assert listed(reader, "subject=butt") == []
    assert "“nowhere”" in text_of(page_of(reader.get("/derivations/?subject=nowhere"), 400).main)

    explained = {f"/fields/#{entry['id']}" for entry in page_of(reader.get("/fields/"))(id=True)}
    with CaptureQueriesContext(connection) as queries:
        headings = page_of(reader.get("/derivations/?sort=strength")).select("th .explain")
    assert {link["href"] for link in headings} <= explained
    assert sum("derivations" in query["sql"] for query in queries) <= 3

    table = page_of(reader.get("/evaluations/")).table
    row = table.select_one(f"a[href='{other.get_absolute_url()}']").find_parent("tr")
    assert text_of(row.select_one(".only-indicative")) == indicative["Δσc [MPa]"]
    assert rows_of(table)[-1]["Δσc [MPa]"] == "45.7"

    # A user's derivations outlast their access.
    assert curator.post(f"/users/{user.pk}/access/", {"role": "reader"}).status_code == 302
    assert not User.objects.get(pk=user.pk).is_active
    assert listed(curator)[1] == verified
