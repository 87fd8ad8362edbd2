"""From one click on a detail to verified evidence, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.live.browsing import create_first_curator, follow, open_with, press

pytestmark = pytest.mark.one_database

# Eleven papers, each with six failures that the rules suggest for 8.4-6.
ADD_PAPERS = "from tests.derivation.support import add_suggested; add_suggested(11)"


def derive(page, button):
    """Returns once the job has ended and its chapter has loaded."""
    press(page, button)
    expect(page.locator("#summary")).to_be_visible()
    page.wait_for_load_state()


def test_from_one_click_to_verified_evidence(page, seeded):
    seeded.serve()
    create_first_curator(page, seeded)
    summary, level = page.locator("#summary"), page.locator("#level")
    attachment = f"{seeded.address}/catalogue/8.4-6/"

    # The report has 45.7 from 11 failures.
    page.goto(f"{seeded.address}/catalogue/8.5-14/")
    derive(page, "Derive the category")
    expect(summary).to_contain_text("11 failures")
    expect(summary).to_contain_text("45.7")

    page.goto(attachment)
    derive(page, "Derive the category")
    expect(summary).to_have_text(
        "None of the 49 candidate tests is verified evidence, so there is no Δσc."
    )
    expect(page.locator("#step-candidates td").nth(1)).to_have_text("49")
    removed = page.locator("#steps :is([href$='=failed'], [href$='=not_reported'])")
    assert sum(map(int, removed.all_inner_texts())) == 49

    added = seeded.run("shell", "-v0", "-c", ADD_PAPERS)
    assert added.returncode == 0, added.stderr
    page.goto(attachment)
    derive(page, "Derive the category")
    expect(level).to_have_text("Indicative evidence")
    expect(summary).to_contain_text("66 failures from 11 sources")

    # The second row is added by the script, and the first stays blank.
    follow(page, "Change the recipe")
    page.get_by_role("button", name="Leave out another").click()
    page.keyboard.type(page.locator("option[value^='Source: Paper 3 ']").get_attribute("value"))
    page.get_by_label("Reason").last.fill("The stresses are amplitudes.")
    derive(page, "Derive with these changes")
    expect(summary).to_contain_text("60 failures from 10 sources")
    expect(page.locator("#departures")).to_contain_text("“Paper 3 (2020)”: The stresses are ampl")

    page.goto(attachment)
    follow(page, "Choose the level or change the recipe first")
    page.get_by_label("Evidence").select_option("verified")
    derive(page, "Derive the category")
    expect(summary).to_contain_text("no Δσc")
    expect(page.locator("#out-of-date")).to_have_count(0)

    page.goto(attachment)
    follow(page, "Review the suggested series")
    follow(page, "Start with the first")
    expect(page.locator("#paper[data-ready]")).to_have_count(1)
    for key in ("a", "e", *"non", "Tab", *"nom", "Enter", "c"):
        page.keyboard.press(key)
    expect(page.locator("#outcome")).to_contain_text("checked")

    page.goto(attachment)
    verified = page.locator("#derived li", has=page.locator(".verified"))
    expect(verified).to_contain_text("Out of date")
    open_with(page, verified.get_by_role("link"))
    expect(page.locator("#out-of-date")).to_be_visible()
    derive(page, "Derive again")
    expect(level).to_have_text("Verified evidence")
    expect(summary).to_contain_text("6 failures from only one source")
    expect(page.locator("#out-of-date")).to_have_count(0)
    expect(page.locator("#what-changed")).to_contain_text("Paper")
