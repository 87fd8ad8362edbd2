"""The request log, and a formatter that keeps secrets out of every log line."""

import logging
import re
import time

from django.http import HttpRequest, HttpResponseBase
from django.utils.functional import SimpleLazyObject

from fatigue_db.common.clients import client_address
from fatigue_db.hosting.headers import Handler

logger = logging.getLogger("fatigue_db.requests")

MAX_URL_LENGTH = 1000
# A link may also appear, percent-encoded, in the query of another URL.
SLASH, SEGMENT = "(?:/|%(?:25)*2F)+", r"[\w-]+"
ONE_TIME_LINK = re.compile(f"({SLASH}(?:welcome|password{SLASH}{SEGMENT}){SLASH}){SEGMENT}", re.I)
API_TOKEN = re.compile("[0-9a-f]{40,}")


class SecretHidingFormatter(logging.Formatter):
    """Hides one-time links and API tokens.

    It works on the formatted text, so it also covers tracebacks and other libraries' lines.
    """

    def format(self, record: logging.LogRecord) -> str:
        text = ONE_TIME_LINK.sub(r"\1[hidden]", super().format(record))
        return API_TOKEN.sub("[hidden]", text)


def request_log(get_response: Handler) -> Handler:
    """Middleware that logs one line for each request, except for successful health checks."""

    def log_request(request: HttpRequest) -> HttpResponseBase:
        start = time.perf_counter()
        response = get_response(request)
        is_routine = request.path.startswith("/health/") and response.status_code == 200
        if not is_routine and logger.isEnabledFor(logging.INFO):
            logger.info(
                "%s %s %s %s %s %.0f ms",
                client_address(request),
                _user_name(request),
                request.method,
                # Percent-encoded, so that a URL cannot forge a log line.
                request.get_full_path()[:MAX_URL_LENGTH],
                response.status_code,
                1000 * (time.perf_counter() - start),
            )
        return response

    return log_request


def _user_name(request: HttpRequest) -> str:
    """Return the user's name if the request has already loaded the user, else "-".

    It makes no query, as the log must work without the database.
    """
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return getattr(user, "username", "") or "-"
