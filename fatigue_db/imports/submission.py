"""Starts the job for an upload or for a collection, for both pages and REST."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import IntegrityError, OperationalError, transaction
from django.db.models import Q
from django.db.models.functions import Length, Now
from django.utils import timezone

from fatigue_db.accounts.models import User
from fatigue_db.common.errors import ConflictError
from fatigue_db.exchange.datasets import Collection, as_one_file
from fatigue_db.exchange.decoding import MAX_FILE_BYTES, TOO_LARGE
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.imports.collections import state_of
from fatigue_db.imports.models import STORED, Import
from fatigue_db.imports.options import Options, storable_file_name
from fatigue_db.imports.store import file_digest
from fatigue_db.imports.tasks import ImportJob
from fatigue_db.jobs.quota import check_quota
from fatigue_db.jobs.status import FINISHED, Lane, Status

# A file of up to this many bytes is quick enough to run in the request, without a worker.
SMALL_FILE = 50_000
# The dry run of a file of up to this many bytes goes to the queue for small jobs.
SMALL_PREVIEW = 250_000
UNCONFIRMED_KEPT_FOR = timedelta(days=7)
NOT_YOURS = "Only a curator, or the contributor who sent the file, may go on with its import."


def submit(
    user: User, route: str, files: Sequence[UploadedFile], options: Options, dry_run: bool
) -> Import:
    """Save a file, or the files of a collection, as a new Import, and start it.

    Raise UnreadableFileError if the files are too large or do not go together, or if an option is
    invalid. Raise TooManyJobsError if the user has too many unfinished jobs.
    """
    if sum(file.size or 0 for file in files) > MAX_FILE_BYTES:
        raise UnreadableFileError(TOO_LARGE)
    options.check()
    _delete_old_unconfirmed()
    name, content = as_one_file([(storable_file_name(f.name or ""), f.read()) for f in files])
    with transaction.atomic():
        check_quota(user)
        job = Import.objects.create(
            created_by=user,
            route=route,
            file_name=storable_file_name(name),
            content=content,
            digest=file_digest(content),
            options=options.as_json(),
            dry_run=dry_run,
            status=Status.QUEUED,
            lane=_lane(len(content), dry_run),
        )
    return _start(job.pk, len(content), dry_run)


def add_collection(user: User, route: str, collection: Collection) -> Import:
    """Start the job that downloads and imports the collection, or return the one under way.

    Raise ConflictError if the site has the collection, and TooManyJobsError as in `submit`.
    """
    # Outside a transaction, which on SQLite would wait for the import under way.
    state = state_of(collection)
    if state.running_import:
        return state.running_import
    if state.is_present:
        raise ConflictError(f"{collection.name} is on this site already.")
    try:
        with transaction.atomic():
            check_quota(user)
            job = Import.objects.create(
                created_by=user,
                route=route,
                file_name=collection.name,
                collection=collection.key,
                options=Options().as_json(),
                status=Status.QUEUED,
            )
            ImportJob.enqueue(job.pk)
    except IntegrityError:
        # Another request was quicker.
        return Import.objects.filter(collection=collection.key).latest("pk")
    return Import.objects.get(pk=job.pk)


def may_continue(user: Any, job: Import) -> bool:
    """Return whether the user is a curator, or the contributor who sent the file."""
    return isinstance(user, User) and (
        user.is_curator or (user.is_contributor and job.created_by_id == user.pk)
    )


def run_again(user: User, route: str, job: Import, options: Options, dry_run: bool) -> Import:
    """Restart a finished job, as a dry run with other options or as the real import.

    Raise PermissionDenied unless `may_continue`, and ConflictError if the job is already stored or
    is running, as for the second of two simultaneous calls. Options and quota are checked as in
    `submit`.
    """
    if not may_continue(user, job):
        raise PermissionDenied(NOT_YOURS)
    if job.is_stored:
        raise ConflictError(f"{job} has been carried out already.")
    if job.collection:
        raise ConflictError(f"{job} has no file to read again. Add the collection anew.")
    options.check()
    unchanged = Import.objects.filter(pk=job.pk, revision=job.revision, status__in=FINISHED)
    size = unchanged.values_list(Length("content"), flat=True).first() or 0
    with transaction.atomic():
        # The user who confirms becomes the job's owner, so their quota applies.
        check_quota(job.created_by or user if dry_run else user)
        updated = unchanged.exclude(STORED).update(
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
    if not updated:
        raise ConflictError(f"{job} is still running, or has just been started again.")
    return _start(job.pk, size, dry_run)


def _lane(size: int, dry_run: bool) -> Lane:
    """Return which queue the job goes to.

    Imports store one at a time, so even a small one may have to wait for a long one.
    """
    return Lane.SMALL if dry_run and size <= SMALL_PREVIEW else Lane.LONG


def _start(pk: int, size: int, dry_run: bool) -> Import:
    """Run a small job at once if it need not wait for a large import, or else enqueue it."""
    long_imports = Import.objects.alias(size=Length("content")).filter(
        Q(size__gt=SMALL_FILE) | ~Q(collection=""), status=Status.RUNNING, dry_run=False
    )
    if size <= SMALL_FILE and (dry_run or not long_imports.exists()):
        # The job is saved, so if the database is busy now, a worker runs it later.
        with suppress(OperationalError):
            ImportJob.execute(pk)
    else:
        ImportJob.enqueue(pk)
    return Import.objects.defer("content").get(pk=pk)


def _delete_old_unconfirmed() -> None:
    old = Import.objects.filter(finished_at__lt=timezone.now() - UNCONFIRMED_KEPT_FOR)
    old.exclude(STORED).only("pk").delete()
