"""The main pages meet WCAG 2.1 A and AA as far as axe-core can tell, and fit the screen."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.live.browsing import paste, press

pytestmark = pytest.mark.one_database

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
WIDTHS = {"desktop": 1280, "phone": 390}
RECORDS = ("/series/1/", "/sources/1/", "/catalogue/8.5/", "/catalogue/8.5-1/")
FORMS = (
    "/series/new/?source=1",
    "/series/1/tests/",
    "/evaluations/new/?series=1",
    "/derivations/new/?subject=8.5-14",
)
CATALOGUE = ("/review/1/", "/review/decisions/", "/catalogue/groups/butt/", "/properties/")


def barriers(page):
    found = []
    for screen, width in WIDTHS.items():
        page.set_viewport_size({"width": width, "height": 800})
        # Axe goes in by page.evaluate, which a Content-Security-Policy does not stop.
        for rule in Axe().run(page, options=WCAG).response["violations"]:
            found += [f"{screen}: {rule['id']} at {node['target'][0]}" for node in rule["nodes"]]
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"{screen}: scrolls sideways")
    return found


def visit(page, site, paths, further=None):
    """Checks each page, and each that the links in `further` lead to. Gives the paths."""
    paths, found = list(paths), []
    for path in paths:
        assert page.goto(site.address + path).ok, path
        expect(page.locator(".plot:visible:not(.js-plotly-plot)")).to_have_count(0)
        found += [f"{path} {barrier}" for barrier in barriers(page)]
        if further:
            links = page.locator(further).evaluate_all("all => all.map(a => a.pathname + a.search)")
            paths += [link for link in dict.fromkeys(links) if link not in paths]
    assert not found, "\n".join(found)
    return paths


def test_every_entry_of_the_menus(desk, office):
    paths = visit(desk, office, ["/"], further="header a")
    assert {"/series/", "/sources/", "/sources/new/", "/users/", "/account/"} <= set(paths)
    assert "/catalogue-state/" in paths


@pytest.mark.parametrize(
    "paths", [RECORDS, FORMS, CATALOGUE], ids=["records", "forms", "catalogue"]
)
def test_pages_below_the_menus(desk, office, paths):
    visit(desk, office, paths)


def test_a_result_and_its_tabs(desk, office):
    client = office.rest_client()
    pk = client.finished(client.submit(series=[1]))["id"]
    assert len(visit(desk, office, [f"/evaluations/{pk}/"], further=".tabs > a")) > 2


def test_a_derivation_with_its_funnel_and_in_print(desk, office):
    page = desk
    page.goto(f"{office.address}/derivations/new/?subject=8.5-14")
    page.locator("main form button.primary").first.click()
    expect(page.locator("#strength")).to_contain_text("45.7")
    traces = page.locator("#plot .scatterlayer .trace")
    expect(traces.first).to_be_attached()
    drawn = traces.count()
    page.get_by_label("Show the tests that were left out").uncheck()
    expect(traces).to_have_count(drawn - 1)
    path = page.evaluate("location.pathname")
    visit(page, office, [path, f"{path}funnel/crack_site/?kind=failed", f"{path}print/"])


def test_forms_that_show_errors(desk, office):
    page = desk
    page.goto(f"{office.address}/sources/new/")
    page.get_by_label("Year").fill("soon")
    press(page, "Save and go on to the series")
    expect(page.get_by_label("Year")).to_have_attribute("aria-invalid", "true")
    assert barriers(page) == []
    page.goto(f"{office.address}/series/1/tests/")
    expect(page.locator("#grid input:focus")).to_have_count(1)
    paste(page, "A\t200\tl50000\nB\t100\t2000000")
    expect(page.locator("#findings :is(.problem, .doubt) button")).to_have_count(2)
    assert barriers(page) == []


def test_the_rest_documentation(desk, office):
    page = desk
    page.goto(f"{office.address}/api/v1/docs/")
    page.locator(".opblock-post", has_text="/api/v1/evaluations/").first.click()
    expect(page.locator(".opblock-body pre").first).to_be_visible()
    assert barriers(page) == []


def test_a_table_shows_that_it_goes_on(desk, office):
    page = desk
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{office.address}/series/1/")
    table = page.locator(".scroll").first
    expect(table).not_to_have_css("box-shadow", "none")
    page.set_viewport_size({"width": 1920, "height": 800})
    expect(table).to_have_css("box-shadow", "none")


def test_signing_in(page, office):
    visit(page, office, ["/sign-in/"])


def test_the_check_notices_barriers(page):
    page.set_content("<html lang=en><title>Faulty</title><input><hr width=600>")
    assert barriers(page) == [
        *("desktop: label at input", "phone: label at input", "phone: scrolls sideways")
    ]
