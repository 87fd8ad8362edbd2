"""The design tools and the curves on S-N plots, in a browser."""

from playwright.sync_api import expect

from tests.design.support import LIFE, PATH, SPECTRUM, STEEL
from tests.live.browsing import create_first_curator, follow, paste, searching
from tests.live.test_own_tests import DROP
from tests.pages.test_own_tests import table

LABELS = {"modulus": "Young’s modulus", "hardening_coefficient": "K′", "hardening_exponent": "n′"}


def test_life_and_low_cycle_life(page, seeded):
    seeded.serve()
    create_first_curator(page, seeded)
    follow(page, "Design")
    expect(page.locator("#plot .legend")).to_contain_text("DNV-RP-C203, in air: F")
    follow(page, "Life under a spectrum")
    compute, miner = page.get_by_role("button", name="Compute"), page.locator("#rules .ours")
    page.get_by_label("Paste the spectrum").focus()
    paste(page, SPECTRUM)
    compute.click()
    expect(miner).to_contain_text("D = 0.786")
    expect(page.locator("#share-plot .bars .point")).to_have_count(7)

    expect(page.get_by_label("Yield strength")).to_be_hidden()
    page.get_by_label("Curve", exact=True).select_option("hfmi")
    page.get_by_label("Category").select_option("80")
    page.get_by_label("Highest stress ratio").fill("0.1")
    page.evaluate(DROP, "stress_range;cycles\n280;31250")
    expect(miner).to_contain_text("D = 0.5")
    expect(page.locator("#spectrum-plot .legend")).to_contain_text("80 raised to 140")

    follow(page, "Low-cycle life")
    page.get_by_label("Plate thickness").fill("10")
    for name, value in STEEL.items():
        page.get_by_label(LABELS[name]).fill(str(value))
    page.evaluate(DROP, PATH)
    expect(page.locator("#life")).to_have_text(f"{LIFE:.0f} cycles")
    expect(page.locator("#curve-plot .legend")).to_contain_text("This weld")


def test_curves_on_the_plots_of_a_search_own_tests_and_the_grid(page, seeded):
    seeded.serve()
    create_first_curator(page, seeded)
    legend, panel = page.locator("#plot .legend"), page.locator("#design-curves")
    page.goto(f"{seeded.address}/series/?detail=8.5-3")
    expect(legend).to_contain_text("EN 1993-1-9: 36")
    panel.get_by_text("Add a design curve").click()
    panel.get_by_label("Curve", exact=True).select_option("dnv-free")
    panel.get_by_label("Category", exact=True).select_option("W1")
    panel.get_by_label("Size factor").press("Enter")
    expect(legend).to_contain_text("free corrosion: W1")
    panel.get_by_label("EN 1993-1-9: 36").uncheck()
    expect(legend).not_to_contain_text("EN 1993-1-9: 36")
    with searching(page):
        page.get_by_label("Colour by").select_option("stress_ratio")
    page.reload()
    expect(legend).to_contain_text("free corrosion: W1")
    expect(panel.get_by_label("EN 1993-1-9: 36")).not_to_be_checked()

    page.goto(f"{seeded.address}/evaluations/own/#curves=en:90")
    page.evaluate(DROP, table())
    expect(panel).to_contain_text("6 of 10")
    expect(panel).to_contain_text("does not confirm")
    panel.get_by_label("EN 1993-1-9: 90").click()
    expect(legend).not_to_contain_text("EN 1993-1-9")
    expect(page.locator("#outcome.stale")).to_have_count(0)

    page.goto(f"{seeded.address}/series/?name=Worked+example")
    follow(page, "Worked example")
    page.goto(f"{page.url}tests/#curves=en:90")
    expect(panel).to_contain_text("6 of 10")
    page.locator("#grid [data-column=cycles]").first.fill("420000")
    expect(panel).to_contain_text("5 of 10")
    expect(legend).to_contain_text("EN 1993-1-9: 90")
