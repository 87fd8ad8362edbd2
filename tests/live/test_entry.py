"""Entry staff's work in a real browser, and a search that finds it."""

import re
from concurrent.futures import ThreadPoolExecutor

import requests
from playwright.sync_api import expect

from tests.live.browsing import follow, paste, press, searching
from tests.support import CYCLES, STRESS, picture_file

CITATION = "@article{a, author={{Trial Laboratory}}, title={Stiffeners of {S460}}, year=2021}"
# As a German Excel copies it.
BLOCK = "".join(
    f"1.{number}\t{stress},0\t{cycles:,.0f}\r\n".replace(
        f"{cycles:,.0f}", f"{cycles:_.0f}"
    ).replace("_", ".")
    for number, (stress, cycles) in enumerate(zip(STRESS, CYCLES, strict=True), start=1)
)


def cell(page, column, row):
    return page.get_by_label(f"{column}, row {row}", exact=True)


def count(page, office, route):
    return page.request.get(f"{office.address}/api/v1/{route}").json()["count"]


def test_a_paper_is_entered_found_and_evaluated(desk, office):
    page = desk
    follow(page, "Enter data")
    page.get_by_label("Paste BibTeX or RIS").fill(CITATION)
    press(page, "Fill in from the citation")
    expect(page.get_by_label("Title")).to_have_value("Stiffeners of S460")
    press(page, "Save and go on to the series")
    expect(page.locator("main")).to_contain_text("Source 6, Trial Laboratory (2021), is saved.")

    page.get_by_label("Catalogue table").select_option("8.4")
    expect(page.locator("#id_detail option")).to_have_count(1 + 9)
    page.get_by_label("Detail", exact=True).select_option("8.4-6")
    expect(page.locator("#properties input:visible")).to_have_count(5)
    page.get_by_label("Series", exact=True).fill("Stiffener A")
    page.get_by_label("Grade").first.fill("S460M")
    page.get_by_label("Thickness of the stressed plate").fill("22,5")
    page.get_by_label("Distance between the weld toes").fill("35")
    page.get_by_label("Add a source").fill("moser struktur")
    page.get_by_role("checkbox", name="Moser (2023)").check()
    upload = {"name": "a.png", "mimeType": "image/png", "buffer": picture_file()}
    page.get_by_label("Upload a picture").set_input_files(upload)
    page.get_by_role("button", name="Save and go on to the tests").dblclick()
    expect(page.locator("main")).to_contain_text("Series 39, Stiffener A, is saved.")

    expect(cell(page, "Specimen", 1)).to_be_focused()
    paste(page, BLOCK)
    expect(page.locator("#plot .scatterlayer .point")).to_have_count(10)
    expect(page.locator("#counts")).to_have_text("10 failures and 0 run-outs.")
    assert count(page, office, "tests/?series=39") == 0
    expect(page.locator("#findings")).to_contain_text("may repeat the stored series")
    page.get_by_label("The values with warnings are right").check()
    page.get_by_role("button", name="Save the tests").dblclick()
    expect(page.locator("main")).to_contain_text("Series 39 is saved with 10 failures")
    assert count(page, office, "tests/?name=Stiffener+A&source=6&author=Laboratory") == 10
    assert count(page, office, "series/?name=Stiffener+A&author=moser") == 1
    assert page.request.get(f"{office.address}/series/39/picture/").ok

    follow(page, "Test data")
    with searching(page):
        page.get_by_label("Catalogue table", exact=True).select_option("8.4")
    with searching(page):
        page.get_by_role("checkbox", name="8.4-6").check()
    expect(page.locator("#found")).to_contain_text("in 5 series")
    page.locator("#group-properties").click()
    with searching(page):
        page.get_by_role("textbox", name="Thickness of the stressed plate").fill("20 to 50")
        page.keyboard.press("Enter")
    page.locator("#group-material").click()
    with searching(page):
        page.get_by_role("checkbox", name="S460M 1").check()
    expect(page.locator("#found")).to_have_text("10 tests in 1 series")
    expect(page.locator("#plot .scatterlayer .point")).to_have_count(10)
    follow(page, "Evaluate it")
    press(page, "Evaluate")
    expect(page.locator("#strength")).to_have_text("Δσc = 72.5 MPa")
    expect(page.locator("h1")).to_have_text(
        "1 series with catalogue table 8.4; detail 8.4-6; grade “S460M”; thickness of the "
        "stressed plate, t 20 to 50 mm"
    )
    expect(page.locator("#catalogue-category strong")).to_have_text("80")


def test_back_reload_and_a_mistyped_value(desk, office):
    page = desk
    page.goto(f"{office.address}/series/?detail=8.5-3")
    everything = page.locator("#found").text_content()
    page.locator("#group-tests").click()
    with searching(page):
        page.get_by_role("checkbox", name="bolt").check()
    expect(page.get_by_role("checkbox", name="bolt")).to_be_focused()
    with searching(page):
        page.get_by_label("Colour by").select_option("name")
    assert page.url.endswith("/series/?detail=8.5-3&failure_location=bolt&colour=name")
    page.reload()
    expect(page.locator("#found")).to_have_text("5 tests in 1 series")
    expect(page.locator("#plot .legend")).to_contain_text("End plate LA")

    with searching(page):
        page.get_by_role("textbox", name="Stress ratio R").fill("0,1")
        page.keyboard.press("Tab")
    expect(page.locator("#facet-stress_ratio")).to_contain_text("Write a decimal point")
    expect(page.locator("#results table")).to_have_count(0)
    for _ in range(3):
        page.go_back()
    expect(page.locator("#found")).to_have_text(everything)
    expect(page.locator("#facet-failure_location input:checked")).to_have_count(0)


def test_tests_are_typed_and_corrected_with_the_keyboard_alone(desk, office):
    page, keys = desk, desk.keyboard
    page.goto(f"{office.address}/series/new/?source=1")
    page.get_by_label("Series", exact=True).fill("Typed")
    keys.press("Enter")
    expect(cell(page, "Specimen", 1)).to_be_focused()
    for row in (("A", "210,5", "l50000"), ("B", "150", "2e6"), ("C", "90", ">5e6")):
        for place, text in enumerate(row, start=1):
            keys.type(text)
            keys.press("Tab" if place < len(row) else "Enter")
    expect(cell(page, "Specimen", 4)).to_be_focused()
    expect(cell(page, "Cycles", 1)).to_have_attribute("aria-invalid", "true")

    page.reload()
    expect(page.locator("#draft-note")).to_contain_text("Your unsaved draft is back")
    keys.press("Control+Enter")
    expect(page.locator(".note.error")).to_contain_text("Correct 1 marked cell")
    expect(cell(page, "Cycles", 1)).to_be_focused()
    keys.press("ControlOrMeta+a")
    keys.type("150000")
    for key in ("ArrowRight", "ArrowRight", "N", "4", "Control+d", "Control+Enter"):
        keys.press(key)
    expect(page.locator("#findings")).to_contain_text("A failure at exactly 2,000,000 cycles")
    expect(page.get_by_label("The values with warnings are right")).to_be_focused()
    for key in ("Space", "Shift+Tab", "Enter"):
        keys.press(key)
    expect(page.locator("main")).to_contain_text("is saved with 2 failures and 1 run-out")
    saved = page.request.get(f"{office.address}/api/v1/tests/?name=Typed").json()["results"]
    assert [(t["stress_range"], t["cycles_n4"], t["cycles_n6"]) for t in saved] == [
        *((210.5, 150_000, None), (150, 2e6, None), (90, None, 5e6))
    ]

    follow(page, "Edit the tests")
    expect(cell(page, "Cycles", 1)).to_have_value("150000")
    expect(page.locator("#draft-note")).to_be_hidden()
    expect(cell(page, "Specimen", 4)).to_be_focused()
    cell(page, "Specimen", 1).click()
    paste(page, "Stress\tCycles\n100\t50000\n80\t90000\n")
    page.get_by_role("button", name=re.compile("^amplitudes")).click()
    expect(page.locator("#grid-note")).to_contain_text("replaced values in 2 of the rows")
    expect(cell(page, "Stress range [MPa]", 2)).to_have_value("160")
    keys.press("Control+z")
    expect(cell(page, "Stress range [MPa]", 2)).to_have_value("150")
    paste(page, "Ampiezza\tCycles\n100\t50000\n70\t90000\n")
    page.get_by_role("button", name=re.compile("^stress amplitude")).click()
    expect(cell(page, "Stress range [MPa]", 2)).to_have_value("140")


def test_a_curator_assigns_deletes_and_brings_back(desk, office):
    page = desk
    page.goto(f"{office.address}/series/?q=cover")
    for number in (1, 2):
        page.get_by_label(f"Pick Cover plate end {number}").check()
    press(page, "Assign a detail to the ticked")
    page.get_by_label("Detail", exact=True).select_option("8.5-6")
    press(page, "Assign to 2 series")
    expect(page.locator("#found")).to_contain_text("in 2 series")
    follow(page, "Cover plate end 1")
    follow(page, "Delete")
    press(page, "Delete the series")
    assert count(page, office, "series/?detail=8.5-6") == 1
    press(page, "Bring it back")
    expect(page.locator("#plot .scatterlayer .point")).to_have_count(13)


def test_a_form_that_arrives_several_times_at_once_saves_once(desk, office):
    page = desk
    page.goto(f"{office.address}/series/new/?source=1")
    page.get_by_label("Series", exact=True).fill("Once")
    addresses = page.locator("#series-form").evaluate(
        """form => Promise.all([1, 2, 3, 4].map(async () =>
            (await fetch(location.href, {method: "POST", body: new FormData(form)})).url))"""
    )
    assert len(set(addresses)) == count(page, office, "series/?name=Once") == 1


def test_of_several_who_change_one_record_at_once_only_one_succeeds(office):
    headers, address = office.rest_client("curator").headers, f"{office.address}/api/v1/series/5/"
    version = requests.get(address, headers=headers, timeout=60).json()["version"]

    def change(number):
        body = {"version": version, "remarks": f"Writer {number}"}
        return requests.patch(address, json=body, headers=headers, timeout=60).status_code

    with ThreadPoolExecutor(6) as pool:
        statuses = list(pool.map(change, range(6)))
    assert sorted(statuses) == [200] + [409] * 5
    stored = requests.get(address, headers=headers, timeout=60).json()["remarks"]
    assert stored == f"Writer {statuses.index(200)}"
