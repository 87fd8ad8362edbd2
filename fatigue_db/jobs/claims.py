"""Claiming, finishing and cancelling jobs, so that each finishes once however often it is sent.

A process claims the job's row, sends heartbeats, and may store a result only while its claim is
valid. A job whose heartbeat has timed out can be claimed again.
"""

import logging
import time
from datetime import timedelta
from typing import Any, Self

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from fatigue_db.common.errors import ConflictError
from fatigue_db.jobs.status import CANCELLED, FINISHED, Status

logger = logging.getLogger(__name__)

HEARTBEAT_TIMEOUT = timedelta(seconds=settings.JOB_SILENCE_SECONDS)
HEARTBEAT_SECONDS = min(1, HEARTBEAT_TIMEOUT.total_seconds() / 6)
PROGRESS_SECONDS = 0.3
MAX_ATTEMPTS = 3
HEARTBEAT_EXPIRED = Q(last_sign_of_life__lt=Now() - HEARTBEAT_TIMEOUT)


class Claim:
    """The right to finish a job. It expires when the job is cancelled or claimed again."""

    # The subject of the message for an interrupted or cancelled job.
    subject = "The work"

    def __init__(self, jobs: QuerySet[Any], pk: int, attempt: int) -> None:
        self.pk, self.attempt = pk, attempt
        self._row = jobs.filter(pk=pk, attempts=attempt, status=Status.RUNNING)
        self._last_report = 0.0
        self.is_unwanted = self._is_ending = False
        # How the job ended, for the log.
        self.ending = "nothing stored, as it was cancelled or taken over."

    def __str__(self) -> str:
        return f"{self._row.model.__name__} {self.pk}"

    @classmethod
    def take(cls, jobs: QuerySet[Any], pk: int) -> Self | None:
        """Claim the job, or return None if it is finished or another process is running it."""
        row = jobs.filter(
            Q(status=Status.QUEUED) | Q(status=Status.RUNNING) & HEARTBEAT_EXPIRED, pk=pk
        )
        attempts = row.values_list("attempts", flat=True).first()
        if attempts is None:
            return None
        updated = row.filter(attempts=attempts).update(
            status=Status.RUNNING, attempts=attempts + 1, progress=0, last_sign_of_life=Now()
        )
        return cls(jobs, pk, attempts + 1) if updated else None

    @property
    def exceeds_max_attempts(self) -> bool:
        return self.attempt > MAX_ATTEMPTS

    def heartbeat(self, **changes: Any) -> None:
        """Record a heartbeat and any `changes`. Set `is_unwanted` if the claim has expired."""
        # Once the job has called end(), finding no running row does not mean an expired claim.
        if not self._row.update(last_sign_of_life=Now(), **changes) and not self._is_ending:
            self.is_unwanted = True

    def report_progress(self, progress: float) -> None:
        """Store the progress (0 to 1), at most once every PROGRESS_SECONDS."""
        if time.monotonic() - self._last_report > PROGRESS_SECONDS:
            self._publish(progress)
            self._last_report = time.monotonic()

    def _publish(self, progress: float) -> None:
        self.heartbeat(progress=progress)

    def end(self, error: str = "", error_code: str = "", **stored: Any) -> bool:
        """Mark the job as done, or as failed if there is an `error`, and write `stored` to its row.

        Return False, and write nothing, if the claim has expired.
        """
        self._is_ending = True
        status = Status.FAILED if error else Status.DONE
        stored |= {"error": error, "error_code": error_code}
        if not self._row.update(status=status, progress=1, finished_at=Now(), **stored):
            return False
        # Quoted, as the message may contain a user's text with line breaks.
        self.ending = f"failed, {error_code}: {error[:500]!r}" if error else "done."
        return True


def requeue_timed_out(jobs: QuerySet[Any]) -> list[int]:
    """Mark unfinished jobs whose heartbeat has timed out as queued, and return their IDs.

    Their message or their process may have been lost. This sends no message.
    """
    stranded = jobs.filter(HEARTBEAT_EXPIRED).exclude(status__in=FINISHED)
    return [
        pk
        for pk in stranded.order_by("pk").values_list("pk", flat=True)
        if stranded.filter(pk=pk).update(status=Status.QUEUED, last_sign_of_life=Now())
    ]


def may_cancel(user: Any, job: Any) -> bool:
    return bool(user.is_authenticated and (user.is_curator or job.created_by_id == user.pk))


def require_may_cancel(user: Any, job: Any) -> None:
    if not may_cancel(user, job):
        raise PermissionDenied("Only a curator, or the user who started it, may cancel it.")


def cancel(user: Any, job: Any, subject: str, **stored: Any) -> None:
    """Mark an unfinished job as cancelled, write `stored` to its row, and refresh `job`.

    Raise PermissionDenied if the user may not cancel it, and ConflictError if it had already ended
    in another way.
    """
    require_may_cancel(user, job)
    unfinished = type(job).objects.filter(pk=job.pk).exclude(status__in=FINISHED)
    # Check first, so that a finished job does not wait for SQLite's write lock.
    if unfinished.exists() and unfinished.update(
        status=Status.FAILED,
        progress=1,
        finished_at=Now(),
        error_code=CANCELLED,
        error=f"{subject} was cancelled by {user.get_username()}.",
        **stored,
    ):
        logger.info("%s was cancelled by %r.", job, user.get_username())
    job.refresh_from_db()
    if job.error_code != CANCELLED:
        raise ConflictError(f"{job} had already finished, so it was not cancelled.")
