"""Finds the state of the catalogue to show, and starts the job that brings it up to date."""

import logging
import threading
from dataclasses import dataclass
from datetime import timedelta

from django.core.cache import cache
from django.db import DatabaseError, IntegrityError, transaction
from django.utils import timezone

from fatigue_db.accounts.models import User
from fatigue_db.analysis.freshness import CACHE_SECONDS
from fatigue_db.common import database
from fatigue_db.common.locks import lock_user
from fatigue_db.derivation.freshness import data_mark
from fatigue_db.derivation.models import CatalogueState
from fatigue_db.derivation.state.rows import Row, derive_catalogue
from fatigue_db.derivation.tasks import CatalogueStateJob, software_mark
from fatigue_db.jobs.quota import check_quota
from fatigue_db.jobs.status import CANCELLED, FINISHED, Lane, Status
from fatigue_db.records.models import FatigueTest

logger = logging.getLogger(__name__)

# Up to this many tests, a request derives the catalogue itself, and stores nothing.
MAX_TESTS_AT_ONCE = 1000
PAUSE_BETWEEN_JOBS = timedelta(minutes=1)

_deriving = threading.Lock()


@dataclass(frozen=True)
class Shown:
    """What a page shows. `state` is None before the first, and unsaved if derived at once.

    `job` is the one that is under way, or that failed to bring an outdated state up to date.
    """

    state: CatalogueState | None
    out_of_date: bool = False
    job: CatalogueState | None = None

    @property
    def rows(self) -> list[Row]:
        return self.state.rows if self.state and self.state.rows else []

    @property
    def has_failed(self) -> bool:
        return bool(self.job and self.job.error)

    @property
    def will_change(self) -> bool:
        return (self.out_of_date or self.job is not None) and not self.has_failed


def current_state() -> Shown:
    """Return the latest state, and see to a new one if it is out of date. Never wait to write."""
    with database.snapshot():
        marks = data_mark(), software_mark()
        state = CatalogueState.objects.filter(status=Status.DONE).first()
        later = CatalogueState.objects.filter(pk__gt=state.pk if state else 0)
        # A user who cancels their own must not stop the site from keeping the state fresh.
        job = later.exclude(error_code=CANCELLED, created_by__isnull=False).first()
    running = job if job and not job.finished else None
    if state and _marks_of(state) == marks:
        return Shown(state, job=running)
    if FatigueTest.objects.order_by()[: MAX_TESTS_AT_ONCE + 1].count() <= MAX_TESTS_AT_ONCE:
        try:
            return Shown(_derived_at_once(marks), job=running)
        except Exception:
            # The first page must open whatever the data. A job will fail too, and say why.
            logger.exception("The state of the catalogue could not be derived at once.")
    # What failed on these data would fail again.
    if job and (running or _marks_of(job) == marks):
        return Shown(state, True, job)
    last = job or state
    if last and last.finished_at and timezone.now() - last.finished_at < PAUSE_BETWEEN_JOBS:
        return Shown(state, True)
    return Shown(state, True, _start_automatic())


def is_out_of_date(state: CatalogueState) -> bool:
    return state.status == Status.DONE and _marks_of(state) != (data_mark(), software_mark())


@transaction.atomic
def start(user: User) -> CatalogueState:
    """Queue a state for this user, unless one of theirs still waits. May raise TooManyJobsError."""
    lock_user(user)
    if waiting := user.catalogue_states.filter(status=Status.QUEUED).first():
        return waiting
    check_quota(user)
    return _queued(user)


def _marks_of(state: CatalogueState) -> tuple[str, str]:
    return state.history_mark, state.software_version


def _derived_at_once(marks: tuple[str, str]) -> CatalogueState:
    key = "catalogue-state"
    with _deriving:
        state: CatalogueState | None = cache.get(key)
        if state is None or _marks_of(state) != marks:
            rows, mark = derive_catalogue()
            state = CatalogueState(status=Status.DONE, progress=1, finished_at=timezone.now())
            state.rows, state.history_mark, state.software_version = rows, mark, software_mark()
            cache.set(key, state, CACHE_SECONDS)
    return state


def _start_automatic() -> CatalogueState | None:
    """Queue the site's own job. Return None if that must wait for a later request."""
    try:
        with database.without_waiting(), transaction.atomic():
            CatalogueState.objects.filter(created_by=None, status=Status.FAILED).delete()
            return _queued(None)
    except IntegrityError:
        # Another request was quicker.
        return CatalogueState.objects.exclude(status__in=FINISHED).first()
    except DatabaseError as error:
        logger.info("The state of the catalogue must wait for the database: %s", error)
        return None


def _queued(user: User | None) -> CatalogueState:
    # The marks tell later on which data a failed job was tried.
    job = CatalogueState.objects.create(
        created_by=user,
        status=Status.QUEUED,
        lane=Lane.LONG,
        history_mark=data_mark(),
        software_version=software_mark(),
    )
    CatalogueStateJob.enqueue(job.pk)
    return job
