"""Checks a request for an evaluation, then stores and queues it. Serves the form and REST."""

from collections import Counter
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from evaluation import OptionError, Options
from evaluation.wording import listed
from fatigue_db.accounts.models import User
from fatigue_db.analysis.models import Evaluation, Mode, Status
from fatigue_db.analysis.outcomes import shared_slope
from fatigue_db.analysis.tasks import SMALL_JOB_TESTS, enqueue, lane_for
from fatigue_db.common.locks import lock_user
from fatigue_db.jobs.quota import check_quota
from fatigue_db.jobs.status import CANCELLED
from fatigue_db.records.search.scope import Scope

MAX_REASON_LENGTH = 500
DOUBLE_CLICK = timedelta(seconds=10)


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
    tests = scope.matching_tests().order_by()[: SMALL_JOB_TESTS + 1].count()
    lane = lane_for(tests, options.method)
    with transaction.atomic():
        if from_form and (earlier := _just_sent(user, request)):
            return earlier
        check_quota(user)
        evaluation = Evaluation.objects.create(
            **request, selection=selection, lane=lane, status=Status.QUEUED
        )
        transaction.on_commit(lambda: enqueue(evaluation.pk))
    return evaluation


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
