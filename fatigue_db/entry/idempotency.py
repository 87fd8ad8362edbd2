"""Saves a form only once, even after a double click or a resend over a broken connection.

Also tells the browser, through a cookie, which of its drafts have been saved.
"""

import re
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.common.models import Receipt

DRAFT_FIELD = "draft"
# Not in the session, as a tab outlives a sign-in.
COOKIE = "saved_drafts"
COOKIE_AGE = timedelta(days=30)
MAX_SAVED_DRAFTS = 100
DRAFT_ID = re.compile("[0-9a-z]{1,12}")


def mark_draft_saved(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """Add the submitted draft's ID to the cookie of saved drafts, and return the response."""
    ids = [*request.COOKIES.get(COOKIE, "").split("."), request.POST.get(DRAFT_FIELD, "")]
    if saved := list(filter(DRAFT_ID.fullmatch, ids))[-MAX_SAVED_DRAFTS:]:
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(COOKIE, ".".join(saved), COOKIE_AGE, secure=secure, samesite="Lax")
    return response


def earlier_redirect_url(request: HttpRequest) -> str | None:
    """Return the URL to which this same submission redirected when it was saved, or None.

    It locks the user. Call it in the transaction that would save.
    """
    return Receipt.earlier_address(signed_in_user(request), _submission(request))


def store_receipt(request: HttpRequest, url: str) -> str:
    """Record that this submission was saved and redirected to `url`, and return `url`."""
    Receipt.store(request.user, _submission(request), url)
    return url


def _submission(request: HttpRequest) -> list[Any]:
    """Return what identifies the submission: its URL, values and files."""
    # The values include the CSRF token, which differs each time that a form is shown. So the same
    # values typed into a fresh form count as a new submission.
    values = sorted(entry for entry in request.POST.lists() if entry[0] != DRAFT_FIELD)
    files = [(name, file.name, file.size) for name, file in request.FILES.items()]  # type: ignore[union-attr]
    return [request.get_full_path(), values, files]
