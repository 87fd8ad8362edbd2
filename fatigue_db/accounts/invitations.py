"""One-time links: for the first curator, and for a user to choose a password."""

import secrets

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.http import urlsafe_base64_encode

from fatigue_db.accounts.models import FirstCuratorLink, User, digest_of


def needs_first_curator() -> bool:
    """Return True if no active curator can sign in with a password."""
    curators = User.objects.active_curators()
    return not curators.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


def new_first_curator_path() -> str:
    """Create the link that sets up the first curator, and return its path.

    Any earlier link stops working.
    """
    secret = secrets.token_urlsafe(24)
    FirstCuratorLink.objects.update_or_create({"digest": digest_of(secret)}, pk=1)
    return reverse("first-curator", args=[secret])


def is_valid_first_curator_link(secret: str) -> bool:
    """Return whether the secret is that of the current link, and a curator is still needed."""
    link = FirstCuratorLink.objects.first()
    matches = link is not None and constant_time_compare(link.digest, digest_of(secret))
    return matches and needs_first_curator()


def consume_first_curator_link() -> bool:
    """Delete the link. Return False if another request has already used it."""
    return FirstCuratorLink.objects.all().delete()[0] > 0


def choose_password_path(user: User) -> str:
    """Return the path of a one-time link at which the user chooses a password.

    It is valid for PASSWORD_RESET_TIMEOUT, and only until the user next signs in.
    """
    encoded_id = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("choose-password", args=[encoded_id, default_token_generator.make_token(user)])
