"""Creating, changing and deleting records over REST."""

import pytest

from fatigue_db.accounts.models import User
from fatigue_db.history.models import Change
from fatigue_db.records.models import FatigueTest, Series, Source
from tests.support import CYCLES, STRESS, WORKED_STRENGTH, ids_of, picture_file, series_named

# The worked example, raised so that it is not warned of as a duplicate.
RAISED = 1.25
TESTS = [{"stress_range": s * RAISED, "cycles_n4": n} for s, n in zip(STRESS, CYCLES, strict=True)]
SERIES = {
    "name": "Posted",
    "detail": "8.4-6",
    "sources": [2, 1],
    "materials": [{"grade": "S355", "tensile_min": 500}],
    "post_treatments": [{"treatment": "none"}],
    "properties": {"plate_thickness": 12, "weld_toe_distance": 60},
    "tests": TESTS,
}


@pytest.fixture
def send(api, user):
    User.objects.update(role="curator")

    def request(method, route, body=None, status=200):
        response = getattr(api, method)(f"/api/v1/{route}/", body, content_type="application/json")
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    return request


def test_a_series_with_its_tests_in_one_request(send, evaluated):
    made = send("post", "series", SERIES, 201)
    assert made == send("get", f"series/{made['id']}")
    assert (made["sources"], made["test_count"], made["corrosive"]) == ([2, 1], 10, None)
    # 8.4-6 has category 71 for 50 < l <= 80.
    assert made["category"]["current"]["category"] == 71
    assert evaluated("Posted").outcomes.get().strength == pytest.approx(
        WORKED_STRENGTH * RAISED, abs=1e-3
    )
    change = Change.objects.get(kind="series", record=made["id"])
    assert (change.user.username, change.route, len(change.after["tests"])) == (
        "researcher",
        "REST",
        10,
    )


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"sources": []}, "at least one source"),
        ({"sources": [999]}, "sources[0]"),
        ({"sources": [10**30]}, "sources[0]"),
        ({"detail": "8.5-77"}, "no detail “8.5-77”"),
        ({"detail": {"code": 1}}, "detail"),
        ({"nmae": "x"}, "nmae: There is no such key"),
        ({"scale": "medium"}, "scale"),
        ({"temperature": True}, "temperature: A valid number"),
        ({"temperature": "nan"}, "temperature"),
        ({"frequency_min": 9, "frequency_max": 1}, "frequency_max: The lowest frequency exceeds"),
        ({"extra": {"a": 1}}, "must be texts"),
        ({"extra": []}, "must be texts"),
        ({"materials": [{}] * 4}, "no more than 3"),
        ({"materials": [{"yield_min": 9, "yield_max": 1}]}, "materials[0].yield_max"),
        ({"post_treatments": [{"treatment": ""}]}, "post_treatments[0].treatment"),
        ({"properties": {"thickness": 1}}, "no such property"),
        ({"properties": {"bolt_diameter": 20}}, "8.4-6 has no property"),
        ({"properties": {"plate_thickness": "inf"}}, "plate_thickness"),
        ({"tests": [*TESTS, {"stress_range": 9}]}, "tests[10]: A test needs cycles"),
        ({"tests": [*TESTS, {"cycles_n4": 9}]}, "tests[10].stress_range"),
        ({"tests": [*TESTS, TESTS[0] | {"stress_ratio": 1}]}, "tests[10].stress_ratio"),
        ({"tests": [*TESTS, TESTS[0] | {"cycles": 1}]}, "tests[10].cycles: There is no such key"),
        ({"tests": [TESTS[0] | {"runout": True}]}, "under N6"),
        ({"tests": [TESTS[0] | {"id": 1}]}, "has no test 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_names_its_cause_and_saves_nothing(send, wrong, cause):
    assert cause in send("post", "series", SERIES | wrong, 400)["detail"]
    assert (Series.objects.count(), FatigueTest.objects.count()) == (38, 312)


def test_warnings_need_a_confirmation(send):
    body = SERIES | {"tests": [*TESTS, {"stress_range": 900, "cycles_n4": 2e6}]}
    refusal = send("post", "series", body, 409)
    assert (refusal["code"], len(refusal["warnings"])) == ("unconfirmed", 2)
    assert refusal["warnings"][0].startswith("tests[10]: A range of 900 MPa")
    assert send("post", "series", body | {"confirm": True}, 201)["test_count"] == 11


def test_a_known_source_is_pointed_out(send):
    made = send(
        "post", "sources", {"title": "One", "doi": "https://doi.org/10.1000/x", "url": None}, 201
    )
    assert (made["doi"], made["url"], made["kind"]) == ("10.1000/x", "", None)
    refusal = send("post", "sources", {"title": "Two", "doi": "10.1000/X"}, 409)
    assert f"Source {made['id']}" in refusal["detail"]
    assert (
        "http or https"
        in send("post", "sources", {"title": "T", "url": "ftp://a.b"}, 400)["detail"]
    )


@pytest.mark.parametrize(
    ("route", "key", "values"),
    [
        ("sources/1", "year", (2001, 2002)),
        ("series/2", "description", ("First", "Second")),
        ("tests/1", "stress_ratio", ("-inf", 0.5)),
        ("previous-evaluations/1", "slope", (4, 5)),
    ],
)
def test_a_change_needs_the_version_that_was_read(send, route, key, values):
    read, changes = send("get", route), Change.objects.count()
    assert send("put", route, read) == read
    assert Change.objects.count() == changes
    assert "version" in send("patch", route, {key: values[0]}, 400)["problems"]
    first = send("patch", route, {key: values[0], "version": read["version"]})
    following = ("version", "recomputed", "suggestion")
    derived = {name: first[name] for name in following if name in first}
    assert first == read | {key: values[0], **derived}
    refusal = send("put", route, read | {key: values[1]}, 409)
    assert refusal["code"] == "changed_meanwhile"
    assert refusal["current"] == first == send("get", route)


def test_one_request_changes_a_series_and_its_tests(send, api):
    series = send("get", "series/1")
    first, second, *_ = api.get("/api/v1/tests/?series=1").json()["results"]
    corrected = {"id": first["id"], "version": first["version"], "cycles_n0": 43000}
    body = {"version": series["version"], "materials": [{"grade": "S235"}]}
    stale = body | {"tests": [corrected, second | {"version": "old"}]}
    assert send("patch", "series/1", stale, 409)["current"] == second
    changed = send(
        "patch", "series/1", body | {"tests": [corrected, TESTS[3] | {"specimen": "new"}]}
    )
    assert (changed["test_count"], changed["materials"][0]["grade"]) == (11, "S235")
    assert send("get", f"tests/{first['id']}")["cycles_n0"] == 43000
    assert send("get", f"tests/{second['id']}") == second


def test_a_contributor_changes_only_their_own(send):
    User.objects.update(role="contributor")
    own = send("post", "series", SERIES, 201)
    added = send("post", "tests", {"series": own["id"], "stress_range": 90, "cycles_n4": 9e5}, 201)
    assert (
        "cannot move" in send("put", f"tests/{added['id']}", added | {"series": 1}, 400)["detail"]
    )
    send("delete", f"tests/{added['id']}", status=204)
    send("patch", f"series/{own['id']}", {"version": own["version"], "scale": "large"})
    assert "who entered it" in send("post", "tests", TESTS[0] | {"series": 1}, 403)["detail"]
    send("post", "previous-evaluations", {"series": 1}, 403)
    send("delete", f"series/{own['id']}", status=403)


def test_a_picture_is_put_and_removed(send, api):
    address = "/api/v1/series/1/picture/"
    assert api.put(address, b"no picture", "image/png").status_code == 400
    assert api.put(address, picture_file("GIF"), "image/gif").status_code == 204
    assert api.get(address)["Content-Type"] == "image/png"
    send("delete", "series/1/picture", status=204)
    assert api.get(address).status_code == 404


def test_deleting_and_restoring(send, api):
    assert "cited by 10 series and 3 previous" in send("delete", "sources/1", status=409)["detail"]
    series = send("get", "series/2")
    send("delete", "series/2", status=204)
    (deletion,) = api.get("/api/v1/history/?action=deleted&kind=series&record=2").json()["results"]
    assert (deletion["user"], deletion["after"]) == ("researcher", None)
    send("post", f"history/{deletion['id']}/restore", status=204)
    assert send("get", "series/2") == series
    assert "already" in send("post", f"history/{deletion['id']}/restore", status=409)["detail"]
    assert Source.objects.count() == 5


def test_a_detail_is_assigned_to_many(send):
    ids = ids_of("Worked example", "End plate A")
    send("post", "series/assign-detail", {"series": [*ids, 999], "detail": "8.5-2"}, 400)
    assert series_named("Worked example").detail is None
    send("post", "series/assign-detail", {"series": ids, "detail": "8.5-2"}, 204)
    assert list(Series.objects.filter(detail__code="8.5-2").values_list("pk", flat=True)) == ids
