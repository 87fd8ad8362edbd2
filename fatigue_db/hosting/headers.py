"""Headers that tell browsers and caches what they may do with a response."""

import base64
import hashlib
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]


def _hash_of(style: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()}'"


# Plotly's inline styles: an empty style element that it fills by script, and those of <sub>, <b>
# and <i> in labels.
PLOTLY_STYLES = ("", "font-size:70%", "font-weight:bold", "font-style:italic")
POLICY = {
    "default-src": ["'none'"],
    "script-src": ["'self'"],
    "style-src": ["'self'", "'unsafe-hashes'", *map(_hash_of, PLOTLY_STYLES)],
    # A picture's preview and the icons of the REST docs are data:. Plotly makes a PNG from a blob:.
    "img-src": ["'self'", "data:", "blob:"],
    "connect-src": ["'self'"],
    "form-action": ["'self'"],
    "base-uri": ["'none'"],
    "frame-ancestors": ["'none'"],
}
HEADERS = {
    "Content-Security-Policy": "; ".join(" ".join([k, *v]) for k, v in POLICY.items()),
    "Cross-Origin-Resource-Policy": "same-origin",
    # Shared caches must store nothing, and browsers must revalidate, as access may have ended.
    "Cache-Control": "private, no-cache",
}


def protective_headers(get_response: Handler) -> Handler:
    """Middleware that adds each of HEADERS to a response that does not set it itself."""

    def add_headers(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        for name, value in HEADERS.items():
            response.setdefault(name, value)
        return response

    return add_headers
