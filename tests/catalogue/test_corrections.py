"""The corrected catalogue on the pages, over REST, and in what release 0.1.0 stored."""

import gzip
import json
import sqlite3
from contextlib import closing

import pytest

from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation
from fatigue_db.catalogue.rows import corrected
from tests.live.processes import Installation
from tests.support import ROOT, page_of, rows_of, rows_under, text_of

RELEASE = ROOT / "tests" / "releases" / "0.1.0"
WORKING = "45 + (90 − 45) · (6/4 − 1) / (2 − 1) = 67.5"
PROPOSED_WORKING = "40 + (80 − 40) · (6/4 − 1) / (2 − 1) = 60"


def released_database(folder):
    path = folder / "fatigue.sqlite3"
    path.write_bytes(gzip.decompress((RELEASE / "fatigue.sqlite3.gz").read_bytes()))
    return path


def rows_in(path, code, proposed):
    with closing(sqlite3.connect(path)) as connection:
        connection.row_factory = sqlite3.Row
        rows = connection.execute(
            "SELECT r.* FROM detail_categories r JOIN catalogue d ON d.id = r.detail_id "
            "WHERE d.code = ? AND r.proposed = ? ORDER BY r.id",
            (code, proposed),
        )
        left_out = ("id", "detail_id", "proposed")
        return [{k: v for k, v in dict(row).items() if k not in left_out} for row in rows]


@pytest.fixture
def evaluated_by_release(series_of, evaluated, tmp_path):
    """An evaluation whose copy of the catalogue has the rows of release 0.1.0."""

    def make(code, mode="pooled", **values):
        evaluation = evaluated(series_of(code, **values).name, mode=mode)
        path = released_database(tmp_path)
        evaluation.details[code] |= {
            "categories": rows_in(path, code, False),
            "proposed_categories": rows_in(path, code, True),
        }
        Evaluation.objects.filter(pk=evaluation.pk).update(details=evaluation.details)
        return evaluation

    return make


def test_an_interpolated_category_shows_with_its_working(reader, api, series_of, evaluated):
    series = series_of("8.7-1", t0=6, ti=4)
    page = page_of(reader.get(series.get_absolute_url()))
    assert [text_of(one) for one in page.select("#series-category strong")] == ["67.5", "60"]
    assert WORKING in text_of(page.find(id="series-category"))
    assert PROPOSED_WORKING in text_of(page.find(id="series-category"))

    page = page_of(reader.get(series.detail.get_absolute_url()))
    (row,) = rows_under(page, "series")
    assert (row["Category today"], row["Proposed"]) == ("67.5; interpolated", "60; interpolated")
    assert WORKING in row["Grounds"]
    assert PROPOSED_WORKING in row["Grounds"]
    assert "45 + (90 − 45) · (t0/ti − 1) / (2 − 1)" in text_of(page.find(id="current").parent)

    page = page_of(reader.get(evaluated(series.name).get_absolute_url()))
    assert "67.5; interpolated" in text_of(page.find(id="catalogue-category"))
    assert WORKING in text_of(page.find(id="catalogue-category"))
    assert PROPOSED_WORKING in text_of(page.main)
    assert "corrected after" not in text_of(page.main)

    answer = api.get(f"/api/v1/series/{series.pk}/").json()["category"]
    assert (answer["current"]["category"], answer["proposed"]["category"]) == (67.5, 60)
    assert WORKING in answer["current"]["interpolation"]


@pytest.mark.parametrize(
    ("code", "column", "value"),
    [
        ("8.3-5", "Size factor", "(25/t)^0.2 for t > 25"),
        ("8.1-14", "Size factor", "(30/d)^0.25 for d > 30"),
        ("8.8-5", "Size factor", None),
        ("8.5-6", "Category", "56*"),
        ("8.1-5", "Cap", "160 with m = 5"),
    ],
)
def test_a_details_page_shows_what_qualifies_a_proposal(reader, code, column, value):
    page = page_of(reader.get(f"/catalogue/{code}/"))
    assert rows_under(page, "proposed")[0].get(column) == value
    assert ("May rise one step" in text_of(page.find(id="proposed").parent)) == (code == "8.5-6")


@pytest.mark.parametrize(
    ("code", "shown"),
    [("8.1-5", "with a cap"), ("8.7-1", "interpolated"), ("8.3-17", "size factor")],
)
def test_a_tables_page_does_so_too(reader, code, shown):
    rows = rows_of(page_of(reader.get(f"/catalogue/{code[:3]}/")).table)
    assert shown in next(row["Proposed"] for row in rows if row["Detail"] == code)


@pytest.mark.parametrize("code", ["8.4-4", "8.3-19"])
def test_a_details_page_says_why_r_over_l_is_open(reader, code):
    page = page_of(reader.get(f"/catalogue/{code}/"))
    assert "or the plate’s width" in text_of(page.find(id="current").parent)
    assert [text_of(symbol) for symbol in page.select("#symbols dt")] == ["r"]


@pytest.mark.parametrize(
    ("code", "values", "summary", "is_corrected"),
    [
        ("8.4-4", {"r": 50, "L": 150}, "50 to 90", True),
        ("8.5-1", {"l": 50}, "80", True),
        ("8.7-1", {"t0": 6, "ti": 4}, "67.5; interpolated", True),
        ("8.4-6", {"l": 50}, "80", False),
    ],
)
def test_an_evaluation_of_the_release_shows_the_corrected_entry_and_keeps_its_copy(
    reader, api, evaluated_by_release, code, values, summary, is_corrected
):
    evaluation = evaluated_by_release(code, **values)
    box = page_of(reader.get(evaluation.get_absolute_url())).find(id="catalogue-category")
    assert text_of(box.strong) == summary
    assert ("corrected after this evaluation" in text_of(box)) == is_corrected
    assert not is_out_of_date(evaluation)
    export = b"".join(api.get(f"/api/v1/exports/evaluations/{evaluation.pk}.json"))
    assert json.loads(export)["details"] == evaluation.details


def test_so_does_its_table_of_series(reader, evaluated_by_release):
    evaluation = evaluated_by_release("8.4-4", mode="each", r=50, L=150)
    (row,) = rows_of(page_of(reader.get(evaluation.get_absolute_url())).table)
    assert row["Catalogue"] == "50 to 90"


def test_a_stored_detail_that_the_catalogue_lacks_keeps_its_rows(tmp_path):
    rows = rows_in(released_database(tmp_path), "8.5-3", False)
    entry = corrected({"code": "8.5-99", "categories": rows, "proposed_categories": []})
    assert (entry["categories"][0]["category"], entry["corrected"]) == (36, False)


@pytest.mark.parametrize("command", [("migrate",), ("restore", RELEASE / "fatigue.backup")])
def test_an_upgrade_corrects_the_catalogue(tmp_path, command):
    installation = Installation(tmp_path, DATABASE_URL="")
    path = tmp_path / "home" / "fatigue.sqlite3"
    path.parent.mkdir()
    if command == ("migrate",):
        assert rows_in(released_database(path.parent), "8.5-1", False)[0]["condition"] == "l < 50"
    run = installation.run(*command)
    assert run.returncode == 0, run.stderr
    assert rows_in(path, "8.5-1", False)[0]["condition"] == "l <= 50"
    assert rows_in(path, "8.7-1", False)[0]["interpolated"]
    assert rows_in(path, "8.1-5", True)[0]["cap_category"] == 160


@pytest.mark.parametrize(
    ("code", "values", "names"),
    [
        ("8.4-4", {"r": 50, "L": 150}, {"en:50"}),
        ("8.3-1", {"t": 50}, {"en:112:ks0.870551", "en:125:ks0.870551"}),
    ],
)
def test_an_evaluation_of_the_release_is_drawn_with_the_corrected_curves(
    api, evaluated_by_release, code, values, names
):
    answer = api.get(
        f"/api/v1/design/standing/?evaluation={evaluated_by_release(code, **values).pk}"
    )
    assert {entry["curve"]["name"] for entry in answer.json()["curves"]} == names
