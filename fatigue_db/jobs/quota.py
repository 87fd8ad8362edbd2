"""The limit on each user's unfinished jobs, which keeps one user from filling the queue."""

from typing import Any

from django.conf import settings
from rest_framework.exceptions import Throttled

from fatigue_db.common.locks import lock_user
from fatigue_db.jobs.kinds import kinds
from fatigue_db.jobs.status import FINISHED


class TooManyJobsError(Throttled):
    """The user has reached the limit. The REST API responds with 429 and Retry-After."""

    def __init__(self, count: int) -> None:
        super().__init__(
            detail=f"You have reached the limit of unfinished jobs: {count} of "
            f"{settings.JOBS_PER_USER}. Wait until one of your evaluations, derivations or "
            "imports has finished, or cancel one."
        )
        self.wait = 5


def check_quota(user: Any) -> None:
    """Raise TooManyJobsError if the user may not queue another job.

    Call it in the transaction that queues the job, so that two requests cannot both take the last
    place.
    """
    lock_user(user)
    count = sum(
        kind.model.objects.filter(created_by=user).exclude(status__in=FINISHED).count()
        for kind in kinds()
        if hasattr(kind.model, "created_by")
    )
    if count >= settings.JOBS_PER_USER:
        raise TooManyJobsError(count)
