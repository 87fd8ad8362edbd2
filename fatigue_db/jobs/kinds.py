"""The base class of a kind of job, and the registry of all kinds."""

import logging
from functools import cache, partial
from typing import Any, ClassVar

from django.db import transaction
from django.utils.module_loading import autodiscover_modules

from fatigue_db.celery import app
from fatigue_db.jobs import claims, queues
from fatigue_db.jobs.claims import Claim
from fatigue_db.jobs.running import run_claimed, run_in_thread
from fatigue_db.jobs.status import Lane

logger = logging.getLogger(__name__)

_registry: list[type["JobKind"]] = []


class JobKind:
    """One kind of background job. A subclass in an app's `tasks.py` registers itself.

    A subclass sets `model` and `task_name`, and implements `run` and `explain`.
    """

    # A subclass of Job, with one row for each job.
    model: ClassVar[Any]
    # Queued messages carry this name, so it must never change.
    task_name: ClassVar[str]
    claim_class: ClassVar[type[Claim]] = Claim
    # The Celery task, made when the subclass is defined.
    task: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        if any(kind.task_name == cls.task_name for kind in _registry):
            raise TypeError(f"Another kind of job has the task name {cls.task_name!r}.")

        @app.task(name=cls.task_name)
        def task(pk: int) -> None:
            run_in_thread(cls.label(pk), partial(cls.execute, pk))

        cls.task = task
        _registry.append(cls)

    @classmethod
    def run(cls, claim: Any) -> None:
        """Do the work of job `claim.pk`, and store its result with `claim.end`."""
        raise NotImplementedError

    @classmethod
    def explain(cls, error: Exception) -> tuple[str, str]:
        """Return the error code and the message to store when `run` raises `error`."""
        raise NotImplementedError

    @classmethod
    def claim(cls, pk: int) -> Claim | None:
        """Claim the job, or return None if it is finished or running elsewhere."""
        return cls.claim_class.take(cls.model.objects.all(), pk)

    @classmethod
    def execute(cls, pk: int) -> None:
        """Claim the job and run it in this thread. Does nothing if it cannot be claimed."""
        run_claimed(cls.claim(pk), cls.run, cls.explain)

    @classmethod
    def enqueue(cls, pk: int) -> None:
        """Send the job to a worker once the current transaction has committed."""
        transaction.on_commit(partial(cls._send, pk))

    @classmethod
    def cancel(cls, user: Any, job: Any, **stored: Any) -> None:
        """Cancel the job for this user, and write `stored` to its row."""
        claims.cancel(user, job, cls.claim_class.subject, **stored)

    @classmethod
    def label(cls, pk: int) -> str:
        return f"{cls.model.__name__} {pk}"

    @classmethod
    def _send(cls, pk: int) -> None:
        lane = cls.model.objects.filter(pk=pk).values_list("lane", flat=True).first()
        try:
            queues.send(lane or Lane.SMALL, cls.task, pk)
        except queues.RedisDownError as error:
            logger.warning("%s stays queued until Redis is back: %s", cls.label(pk), error)


def kinds() -> list[type[JobKind]]:
    """Return the kinds of job that the installed apps define."""
    _import_tasks()
    return _registry


@cache
def _import_tasks() -> None:
    autodiscover_modules("tasks")
