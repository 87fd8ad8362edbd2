"""A curator confirms a pair in a real browser, and a pooled evaluation then counts it once."""

from playwright.sync_api import expect

from tests.live.browsing import create_first_curator, follow, press

NAME = "Cover plate end 1"


def test_confirming_a_pair(page, seeded):
    seeded.serve()
    create_first_curator(page, seeded)
    rest = seeded.rest_client("contributor")
    [original] = rest.ids_of(NAME)
    tests = [
        {"stress_range": test["stress_range"] + 2, "cycles_n0": round(cycles, -3)}
        for test in rest.get("tests/", series=original)["results"][:6]
        for cycles in [max(value or 0 for key, value in test.items() if "cycles" in key)]
    ]
    source = rest.send("POST", "sources/", 201, json={"title": "A review", "authors": "Kuhlmann"})
    body = {"name": "From a figure", "sources": [source["id"]], "tests": tests}
    assert NAME in rest.send("POST", "series/", 409, json=body)["warnings"][0]
    both = [original, rest.send("POST", "series/", 201, json=body | {"confirm": True})["id"]]
    before = rest.finished(rest.submit(series=both))

    page.goto(f"{seeded.address}/duplicates/")
    follow(page, f"{NAME} and From a figure")
    expect(page.locator("#plot .scatterlayer .js-line")).to_have_count(6)
    expect(page.get_by_role("radio", name=NAME)).to_be_checked()
    page.get_by_label("Remark").fill("Figure 4")
    page.get_by_label("Remark").press("Enter")
    expect(page.locator("#verdict")).to_contain_text("no curator has judged it yet")
    press(page, "Confirm")
    expect(page.locator("#verdict")).to_contain_text("confirmed by first")
    expect(page.locator("#verdict")).to_contain_text("Remark: Figure 4")

    after = rest.finished(rest.submit(series=both))
    assert (before["result"]["n"], after["result"]["n"]) == (18, 12)
    assert rest.get(f"evaluations/{before['id']}/")["out_of_date"]
