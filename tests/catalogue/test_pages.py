"""The catalogue's pages. The counts are those of the starter data."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail
from fatigue_db.records.models import Series, Source
from fatigue_db.records.search.index import current_index
from tests.support import page_of, rows_of, rows_under, series_named, text_of

PAGES = ["/catalogue/", "/catalogue/8.5/", "/catalogue/8.5-1/"]


def test_the_catalogue_counts_the_data_of_each_table(reader):
    page = page_of(reader.get("/catalogue/"))
    rows = {row["Table"].split()[0]: row for row in rows_of(page.table)}
    assert list(rows) == [*CatalogueTable.values, "Groups", "Outside", "Total"]
    assert rows["8.4"]["Assigned tests"] == "49 4 series, 1 source"
    assert rows["8.1"]["Assigned tests"] == "0"
    assert (rows["8.4"]["Details"], rows["8.4"]["With tests"]) == ("9", "1")
    assert "10 tests in 1 series" in text_of(page.main)


def test_a_table_lists_its_details(reader):
    rows = {row["Detail"]: row for row in rows_of(page_of(reader.get("/catalogue/8.5/")).table)}
    categories = {code: (row["Category today"], row["Proposed"]) for code, row in rows.items()}
    assert categories["8.5-1"] == ("40 to 80", "40 to 71")
    assert categories["8.5-3"] == ("36*", "36")
    assert categories["8.5-13"] == ("none", "80 (conditional)")
    # Seven of these series cite two sources, which must not double their tests.
    assert rows["8.5-1"]["Assigned tests"] == "90 12 series, 4 sources"


def test_a_detail_shows_its_rows_tests_and_series(reader, series_of):
    made = series_of("8.4-6", l=60)
    page = page_of(reader.get(made.detail.get_absolute_url()))
    rows = [(row["Category"], row["Condition"]) for row in rows_under(page, "current")]
    assert rows == [("80", "l ≤ 50"), ("71", "50 < l ≤ 80")]
    assert [text_of(symbol) for symbol in page.select("#symbols dt")] == ["l"]
    assert sum(len(trace["x"]) for trace in json.loads(page.find(id="figure").string)["data"]) == 52
    categories = {row["Series"]: row["Category today"] for row in rows_under(page, "series")}
    assert (categories[made.name], categories["Q_WG_KMW_B"]) == ("71", "71 or 80")
    _, search, evaluate = (link["href"] for link in page.select(".others .button"))
    assert search == "/series/?detail=8.4-6"
    assert evaluate == "/evaluations/new/?filter=detail%3D8.4-6"


def test_a_detail_without_tests_offers_no_evaluation(reader):
    page = page_of(reader.get("/catalogue/8.8-9/"))
    assert "No tests are assigned to this detail" in text_of(page.main)
    assert "Not in the standard" in text_of(page.main)
    assert [button.text for button in page.select("main .button")] == ["Compare your own tests"]


def test_every_page_opens_and_explains_its_headings(reader):
    explained = {f"/fields/#{e['id']}" for e in page_of(reader.get("/fields/")).select("dl > div")}
    tables = [f"/catalogue/{table}/" for table in CatalogueTable.values]
    for address in ["/catalogue/", *tables, *(d.get_absolute_url() for d in Detail.objects.all())]:
        page = page_of(reader.get(address))
        assert {th.select_one("a.explain")["href"] for th in page.select("th")} <= explained
        assert "the standard governs" in text_of(page.main)
        assert "not in force" in text_of(page.main)


# Two of a detail page's queries ask whether the search index is current.
@pytest.mark.parametrize(("address", "most"), list(zip(PAGES, (20, 20, 21), strict=True)))
def test_queries_do_not_grow_with_the_rows(reader, address, most):
    current_index()
    with CaptureQueriesContext(connection) as many:
        page_of(reader.get(address))
    count = len(many)
    Series.objects.exclude(name="End plate TC").delete()
    Series.objects.update(proposed_detail=None)
    Detail.objects.exclude(code="8.5-1").delete()
    current_index()
    with CaptureQueriesContext(connection) as few:
        page_of(reader.get(address))
    assert count == len(few) <= most


@pytest.mark.parametrize("address", PAGES)
def test_visitors_need_public_read(visitor, settings, address):
    assert visitor.get(address).status_code == 302
    settings.PUBLIC_READ = True
    assert visitor.get(address).status_code == 200


@pytest.mark.parametrize(
    ("name", "cause"),
    [("8.11", "no table “8.11”"), ("8.5-77", "no detail “8.5-77”"), ("8.5 1", "no table “8.5 1”")],
)
def test_a_bad_address_gets_its_cause(reader, name, cause):
    assert cause in text_of(page_of(reader.get(f"/catalogue/{name}/"), 404).main)


def test_users_text_stays_text(reader):
    Series.objects.update(name="</script><u>")
    Source.objects.update(authors="<u>")
    page = page_of(reader.get("/catalogue/8.5-1/"))
    assert page.find("u") is None
    assert "</script><u>" in text_of(page.main)


@pytest.mark.parametrize(
    ("name", "sketch"),
    [("Double-T 3-80-0.50-135", "details/8.5-3"), ("End plate TB", "end-plate")],
)
def test_a_series_shows_its_details_sketch_unless_it_is_another_joint(reader, name, sketch):
    page = page_of(reader.get(series_named(name).get_absolute_url()))
    assert page.select_one("img.picture")["src"] == f"/static/sketches/{sketch}.svg"
