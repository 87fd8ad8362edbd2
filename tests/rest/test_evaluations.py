"""Evaluating over REST."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.tasks import EvaluationJob
from tests.support import WORKED_STRENGTH, ids_of, series_named

ROUTE = "/api/v1/evaluations/"
JSON = "application/json"


def finished(api, **body):
    accepted = api.post(ROUTE, body, JSON)
    assert (accepted.status_code, accepted.json().get("status")) == (202, "queued"), accepted.json()
    EvaluationJob.execute(accepted.json()["id"])
    return api.get(accepted["Location"]).json()


def test_a_result_has_the_promised_keys(api):
    answer = finished(api, series=ids_of("Worked example"))
    assert (answer["status"], answer["progress"], answer["out_of_date"]) == ("done", 1, False)
    assert "error" not in answer
    assert set(answer["result"]) >= {
        *("method", "n", "slope", "log_a", "s", "k", "strength_mean", "strength_characteristic"),
        *("category", "excluded", "warnings"),
    }
    assert answer["result"]["strength_characteristic"] == pytest.approx(WORKED_STRENGTH, abs=1e-3)


def test_a_refusal_ends_as_failed_with_its_cause(api):
    answer = finished(api, filter={"name": "End plate A"})
    assert (answer["status"], answer["error_code"]) == ("failed", "too_few_failures")
    assert "result" not in answer


def test_each_series_has_its_result_or_its_error(api):
    answer = finished(api, filter={}, mode="each")
    entries = {entry["series"]: entry for entry in api.get(answer["results"]).json()["results"]}
    refused, done = (entries[pk] for pk in ids_of("End plate A", "End plate TC"))
    assert len(entries) == 38
    assert all(("result" in entry) != ("error" in entry) for entry in entries.values())
    assert "At least 3 failures" in refused["error"]
    assert round(done["result"]["strength_characteristic"], 1) == 83.6


def test_options_and_exclusions_reach_the_result(api):
    series = series_named("Worked example")
    first, second, *_, longest = series.tests.values_list("pk", flat=True)
    exclude = [{"test": first, "reason": "Overloaded"}, second]
    answer = finished(api, series=[series.pk], exclude=exclude, slope=4, runout_limit=1e6)
    left_out = answer["result"]["excluded"]
    tests = api.get(answer["url"] + "tests/").json()["results"]
    assert (answer["result"]["n"], answer["result"]["slope"]) == (7, 4)
    assert left_out[0]["reason"] == "Overloaded"
    assert [test["test"] for test in left_out] == [first, second, longest]
    assert [test["id"] for test in tests if not test["used"]] == [first, second, longest]


def test_results_are_not_an_empty_list_while_the_job_waits(api, queued):
    response = api.get(f"{ROUTE}{queued(mode='each').pk}/results/")
    assert response.status_code == 409
    assert "still queued" in response.json()["detail"]


@pytest.mark.parametrize("method", ["put", "patch", "delete"])
def test_no_route_changes_an_evaluation(api, evaluated, method):
    address = f"{ROUTE}{evaluated('Worked example').pk}/"
    assert getattr(api, method)(address, {}, JSON).status_code == 405


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({}, "Give either series"),
        ({"series": [1], "filter": {}}, "not both"),
        ({"series": []}, "at least one series"),
        ({"series": [99999]}, "no series with the ID 99999"),
        ({"series": "1"}, "Expected a list"),
        ({"series": [1, "x"]}, "series[1]: A valid integer"),
        ({"series": [10**30]}, "series[0]"),
        ({"filter": {"detial": "8.5-1"}}, "no such parameter"),
        ({"filter": {"detail": ""}}, "nothing empty"),
        ({"filter": {"name": "\u00a0\r"}}, "nothing empty"),
        ({"filter": {"detail": None}}, "nothing empty"),
        ({"filter": {"table": 8.10}}, "8.1 and 8.10 are the same"),
        ({"filter": {"name": "none"}}, "No series matches"),
        ({"filter": "detail=8.5-1"}, "Give an object"),
        ({"series": [1], "slop": 5}, "slop: There is no such key"),
        ({"series": [1], "slope": 0}, "The slope must be"),
        ({"series": [1], "slope": False}, "The slope must be"),
        ({"series": [1], "runout_limit": "many"}, "The run-out limit must be"),
        ({"series": [1], "mode": "both"}, "Use pooled or each"),
        ({"series": [1], "method": "guess"}, "prediction"),
        ({"series": [1], "criterion": "N6"}, "criterion: 'N6' is not a choice"),
        ({"series": [1], "failure_location": "root"}, "weld root"),
        ({"series": [1], "exclude": [300]}, "no test with the ID 300"),
        ({"series": [1], "exclude": [1, 1]}, "more than once"),
        ([1], "Expected a dictionary"),
        ("{'series': [1]}", "not valid JSON"),
        ('{"series": [1], "slope": NaN}', "NaN"),
        ('{"filter": {"name": "\\u0000"}}', "NUL"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        pytest.param(" " * 3_000_000, "too large", id="large"),
    ],
    ids=str,
)
def test_bad_input_is_refused_with_its_cause(api, body, cause):
    response = api.post(ROUTE, body, JSON)
    assert response.status_code == 400
    assert cause in response.json()["detail"]
    assert not Evaluation.objects.exists()


def test_a_body_that_is_not_sent_as_json_says_what_to_send(api):
    response = api.post(ROUTE, '{"series": [1]}', "application/x-www-form-urlencoded")
    assert response.status_code == 415
    assert "Content-Type: application/json" in response.json()["detail"]


def test_a_post_without_the_last_slash_is_not_turned_into_a_get(api):
    response = api.post(ROUTE.rstrip("/"), {"series": [1]}, JSON)
    assert (response.status_code, response["Location"]) == (308, ROUTE)


KEYS = st.sampled_from(
    [
        "series",
        "filter",
        "mode",
        "method",
        "slope",
        "criterion",
        "runout_limit",
        "failure_location",
        "known_s",
        "exclude",
        "test",
        "reason",
        "name",
        "detail",
        "id",
        "q",
    ]
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.just("free"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=4,
)


@settings(
    max_examples=300,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(key=KEYS, value=VALUES)
def test_any_json_is_refused_or_evaluated(api, key, value):
    body = {key: value} if key == "filter" else {"series": [1], key: value}
    response = api.post(ROUTE, json.dumps(body), JSON)
    assert response.status_code in (202, 400)
    if response.status_code == 202:
        EvaluationJob.execute(response.json()["id"])
        assert api.get(response["Location"]).json().get("error_code") != "internal_error"


@pytest.mark.parametrize("mode", ["pooled", "each"])
def test_the_stored_tests_come_whole_across_pages(api, evaluated, mode):
    address = f"/api/v1/evaluations/{evaluated(mode=mode).pk}/tests/"
    pages = [api.get(address, {"page_size": 45, "page": page}).json() for page in range(1, 8)]
    whole = api.get(address, {"page_size": 1000}).json()["results"]
    assert [row for page in pages for row in page["results"]] == whole
    assert len({row["id"] for row in whole}) == 312
