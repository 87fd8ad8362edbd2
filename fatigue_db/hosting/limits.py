"""The limit on the size of a request body."""

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

from fatigue_db.common.errors import error_response
from fatigue_db.hosting.headers import Handler


def bounded_bodies(get_response: Handler) -> Handler:
    """Middleware that rejects a body before reading it, if it is too large or of unknown size."""

    def check_size(request: HttpRequest) -> HttpResponseBase:
        length = request.headers.get("Content-Length", "")
        # Django would take such a body for an empty one, and confirm a change that it never saw.
        if not length and "Transfer-Encoding" in request.headers:
            message = "Nothing was changed. Send the body with a Content-Length header."
            return error_response(request, 411, "The request has no stated size", message)
        if length.isdecimal() and float(length) > settings.MAX_REQUEST_BYTES:
            megabytes = settings.MAX_REQUEST_BYTES // 10**6
            message = f"Nothing was changed. A request may hold {megabytes} MB, with its files."
            return error_response(request, 413, "The request is too large", message)
        return get_response(request)

    return check_size
