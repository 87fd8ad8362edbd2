"""Validates a request for an evaluation or a study, then stores and queues it."""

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
DOUBLE_SUBMIT_WINDOW = timedelta(seconds=10)
# Up to this many tests a study is quick, so it runs in the request and not in a worker.
MAX_TESTS_FOR_INLINE_STUDY = 300


def submit(
    user: User,
    scope: Scope,
    mode: str,
    choices: dict[str, Any],
    exclusions: list[dict[str, Any]],
    from_form: bool = False,
) -> Evaluation:
    """Validate, store and queue an evaluation, and return it.

    `choices` are as options_from takes them. With `from_form`, a request that is sent twice within
    a few seconds gives one evaluation.

    Raise ValidationError, keyed by the invalid option, or TooManyJobsError.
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
    _validate_exclusions(scope, [entry["test"] for entry in exclusions])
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
        if from_form and (earlier := _recent_identical(user, request)):
            return earlier
        check_quota(user)
        evaluation = Evaluation.objects.create(
            **request, selection=selection, lane=lane, status=Status.QUEUED
        )
        EvaluationJob.enqueue(evaluation.pk)
    return evaluation


def get_or_start_study(outcome: Outcome, topic: Topic) -> Study:
    """Return the outcome's study of this topic, and start it if there is none yet.

    A failed study is returned once and deleted, so that the next request tries again. A comparison
    from before a method was added is made anew.
    """
    tests = len(outcome.tests["id"])
    # Leaving sources out fits the outcome's method many times; a comparison fits each once.
    name = outcome.result["method"] if outcome.result and topic == Topic.SOURCES else DEFAULT_METHOD
    study, is_new = Study.objects.get_or_create(
        outcome=outcome,
        topic=topic,
        software_version=__version__,
        defaults={"status": Status.QUEUED, "lane": lane_for(tests, METHODS[name])},
    )
    if topic == Topic.METHODS and not is_new and _lacks_a_method(study):
        Study.objects.filter(pk=study.pk).delete()
        return get_or_start_study(outcome, topic)
    if is_new and tests <= MAX_TESTS_FOR_INLINE_STUDY:
        StudyJob.execute(study.pk)
        study.refresh_from_db()
    elif is_new:
        StudyJob.enqueue(study.pk)
    if study.error:
        Study.objects.filter(pk=study.pk).delete()
    return study


def _lacks_a_method(study: Study) -> bool:
    return bool(study.content and METHODS.keys() - {entry["method"] for entry in study.content})


def lane_for(tests: int, method: Method) -> Lane:
    """Return the queue for a job with this many tests: small if it takes about a second or less."""
    return Lane.SMALL if tests <= method.tests_per_second else Lane.LONG


def options_from(choices: dict[str, Any]) -> Options:
    """Return the Options for these choices, or raise OptionError. None or "" takes the default."""
    return Options(**{name: value for name, value in choices.items() if value not in (None, "")})


def _recent_identical(user: User, request: dict[str, Any]) -> Evaluation | None:
    """Return the evaluation that the user has just made with the same request, if there is one."""
    lock_user(user)
    recent = user.evaluations.filter(created_at__gt=timezone.now() - DOUBLE_SUBMIT_WINDOW).exclude(
        error_code=CANCELLED
    )
    return next((e for e in recent if all(getattr(e, k) == v for k, v in request.items())), None)


def _validate_exclusions(scope: Scope, ids: list[int]) -> None:
    if repeated := [pk for pk, count in Counter(ids).items() if count > 1]:
        raise ValidationError({"exclude": f"Test {listed(repeated)} is named more than once."})
    in_scope = scope.matching_tests().filter(pk__in=ids).values_list("pk", flat=True)
    if unknown := sorted(set(ids) - set(in_scope)):
        raise ValidationError(
            {"exclude": f"The selected series have no test with the ID {listed(unknown, 'or')}."}
        )
