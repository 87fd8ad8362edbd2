"""Saves a form only once, even after a double click or a resend over a broken connection.

Also tells the browser, through a cookie, which of its drafts have been saved.
"""

import hashlib
import json
import re
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.common.locks import lock_user
from fatigue_db.entry.models import Receipt

DRAFT_FIELD = "draft"
# Not in the session, as a tab outlives a sign-in.
COOKIE = "saved_drafts"
COOKIE_AGE = timedelta(days=30)
MAX_SAVED_DRAFTS = 100
DRAFT_ID = re.compile("[0-9a-z]{1,12}")
RECEIPT_AGE = timedelta(days=1)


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
    lock_user(signed_in_user(request))
    return Receipt.objects.filter(pk=_digest(request)).values_list("address", flat=True).first()


def store_receipt(request: HttpRequest, url: str) -> str:
    """Record that this submission was saved and redirected to `url`, and return `url`.

    Expired receipts are deleted.
    """
    Receipt.objects.filter(at__lt=timezone.now() - RECEIPT_AGE).delete()
    Receipt.objects.create(digest=_digest(request), address=url)
    return url


def _digest(request: HttpRequest) -> str:
    """Return a hash that identifies the submission: its user, URL, values and files."""
    # The values include the CSRF token, which differs each time that a form is shown. So the same
    # values typed into a fresh form count as a new submission.
    values = sorted(entry for entry in request.POST.lists() if entry[0] != DRAFT_FIELD)
    files = [(name, file.name, file.size) for name, file in request.FILES.items()]  # type: ignore[union-attr]
    sent = [request.user.pk, request.get_full_path(), values, files]
    return hashlib.sha256(json.dumps(sent).encode()).hexdigest()
