"""Searches as downloads, for pages and over REST."""

import json

import pytest
from django.utils.html import escape
from drf_spectacular.generators import SchemaGenerator

from tests.exchange.formats.support import ENDINGS, csv_rows, read

ADDRESSES = ["exports/search.csv", "exports/search.bib", "exports/template.xlsx"]


def body(response):
    assert response.status_code == 200
    assert response["Content-Disposition"].startswith("attachment; ")
    return b"".join(response.streaming_content)


@pytest.mark.parametrize("ending", ENDINGS)
def test_it_holds_just_the_tests_that_the_search_selects(api, reader, ending):
    query = "failure_location=weld+root"
    listed = api.get(f"/api/v1/tests/?{query}&page_size=1000").json()["results"]
    assert 0 < len(listed) < 312
    for client, start in ((api, "/api/v1"), (reader, "")):
        bundle = read(body(client.get(f"{start}/exports/search.{ending}?{query}")))
        found = [(t["specimen"], t["stress_range"]) for s in bundle.series for t in s.tests]
        assert found == [(test["specimen"], test["stress_range"]) for test in listed]
        assert len(bundle.series) == len({test["series"] for test in listed})


def test_a_csv_file_has_a_row_for_each_test(api):
    response = api.get("/api/v1/exports/search.csv", headers={"Accept": "text/csv"})
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    assert len(csv_rows(body(response))) == 312


def test_a_search_that_finds_nothing_gives_a_file_without_records(api):
    document = json.loads(body(api.get("/api/v1/exports/search.json?name=nothing")))
    assert (document["series"], document["sources"]) == ([], [])


@pytest.mark.parametrize("query", ["detial=8.5-1", "stress_range=high", "page_size=5"])
def test_a_bad_parameter_is_refused_before_streaming(api, reader, query):
    for response in (
        api.get(f"/api/v1/exports/search.csv?{query}"),
        reader.get(f"/exports/search.csv?{query}"),
    ):
        assert response.status_code == 400
        assert f"{query.split('=')[0]}: " in response.text


def test_the_template_takes_no_parameter(api):
    response = api.get("/api/v1/exports/template.xlsx?detail=8.5-1")
    assert (response.status_code, "takes none" in response.text) == (400, True)


def test_an_unknown_format_is_named(api):
    response = api.get("/api/v1/exports/search.pdf")
    assert response.status_code == 404
    assert "csv, xlsx, json or bib" in response.json()["detail"]


def test_too_many_rows_for_a_sheet_are_refused(api, reader, monkeypatch):
    monkeypatch.setattr("fatigue_db.exchange.formats.workbook.MAX_ROWS", 300)
    for response in (api.get("/api/v1/exports/search.xlsx"), reader.get("/exports/search.xlsx")):
        assert response.status_code == 409
        assert "more than 300 rows" in response.text


@pytest.mark.parametrize("address", ADDRESSES)
def test_visitors_export_only_where_reading_is_public(visitor, settings, address):
    both = (f"/{address}", f"/api/v1/{address}")
    assert [visitor.get(path).status_code for path in both] == [302, 401]
    settings.PUBLIC_READ = True
    assert all(body(visitor.get(path)) for path in both)


def test_the_number_of_queries_does_not_grow_with_the_series(api, django_assert_max_num_queries):
    with django_assert_max_num_queries(20):
        body(api.get("/api/v1/exports/search.csv"))


def test_the_schema_has_the_parameters_of_the_list(db):
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    of_list, of_export = (
        {parameter["name"] for parameter in paths[f"/api/v1/{path}"]["get"]["parameters"]}
        for path in ("series/", "exports/search.{ending}")
    )
    assert of_export == of_list - {"page", "page_size"} | {"ending"}


def test_the_links_carry_the_search(reader):
    page = reader.get("/series/?detail=8.5-1&runout=no&sort=name&colour=detail").text
    for ending in (*ENDINGS, "bib"):
        address = f"/exports/search.{ending}?detail=8.5-1&runout=no"
        assert f'"{escape(address)}"' in page
        assert body(reader.get(address))
