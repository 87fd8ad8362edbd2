"""Runs an import or its dry run. However it is interrupted, its records are whole or absent."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.db import connection, transaction

from fatigue_db import environment
from fatigue_db.common.errors import ConflictError
from fatigue_db.imports.batches import stretch
from fatigue_db.imports.dry_run import EXAMINING, examine, preview_diagram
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
    subject = "Nothing was imported. The import"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._progress, self._is_sole_writer = 0.0, False
        self._beating = threading.Lock()

    def _publish(self, progress: float) -> None:
        self._progress = progress
        if self._is_sole_writer:
            # Not worth failing an import for.
            with suppress(OSError):
                _file(self.pk, self.attempt).write_text(f"{progress:.4f}")

    def heartbeat(self, **changes: Any) -> None:
        with self._beating:
            if not self._is_sole_writer:
                super().heartbeat(progress=self._progress, **changes)
            elif _stop_file(self.pk).exists():
                self.is_unwanted = True

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Around the transaction. On SQLite, its lock also keeps others from taking the claim."""
        # A heartbeat that began now would wait for the whole import, and miss a wish to stop.
        with self._beating:
            self._is_sole_writer = connection.vendor == "sqlite"
        # The first stored rows show at once, however soon they follow the last report.
        self._last_report = 0.0
        try:
            yield
        finally:
            if self._is_sole_writer:
                self._is_sole_writer = False
                # Killed processes may have left theirs.
                attempts = range(1, self.attempt + 1)
                _remove(_stop_file(self.pk), *(_file(self.pk, attempt) for attempt in attempts))


@contextmanager
def asking_to_stop(job: Import) -> Iterator[None]:
    """Makes an import that is storing let go of SQLite's lock, so that its row can be changed."""
    if job.finished or connection.vendor != "sqlite":
        yield
        return
    _stop_file(job.pk).touch()
    try:
        yield
    finally:
        _remove(_stop_file(job.pk))


def progress_of(job: Import) -> float:
    if job.status == Status.RUNNING and connection.vendor == "sqlite":
        with suppress(OSError, ValueError):
            return max(job.progress, float(_file(job.pk, job.attempts).read_text()))
    return job.progress


def _remove(*files: Path) -> None:
    for file in files:
        with suppress(OSError):
            file.unlink()


def _stop_file(pk: int) -> Path:
    return environment.home() / f"import-{pk}.stop"


def _file(pk: int, attempt: int) -> Path:
    return environment.home() / f"import-{pk}-{attempt}.progress"


class ImportJob(JobKind):
    model = Import
    task_name = "fatigue_db.import"
    claim_class = ImportClaim

    @classmethod
    def run(cls, claim: ImportClaim) -> None:
        job = Import.objects.get(pk=claim.pk)
        options = Options.from_json(job.options)
        found = examine(
            bytes(job.content), job.file_name, options, job.dry_run, claim.report_progress
        )
        report = found.report
        if job.dry_run or not report.is_sound:
            claim.end(
                "" if report.is_sound else storable_text(str(report.refusal())),
                "" if report.is_sound else "file_refused",
                report=report.as_json(),
                figure=preview_diagram(found.bundle) if found.keeps_the_rules else None,
            )
            return
        with claim.writing(), import_lock():
            progress = stretch(claim.report_progress, EXAMINING, 1)
            store(job, found.bundle, report, found.chosen_sources, progress)
            if not claim.end(report=report.as_json(), content=b"", figure=None):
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
        # Each new run counts its attempts anew, so a claim holds for one revision only.
        revision = Import.objects.filter(pk=pk).values_list("revision", flat=True).first()
        return ImportClaim.take(Import.objects.filter(revision=revision or 0), pk)

    @classmethod
    def cancel(cls, user: Any, job: Import, **stored: Any) -> None:
        """The file is kept like that of a preview, and can be read again."""
        claims.require_may_cancel(user, job)
        with asking_to_stop(job):
            super().cancel(user, job, **stored)
