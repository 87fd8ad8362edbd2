"""The state of the catalogue in a browser, on data that need its job."""

import random
import sqlite3
from contextlib import closing

from PIL import Image
from playwright.sync_api import expect

from fatigue_db.derivation.state.upkeep import MAX_TESTS_AT_ONCE
from tests.live.browsing import downloaded, follow, press


def test_it_waits_for_the_database_then_fills_in_and_downloads(seeded, page, tmp_path):
    draw, file = random.Random(1), tmp_path / "many.csv"
    tests = (
        f"{draw.uniform(90, 200):.2f},{draw.randint(10**5, 10**6)}"
        for _ in range(MAX_TESTS_AT_ONCE)
    )
    file.write_text("\n".join(["stress_range,cycles", *tests]))
    assert seeded.run("import", file).returncode == 0
    seeded.variables["FATIGUE_DB_PUBLIC_READ"] = "1"
    seeded.serve()
    if "DATABASE_URL" in seeded.variables:
        page.goto(seeded.address)
    else:
        with closing(sqlite3.connect(tmp_path / "home" / "fatigue.sqlite3", timeout=60)) as writer:
            writer.execute("BEGIN IMMEDIATE")
            assert page.goto(seeded.address).ok
            expect(page.locator("#state-notice")).to_contain_text("once the database is free")
    expect(page.locator('#state-picture [data-row="8.5-14"]')).to_contain_text("45.7")
    expect(page.locator("#state-notice")).to_have_count(0)

    follow(page, "Every detail and group")
    page.get_by_label("Show:").select_option("values")
    press(page, "Filter")
    expect(page.locator('#state-picture [data-row="8.1-1"]')).to_have_count(0)
    with Image.open(downloaded(page, "PNG", tmp_path)) as picture:
        assert picture.width > 3000
        assert picture.convert("L").getextrema()[0] < 100
