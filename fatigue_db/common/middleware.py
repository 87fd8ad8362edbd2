"""Middleware for malformed URLs."""

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponsePermanentRedirect
from django.middleware.common import CommonMiddleware


class MethodKeepingRedirect(HttpResponsePermanentRedirect):
    status_code = 308


class URLMiddleware(CommonMiddleware):
    """Rejects a URL that contains NUL, and adds a missing final slash with a 308 redirect."""

    # After a 301, clients repeat a POST that lacked its last slash as a GET, and get a list.
    response_redirect_class = MethodKeepingRedirect

    def process_request(self, request: HttpRequest) -> HttpResponsePermanentRedirect | None:
        # PostgreSQL cannot compare text with NUL in it.
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest("The address contains a NUL character.")
        return super().process_request(request)
