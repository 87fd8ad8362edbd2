"""Typing that is not saved yet outlasts a stray click, a reload and a new sign-in."""

import pytest
import requests
from playwright.sync_api import expect

from tests.live.browsing import follow, paste, press
from tests.support import PASSWORD, picture_file


@pytest.fixture(scope="module")
def colleague(office):
    """Changes the remarks of a record to "Theirs"."""
    token = office.token("curator")
    how = {"headers": {"Authorization": f"Token {token}"}, "timeout": 60}

    def change(route):
        address = f"{office.address}/api/v1/{route}"
        body = {"version": requests.get(address, **how).json()["version"], "remarks": "Theirs"}
        requests.patch(address, json=body, **how).raise_for_status()

    return change


def field(page, label):
    return page.get_by_label(label, exact=True)


def stored(page, office, route):
    return page.request.get(f"{office.address}/api/v1/{route}").json()


def test_a_series_outlasts_a_stray_click_and_a_sign_in_until_it_is_saved(desk, office):
    page, address = desk, f"{office.address}/series/new/?source=1"
    page.goto(address)
    field(page, "Detail").select_option("8.4-6")
    field(page, "Series").fill("Drafted")
    page.get_by_label("Distance between the weld toes").fill("35,5")
    page.get_by_text("Material 2").click()
    page.locator("#id_materials-2-grade").fill("S690")
    page.get_by_label("Add a source").fill("moser struktur")
    page.get_by_role("checkbox", name="Moser (2023)").check()
    upload = {"name": "a.png", "mimeType": "image/png", "buffer": picture_file()}
    page.get_by_label("Upload a picture").set_input_files(upload)

    follow(page, "Test data")
    page.goto(address)
    expect(page.locator("#draft-note")).to_contain_text("Choose the picture again")
    expect(page.get_by_label("Distance between the weld toes")).to_be_visible()
    expect(page.locator("#id_materials-2-grade")).to_be_visible()
    expect(page.locator("#cited input:checked")).to_have_count(2)
    field(page, "Subseries").fill("more")
    expect(page.get_by_role("button", name="Discard it")).to_be_disabled()

    page.context.clear_cookies(name="sessionid")
    press(page, "Save and go on to the tests")
    field(page, "Username").fill("first")
    field(page, "Password").fill(PASSWORD)
    press(page, "Sign in")
    press(page, "Save and go on to the tests")
    (series,) = stored(page, office, "series/?name=Drafted")["results"]
    assert (series["detail"], len(series["sources"])) == ("8.4-6", 2)
    assert (list(series["properties"].values()), series["materials"][0]["grade"]) == (
        [35.5],
        "S690",
    )

    page.go_back()
    page.wait_for_load_state("networkidle")
    follow(page, "Test data")
    page.goto(address)
    expect(field(page, "Series")).to_have_value("")
    expect(page.locator("#draft-note")).to_be_hidden()


def test_a_refused_source_keeps_its_corrections_until_they_are_discarded(desk, office):
    page = desk
    page.goto(f"{office.address}/sources/new/")
    field(page, "Title").fill("Gussets")
    field(page, "Year").fill("l999")
    press(page, "Save and go on to the series")
    field(page, "Year").fill("1999")
    page.reload()
    expect(field(page, "Title")).to_have_value("Gussets")
    expect(field(page, "Year")).to_have_value("1999")
    expect(page.locator("#draft-note")).not_to_contain_text("saved since")
    press(page, "Discard it")
    expect(field(page, "Title")).to_have_value("")
    expect(page.locator("#draft-note")).to_be_hidden()


def test_cancel_drops_the_draft(desk, office):
    page = desk
    page.goto(f"{office.address}/sources/2/edit/")
    title = field(page, "Title").input_value()
    field(page, "Title").fill("Never mind")
    follow(page, "Cancel")
    page.goto(f"{office.address}/sources/2/edit/")
    expect(field(page, "Title")).to_have_value(title)


def test_a_draft_overwrites_no_edit_that_was_saved_meanwhile(desk, office, colleague):
    page = desk
    page.goto(f"{office.address}/sources/3/edit/")
    field(page, "Title").fill("Mine")
    colleague("sources/3/")
    page.reload()
    expect(page.locator("#draft-note")).to_contain_text("saved since")
    press(page, "Save the source")
    expect(page.locator("#conflict")).to_contain_text("Theirs")
    press(page, "Save the source")
    source = stored(page, office, "sources/3/")
    assert (source["title"], source["remarks"]) == ("Mine", "Theirs")


def test_unsaved_rows_outlast_a_colleagues_edit(desk, office, colleague):
    page = desk
    page.goto(f"{office.address}/series/2/tests/")
    field(page, "Remarks, row 1").fill("Mine")
    second = stored(page, office, "tests/?series=2")["results"][1]["id"]
    colleague(f"tests/{second}/")
    page.reload()
    assert field(page, "Remarks, row 1").input_value() == "Mine"
    press(page, "Save the tests")
    press(page, "Save the tests")
    tests = stored(page, office, "tests/?series=2")["results"]
    assert [test["remarks"] for test in tests[:2]] == ["Mine", "Theirs"]


def test_rows_that_were_corrected_after_a_refusal_outlast_a_reload(desk, office):
    page = desk
    page.goto(f"{office.address}/series/3/tests/")
    field(page, "Cycles, row 1").fill("l23000")
    press(page, "Save the tests")
    field(page, "Cycles, row 1").fill("123000")
    page.reload()
    assert field(page, "Cycles, row 1").input_value() == "123000"


def test_undoing_stops_at_what_was_typed_between_two_pastes(desk, office):
    page = desk
    page.goto(f"{office.address}/series/4/tests/")
    for row in (1, 3):
        field(page, f"Specimen, row {row}").click()
        paste(page, "P\t100\t50000")
        expect(field(page, f"Specimen, row {row}")).to_have_value("P")
        if row == 1:
            field(page, "Remarks, row 2").fill("Typed")
    page.get_by_role("button", name="Undo").click()
    expect(field(page, "Specimen, row 3")).not_to_have_value("P")
    assert page.get_by_role("button", name="Undo").is_hidden()
    expect(field(page, "Remarks, row 2")).to_have_value("Typed")
