"""Importing over REST."""

import pytest

from fatigue_db.imports.models import Import
from fatigue_db.imports.tasks import ImportJob
from tests.imports.support import ADDS_OWN, INPUTS, LARGE, UNCLEAR, holdings, stresses_of, upload
from tests.support import WORKED_STRENGTH, ids_of

READABLE = sorted(path.name for path in INPUTS.glob("[!.]*") if "refuse" not in path.name)


@pytest.mark.parametrize("name", READABLE)
def test_each_saving_of_the_worked_example_gives_its_strength(send, evaluated, name):
    answer = send((INPUTS / name).read_bytes(), name, name="Sent")
    assert answer["counts"] == {"sources": 1, "series": 1, "tests": 11, "runouts": 1}
    assert answer["added_series"] == ids_of("Sent")
    assert evaluated("Sent").outcomes.get().strength == pytest.approx(WORKED_STRENGTH, abs=0.01)


def test_a_large_file_is_a_job(contributor):
    response = contributor.post("/api/v1/imports/", {"file": upload(LARGE)})
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    ImportJob.execute(response.json()["id"])
    answer = contributor.get(response["Location"]).json()
    assert (answer["status"], answer["progress"]) == ("done", 1)
    assert answer["summary"] == f"Imported {ADDS_OWN}"


def test_a_dry_run_can_be_confirmed_once(send, contributor):
    before = holdings()
    answer = send(dry_run="true")
    assert (answer["summary"], holdings()) == (f"An import would add {ADDS_OWN}", before)
    confirmed, again = (contributor.post(f"{answer['url']}confirm/") for _ in range(2))
    assert (confirmed.json()["summary"], again.status_code) == (f"Imported {ADDS_OWN}", 409)


def test_a_question_names_the_field_that_answers_it(send, contributor):
    answer = send(UNCLEAR)
    assert (answer["status"], [q["key"] for q in answer["questions"]]) == ("failed", ["stress_is"])
    assert contributor.post(f"{answer['url']}confirm/").status_code == 409
    send(UNCLEAR, **{"column.stress_amplitude": "Stress"})
    assert stresses_of("own") == [822, 666, 574, 122]


def test_the_pairs_are_ready_when_the_import_is_done(send, contributor):
    answer = send((INPUTS / "clean.csv").read_bytes())
    assert "may repeat the series “Worked example”" in answer["warnings"][0]
    pairs = contributor.get("/api/v1/duplicates/").json()["results"]
    assert {"Worked example", "own"} in [{one["name"] for one in p["series"]} for p in pairs]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"dryrun": "true"}, "dryrun"),
        ({"detail": "9.9-9"}, "There is no detail '9.9-9'"),
        ({"source": 10**30}, "There is no source"),
        ({"stress_unit": "bar"}, "'bar' will not do for stress unit"),
        ({"file": [upload(), upload()]}, "one file at a time"),
    ],
)
def test_a_bad_request_leaves_nothing(send, fields, cause):
    assert cause in send(status=400, **fields)["detail"]
    assert not Import.objects.exists()


def test_a_dry_run_in_the_address_is_not_passed_over(contributor):
    response = contributor.post("/api/v1/imports/?dry_run=true", {"file": upload()})
    assert (response.status_code, Import.objects.count()) == (400, 0)


def test_a_reader_sees_what_was_imported_and_sends_nothing(send, api, visitor):
    send(client=api, status=403)
    send(client=visitor, status=401)
    checked, stored = send(dry_run="true"), send()
    assert [one["id"] for one in api.get("/api/v1/imports/").json()["results"]] == [stored["id"]]
    assert api.post(f"{checked['url']}confirm/").status_code == 403
