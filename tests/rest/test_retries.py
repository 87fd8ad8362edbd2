"""A request that is sent again adds nothing, and real replicates can still be added."""

import json
from datetime import timedelta

import pytest
from django.utils import timezone

from fatigue_db.accounts.models import User
from fatigue_db.common.models import Receipt
from fatigue_db.records.models import FatigueTest, PreviousEvaluation, Series, Source
from tests.entry.conftest import Grid
from tests.imports.support import OWN, upload
from tests.support import picture_file

RUNOUT = {"stress_range": 60, "cycles_n6": 5_000_000, "runout": True, "stress_ratio": "-inf"}
OTHER = RUNOUT | {"stress_range": 55}
EVALUATION = {"series": 1, "slope": 3, "strength_95": 71}


@pytest.fixture
def send(api):
    User.objects.update(role="curator")

    def request(method, route, body=None, status=200, key=None, client=api):
        headers = {} if key is None else {"Idempotency-Key": key}
        response = client.generic(
            method, f"/api/v1/{route}/", json.dumps(body), "application/json", headers=headers
        )
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    return request


def adding(send, *tests, **more):
    return {"version": send("GET", "series/1")["version"], "tests": tests, **more}


def runouts():
    return FatigueTest.objects.filter(series=1, runout=True).count()


@pytest.mark.parametrize("confirm", [False, True])
@pytest.mark.parametrize("method", ["PATCH", "PUT"])
def test_a_repeated_change_adds_nothing(send, method, confirm):
    read = send("GET", "series/1")
    body = (read if method == "PUT" else {}) | adding(send, RUNOUT, RUNOUT, confirm=confirm)
    saved = send(method, "series/1", body)
    assert saved["version"] != read["version"]
    refusal = send(method, "series/1", body, 409)
    assert (refusal["code"], refusal["current"]) == ("changed_meanwhile", saved)
    assert "tests[0] and tests[1]" in refusal["detail"]
    assert (runouts(), send("GET", "series/1")) == (2, saved)


@pytest.mark.parametrize("since", ["corrected", "deleted", "restored"])
def test_a_late_retry_adds_nothing_whatever_became_of_its_tests(send, api, since):
    body = adding(send, RUNOUT)
    send("PATCH", "series/1", body)
    added = FatigueTest.objects.filter(series=1, runout=True)
    if since == "corrected":
        added.update(stress_range=61)
    elif since == "deleted":
        added.delete()
    else:
        send("DELETE", "series/1", status=204)
        deletion = api.get("/api/v1/history/?action=deleted").json()["results"][0]
        send("POST", f"history/{deletion['id']}/restore", status=204)
        send("POST", f"history/{deletion['id']}/restore", status=409)
    send("PATCH", "series/1", body, 409)
    assert runouts() == (since != "deleted")


def test_a_replicate_is_added_with_the_new_version(send):
    saved = send("PATCH", "series/1", adding(send, RUNOUT))
    send("PATCH", "series/1", {"version": saved["version"], "tests": [RUNOUT]})
    assert runouts() == 2


def test_a_version_still_serves_for_what_overwrites_and_repeats_nothing(send):
    """As a client of release 0.1.0 may assume."""
    version = send("GET", "series/1")["version"]
    send("POST", "tests", RUNOUT | {"series": 1}, 201)
    send("PATCH", "series/1", {"version": version, "tests": [OTHER]})
    send("PATCH", "series/1", {"version": version, "tests": [OTHER | {"stress_ratio": 0}]})
    send("PATCH", "series/1", {"version": version, "tests": [RUNOUT]}, 409)
    send("PATCH", "series/1", {"version": version, "description": "First"})
    send("PATCH", "series/1", {"version": version, "description": "Second"}, 409)
    assert runouts() == 3


@pytest.mark.parametrize("ending", ["-", "-x", "-999999", "-" + "9" * 5000, "-²"])
def test_a_version_that_was_never_given_is_refused(send, ending):
    body = adding(send, RUNOUT)
    send("PATCH", "series/1", body | {"version": body["version"] + ending}, 409)


def test_tests_are_not_added_to_a_series_without_its_version(send):
    assert "version" in send("PATCH", "series/1", {"tests": [RUNOUT]}, 400)["problems"]


def test_every_write_moves_the_version_of_its_series_alone(send, api, curator):
    def grid():
        page = Grid(curator, Series.objects.get(pk=1))
        page.rows.append({"stress_range": "61", "cycles": ">5e6"})
        assert page.save()
        assert page.save()
        assert runouts() == 2

    def correct():
        send("PATCH", "tests/1", {"version": send("GET", "tests/1")["version"], "remarks": "A"})

    writes = [
        lambda: send("POST", "tests", RUNOUT | {"series": 1}, 201),
        grid,
        correct,
        lambda: send("DELETE", "tests/2", status=204),
        lambda: send("POST", "previous-evaluations", EVALUATION, 201),
        lambda: api.put("/api/v1/series/1/picture/", picture_file(), "image/png"),
        lambda: send("DELETE", "series/1/picture", status=204),
        lambda: send("POST", "series/assign-detail", {"series": [1], "detail": "8.5-2"}, 204),
        lambda: FatigueTest.objects.filter(series=1).update(doubt="From a script"),
    ]
    other, versions = send("GET", "series/2"), {send("GET", "series/1")["version"]}
    for count, write in enumerate(writes, start=2):
        write()
        versions.add(send("GET", "series/1")["version"])
        assert len(versions) == count
    assert send("GET", "series/2") == other
    assert api.get("/api/v1/series/?id=1").json()["results"] == [send("GET", "series/1")]


@pytest.mark.parametrize(
    ("route", "model", "body"),
    [
        ("tests", FatigueTest, RUNOUT | {"series": 1}),
        ("series", Series, {"name": "New", "sources": [1], "tests": [RUNOUT]}),
        ("sources", Source, {"title": "New"}),
        ("previous-evaluations", PreviousEvaluation, EVALUATION),
    ],
)
def test_a_key_makes_a_post_safe_to_repeat(send, curator, route, model, body):
    before, confirmed = model.objects.count(), body | {"confirm": True}
    first = send("POST", route, body, 201, key="a")
    assert send("POST", route, dict(reversed(confirmed.items())), 201, key="a") == first
    assert model.objects.count() == before + 1
    send("POST", route, confirmed, 201, key="b")
    send("POST", route, confirmed, 201, key="a", client=curator)
    assert model.objects.count() == before + 3


def test_a_key_gives_a_repeated_change_its_success(send):
    body = adding(send, RUNOUT)
    assert send("PATCH", "series/1", body, key="a") == send("PATCH", "series/1", body, key="a")
    assert runouts() == 1


def test_a_key_drops_no_other_test_and_is_not_spent_by_a_refusal(send):
    send("POST", "tests", RUNOUT | {"series": 1}, 201, key="a")
    send("POST", "tests", OTHER | {"series": 1}, 201, key="a")
    early = RUNOUT | {"series": 1, "cycles_n6": 5000}
    send("POST", "tests", early, 409, key="b")
    send("POST", "tests", early | {"confirm": True}, 201, key="b")
    send("POST", "tests", [early], 400, key="c")
    assert runouts() == 3


def test_a_key_does_not_bring_back_what_was_deleted(send):
    body = RUNOUT | {"series": 1}
    send("DELETE", f"tests/{send('POST', 'tests', body, 201, key='a')['id']}", status=204)
    assert send("POST", "tests", body, 409, key="a")["code"] == "deleted_meanwhile"
    assert runouts() == 0


def test_old_receipts_are_dropped(send):
    send("POST", "tests", RUNOUT | {"series": 1}, 201, key="a")
    Receipt.objects.update(at=timezone.now() - timedelta(hours=25))
    send("POST", "tests", RUNOUT | {"series": 1}, 201, key="b")
    assert Receipt.objects.count() == 1


def test_without_a_key_a_runout_without_a_label_is_a_replicate(send):
    first, second = (send("POST", "tests", RUNOUT | {"series": 1}, 201) for _ in range(2))
    assert (first["id"] != second["id"], runouts()) == (True, 2)


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("tests", RUNOUT | {"series": 1, "specimen": "A7"}),
        ("tests", {"series": 1, "stress_range": 100, "cycles_n4": 912_000}),
        ("series", {"name": "New", "sources": [1], "tests": [RUNOUT]}),
        ("sources", {"title": "New"}),
        ("previous-evaluations", EVALUATION),
    ],
)
def test_without_a_key_any_other_repeated_post_needs_a_confirmation(send, route, body):
    send("POST", route, body, 201)
    assert send("POST", route, body, 409)["code"] == "unconfirmed"
    send("POST", route, body | {"confirm": True}, 201)


def test_a_repeated_import_and_a_repeated_undo_change_nothing(send, api):
    before = FatigueTest.objects.count()
    first, second = (api.post("/api/v1/imports/", {"file": upload(OWN)}).json() for _ in range(2))
    assert (first["counts"]["tests"], second["counts"]["tests"]) == (4, 0)
    send("POST", f"imports/{first['id']}/undo", {})
    send("POST", f"imports/{first['id']}/undo", {}, 409)
    assert FatigueTest.objects.count() == before
