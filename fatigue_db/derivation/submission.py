"""Validates a request for a derivation, then stores and queues it."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from evaluation import METHODS
from evaluation.methods import DEFAULT_METHOD
from fatigue_db.accounts.models import User
from fatigue_db.analysis.submission import DOUBLE_SUBMIT_WINDOW, lane_for
from fatigue_db.common.locks import lock_user
from fatigue_db.derivation.changes import Changes, changed_recipe, departures, read_changes
from fatigue_db.derivation.freshness import data_mark
from fatigue_db.derivation.models import LARGE_FIELDS, Derivation
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.screening import BEST, best_level
from fatigue_db.derivation.subjects import Subject
from fatigue_db.derivation.tasks import DerivationJob
from fatigue_db.jobs.quota import check_quota
from fatigue_db.jobs.status import CANCELLED, Status
from fatigue_db.records.models import FatigueTest, Series

# A derivation costs about as much as this many evaluations of its candidates.
WORK_FACTOR = 5


def submit(
    user: User,
    subject: Subject,
    evidence: str = Evidence.VERIFIED,
    changes: Changes | None = None,
    *,
    name: str = "",
    previous: Derivation | None = None,
    from_form: bool = False,
) -> Derivation:
    """Validate, store and queue a derivation, and return it.

    `evidence` is a level, or BEST. `previous` is the derivation to compare it with; by default,
    the latest that is most like it. With `from_form`, a request that is sent twice within a few
    seconds gives one derivation.

    Raise ValidationError, keyed by what is wrong, or TooManyJobsError.
    """
    if evidence not in (*Evidence.values, BEST):
        raise ValidationError({"evidence": "Give verified, indicative or best."})
    if previous and (previous.subject_key != subject.key or previous.status != Status.DONE):
        raise ValidationError({"previous": f"Name a finished derivation of {subject}."})
    valid = read_changes(subject, changes or {}, None if evidence == BEST else evidence)
    request: dict[str, Any] = {"subject_key": subject.key, "name": name, "changes": valid}
    derivation = Derivation(
        **request,
        created_by=user,
        subject_name=subject.name,
        evidence=None if evidence == BEST else evidence,
        departures=list(departures(subject, valid)),
        recipe=changed_recipe(subject, valid).as_json(),
        previous=previous,
        status=Status.QUEUED,
    )
    derivation.clean_fields([f.name for f in Derivation._meta.fields if f.name != "name"])
    tests = FatigueTest.objects.filter(series__in=Series.objects.filter(subject.candidates))
    derivation.lane = lane_for(tests.count() * WORK_FACTOR, METHODS[DEFAULT_METHOD])
    with transaction.atomic():
        if from_form and (earlier := _recent_identical(user, request, evidence, previous)):
            return earlier
        check_quota(user)
        derivation.save()
        DerivationJob.enqueue(derivation.pk)
    return derivation


def _recent_identical(
    user: User, request: dict[str, Any], evidence: str, previous: Derivation | None
) -> Derivation | None:
    """Return the derivation that the user has just asked for alike, unless it is outdated."""
    lock_user(user)
    since = timezone.now() - DOUBLE_SUBMIT_WINDOW
    recent = user.derivations.filter(created_at__gt=since).exclude(error_code=CANCELLED)
    for earlier in recent.filter(pk__gt=previous.pk if previous else 0).defer(*LARGE_FIELDS):
        alike = all(getattr(earlier, name) == value for name, value in request.items())
        if alike and evidence in (earlier.evidence, BEST) and _would_come_out(earlier, evidence):
            return earlier
    return None


def _would_come_out(earlier: Derivation, evidence: str) -> bool:
    """Return whether a new job would repeat this one. A small one ends between two clicks."""
    if not earlier.finished:
        return True
    if earlier.status != Status.DONE or earlier.history_mark != data_mark():
        return False
    best = best_level(earlier.subject, **earlier.content["levels"])
    return str(earlier.evidence) == (best if evidence == BEST else evidence)
