"""In a real browser: the Content-Security-Policy breaks nothing, and users' text stays text."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests.live.browsing import create_first_curator, downloaded
from tests.live.conftest import installed
from tests.support import CYCLES, STRESS

# Markup that a page would obey, that Plotly would obey, and that Plotly would decode or fill in.
NAME = "<a href='/x'>&lt;%{x}</a>"
TEXT = f'"></script><u>{NAME}</u><img src=x><b>'
FILE_NAME = "<u>'><img src=x>.csv"
INTRUDERS = "u, img[src=x], a[href='/x'], .plot a, .plot tspan[style*=bold], [href^=javascript]"


@pytest.fixture(scope="module")
def site(tmp_path_factory, template):
    with installed(tmp_path_factory.mktemp("safety"), template) as installation:
        installation.serve()
        yield installation


def enter_marked_up_records(site):
    """Gives the addresses of the pages that show them."""
    client = site.rest_client("curator")

    def post(route, **body):
        return client.send("POST", route, 201, json=body)["id"]

    client.send("POST", "sources/", 400, json={"title": "Link", "url": "javascript:alert(1)"})
    source = post("sources/", title=TEXT, authors=TEXT, url="https://example.org/'><u>")
    tests = [
        {"specimen": f"{TEXT}{place}", "stress_range": stress, "cycles_n4": int(cycles)}
        for place, (stress, cycles) in enumerate(zip(STRESS, CYCLES, strict=True))
    ]
    shared = {
        "sources": [source],
        "detail": "8.5-1",
        "description": TEXT,
        "tests": tests,
        "confirm": True,
    }
    one, other = (
        post("series/", name=name, materials=[{"grade": name}], **shared)
        for name in (NAME, "<b>copy</b>")
    )
    exclude = [{"test": client.get("tests/", series=one)["results"][0]["id"], "reason": TEXT}]
    pooled = client.submit(series=[one, other, 1], exclude=exclude)
    each = client.submit(series=[one, other], mode="each")
    client.finished(pooled), client.finished(each)
    rows = f"series;stress_range;cycles\n{NAME[:12]};91;123457\n{NAME[:12]};80;223457\n"
    upload = {"files": {"file": (FILE_NAME, rows)}, "data": {"dry_run": "true"}}
    upload = client.send("POST", "imports/", 202, **upload)["id"]
    pair = client.get("duplicates/", series=one)["results"][0]["id"]
    return [
        *(f"/series/?id={one}&id={other}&colour={by}" for by in ("name", "source", "grade")),
        *(f"/series/{one}/{step}" for step in ("", "edit/", "tests/", "delete/")),
        *(f"/sources/{source}/{step}" for step in ("", "edit/")),
        *(f"/evaluations/{pooled}/{tab}" for tab in ("", "checks/", "report/", "again/")),
        *(f"/evaluations/{each}/", f"/duplicates/{pair}/", "/history/", "/influences/?field=grade"),
        *("/imports/", f"/imports/{upload}/"),
    ]


def hover_text(page):
    page.evaluate(
        """() => {
            const plot = document.getElementById("plot");
            const curveNumber = plot.data.findIndex((trace) => trace.hovertext);
            Plotly.Fx.hover(plot, [{ curveNumber, pointNumber: 0 }]);
        }"""
    )
    return page.locator("#plot .hovertext")


def test_marked_up_text_stays_text_and_the_policy_breaks_nothing(page, site, tmp_path):
    create_first_curator(page, site)
    addresses = enter_marked_up_records(site)
    for address in addresses:
        assert page.goto(site.address + address).status == 200, address
        expect(page.locator("#progress")).to_have_count(0)
        expect(page.locator(".plot:not(.js-plotly-plot)")).to_have_count(0)
        assert re.search("&lt;(u|a href)|<a href='/x'>", page.content()), address
        assert page.locator(INTRUDERS).count() == 0, address
    expect(page.locator("main")).to_contain_text(FILE_NAME)

    page.goto(site.address + addresses[0])
    expect(page.locator("#plot .legend")).to_contain_text(NAME)
    expect(hover_text(page)).to_contain_text(TEXT)
    assert page.locator(INTRUDERS).count() == 0
    # The style sheet that Plotly writes as it loads is in force.
    expect(page.locator("#plot .main-svg").first).to_have_css("position", "absolute")
    drawing = ElementTree.parse(downloaded(page, "as SVG", tmp_path)).getroot()
    assert NAME in "".join(drawing.itertext())
    assert not drawing.findall(".//{*}a")
    assert downloaded(page, "as PNG", tmp_path).read_bytes().startswith(b"\x89PNG")
    with page.expect_download() as download:
        page.locator("#plot").hover()
        page.get_by_role("button", name="Download plot").click()
    assert download.value.suggested_filename == "sn-diagram.png"

    page.goto(f"{site.address}/api/v1/docs/")
    page.get_by_text("/api/v1/k-values/", exact=True).click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"count"')


def test_the_browser_runs_no_script_that_was_slipped_into_a_page(browser, site):
    with browser.new_page() as page:
        page.goto(f"{site.address}/sign-in/")
        with page.expect_console_message(lambda line: "Content Security Policy" in line.text):
            page.evaluate(
                """document.body.append(Object.assign(
                    document.createElement("script"), { textContent: "window.ran = true" }))"""
            )
        assert page.evaluate("window.ran") is None
