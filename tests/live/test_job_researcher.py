"""A reader asks whether HFMI strengthens steel transverse stiffeners, and by how much."""

import random
import re
import statistics

from playwright.sync_api import expect

from tests.exchange.wfd.support import HEADINGS, TEST_HEADINGS, data_set, saved
from tests.live.browsing import follow, open_with, press, searching
from tests.support import PASSWORD

HFMI = "High-frequency mechanical impact (HFMI) treatment"
STIFFENER = {"Welding Joint": "Transverse stiffener", "Base Material": "S355", "Load Ratio": 0.1}
CHANCE = random.Random(8)


def about(strength):
    stresses = [round(strength * CHANCE.uniform(1.1, 2.4)) for _ in range(8)]
    return [(round(2e6 * (strength / s) ** 3 * CHANCE.uniform(0.6, 1.6)), s, 0) for s in stresses]


UNTREATED, TREATED = ([about(strength) for _ in range(3)] for strength in (100, 160))
MISTYPED = (300_000, 25_000, 0)
# The paper, how the series differs from a steel stiffener at R = 0.1, and its tests.
SERIES = [
    *((paper, {}, tests) for paper, tests in enumerate(UNTREATED)),
    (0, {"Processing": HFMI}, [*TREATED[0], MISTYPED]),
    (1, {"Processing": HFMI}, TREATED[1]),
    (2, {"Processing": HFMI}, TREATED[2]),
    (2, {"Processing": HFMI, "Load Ratio": -1}, about(220)),
    (2, {"Base Material": "6061-T6 aluminium alloy"}, about(40)),
    (2, {"Welding Joint": "Butt joint"}, about(140)),
    (3, {}, about(70)),
    # A review that repeats two series.
    (4, {}, UNTREATED[1]),
    (4, {"Processing": HFMI}, TREATED[1]),
]


def workbook():
    parameters, points = [["", "Metadata"], HEADINGS], [TEST_HEADINGS]
    for key, (paper, texts, tests) in enumerate(SERIES, start=1):
        source = {"Title": f"Paper {paper}", "DOI": f"10.1234/{paper}", "Year": 2010 + paper}
        parameters.append(data_set(key, STIFFENER | source | texts))
        points += ([key, *test] for test in tests)
    return saved({"parameter": parameters, "S-N": points})


def mean_strength(series):
    return statistics.geometric_mean(
        stress * (life / 2e6) ** (1 / 3) for tests in series for life, stress, _ in tests
    )


def sign_in_as_reader(page, site):
    added = site.run("adduser", "researcher", "--role", "reader")
    link = re.search(r"^/.*", added.stdout, re.M)[0]
    page.goto(site.address + link)
    for box in page.locator("input[type=password]").all():
        box.fill(PASSWORD)
    open_with(page, page.locator("main button"))


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path().read_text(encoding="utf-8")


def test_from_the_question_to_a_figure_citations_and_a_link(page, fresh, tmp_path):
    fresh.serve("--empty")
    (tmp_path / "welds.xlsx").write_bytes(workbook())
    imported = fresh.run("import", "welds.xlsx")
    assert imported.returncode == 0, imported.stdout + imported.stderr
    sign_in_as_reader(page, fresh)

    # The search is made on a phone, where the results come first.
    page.set_viewport_size({"width": 390, "height": 800})
    follow(page, "Test data")
    expect(page.locator("#found")).to_be_in_viewport()
    expect(page.locator("#group-general")).to_be_hidden()
    page.get_by_role("button", name="Conditions").click()
    for group, choice in {"general": "transverse attachment", "material": "steel"}.items():
        page.locator(f"#group-{group}").click()
        with searching(page):
            page.locator(f"input[type=checkbox][value='{choice}']").click()
    page.locator("#group-tests").click()
    page.get_by_role("textbox", name="Stress ratio R").fill(">=0 <1")
    with searching(page):
        page.keyboard.press("Enter")
    page.get_by_role("link", name="Show 73 tests in 9 series").click()
    with searching(page):
        page.get_by_role("link", name="Leave out doubtful tests and likely duplicates").click()
    expect(page.locator("#found")).to_have_text("56 tests in 7 series")

    page.set_viewport_size({"width": 1280, "height": 800})
    follow(page, "Influences")
    follow(page, "Post-treatment")
    expect(page.locator("#fair-questions")).to_contain_text("Few series are said to be as welded")
    follow(page, "HFMI")
    gain = f"+{(mean_strength(TREATED) / mean_strength(UNTREATED) - 1) * 100:.0f} %"
    expect(page.locator("#verdict")).to_contain_text(f"“HFMI” against “not reported”: {gain}")
    expect(page.locator("#warnings")).to_contain_text("It need not be as welded")
    expect(page.locator("#warnings")).not_to_contain_text("duplicates")
    verdict = page.locator("#verdict").inner_text()

    figure = downloaded(page, page.get_by_label("Strength at 2 million cycles as SVG"))
    assert figure.count("n = 24") >= 2
    citations = downloaded(page, page.get_by_role("link", name="BibTeX"))
    assert sorted(set(re.findall(r"Paper (\d)", citations))) == ["0", "1", "2"]
    link = page.locator("#permalink").get_attribute("href")

    press(page, "Update")
    expect(page.locator("#verdict")).to_have_text(verdict)
    follow(page, "3 series")
    expect(page.locator("#found")).to_have_text("24 tests in 3 series")
    page.goto(fresh.address + link)
    expect(page.locator("#verdict")).to_have_text(verdict)
