"""What the pages of every kind of job share."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest

from fatigue_db.common.errors import ConflictError
from fatigue_db.jobs.kinds import JobKind


def cancel_or_warn(request: HttpRequest, kind: type[JobKind], user: Any, job: Any) -> None:
    """Cancel the job, or have the next page say that it had already ended."""
    try:
        kind.cancel(user, job)
    except ConflictError as error:
        messages.warning(request, str(error))
