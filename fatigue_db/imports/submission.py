"""Stores an uploaded file and starts its job. Serves the pages and REST."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import OperationalError, transaction
from django.db.models.functions import Length, Now
from django.utils import timezone

from fatigue_db.accounts.models import User
from fatigue_db.common.errors import ConflictError
from fatigue_db.exchange.decoding import MAX_FILE_BYTES, TOO_LARGE
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.imports.models import STORED, Import
from fatigue_db.imports.options import Options, storable_file_name
from fatigue_db.imports.store import file_digest
from fatigue_db.imports.tasks import ImportJob
from fatigue_db.jobs.quota import check_quota
from fatigue_db.jobs.status import FINISHED, Lane, Status

# Up to this size a file takes a moment, and its sender need not wait for a worker.
SMALL_FILE = 50_000
# Up to this size, checking a file is a small job.
SMALL_PREVIEW = 250_000
UNCONFIRMED_KEPT_FOR = timedelta(days=7)
NOT_YOURS = "Only a curator, or the contributor who sent the file, may go on with its import."


def submit(user: User, route: str, file: UploadedFile, options: Options, dry_run: bool) -> Import:
    """Raises UnreadableFileError for a file past the limit, or an option that cannot be met.

    Like run_again, it raises TooManyJobsError where the user has too many unfinished jobs.
    """
    if (file.size or 0) > MAX_FILE_BYTES:
        raise UnreadableFileError(TOO_LARGE)
    options.check()
    _forget_unconfirmed()
    content = file.read()
    with transaction.atomic():
        check_quota(user)
        job = Import.objects.create(
            created_by=user,
            route=route,
            file_name=storable_file_name(file.name or ""),
            content=content,
            digest=file_digest(content),
            options=options.as_json(),
            dry_run=dry_run,
            status=Status.QUEUED,
            lane=_lane(len(content), dry_run),
        )
    return _start(job.pk, len(content), dry_run)


def may_continue(user: Any, job: Import) -> bool:
    return isinstance(user, User) and (
        user.is_curator or (user.is_contributor and job.created_by_id == user.pk)
    )


def run_again(user: User, route: str, job: Import, options: Options, dry_run: bool) -> Import:
    """Check the file with other options, or import it. Of two at once, one gets ConflictError."""
    if not may_continue(user, job):
        raise PermissionDenied(NOT_YOURS)
    if job.is_stored:
        raise ConflictError(f"{job} has been carried out already.")
    options.check()
    unchanged = Import.objects.filter(pk=job.pk, revision=job.revision, status__in=FINISHED)
    size = unchanged.values_list(Length("content"), flat=True).first() or 0
    with transaction.atomic():
        # The records are entered by whoever confirms them.
        check_quota(job.created_by or user if dry_run else user)
        won = unchanged.exclude(STORED).update(
            **({} if dry_run else {"created_by": user, "route": route}),
            options=options.as_json(),
            dry_run=dry_run,
            revision=job.revision + 1,
            status=Status.QUEUED,
            lane=_lane(size, dry_run),
            progress=0,
            attempts=0,
            last_sign_of_life=Now(),
            finished_at=None,
            error_code="",
            error="",
            report={},
            figure=None,
        )
    if not won:
        raise ConflictError(f"{job} is still running, or has just been started again.")
    return _start(job.pk, size, dry_run)


def _lane(size: int, dry_run: bool) -> Lane:
    """Imports take turns to store, so even a small one may take as long as the one before it."""
    return Lane.SMALL if dry_run and size <= SMALL_PREVIEW else Lane.LONG


def _start(pk: int, size: int, dry_run: bool) -> Import:
    long_imports = Import.objects.alias(size=Length("content")).filter(
        status=Status.RUNNING, dry_run=False, size__gt=SMALL_FILE
    )
    if size <= SMALL_FILE and (dry_run or not long_imports.exists()):
        # The job is stored: where the database is busy now, a worker takes it up later.
        with suppress(OperationalError):
            ImportJob.execute(pk)
    else:
        ImportJob.enqueue(pk)
    return Import.objects.defer("content").get(pk=pk)


def _forget_unconfirmed() -> None:
    old = Import.objects.filter(finished_at__lt=timezone.now() - UNCONFIRMED_KEPT_FOR)
    old.exclude(STORED).only("pk").delete()
