"""A kind of job is one class, which the quota, the watchdog and the worker find by themselves."""

import pytest

from fatigue_db.analysis.models import Evaluation
from fatigue_db.celery import app
from fatigue_db.jobs import kinds, queues
from fatigue_db.jobs.kinds import JobKind


@pytest.fixture
def new_kind(monkeypatch):
    monkeypatch.setattr(kinds, "_registry", list(kinds.kinds()))

    class Division(JobKind):
        model = Evaluation
        task_name = "tests.division"

        @classmethod
        def run(cls, claim):
            claim.end(selection=str(1 / Evaluation.objects.get(pk=claim.pk).exclusions[0]))

        @classmethod
        def explain(cls, error):
            return "division", type(error).__name__

    yield Division
    app.tasks.unregister(Division.task_name)


def test_the_kinds_of_all_apps_are_found():
    names = {kind.task_name for kind in kinds.kinds()}
    assert names >= {"fatigue_db.evaluate", "fatigue_db.study", "fatigue_db.import"}
    assert names <= app.tasks.keys()


@pytest.mark.parametrize(
    ("divisor", "stored"),
    [
        (4, {"status": "done", "selection": "0.25"}),
        (0, {"status": "failed", "error_code": "division", "error": "ZeroDivisionError"}),
    ],
)
def test_a_new_kind_needs_only_its_class(new_kind, queued, divisor, stored):
    pk = queued("Worked example").pk
    Evaluation.objects.update(exclusions=[divisor])
    new_kind.execute(pk)
    assert new_kind in kinds.kinds()
    assert Evaluation.objects.values(*stored).get() == stored


def test_a_job_is_sent_only_after_the_commit(
    new_kind, queued, monkeypatch, django_capture_on_commit_callbacks
):
    pk, sent = queued("Worked example").pk, []
    monkeypatch.setattr(queues, "send", lambda lane, task, pk: sent.append((lane, task.name, pk)))
    with django_capture_on_commit_callbacks(execute=True):
        new_kind.enqueue(pk)
        assert sent == []
    assert sent == [("small", "tests.division", pk)]


def test_two_kinds_cannot_share_a_task_name(new_kind):
    with pytest.raises(TypeError, match=r"tests\.division"):
        type("Twin", (JobKind,), {"task_name": new_kind.task_name})
