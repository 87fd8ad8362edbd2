"""Serves the plotly.js that comes with the plotly package, compressed and cached."""

import gzip
import re
from functools import cache
from importlib.metadata import version as installed_version

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers
from plotly.offline import get_plotlyjs

# Part of the script's URL, so that an upgrade reaches browsers that cached the last one.
PLOTLY_VERSION = installed_version("plotly")


def _script() -> str:
    """Return plotly.js, preceded by code that stops it from adding an inline style.

    Plotly adds that style for its maps, and the Content-Security-Policy would block it with an
    error. It skips the style if the page already has an element with the style's ID.
    """
    script: str = get_plotlyjs()
    placeholders = (
        f'document.head.append(Object.assign(document.createElement("meta"), {{id: "{name}"}}));\n'
        for name in re.findall(r'document\.getElementById\("([0-9a-f]{64})"\)', script)
    )
    return "".join([*placeholders, script])


@cache
def _compressed() -> bytes:
    return gzip.compress(_script().encode(), compresslevel=6)


@login_not_required
@require_safe
@cache_control(public=True, max_age=365 * 24 * 3600, immutable=True)
@vary_on_headers("Accept-Encoding")
def plotly_script(request: HttpRequest, version: str) -> HttpResponse:
    content_type = "text/javascript; charset=utf-8"
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(_compressed(), content_type, headers={"Content-Encoding": "gzip"})
    return HttpResponse(_script(), content_type)
