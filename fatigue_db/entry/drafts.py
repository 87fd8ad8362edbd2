"""Tells the browser which of its drafts were saved, so that it does not offer them again.

The drafts themselves stay in the browser's tab: see static/js/drafts.js.
"""

import re
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse

DRAFT_FIELD = "draft"
# Not in the session, as a tab outlives a sign-in.
COOKIE = "saved_drafts"
KEPT_FOR = timedelta(days=30)
MOST_KEPT = 100
DRAFT_ID = re.compile("[0-9a-z]{1,12}")


def with_draft_saved(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    ids = [*request.COOKIES.get(COOKIE, "").split("."), request.POST.get(DRAFT_FIELD, "")]
    if saved := list(filter(DRAFT_ID.fullmatch, ids))[-MOST_KEPT:]:
        secure = settings.SESSION_COOKIE_SECURE
        response.set_cookie(COOKIE, ".".join(saved), KEPT_FOR, secure=secure, samesite="Lax")
    return response
