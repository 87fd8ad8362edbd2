"""Cancelling, lanes and the limit for each user. tests/live shows them with real processes."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.files.uploadedfile import SimpleUploadedFile

from fatigue_db import environment
from fatigue_db.accounts.models import User
from fatigue_db.analysis import tasks
from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.tasks import compute
from fatigue_db.imports.models import Import
from fatigue_db.imports.submission import SMALL_FILE, SMALL_PREVIEW
from tests.support import filled_in, page_of, text_of


def send_file(client, padding=SMALL_FILE, route="/api/v1/imports/", **fields):
    content = b"stress_range,cycles\n411,31007\n" + b"\n" * padding
    return client.post(route, {"file": SimpleUploadedFile("own.csv", content), **fields})


def test_a_job_that_is_cancelled_at_the_last_moment_stores_nothing(api, queued):
    evaluation = queued("Worked example")
    claim = tasks.EvaluationJob.claim(evaluation.pk)
    computed = compute(evaluation, claim.report_progress)
    for _ in range(2):
        answer = api.post(f"/api/v1/evaluations/{evaluation.pk}/cancel/").json()
        assert answer["error"] == "The evaluation was cancelled by researcher."
    tasks.store(claim, evaluation, computed)
    assert (Evaluation.objects.get().error_code, evaluation.outcomes.count()) == ("cancelled", 0)


def test_a_finished_job_cannot_be_cancelled(api, reader, evaluated):
    pk = evaluated("Worked example").pk
    assert api.post(f"/api/v1/evaluations/{pk}/cancel/").status_code == 409
    page = page_of(reader.post(f"/evaluations/{pk}/cancel/", follow=True))
    assert "had already finished" in text_of(page)
    assert Evaluation.objects.get().status == "done"


def test_only_those_who_may_cancel_see_the_button(reader, contributor, curator, queued):
    address = queued("Worked example").get_absolute_url()
    pages = [text_of(page_of(client.get(address))) for client in (reader, contributor, curator)]
    assert ["Cancel the evaluation" in page for page in pages] == [True, False, True]


def test_a_form_sent_again_after_cancelling_is_no_double_click(reader):
    address = "/evaluations/new/?series=1"
    form = filled_in(page_of(reader.get(address)))
    first = reader.post(address, form).url
    reader.post(f"{first}cancel/")
    assert reader.post(address, form).url != first


def test_a_cancelled_import_can_be_read_again_and_only_by_its_sender(contributor, reader):
    pk = send_file(contributor).json()["id"]
    assert reader.post(f"/api/v1/imports/{pk}/cancel/").status_code == 404
    assert contributor.post(f"/api/v1/imports/{pk}/cancel/").json()["error_code"] == "cancelled"
    assert "cancelled" in text_of(page_of(contributor.get("/imports/")).table)
    contributor.post(f"/imports/{pk}/", {"revision": 1, "action": "check"})
    assert Import.objects.values_list("status", "error_code").get() == ("queued", "")


def test_evaluations_and_imports_share_a_users_limit(contributor, api, settings):
    def evaluate(client):
        return client.post("/api/v1/evaluations/", {"series": [1]}, "application/json")

    settings.JOBS_PER_USER = 2
    preview = send_file(contributor, 0, dry_run="true").json()["id"]
    first = evaluate(contributor).json()["id"]
    assert send_file(contributor).status_code == 202
    confirmed = contributor.post(f"/api/v1/imports/{preview}/confirm/")
    for refused in (evaluate(contributor), send_file(contributor), confirmed):
        assert (refused.status_code, refused["Retry-After"]) == (429, "5")
        assert "jobs: 2 of 2. Wait" in refused.json()["detail"]
    assert evaluate(api).status_code == 202
    contributor.post(f"/api/v1/evaluations/{first}/cancel/")
    assert evaluate(contributor).status_code == 202


def test_pages_name_the_limit_and_keep_the_form(reader, queued, settings):
    User.objects.update(role="contributor")
    settings.JOBS_PER_USER = 1
    preview = send_file(reader, 0, dry_run="true").json()["id"]
    queued("End plate TC")
    address = "/evaluations/new/?series=1"
    form = page_of(reader.post(address, filled_in(page_of(reader.get(address))) | {"slope": "4"}))
    assert filled_in(form)["slope"] == "4"
    upload = page_of(send_file(reader, route="/imports/"))
    confirming = page_of(reader.post(f"/imports/{preview}/", {"revision": 1, "action": "confirm"}))
    for page in (form, upload, confirming):
        assert "reached the limit" in text_of(page.select_one(".note.error"))


def test_the_lane_follows_size_and_method(queued, contributor):
    assert queued().lane == queued("Worked example", method="fatigue-limit").lane == "small"
    assert queued(method="fatigue-limit").lane == "long"
    send_file(contributor, dry_run="true")
    send_file(contributor, SMALL_PREVIEW, dry_run="true")
    send_file(contributor)
    assert [job.lane for job in Import.objects.order_by("pk")] == ["small", "long", "long"]


def test_a_small_import_does_not_wait_for_a_long_one_inside_its_request(contributor):
    send_file(contributor)
    Import.objects.update(status="running")
    assert send_file(contributor, 0, dry_run="true").json()["status"] == "done"
    assert send_file(contributor, 0).json()["status"] == "queued"


@pytest.mark.parametrize("value", ["0", "-1", "1.5", "many", "²", "9" * 12])
def test_a_setting_that_is_no_count_is_refused(monkeypatch, value):
    monkeypatch.setenv("FATIGUE_DB_JOBS_PER_USER", value)
    with pytest.raises(ImproperlyConfigured, match="FATIGUE_DB_JOBS_PER_USER must be a whole"):
        environment.whole_number("FATIGUE_DB_JOBS_PER_USER", 100)
