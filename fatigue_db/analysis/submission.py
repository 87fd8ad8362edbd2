"""Checks a request for an evaluation or a study, then stores and queues it."""

from collections import Counter
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from evaluation import METHODS, Method, OptionError, Options, __version__
from evaluation.methods import DEFAULT_METHOD
from evaluation.wording import listed
from fatigue_db.accounts.models import User
from fatigue_db.analysis.models import Evaluation, Mode, Outcome, Status, Study, Topic
from fatigue_db.analysis.outcomes import shared_slope
from fatigue_db.analysis.tasks import EvaluationJob, StudyJob
from fatigue_db.common.locks import lock_user
from fatigue_db.jobs.quota import check_quota
from fatigue_db.jobs.status import CANCELLED, Lane
from fatigue_db.records.search.scope import Scope

MAX_REASON_LENGTH = 500
DOUBLE_CLICK = timedelta(seconds=10)
# Up to this many tests a study takes a moment, and no one need wait for a worker.
MAX_TESTS_FOR_INLINE_STUDY = 300


def submit(
    user: User,
    scope: Scope,
    mode: str,
    choices: dict[str, Any],
    exclusions: list[dict[str, Any]],
    from_form: bool = False,
) -> Evaluation:
    """`choices` are as options_from takes them.

    A form that is sent twice in a moment gives one evaluation.
    Raises ValidationError, keyed by the offending option, or TooManyJobsError.
    """
    scope.check()
    try:
        options = options_from(choices)
        if mode == Mode.POOLED and options.uses_default_slope:
            details = (
                scope.matching_series().order_by().values_list("detail__code", "detail__slope")
            )
            shared_slope(details.distinct())
    except OptionError as error:
        raise ValidationError({error.code: error.message}) from None
    _check_exclusions(scope, [entry["test"] for entry in exclusions])
    request = {
        "created_by": user,
        "mode": mode,
        "scope": scope.as_json(),
        "options": asdict(options),
        "exclusions": exclusions,
    }
    selection = scope.in_words()
    method = options.applied_method
    tests = scope.matching_tests().order_by()[: method.tests_per_second + 1].count()
    lane = lane_for(tests, method)
    with transaction.atomic():
        if from_form and (earlier := _just_sent(user, request)):
            return earlier
        check_quota(user)
        evaluation = Evaluation.objects.create(
            **request, selection=selection, lane=lane, status=Status.QUEUED
        )
        EvaluationJob.enqueue(evaluation.pk)
    return evaluation


def study_of(outcome: Outcome, topic: Topic) -> Study:
    """Starts it where there is none yet. A failed one is shown once, and then tried again."""
    tests = len(outcome.tests["id"])
    # Leaving sources out fits the outcome's method many times; a comparison fits each once.
    name = outcome.result["method"] if outcome.result and topic == Topic.SOURCES else DEFAULT_METHOD
    study, is_new = Study.objects.get_or_create(
        outcome=outcome,
        topic=topic,
        software_version=__version__,
        defaults={"status": Status.QUEUED, "lane": lane_for(tests, METHODS[name])},
    )
    if is_new and tests <= MAX_TESTS_FOR_INLINE_STUDY:
        StudyJob.execute(study.pk)
        study.refresh_from_db()
    elif is_new:
        StudyJob.enqueue(study.pk)
    if study.error:
        Study.objects.filter(pk=study.pk).delete()
    return study


def lane_for(tests: int, method: Method) -> Lane:
    """A job is small if it takes about a second or less."""
    return Lane.SMALL if tests <= method.tests_per_second else Lane.LONG


def options_from(choices: dict[str, Any]) -> Options:
    """None or "" takes the default. Raises OptionError."""
    return Options(**{name: value for name, value in choices.items() if value not in (None, "")})


def _just_sent(user: User, request: dict[str, Any]) -> Evaluation | None:
    lock_user(user)
    recent = user.evaluations.filter(created_at__gt=timezone.now() - DOUBLE_CLICK).exclude(
        error_code=CANCELLED
    )
    return next((e for e in recent if all(getattr(e, k) == v for k, v in request.items())), None)


def _check_exclusions(scope: Scope, ids: list[int]) -> None:
    if repeated := [pk for pk, count in Counter(ids).items() if count > 1]:
        raise ValidationError({"exclude": f"Test {listed(repeated)} is named more than once."})
    found = scope.matching_tests().filter(pk__in=ids).values_list("pk", flat=True)
    if strangers := sorted(set(ids) - set(found)):
        raise ValidationError(
            {"exclude": f"The selected series have no test with the ID {listed(strangers, 'or')}."}
        )
