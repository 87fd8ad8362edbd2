"""A contributor enters three sibling series from one German sheet, and corrects a value later."""

import re

from playwright.sync_api import expect

from tests.live.browsing import follow, open_with, paste, press
from tests.support import PASSWORD

# Amplitudes, merged cells for the series, and a zero missing in B2.
SHEET = (
    "Serie\tProbe\tSpannungsamplitude [MPa]\tLastspielzahl\tR\tBemerkung\r\n"
    "A\tA1\t125,25\t112.000\t0,1\t\r\n"
    "\tA2\t100\t205.300\t0,1\tRiss am Nahtübergang\r\n"
    "\tA3\t45\t5.000.000\t0,1\tDurchläufer\r\n"
    "B\tB1\t130\t151.000\t0,1\t\r\n"
    "\tB2\t105,5\t312.00\t0,1\t\r\n"
    "C\tC1\t140\t98.700\t-1\t\r\n"
    "\tC2\t90\t1.250.000\t-1\t\r\n"
)
ENTERED = {
    "A1": (250.5, 112_000, None, 0.1),
    "A2": (200, 205_300, None, 0.1),
    "A3": (90, None, 5_000_000, 0.1),
    "B1": (260, 151_000, None, 0.1),
    "B2": (211, 312_000, None, 0.1),
    "C1": (280, 98_700, None, -1),
    "C2": (180, 1_250_000, None, -1),
}


def join_as_contributor(page, site):
    added = site.run("adduser", "clerk", "--role", "contributor")
    page.goto(site.address + re.search(r"/password/\S+", added.stdout)[0])
    for box in page.locator("[type=password]").all():
        box.fill(PASSWORD)
    press(page, "Save and sign in")


def enter(page, key):
    with page.expect_event("load"):
        page.keyboard.press(key)


def paste_series(page, name):
    expect(page.get_by_label("Specimen, row 1", exact=True)).to_be_focused()
    paste(page, SHEET)
    expect(page.get_by_role("button", name="A (3 rows)")).to_be_focused()
    for _ in range("ABC".index(name)):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Specimen, row 1", exact=True)).to_have_value(f"{name}1")


def start_sibling(page, name):
    follow(page, "Start a sibling from a copy")
    expect(page.get_by_label("Series", exact=True)).to_be_focused()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(f"Quersteife {name}")
    enter(page, "Enter")


def stored(page, site, route):
    return page.request.get(f"{site.address}/api/v1/{route}/?author=Prüfanstalt").json()["results"]


def results(page, site):
    keys = ("stress_range", "cycles_n0", "cycles_n6", "stress_ratio")
    return {test["specimen"]: tuple(map(test.get, keys)) for test in stored(page, site, "tests")}


def test_a_paper_is_entered_and_corrected_the_next_day(page, seeded):
    seeded.serve()
    join_as_contributor(page, seeded)
    follow(page, "Enter data")
    page.get_by_label("Authors").fill("Prüfanstalt")
    page.get_by_label("Title").fill("Schweißnahtnachbehandlung an Quersteifen")
    page.get_by_label("Year").fill("2019")
    press(page, "Save and go on to the series")
    page.get_by_label("Detail", exact=True).select_option("8.4-6")
    page.get_by_label("Series", exact=True).fill("Quersteife A")
    page.get_by_label("Thickness of the stressed plate").fill("12,5")
    press(page, "Save and go on to the tests")
    paste_series(page, "A")
    enter(page, "Control+Enter")
    expect(page.locator("main")).to_contain_text("is saved with 2 failures and 1 run-out")

    start_sibling(page, "B")
    paste_series(page, "B")
    enter(page, "Control+Enter")
    expect(page.locator(".note.error")).to_contain_text("Nothing was saved")
    expect(page.get_by_label("Cycles, row 2", exact=True)).to_be_focused()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("312.000")
    enter(page, "Control+Enter")

    start_sibling(page, "C")
    paste_series(page, "C")
    enter(page, "Control+Enter")
    assert results(page, seeded) == ENTERED
    siblings = [(one["detail"], one["properties"]) for one in stored(page, seeded, "series")]
    assert siblings == [("8.4-6", {"plate_thickness": 12.5})] * 3

    press(page, "Sign out")
    page.goto(f"{seeded.address}/sign-in/")
    page.get_by_label("Username").fill("clerk")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    for link in ("Sources", "Schweißnahtnachbehandlung an Quersteifen", "Quersteife C"):
        follow(page, link)
    follow(page, "Edit the tests")
    expect(page.get_by_label("Specimen, row 3", exact=True)).to_be_focused()
    for key in ("ArrowUp", "Tab", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("1.520.000")
    enter(page, "Control+Enter")
    assert results(page, seeded) == ENTERED | {"C2": (180, 1_520_000, None, -1)}
    follow(page, "History of this series")
    open_with(page, page.locator("tbody a").first)
    expect(page.locator("tbody td")).to_contain_text(["C2", "1,250,000", "1,520,000"])
