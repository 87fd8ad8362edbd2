"""Callbacks with which django-axes limits wrong passwords, and the logging of sign-ins.

Failures are counted for each IP address, so nobody can lock a user out from elsewhere.
"""

import logging
from ipaddress import IPv6Address, IPv6Network
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.db.models import Sum
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fatigue_db.accounts.models import User
from fatigue_db.common.clients import client_address
from fatigue_db.common.errors import error_response

logger = logging.getLogger(__name__)

MAX_FAILURES_PER_USERNAME = 5
# High enough for an institute behind one IP address, and low enough to stop guessing of usernames.
MAX_FAILURES_PER_ADDRESS = 50

Credentials = dict[str, Any] | None


def throttle_ip_address(request: HttpRequest) -> str | None:
    """Return the IP address under which this request's failures are counted."""
    address = client_address(request)
    if isinstance(address, IPv6Address):
        # One customer gets a whole /64.
        address = IPv6Network((address, 64), strict=False).network_address
    return str(address) if address else None


def throttle_username(request: HttpRequest, credentials: Credentials) -> str:
    """Return the key under which failures for a username are counted.

    It is the same for every spelling that signs in. It is a hash, because people sometimes type
    their password into the username field.
    """
    name = (credentials or {}).get("username") or ""
    return salted_hmac(__name__, name.upper().casefold(), algorithm="sha256").hexdigest()


def failure_limit(request: HttpRequest, credentials: Credentials) -> int:
    """Return the failures allowed for a username: 0 once the IP address has had too many."""
    recent = AccessAttempt.objects.filter(
        ip_address=throttle_ip_address(request),
        attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME,
    )
    failures = recent.aggregate(all=Sum("failures_since_start", default=0))["all"]
    return MAX_FAILURES_PER_USERNAME if failures < MAX_FAILURES_PER_ADDRESS else 0


def lockout_response(request: HttpRequest, *_: Any) -> HttpResponse:
    """Return the 429 response for a client that is locked out."""
    seconds = int(settings.AXES_COOLOFF_TIME.total_seconds())
    message = (
        f"Too many wrong passwords came from your network address. Wait {seconds // 60} minutes, "
        "or ask a curator for a password link, which works at once."
    )
    response = error_response(request, 429, "Sign-in is paused", message)
    response["Retry-After"] = seconds
    return response


@receiver(user_login_failed)
def log_failure(credentials: dict[str, Any], request: HttpRequest | None, **_: Any) -> None:
    if request is None:
        return
    user = User.objects.filter(username__iexact=credentials.get("username", "")).first()
    logger.warning(
        "Sign-in as %s from %s %s.",
        user or "an unknown user",
        client_address(request),
        "failed, and is paused" if getattr(request, "axes_locked_out", False) else "failed",
    )


@receiver(user_logged_in)
def log_success(request: HttpRequest, user: User, **_: Any) -> None:
    logger.info("%s signed in from %s.", user, client_address(request))
