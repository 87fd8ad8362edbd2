"""Picking a detail by its sketch, in a real browser."""

import re

import pytest
from playwright.sync_api import expect


@pytest.fixture
def form(desk, office):
    desk.goto(f"{office.address}/series/new/")
    return desk


def start_picking(page, options="{}"):
    page.evaluate(f"() => {{ window.picked = pickDetail({options}); }}")


def shown_codes(page):
    cards = page.locator("#picker-list [role=option]:visible")
    return cards.evaluate_all("cards => cards.map((card) => card.dataset.code)")


def test_the_keyboard_picks_a_detail_of_another_table_into_the_form(form):
    form.get_by_label("Catalogue table").select_option("8.1")
    button = form.get_by_role("button", name="Pick by sketch")
    button.press("Enter")
    # Without waiting for the list, as a quick typist would.
    form.keyboard.type("8.4-6")
    form.keyboard.press("Enter")
    expect(form.locator("#id_detail")).to_have_value("8.4-6")
    expect(form.get_by_label("Catalogue table")).to_have_value("8.4")
    expect(form.get_by_label("Distance between the weld toes")).to_be_visible()
    expect(button).to_be_focused()
    expect(button.locator("img")).to_have_attribute("src", re.compile(r"/8\.4-6\.svg$"))

    button.press("Enter")
    form.keyboard.type("8.2")
    form.keyboard.press("Escape")
    expect(button).to_be_focused()
    expect(form.locator("#id_detail")).to_have_value("8.4-6")


def test_codes_and_words_narrow_the_list_and_arrows_move(form):
    start_picking(form, "{first: ['8.3-11', 'no such', '8.5-1'], title: '<b>Series</b>'}")
    expect(form.locator("#picker-status")).to_have_text("105 of 105 details.")
    expect(form.locator("#picker-title")).to_have_text("<b>Series</b>")
    assert shown_codes(form)[:3] == ["8.3-11", "8.5-1", "8.1-1"]

    box = form.get_by_label("Code or words")
    box.fill("8.3-1")
    assert shown_codes(form)[:3] == ["8.3-1", "8.3-11", "8.3-10"]
    box.fill("8.1")
    assert shown_codes(form) == [f"8.1-{number}" for number in range(1, 16)]
    box.fill("Gusset edg")
    assert shown_codes(form) == ["8.4-4", "8.4-5"]
    box.fill("rivet")
    box.press("Enter")
    expect(form.locator("#picker-status")).to_have_text("No detail matches.")

    box.fill("")
    for key in ("ArrowRight", "ArrowDown", "ArrowRight", "ArrowRight", "ArrowLeft", "Enter"):
        box.press(key)
    assert form.evaluate("picked") == "8.1-3"

    start_picking(form)
    box.press("Escape")
    assert form.evaluate("picked") is None


def test_a_click_picks_the_detail_to_assign(desk, office):
    desk.goto(f"{office.address}/series/assign-detail/?filter=table%3D8.5")
    desk.get_by_role("button", name="Pick by sketch").click()
    desk.get_by_role("option", name="8.1-2 Plain rolled profile Category").click()
    expect(desk.locator("#id_detail")).to_have_value("8.1-2")
