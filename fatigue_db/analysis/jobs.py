"""Takes an evaluation from queued to finished, exactly once however often it is delivered.

A process claims the row, keeps showing signs of life, and may store a result only while the
claim is still its own. A job whose process has gone silent can be claimed again.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, OperationalError, connection, transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from evaluation import __version__
from fatigue_db.analysis.computing import Computed, as_refusal, compute
from fatigue_db.analysis.models import FINISHED, Evaluation, Mode, Outcome, Status

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 5
PROGRESS_SECONDS = 0.3
SILENCE = timedelta(seconds=30)
MOST_ATTEMPTS = 3
SILENT = Q(last_sign_of_life__lt=Now() - SILENCE)


class Claim:
    """The right to finish an evaluation. It lapses when another process claims the row."""

    def __init__(self, evaluation_id: int, attempt: int) -> None:
        self.evaluation_id, self.attempt = evaluation_id, attempt
        self._last_report = 0.0

    @property
    def _row(self) -> QuerySet[Evaluation]:
        return Evaluation.objects.filter(
            pk=self.evaluation_id, attempts=self.attempt, status=Status.RUNNING
        )

    def show_life(self, **changes: Any) -> None:
        self._row.update(last_sign_of_life=Now(), **changes)

    def report_progress(self, progress: float) -> None:
        if time.monotonic() - self._last_report > PROGRESS_SECONDS:
            self.show_life(progress=progress)
            self._last_report = time.monotonic()

    def finish(self, error_code: str = "", error: str = "", **stored: Any) -> bool:
        """False where the claim has lapsed."""
        return bool(
            self._row.update(
                status=Status.FAILED if error else Status.DONE,
                progress=1,
                finished_at=Now(),
                software_version=__version__,
                error_code=error_code,
                error=error,
                **stored,
            )
        )


def run_evaluation(evaluation_id: int) -> None:
    claim = claim_evaluation(evaluation_id)
    if claim is None:
        return
    if claim.attempt > MOST_ATTEMPTS:
        claim.finish(
            "interrupted",
            f"The evaluation was interrupted {MOST_ATTEMPTS} times: its process was stopped or "
            "ran out of memory, or the database failed. The log tells the operator which.",
        )
        return
    try:
        with _heartbeat(claim):
            evaluation = Evaluation.objects.get(pk=evaluation_id)
            store(claim, evaluation, compute(evaluation, claim.report_progress))
    except OperationalError:
        logger.exception("Evaluation %s lost the database, and will be retried.", evaluation_id)
    except Exception as error:
        refusal = as_refusal(error)
        claim.finish(refusal.code, refusal.message)


def claim_evaluation(evaluation_id: int) -> Claim | None:
    free = Q(status=Status.QUEUED) | Q(status=Status.RUNNING) & SILENT
    row = Evaluation.objects.filter(free, pk=evaluation_id)
    attempts = row.values_list("attempts", flat=True).first()
    if attempts is None:
        return None
    won = row.filter(attempts=attempts).update(
        status=Status.RUNNING, attempts=attempts + 1, progress=0, last_sign_of_life=Now()
    )
    return Claim(evaluation_id, attempts + 1) if won else None


@transaction.atomic
def store(claim: Claim, evaluation: Evaluation, computed: Computed) -> None:
    first = computed.outcomes[0]
    refusal = (first.error_code, first.error) if evaluation.mode == Mode.POOLED else ()
    if claim.finish(
        *refusal,
        details=computed.details,
        fingerprint=computed.fingerprint,
        selection=computed.selection,
    ):
        Outcome.objects.bulk_create(computed.outcomes, batch_size=500)


def requeue_stranded() -> list[int]:
    """Queue again the jobs whose message or process was lost, and give their IDs."""
    stranded = Evaluation.objects.filter(SILENT).exclude(status__in=FINISHED)
    return [
        pk
        for pk in stranded.order_by("pk").values_list("pk", flat=True)
        if stranded.filter(pk=pk).update(status=Status.QUEUED, last_sign_of_life=Now())
    ]


@contextmanager
def _heartbeat(claim: Claim) -> Iterator[None]:
    stopped = threading.Event()

    def beat() -> None:
        while not stopped.wait(HEARTBEAT_SECONDS):
            try:
                claim.show_life()
            except DatabaseError as error:
                logger.warning("Evaluation %s missed a heartbeat: %s", claim.evaluation_id, error)
            finally:
                connection.close()

    threading.Thread(target=beat, daemon=True, name="heartbeat").start()
    try:
        yield
    finally:
        stopped.set()
