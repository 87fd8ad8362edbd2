"""The health check for monitors: database, Redis and workers. Error details go only to the log."""

import logging
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from redis import RedisError

from fatigue_db.hosting.workers import living_workers

logger = logging.getLogger(__name__)


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest, with_jobs: bool = False) -> JsonResponse:
    """Report the state as JSON, with status 200 if the site is healthy and 503 if not.

    Browsing needs only the database, so Redis and the workers cause a 503 only if `with_jobs`.
    """
    parts = {"database": _database_state(), **_queue_state()}
    if parts["database"] == "down":
        status = "down"
    else:
        status = "degraded" if parts["redis"] == "down" or parts["workers"] == 0 else "ok"
    is_healthy = status == "ok" or (status == "degraded" and not with_jobs)
    return JsonResponse({"status": status, **parts}, status=200 if is_healthy else 503)


def _database_state() -> str:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except DatabaseError as error:
        logger.error("The database does not answer: %s", error)
        return "down"
    return "up"


def _queue_state() -> dict[str, Any]:
    if not settings.REDIS_URL:
        return {"redis": "unused", "workers": None}
    try:
        return {"redis": "up", "workers": len(living_workers())}
    except RedisError as error:
        logger.warning("Redis does not answer: %s", error)
        return {"redis": "down", "workers": None}
