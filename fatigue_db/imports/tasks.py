"""The job that runs an import or its dry run, with its progress and cancellation.

However the job is interrupted, it stores all of its records or none.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.db import connection, transaction

from fatigue_db import environment
from fatigue_db.common.errors import ConflictError
from fatigue_db.exchange.datasets import COLLECTIONS
from fatigue_db.imports.batches import Progress, scaled_progress
from fatigue_db.imports.collections import after_download, download_and_examine, failure_message
from fatigue_db.imports.dry_run import EXAMINE_SHARE, examine, preview_diagram
from fatigue_db.imports.figshare import DownloadError
from fatigue_db.imports.models import Import
from fatigue_db.imports.options import Options
from fatigue_db.imports.report import storable_text
from fatigue_db.imports.store import import_lock, store
from fatigue_db.jobs import claims
from fatigue_db.jobs.claims import Claim
from fatigue_db.jobs.kinds import JobKind
from fatigue_db.jobs.status import Status

logger = logging.getLogger(__name__)


class ImportClaim(Claim):
    """A worker's claim on an import.

    On SQLite, the import's transaction blocks all other writes. While it is open, progress and
    requests to stop are passed through files instead of the job's row.
    """

    subject = "Nothing was imported. The import"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._progress, self._is_sole_writer = 0.0, False
        self._heartbeat_lock = threading.Lock()

    def _publish(self, progress: float) -> None:
        self._progress = progress
        if self._is_sole_writer:
            # A failed progress update must not fail the import.
            with suppress(OSError):
                _progress_file(self.pk, self.attempt).write_text(f"{progress:.4f}")

    def heartbeat(self, **changes: Any) -> None:
        with self._heartbeat_lock:
            if not self._is_sole_writer:
                super().heartbeat(progress=self._progress, **changes)
            elif _stop_file(self.pk).exists():
                self.is_unwanted = True

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Wrap the transaction that stores the records.

        On SQLite, the transaction's write lock also keeps other workers from taking the claim.
        """
        # A database heartbeat begun now would wait for the whole import, and miss a stop request.
        with self._heartbeat_lock:
            self._is_sole_writer = connection.vendor == "sqlite"
        # Report the first stored rows at once, however recent the last progress report was.
        self._last_report = 0.0
        try:
            yield
        finally:
            if self._is_sole_writer:
                self._is_sole_writer = False
                # Killed attempts may have left their files behind.
                attempts = range(1, self.attempt + 1)
                _remove(
                    _stop_file(self.pk), *(_progress_file(self.pk, attempt) for attempt in attempts)
                )


class ImportJob(JobKind):
    """Validates an uploaded or downloaded file and, unless it is a dry run, stores its records."""

    model = Import
    task_name = "fatigue_db.import"
    claim_class = ImportClaim

    @classmethod
    def run(cls, claim: ImportClaim) -> None:
        job = Import.objects.get(pk=claim.pk)
        progress: Progress = claim.report_progress
        if collection := COLLECTIONS.get(job.collection):
            try:
                examined, job.digest = download_and_examine(collection, job.dry_run, progress)
            except DownloadError as error:
                message = f"Nothing was imported. {failure_message(collection, error)}"
                claim.end(message, "download_failed")
                return
            progress = after_download(progress)
        else:
            options = Options.from_json(job.options)
            examined = examine(bytes(job.content), job.file_name, options, job.dry_run, progress)
        report = examined.report
        if job.dry_run or not report.is_sound:
            claim.end(
                "" if report.is_sound else storable_text(str(report.refusal())),
                "" if report.is_sound else "file_refused",
                report=report.as_json(),
                figure=preview_diagram(examined.bundle) if examined.can_be_plotted else None,
            )
            return
        with claim.writing(), import_lock():
            progress = scaled_progress(progress, EXAMINE_SHARE, 1)
            store(job, examined.bundle, report, examined.chosen_sources, progress)
            if not claim.end(report=report.as_json(), digest=job.digest, content=b"", figure=None):
                transaction.set_rollback(True)

    @classmethod
    def explain(cls, error: Exception) -> tuple[str, str]:
        if isinstance(error, ConflictError):
            return "conflict", f"Nothing was imported. {error}"
        logger.error("An import met an unexpected error.", exc_info=error)
        return "internal_error", (
            f"Nothing was imported. The software met an unexpected {type(error).__name__}. The log "
            "holds the details for the operator."
        )

    @classmethod
    def claim(cls, pk: int) -> ImportClaim | None:
        # Each run restarts the count of attempts, so a claim is valid for one revision only.
        revision = Import.objects.filter(pk=pk).values_list("revision", flat=True).first()
        return ImportClaim.take(Import.objects.filter(revision=revision or 0), pk)

    @classmethod
    def cancel(cls, user: Any, job: Import, **stored: Any) -> None:
        """Cancel the job. Its file is kept, as for a preview, and can be read again."""
        claims.require_may_cancel(user, job)
        with request_stop(job):
            super().cancel(user, job, **stored)


@contextmanager
def request_stop(job: Import) -> Iterator[None]:
    """Ask a storing import to release SQLite's write lock, so that its row can be updated."""
    if job.finished or connection.vendor != "sqlite":
        yield
        return
    _stop_file(job.pk).touch()
    try:
        yield
    finally:
        _remove(_stop_file(job.pk))


def progress_of(job: Import) -> float:
    """Return the job's progress from 0 to 1, using the progress file on SQLite."""
    if job.status == Status.RUNNING and connection.vendor == "sqlite":
        with suppress(OSError, ValueError):
            return max(job.progress, float(_progress_file(job.pk, job.attempts).read_text()))
    return job.progress


def _remove(*files: Path) -> None:
    for file in files:
        with suppress(OSError):
            file.unlink()


def _stop_file(pk: int) -> Path:
    return environment.home() / f"import-{pk}.stop"


def _progress_file(pk: int, attempt: int) -> Path:
    return environment.home() / f"import-{pk}-{attempt}.progress"
