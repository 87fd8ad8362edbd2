"""The download views that pages link to."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.http import HttpRequest
from django.views.decorators.http import require_safe

from fatigue_db.accounts.access import public_readable
from fatigue_db.common.errors import ConflictError, error_response
from fatigue_db.exports import downloads
from fatigue_db.records.search import SeriesFilter, page_search


def _download(view: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a download view: check access, allow GET and HEAD, and show conflicts as 409."""

    @wraps(view)
    def wrapper(request: HttpRequest, **arguments: Any) -> Any:
        try:
            return view(request, **arguments)
        except ConflictError as error:
            return error_response(request, 409, "This cannot be exported", str(error))

    return public_readable(require_safe(wrapper))


@_download
def export_search(request: HttpRequest, ending: str) -> Any:
    return downloads.search_download(cast(SeriesFilter, page_search(request, SeriesFilter)), ending)


@_download
def export_evaluation(request: HttpRequest, pk: int, ending: str) -> Any:
    return downloads.evaluation_download(pk, ending)


@_download
def export_derivation(request: HttpRequest, pk: int, ending: str) -> Any:
    return downloads.derivation_download(pk, ending)


@_download
def import_template(request: HttpRequest) -> Any:
    return downloads.template_download()
