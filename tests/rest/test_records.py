"""Reading records over REST."""

import math

import pytest

from tests.support import series_named


def listed(api, route, **query):
    response = api.get(f"/api/v1/{route}/", query)
    assert response.status_code == 200, response.content
    return response.json()


@pytest.mark.parametrize(
    ("route", "count"),
    [
        *(("sources", 5), ("series", 38), ("tests", 312), ("previous-evaluations", 25)),
        *(("details", 105), ("k-values", 11)),
    ],
)
def test_lists(api, route, count):
    answer = listed(api, route, page_size=1000)
    assert list(answer) == ["count", "next", "previous", "results"]
    assert answer["count"] == len(answer["results"]) == count


def test_following_next_gives_every_test_once(api):
    address, ids = "/api/v1/tests/", []
    while address:
        answer = api.get(address).json()
        address, ids = answer["next"], ids + [test["id"] for test in answer["results"]]
    assert len(set(ids)) == len(ids) == 312


def test_a_series_with_its_parts(api):
    (series,) = listed(api, "series", name="Cover plate end 1")["results"]
    assert (series["detail"], series["test_count"], series["corrosive"]) == ("8.5-7a", 13, None)
    assert series["materials"][0]["grade"] == "S355J2+N"
    assert series["properties"]["plate_thickness"] == 20
    assert listed(api, "tests", series=series["id"])["count"] == 13


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ({"detail": "8.5-3"}, 11),
        ({"detail": "8.3-5,8.4-6"}, 11),
        ({"detail": ["8.3-5", "8.4-6"], "q": "hfmi"}, 6),
        ({"table": "8.4"}, 4),
        ({"source": "4,5"}, 7),
        ({"name": "End plate"}, 0),
    ],
    ids=str,
)
def test_filters(api, query, count):
    assert listed(api, "series", **query)["count"] == count


def test_a_detail_by_its_code(api):
    detail = listed(api, "details/8.5-3")
    assert [(row["category"], row["starred"]) for row in detail["categories"]] == [(36, True)]
    assert 45.7 in [row["strength"] for row in detail["reevaluations"]]


def test_an_infinite_stress_ratio_is_text(api, evaluated):
    series = series_named("End plate TC")
    series.tests.update(stress_ratio=-math.inf)
    stored = listed(api, f"evaluations/{evaluated('End plate TC').pk}/tests")
    for answer in (listed(api, "tests", series=series.pk), stored):
        assert {test["stress_ratio"] for test in answer["results"]} == {"-inf"}


@pytest.mark.parametrize(
    ("route", "status", "cause"),
    [
        ("series/?detial=8.5-1", 400, "detial: There is no such parameter"),
        ("series/?detail=8.5-77", 400, "no detail “8.5-77”"),
        ("series/?table=9", 400, "no table “9”"),
        ("series/?name=a&name=b", 400, "only once"),
        ("series/?detail=%0D", 400, "detail: Give a value"),
        ("series/?id=", 400, "id: Give a value"),
        ("series/?name=%00", 400, "NUL"),
        ("tests/?series=abc", 400, "An ID is a positive whole number"),
        (f"tests/?series={10**30}", 400, "An ID is a positive whole number"),
        ("tests/?page_size=1001", 400, "from 1 to 1,000"),
        ("tests/?page=0", 400, "page: Give a whole number"),
        ("tests/?page=99", 404, "no page 99"),
        ("k-values/?n=3", 400, "no such parameter"),
        ("series/99999/", 404, "no series with the ID 99999"),
        ("series/abc/", 404, "no series with the ID abc"),
        (f"tests/{10**30}/", 404, "no test with the ID"),
        ("details/8.5-77/", 404, "no detail with the code 8.5-77"),
        ("nowhere/", 404, "nothing at this address"),
    ],
)
def test_a_bad_request_gets_its_cause(api, route, status, cause):
    response = api.get(f"/api/v1/{route}")
    assert response.status_code == status
    assert cause in response.json()["detail"]
