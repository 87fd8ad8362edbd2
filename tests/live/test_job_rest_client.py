"""The example client, run as its user would run it."""

import csv
import sys
from pathlib import Path

import pytest

from tests.live.conftest import installed
from tests.support import CYCLES, STRESS

EXAMPLE = Path(__file__).parents[2] / "examples" / "strengths_of_a_detail.py"
STRENGTH = "strength_characteristic"


@pytest.fixture(scope="module")
def curator(tmp_path_factory, template):
    with installed(tmp_path_factory.mktemp("client"), template) as site:
        site.serve()
        site.variables["FATIGUE_DB_TOKEN"] = site.token("reader")
        site.command = (sys.executable, str(EXAMPLE))
        yield site.rest_client("curator")


def table_of(site, detail):
    run = site.run(site.address, detail)
    assert run.returncode == 0, run.stderr
    return {row["series_name"]: row for row in csv.DictReader(run.stdout.splitlines())}


def test_every_series_of_the_detail_has_its_strength_or_the_reason_for_none(curator):
    rows = table_of(curator.installation, "8.5-1")
    assert set(rows) == {one["name"] for one in curator.get("series/", detail="8.5-1")["results"]}
    published, too_short = rows["End plate TC"], rows["End plate C"]
    assert (published["n"], published["category"]) == ("6", "80")
    assert float(published[STRENGTH]) == pytest.approx(83.6, abs=0.05)
    assert "few_failures" in published["notes"].split()
    assert (too_short[STRENGTH], too_short["notes"]) == ("", "too_few_failures")


def test_the_table_goes_on_past_the_first_page(curator):
    def add(name, **more):
        body = {"name": name, "detail": "8.9-1", "sources": [1], "confirm": True, **more}
        curator.send("POST", "series/", 201, json=body)

    for number in range(100):
        add(f"Empty {number}")
    tests = [{"stress_range": s, "cycles_n4": n} for s, n in zip(STRESS, CYCLES, strict=True)]
    add("Worked example, again", tests=tests)
    rows = table_of(curator.installation, "8.9-1")
    assert len(rows) == 101
    assert float(rows["Worked example, again"][STRENGTH]) == pytest.approx(72.5, abs=0.05)


def test_a_refusal_ends_the_client_with_its_cause(curator):
    run = curator.installation.run(curator.installation.address, "8.5-99")
    assert (run.returncode, run.stdout) == (1, "")
    assert "The catalogue has no detail" in run.stderr
