"""However a job is delivered or interrupted, its records are whole or absent."""

from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from fatigue_db.imports import store, tasks
from fatigue_db.imports.models import Import
from fatigue_db.jobs import claims
from tests.imports.support import LARGE, OWN, holdings, stresses_of


@pytest.fixture
def waiting(send):
    return send(LARGE)["id"]


def let_fall_silent():
    Import.objects.update(last_sign_of_life=timezone.now() - 2 * claims.HEARTBEAT_TIMEOUT)


def fail_at_the_last_step(monkeypatch, error):
    def fail(_):
        assert len(stresses_of("own")) == 4
        raise error

    monkeypatch.setattr(store, "duplicate_warnings", fail)


def test_an_error_at_the_last_step_leaves_nothing(waiting, monkeypatch):
    before = holdings()
    fail_at_the_last_step(monkeypatch, ZeroDivisionError)
    tasks.ImportJob.execute(waiting)
    assert holdings() == before
    assert "Nothing was imported" in Import.objects.get(status="failed").error


def test_a_command_that_is_interrupted_leaves_nothing(run, monkeypatch):
    before = holdings()
    fail_at_the_last_step(monkeypatch, KeyboardInterrupt)
    assert run(OWN)[0] == 130
    assert (holdings(), Import.objects.count()) == (before, 0)


def test_a_job_that_loses_the_database_is_run_again(waiting, monkeypatch):
    before = holdings()
    with monkeypatch.context() as patch:
        fail_at_the_last_step(patch, OperationalError)
        tasks.ImportJob.execute(waiting)
    assert (holdings(), claims.requeue_timed_out(Import.objects.all())) == (before, [])
    let_fall_silent()
    assert claims.requeue_timed_out(Import.objects.all()) == [waiting]
    tasks.ImportJob.execute(waiting)
    assert (Import.objects.get().status, len(stresses_of("own"))) == ("done", 4)


def test_a_worker_that_was_taken_for_dead_stores_nothing(waiting):
    before, slow = holdings(), tasks.ImportJob.claim(waiting)
    assert tasks.ImportJob.claim(waiting) is None
    let_fall_silent()
    successor = tasks.ImportJob.claim(waiting)
    tasks.ImportJob.run(slow)
    assert holdings() == before
    tasks.ImportJob.run(successor)
    tasks.ImportJob.execute(waiting)
    assert Import.objects.get().report["counts"]["tests"] == len(stresses_of("own")) == 4


def test_a_job_that_keeps_killing_its_worker_is_given_up(waiting):
    for _ in range(claims.MAX_ATTEMPTS):
        assert tasks.ImportJob.claim(waiting)
        let_fall_silent()
    tasks.ImportJob.execute(waiting)
    assert "interrupted 3 times" in Import.objects.get(status="failed").error


def test_progress_rises_and_can_be_seen_while_it_stores(waiting, monkeypatch, contributor):
    seen, publish = [], tasks.ImportClaim._publish

    def publish_and_look(claim, progress):
        publish(claim, progress)
        # As the heartbeat does, whose own thread cannot see this test's transaction.
        claim.heartbeat()
        seen.append(contributor.get(f"/api/v1/imports/{waiting}/").json()["progress"])

    monkeypatch.setattr(claims, "PROGRESS_SECONDS", -1)
    monkeypatch.setattr(tasks.ImportClaim, "_publish", publish_and_look)
    tasks.ImportJob.execute(waiting)
    assert seen == sorted(seen)
    assert any(tasks.EXAMINE_SHARE + 0.01 < share < 1 for share in seen)


def test_only_unconfirmed_files_are_forgotten(send):
    stored, _ = send()["id"], send(dry_run="true")
    Import.objects.update(finished_at=timezone.now() - timedelta(days=8))
    latest = send(dry_run="true")["id"]
    assert [one.pk for one in Import.objects.all()] == [latest, stored]
