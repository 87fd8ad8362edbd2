"""A job ends with exactly one result, however often it is delivered or interrupted."""

import threading
from datetime import timedelta

from django.db import OperationalError
from django.utils import timezone

from fatigue_db.analysis import tasks
from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.tasks import compute
from fatigue_db.jobs import claims, running


def let_fall_silent(evaluation):
    long_ago = timezone.now() - claims.HEARTBEAT_TIMEOUT - timedelta(seconds=5)
    Evaluation.objects.filter(pk=evaluation.pk).update(last_sign_of_life=long_ago)


def state(evaluation):
    evaluation.refresh_from_db()
    return evaluation.status, evaluation.outcomes.count()


def test_a_running_job_is_not_taken_by_a_second_delivery(queued):
    evaluation = queued("Worked example")
    assert tasks.EvaluationJob.claim(evaluation.pk)
    tasks.EvaluationJob.execute(evaluation.pk)
    assert state(evaluation) == ("running", 0)
    assert claims.requeue_timed_out(Evaluation.objects.all()) == []


def test_a_silent_job_is_taken_over_and_its_first_worker_stores_nothing(queued):
    evaluation = queued("Worked example")
    slow = tasks.EvaluationJob.claim(evaluation.pk)
    let_fall_silent(evaluation)
    assert claims.requeue_timed_out(Evaluation.objects.all()) == [evaluation.pk]
    successor = tasks.EvaluationJob.claim(evaluation.pk)
    tasks.store(slow, evaluation, compute(evaluation, slow.report_progress))
    assert state(evaluation) == ("running", 0)
    for claim in (successor, slow):
        tasks.store(claim, evaluation, compute(evaluation, claim.report_progress))
    assert state(evaluation) == ("done", 1)


def test_a_busy_job_keeps_showing_signs_of_life(queued, monkeypatch):
    evaluation, beaten = queued("Worked example"), threading.Event()

    def slow_compute(*arguments):
        beaten.wait(timeout=60)
        return compute(*arguments)

    # Another thread cannot see this test's transaction, so its call is only noted.
    monkeypatch.setattr(
        tasks.EvaluationClaim, "heartbeat", lambda _, **progress: progress or beaten.set()
    )
    monkeypatch.setattr(running, "HEARTBEAT_SECONDS", 0.01)
    monkeypatch.setattr(tasks, "compute", slow_compute)
    tasks.EvaluationJob.execute(evaluation.pk)
    assert beaten.is_set()


def test_a_job_that_loses_the_database_while_storing_is_run_again(queued, monkeypatch):
    def fail_to_store(*_):
        raise OperationalError("The connection was lost.")

    evaluation = queued("Worked example")
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "insert_unsaved", fail_to_store)
        tasks.EvaluationJob.execute(evaluation.pk)
    assert state(evaluation) == ("running", 0)
    let_fall_silent(evaluation)
    tasks.EvaluationJob.execute(evaluation.pk)
    assert state(evaluation) == ("done", 1)


def test_a_finished_job_is_never_queued_again(evaluated):
    let_fall_silent(evaluated("Worked example"))
    assert claims.requeue_timed_out(Evaluation.objects.all()) == []


def test_a_job_that_keeps_killing_its_worker_ends_as_failed(queued):
    evaluation = queued("Worked example")
    for _ in range(claims.MAX_ATTEMPTS):
        assert tasks.EvaluationJob.claim(evaluation.pk)
        let_fall_silent(evaluation)
    tasks.EvaluationJob.execute(evaluation.pk)
    assert state(evaluation) == ("failed", 0)
    assert "interrupted 3 times" in evaluation.error


def test_an_unexpected_error_fails_the_job_and_is_logged(queued, caplog):
    evaluation = queued("Worked example")
    Evaluation.objects.update(options={"of_a_later_release": 1})
    tasks.EvaluationJob.execute(evaluation.pk)
    assert state(evaluation) == ("failed", 0)
    assert evaluation.error_code == "internal_error"
    assert "of_a_later_release" in caplog.text


def test_progress_rises_with_each_series(queued):
    reported = []
    compute(queued(mode="each"), reported.append)
    assert len(reported) == 39
    assert reported == sorted(set(reported))
    assert 0 < reported[0] < reported[-1] < 1
