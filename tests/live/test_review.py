"""From a fresh site to ten settled papers, by keyboard."""

import re

from playwright.sync_api import expect

from tests.figshare import figshare, json_pair
from tests.live.browsing import create_first_curator, follow, press
from tests.review.support import points_on

# By paper. The last gives amplitudes, and so has half the strength.
STRENGTHS = (92, 104, 97, 110, 88, 101, 95, 107, 99, 103, 96, 50)
JOINT = "Non-load-carrying transverse attachment"


def collection():
    """Twelve made-up papers with two series each."""
    parameters, tests = [], []
    for number in range(2 * len(STRENGTHS)):
        paper, key = number // 2 + 1, number + 1
        parameters.append(
            {"dataset_id": key, "title": f"Paper {paper}", "doi": f"10.1000/{paper}"}
            | {"base_material": "S355", "welding_joint": JOINT, "load_ratio": "0.1"}
        )
        tests += (
            {"dataset_id": key, "life_n": cycles, "stress_range": stress, "runout": 0}
            for stress, cycles in points_on(STRENGTHS[paper - 1], key)
        )
    return json_pair(parameters, tests)


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def next_paper(page, *names):
    """Types the keys and `n` without a pause, and waits for the next paper."""
    with page.expect_event("load"):
        keys(page, *names, "n")
    expect(page.locator("#paper[data-ready]")).to_have_count(1)


def test_a_curator_adds_the_collection_and_settles_ten_papers(page, fresh):
    with figshare(collection()) as url:
        fresh.variables["FATIGUE_DB_FIGSHARE_URL"] = url
        fresh.serve()
        create_first_curator(page, fresh)
        press(page, "Add the collection")
        expect(page.locator("#summary")).to_contain_text("Imported 12 sources, 24 series")

    page.goto(f"{fresh.address}/catalogue/8.4-6/")
    expect(page.locator("table#suggested tbody tr")).to_have_count(24)
    follow(page, "Review the suggested series")
    expect(page.locator("h1")).to_have_text("Review: 12 papers with 24 series to settle")
    with page.expect_event("load"):
        keys(page, "Enter")

    # The paper that is far off comes first: its values are amplitudes.
    outcome, rows = page.locator("#outcome"), page.locator("[data-series]")
    expect(page.locator("#paper[data-ready] .js-plotly-plot")).to_have_count(1)
    expect(page.locator("h1")).to_contain_text("Paper 12")
    expect(rows.locator(".flag")).to_have_text([re.compile(r"0\.5\d")] * 2)
    keys(page, "Shift+S", "Enter")
    expect(outcome).to_have_text("Applied. WFD 23 and WFD 24: stress ranges × 2.")
    expect(rows.locator(".flag")).to_have_count(0)
    next_paper(page, "Shift+A", "Shift+C")

    # One series is another detail, which is picked by its code. A slip is undone.
    expect(page.locator("h1")).to_have_text(re.compile("Paper 1$"))
    keys(page, "a", "j", "o", "u", "d", *"8.4-7", "Enter")
    expect(outcome).to_have_text("Applied. WFD 2: detail 8.4-7.")
    next_paper(page, "Shift+C")

    # A refused value comes back as it was typed, and holds up the keys that follow.
    keys(page, "Shift+E", *"non", "Tab", *"nom", "Tab", "Tab", "Tab", "1", "Enter", "Shift+C")
    expect(page.locator("#values [role=alert]")).to_contain_text("cannot be 1")
    expect(rows.first).not_to_contain_text("yes")
    page.get_by_label("Stress ratio R").fill("")
    page.get_by_label("Thickness of the stressed plate").fill("12,5")
    next_paper(page, "Enter", "Shift+Digit1", "Shift+C")

    next_paper(page, "Shift+O")
    for _ in range(6):
        next_paper(page, "Shift+A", "Shift+C")
    expect(page.locator(".above")).to_contain_text("paper 1 of 2")

    def found(query):
        return fresh.rest_client().get(query)["results"]

    checked = {series["name"]: series for series in found("series/?checked=yes")}
    assert len(checked) == 18
    assert {series["paper_check"]["checked_by"] for series in checked.values()} == {"first"}
    assert [name for name, series in checked.items() if series["detail"] != "8.4-6"] == ["WFD 2"]
    assert [series["name"] for series in found("series/?placement=outside")] == ["WFD 5", "WFD 6"]
    filled = checked["WFD 4"]
    assert (filled["stress_concept"], filled["properties"]) == (
        "nominal",
        {"plate_thickness": 12.5},
    )
    assert [part["treatment"] for part in filled["post_treatments"]] == ["none"]
    corrected = [test["stress_range"] for test in found("tests/?name=WFD+24")]
    assert corrected == [2 * stress for stress, _ in points_on(50, 24)]


def test_no_key_or_click_acts_on_more_than_was_meant(desk, office):
    page, client = desk, office.rest_client("curator")
    outcome = page.locator("#outcome")
    page.goto(f"{office.address}/review/1/")
    expect(page.locator("#paper[data-ready]")).to_have_count(1)
    first, second = client.get("series/", source=1)["results"][:2]
    page.locator(f"[data-series='{first['id']}'] td").nth(1).click()

    def stress():
        return client.get("tests/", series=second["id"])["results"][0]["stress_range"]

    # Another curator's correction is not taken as seen, just because the page was refreshed.
    original = stress()
    body = {"series": [second["id"]], "versions": {second["id"]: second["version"]}}
    client.send("POST", "decisions/", 201, json=body | {"stress_factor": 2, "confirm": True})
    keys(page, "o", "j", "s", "ArrowDown", "Enter")
    expect(page.locator("#scale [role=alert]")).to_contain_text("changed since you looked")
    assert stress() == 2 * original
    keys(page, "Escape")

    # Enter is held down after a click on the button.
    page.get_by_role("button", name="Stress scale").click()
    keys(page, "ArrowDown")
    for _ in range(6):
        page.keyboard.down("Enter")
    page.keyboard.up("Enter")
    expect(outcome).to_contain_text("× 0.5")
    expect(page.locator("#paper[aria-busy], dialog[open]")).to_have_count(0)
    assert stress() == original

    # A digit that is typed ahead means the sketch that will be there.
    keys(page, "g", *"Edge", "Enter", "2")
    expect(outcome).to_contain_text("detail 8.4-5")
