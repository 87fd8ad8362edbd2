"""A researcher's work in a real browser, from the link that the server prints."""

import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.live.browsing import create_first_curator, follow, press, searching
from tests.support import END_PLATES, ROOT


@pytest.fixture(scope="module")
def cookies(browser, site):
    with browser.new_context() as context:
        create_first_curator(context.new_page(), site)
        return context.cookies()


@pytest.fixture
def overview(page, site, cookies):
    page.context.add_cookies(cookies)
    page.goto(site.address)
    follow(page, "Test data")
    return page


@pytest.mark.parametrize(
    ("name", "strength", "category", "points"),
    [("Worked example", "72.5", "71", 10), ("End plate TC", "83.6", "80", 6)],
)
def test_one_series(overview, name, strength, category, points):
    page = overview
    follow(page, name)
    expect(page.locator("#plot .scatterlayer .point")).to_have_count(points)
    follow(page, "Evaluate this series")
    press(page, "Evaluate")
    expect(page.locator("#strength")).to_have_text(f"Δσc = {strength} MPa")
    expect(page.locator("#category")).to_have_text(category)
    # The result's two lines, and the design curves of the series' own detail.
    expect(page.get_by_text("Add a design curve")).to_be_visible()
    own = page.locator("[data-curve]:checked").count()
    expect(page.locator("#plot .scatterlayer .js-line")).to_have_count(2 + own)
    tools = page.locator("#plot .modebar-btn").evaluate_all("all => all.map(b => b.dataset.title)")
    assert "Zoom" in tools
    assert not [tool for tool in tools if "cloud" in tool.lower() or "share" in tool.lower()]


def test_end_plates_pooled_for_the_weld_root(overview):
    page = overview
    for name in END_PLATES[:3]:
        page.get_by_label(f"Pick {name}", exact=True).check()
    for name in ("Tests", "Overview", "Detail"):
        with searching(page):
            page.get_by_role("link", name=name, exact=True).first.click()
    page.get_by_role("searchbox").fill("TB")
    with searching(page):
        page.get_by_role("button", name="Find series").click()
    page.get_by_label("Pick End plate TB").check()
    press(page, "Evaluate 4 ticked series (3 not on this page)")
    page.go_back()
    press(page, "Evaluate 4 ticked series (3 not on this page)")
    page.get_by_label("Failure location", exact=True).select_option("weld root")
    press(page, "Evaluate")
    expect(page.locator("#strength")).to_have_text("Δσc = 45.7 MPa")
    expect(page.locator(".verdict")).to_contain_text("n = 11")
    expect(page.locator("#catalogue-category")).to_contain_text("36*")
    expect(page.locator("#left-out + div tbody tr")).to_have_count(5)
    follow(page, "Test data")
    expect(page.locator("input:checked")).to_have_count(0)


def test_unticking_needs_a_reason_and_a_double_click_evaluates_once(overview, site):
    page = overview
    follow(page, "Worked example")
    follow(page, "Evaluate this series")
    page.get_by_label("Use Worked example, 3", exact=True).uncheck()
    press(page, "Evaluate")
    expect(page.get_by_label("Reason for leaving out Worked example, 3")).to_be_focused()

    def stored():
        return page.request.get(f"{site.address}/api/v1/evaluations/").json()["count"]

    before = stored()
    page.keyboard.type("Overloaded")
    page.get_by_role("button", name="Evaluate").dblclick()
    expect(page.locator("#left-out + div tbody")).to_contain_text("Overloaded")
    assert stored() == before + 1


def test_a_form_that_arrives_several_times_at_once_gives_one_evaluation(overview):
    page = overview
    follow(page, "End plate TB")
    follow(page, "Evaluate this series")
    addresses = page.locator("#new-evaluation").evaluate(
        """form => Promise.all([1, 2, 3, 4].map(async () =>
            (await fetch(location.href, {method: "POST", body: new FormData(form)})).url))"""
    )
    assert len(set(addresses)) == 1
    assert re.search(r"/evaluations/\d+/$", addresses[0])


def test_series_by_series(overview):
    page = overview
    follow(page, "Evaluate all 38")
    page.get_by_label("Evaluate", exact=True).select_option("each")
    press(page, "Evaluate")
    expect(page.locator("main")).to_contain_text("35 with a result, 3 without")
    follow(page, "End plate TB")
    expect(page.locator("#strength")).to_have_text("Δσc = 61.7 MPa")


def test_the_rest_docs_can_send_an_evaluation(overview):
    page = overview
    follow(page, "REST API")
    page.locator("#operations-evaluations-evaluations_create .opblock-summary-control").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody .response-col_status")).to_contain_text("202")


def test_a_waiting_page_fills_in_when_a_worker_starts(seeded_with_redis, page):
    site = seeded_with_redis
    site.serve()
    create_first_curator(page, site)
    page.goto(f"{site.address}/evaluations/new/?filter=name%3DWorked+example")
    press(page, "Evaluate")
    expect(page.locator("#progress")).to_contain_text("Waiting for a worker")
    site.start_worker()
    expect(page.locator("#strength")).to_have_text("Δσc = 72.5 MPa")
    expect(page.locator("#plot .scatterlayer .js-line")).to_have_count(2)


def test_the_plot_file_of_the_command_line_opens(page, fresh):
    fresh.run("evaluate", ROOT / "examples" / "worked_example.csv", "--plot", "plot.html")
    page.goto((fresh.folder / "plot.html").as_uri())
    expect(page.locator(".scatterlayer .point")).to_have_count(11)


def test_every_group_is_named_on_a_phone(desk, office):
    page = desk
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{office.address}/influences/?field=name")
    names = page.locator("#plot .xtick text")
    expect(names).to_have_count(12)
    boxes = [name.bounding_box() for name in names.all()]
    assert all(left["x"] + left["width"] <= right["x"] for left, right in pairwise(boxes))


def test_a_plot_follows_a_turned_phone(overview):
    page = overview
    for width, side in ((390, "top"), (900, "left"), (390, "top")):
        page.set_viewport_size({"width": width, "height": 800})
        for _ in range(100):
            if (drawn := page.evaluate("plot._fullLayout?.legend.title.side")) == side:
                break
            page.wait_for_timeout(100)
        assert drawn == side
