"""Lets the requests of one user take turns, as the two of a double click must."""

from typing import Any

from django.contrib.auth import get_user_model


def lock_user(user: Any) -> None:
    """Until the transaction ends, the user's other submissions wait."""
    # On SQLite the transaction itself is the lock.
    get_user_model().objects.select_for_update(no_key=True).get(pk=user.pk)
