"""Stores the records of a file, all or none, and never one that is there already."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.db import connection, transaction
from django.utils import timezone

from fatigue_db.common.database import compress_quickly
from fatigue_db.formats.bundle import Bundle
from fatigue_db.history.models import Route
from fatigue_db.history.recording import acting_as, recording
from fatigue_db.imports.batches import Progress, stretch
from fatigue_db.imports.inserting import insert
from fatigue_db.imports.matching import match
from fatigue_db.imports.models import Import
from fatigue_db.imports.repeats import found_repeats
from fatigue_db.imports.report import Report
from fatigue_db.jobs.status import Status

# Not that of the search for duplicates, which every edit takes while it holds its record.
IMPORT_LOCK = 1993_1_9_3


def file_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextmanager
def taking_turns() -> Iterator[None]:
    """A transaction that no other import or undoing overlaps, so each sees what the last did."""
    # On SQLite, every transaction begins by taking the one write lock.
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [IMPORT_LOCK])
        yield


def store(
    job: Import,
    bundle: Bundle,
    report: Report,
    chosen_sources: Mapping[str, int],
    progress: Progress,
) -> None:
    """The bundle has passed its check. Call it while taking turns; the report gets the counts."""
    with acting_as(job.created_by_id, job.route), recording():
        compress_quickly()
        matches = match(bundle, chosen_sources)
        report.note_matches(matches)
        # The rest of the time goes to the history, and to the search for duplicates.
        insert(matches, job, stretch(progress, 0, 0.35))
    report.warn_of_repeats(found_repeats(job))
    progress(1)


def store_at_once(
    job: Import,
    bundle: Bundle,
    report: Report,
    chosen_sources: Mapping[str, int],
    progress: Progress,
) -> None:
    """For a command. Its row comes and goes with its records, so no worker ever resumes it."""
    with taking_turns():
        job.route, job.status, job.progress = Route.COMMAND, Status.DONE, 1
        job.save()
        store(job, bundle, report, chosen_sources, progress)
        job.report, job.finished_at = report.as_json(), timezone.now()
        job.save()
