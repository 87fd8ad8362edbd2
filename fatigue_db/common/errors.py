"""Error responses that name the cause in a sentence, as a page or as JSON."""

import sqlite3
import sys
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest, DisallowedHost, RequestDataTooBig, TooManyFieldsSent
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

TOO_LARGE = (RequestDataTooBig, TooManyFieldsSent)


class ConflictError(Exception):
    """A valid request that the current state of the records does not allow (HTTP 409)."""

    def __init__(self, message: str, **extra: Any) -> None:
        """Store the message, and in `extra` any further keys for the REST response."""
        super().__init__(message)
        self.extra = extra


def flatten_errors(errors: Any) -> str:
    """Join errors by field, however deeply nested, into one text that names each field."""

    def flatten(node: Any, path: str) -> Iterator[str]:
        if isinstance(node, dict):
            for name, inner in node.items():
                step = f"[{name}]" if isinstance(name, int) else f".{name}"
                yield from flatten(inner, path + ("" if name == "non_field_errors" else step))
        elif isinstance(node, list):
            for index, inner in enumerate(node):
                yield from flatten(inner, f"{path}[{index}]" if isinstance(inner, dict) else path)
        else:
            yield f"{path.lstrip('.')}: {node}" if path else str(node)

    return " ".join(flatten(errors, ""))


def too_large_message() -> str:
    """Return the message for a request that exceeds the size limits."""
    return (
        f"The request is too large: the limits are {settings.DATA_UPLOAD_MAX_MEMORY_SIZE:,} bytes "
        f"and {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields."
    )


def is_rest(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def error_response(request: HttpRequest, status: int, title: str, cause: str) -> HttpResponse:
    """Return an error as JSON for a REST route, and as an HTML page otherwise."""
    if is_rest(request):
        return JsonResponse({"detail": cause}, status=status)
    # The page for a server fault must not depend on the session or the database.
    page = render_to_string(
        "error.html", {"title": title, "cause": cause}, request if status < 500 else None
    )
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, BadRequest):
        cause = str(exception)
    elif isinstance(exception, DisallowedHost):
        cause = (
            "The site is not set up for this host name. Its operator can add the name to "
            "FATIGUE_DB_ALLOWED_HOSTS."
        )
    elif isinstance(exception, TOO_LARGE):
        cause = too_large_message()
    else:
        cause = "The request is malformed and could not be read."
    return error_response(request, 400, "This request cannot be answered", cause)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 403, "Not allowed", str(exception) or "You may not do this.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    cause = "Nothing was changed. Go back, reload the page and send the form again."
    return error_response(request, 403, "The form has expired", f"{cause} ({reason})")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    has_message = (
        isinstance(exception, Http404) and exception.args and isinstance(exception.args[0], str)
    )
    cause = str(exception) if has_message else "There is nothing at this address."
    return error_response(request, 404, "Not found", cause)


def server_error(request: HttpRequest) -> HttpResponse:
    """Respond with 503 if SQLite was busy for too long, and with 500 otherwise."""
    # Not done in a middleware, which would miss a failed write of the session middleware.
    origin = getattr(sys.exception(), "__cause__", None)
    if getattr(origin, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
        cause = (
            "Nothing was saved: other work, such as a large import, has kept the database busy "
            "for too long. Send the request again; in a browser, reload this page."
        )
        response = error_response(request, 503, "The database is busy", cause)
        response["Retry-After"] = "30"
        return response
    cause = "The server met a fault of its own. Its log holds the details for the operator."
    return error_response(request, 500, "Something went wrong", cause)
