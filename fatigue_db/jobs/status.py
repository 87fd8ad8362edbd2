"""The statuses and queues of jobs. Celery's boot steps import this, so it must load no model."""

from django.db import models


class Status(models.TextChoices):
    QUEUED = "queued", "queued"
    RUNNING = "running", "running"
    DONE = "done", "done"
    FAILED = "failed", "failed"


FINISHED = (Status.DONE, Status.FAILED)
# An error code rather than a status, as clients wait for `done` or `failed`.
CANCELLED = "cancelled"


class Lane(models.TextChoices):
    """Which queue a job waits in. Long jobs have their own, so that small ones need not wait."""

    SMALL = "small", "small"
    LONG = "long", "long"
