"""A lock that runs one user's requests one at a time, such as the two of a double click."""

from typing import Any

from django.contrib.auth import get_user_model


def lock_user(user: Any) -> None:
    """Lock the user's row until the transaction ends, so that their other submissions wait."""
    # On SQLite the transaction itself is the lock.
    get_user_model().objects.select_for_update(no_key=True).get(pk=user.pk)
