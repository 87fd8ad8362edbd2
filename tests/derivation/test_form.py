"""The form for changes to a recipe, as a browser without scripts sends it."""

import pytest

from fatigue_db.derivation.changes import read_changes
from fatigue_db.derivation.forms import DerivationForm, starting_values
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.picking import Picker
from fatigue_db.derivation.subjects import subjects
from tests.derivation.support import STIFFENER, add_evidence, derive
from tests.derivation.test_starting import MARKUP, started
from tests.support import errors_at, filled_in, page_of, text_of

NEW = f"/derivations/new/?subject={STIFFENER}"


def form_of(page):
    """A browser sends nothing from a template."""
    for template in page.select("template"):
        template.decompose()
    return filled_in(page)


def send(client, typed, address=NEW):
    """Fills in the form. None unticks a box."""
    sent = form_of(page_of(client.get(address))) | typed
    return client.post(address, {name: v for name, v in sent.items() if v is not None})


def test_no_recipe_departs_from_itself(db):
    for subject in subjects().values():
        picker = Picker(subject)
        form = DerivationForm(starting_values(picker, {}, "", "best"), picker, is_sent=True)
        assert form.is_valid(), subject
        assert read_changes(subject, form.changes()) == {}, subject


def test_only_real_differences_are_departures(reader):
    same = {
        "evidence": "verified",
        "slope": "3.0",
        "stress_ratio-setting": "≥ 0.0 < 1",
        "treatment-required": "on",
        "crack_site-on": None,
        "conditions-setting": "not looked at while it is off",
        "conditions-required": "on",
    }
    assert started(send(reader, same, "/derivations/new/?subject=8.1-2")).departures == []


def test_every_kind_of_change_is_stored_and_comes_back(reader, user):
    first, second = add_evidence("Adams"), add_evidence("Baker", title="Cover plates at sea")
    typed = {
        **{"name": "Mine", "evidence": "indicative", "slope": "3.5"},
        **{"environment-on": None, "loading-setting": ["axial"], "treatment-required": "on"},
        **{"stress_ratio-setting": "-1..0.5", "series_size-setting": "3", "conditions-on": "on"},
        "conditions-setting": "https://site.example/series/?scale=small&colour=year&page=2",
        **{"exclude-TOTAL_FORMS": 3, "exclude-0-what": "adams", "exclude-0-reason": "Peened"},
        **{"exclude-2-what": "SEA cover", "exclude-2-reason": MARKUP},
        **{"splits-0-field": "plate_thickness", "splits-0-at": "25, 12.5"},
        **{"subsets-0-name": "Recent", "subsets-0-search": "year=2000.."},
    }
    stored = started(send(reader, typed))
    assert (stored.name, stored.evidence) == ("Mine", "indicative")
    assert stored.changes == {
        "rules": {"environment": False, "loading": ["axial"], "stress_ratio": "-1..0.5"}
        | {"series_size": 3, "conditions": "scale=small"},
        "required": ["treatment"],
        "slope": 3.5,
        "exclude": [
            {"series": first.pk, "reason": "Peened"},
            {"source": second.sources.get().pk, "reason": MARKUP},
        ],
        "splits": [
            {"field": "plate_thickness", "at": [12.5, 25]},
            {"search": "year=2000..", "name": "Recent"},
        ],
    }

    done = derive(user, STIFFENER, "indicative", name="Mine", **stored.changes)
    again = started(send(reader, {}, f"/derivations/new/?from={done.pk}"))
    assert (again.name, again.evidence, again.previous) == ("Mine", "indicative", done)
    assert again.changes == stored.changes


def test_errors_show_at_their_fields_and_nothing_typed_is_lost(reader):
    add_evidence("Twin one"), add_evidence("Twin two")
    wrong = {
        "name": ("x" * 121, "at most 120"),
        "slope": ("free", "Give a number"),
        "stress_ratio-setting": ("high", "range"),
        "series_size-setting": ("0", "from 1 to 1,000"),
        "conditions-setting": ("stress_range=100..", "Nothing is left out for its strength"),
        "exclude-0-what": ("twin", "This could be"),
        "exclude-0-reason": ("", "Say why"),
        "exclude-1-what": (MARKUP, "No source or series"),
        "exclude-2-what": ("", "Name the source or series"),
        "exclude-4-what": ("Twin one", "already left out"),
        "splits-0-at": ("12,5", "decimal point"),
        "splits-1-at": ("3", "Only a number"),
        "splits-2-field": ("cycles", "cannot be split"),
        "subsets-0-search": ("colr=red", "no such parameter"),
    }
    typed = {name: value for name, (value, _) in wrong.items()} | {
        **{"exclude-TOTAL_FORMS": "5", "splits-TOTAL_FORMS": "3", "exclude-3-what": "Twin one"},
        **{f"exclude-{row}-reason": "Why" for row in range(1, 5)},
        **{"splits-0-field": "year", "splits-1-field": "scale", "conditions-on": ["on"]},
    }
    page = page_of(send(reader, typed | {"material-setting": None}))
    for name, (_, cause) in wrong.items():
        assert cause in errors_at(page, name), name
    assert "Tick what passes" in text_of(page.select_one("[aria-label=Material]"))
    assert typed.items() <= form_of(page).items()
    assert page.find("u") is None
    assert not Derivation.objects.exists()


def test_too_many_splits_or_rows_are_refused(reader):
    fields = ("scale", "year", "loading", "treatment", "stress_ratio", "source")
    typed = {f"splits-{row}-field": field for row, field in enumerate(fields)}
    page = page_of(send(reader, typed | {"splits-TOTAL_FORMS": 6}))
    assert "at most 5 splits" in text_of(page.find(id="splits"))
    for count in (10**6, "x", None):
        page = page_of(send(reader, {"subsets-TOTAL_FORMS": count}))
        assert "incomplete, or with too many rows" in text_of(page.select_one("[role=alert]"))


def test_another_row_is_added_without_a_script(reader):
    add_evidence("Adams")
    page = page_of(send(reader, {"exclude-0-what": "Adams", "more": "exclude"}))
    assert not page.select("[role=alert], .errorlist")
    assert (form_of(page)["exclude-0-what"], form_of(page)["exclude-1-what"]) == ("Adams", "")
    assert not Derivation.objects.exists()


def test_used_candidates_are_offered_first_and_add_no_field(reader):
    before = len(form_of(page_of(reader.get(NEW))))
    unused, used = add_evidence("Adams", treatment="ground"), add_evidence("Baker")
    page = page_of(reader.get(NEW))
    assert [option["value"] for option in page.select("datalist option")] == [
        f"Source: Baker (2020), On Baker [ID {used.sources.get().pk}, used]",
        f"Series: Baker, Baker (2020) [ID {used.pk}, used]",
        f"Source: Adams (2020), On Adams [ID {unused.sources.get().pk}]",
        f"Series: Adams, Adams (2020) [ID {unused.pk}]",
    ]
    assert "6 failures from 1 source" in text_of(page.find(id="levels"))
    assert len(form_of(page)) == before


def test_a_link_fills_in_what_to_leave_out_and_asks_for_the_reason(reader, user):
    source = add_evidence("Adams").sources.get()
    address = f"/derivations/new/?from={derive(user, STIFFENER).pk}&source={source.pk}"
    page = page_of(reader.get(address))
    assert page.select_one("[autofocus]")["name"] == "exclude-0-reason"
    assert not page.select("[role=alert], .errorlist")
    assert "Say why" in errors_at(page_of(send(reader, {}, address)), "exclude-0-reason")
    stored = started(send(reader, {"exclude-0-reason": "Amplitudes"}, address))
    assert stored.changes == {"exclude": [{"source": source.pk, "reason": "Amplitudes"}]}


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ("subject=nowhere", 400, "no detail or group “nowhere”"),
        ("subject=lap&series=x", 400, "An ID is a positive whole number"),
        ("subject=lap&series=99999", 200, "not among today’s candidates"),
        ("from=99999", 404, "no derivation with the ID 99999"),
    ],
)
def test_a_bad_address_gets_its_cause(reader, query, status, cause):
    assert cause in text_of(page_of(reader.get(f"/derivations/new/?{query}"), status).main)
