"""Locks that last until the transaction ends. On SQLite the transaction itself is the lock."""

from typing import Any

from django.contrib.auth import get_user_model
from django.db import connection


def lock_user(user: Any) -> None:
    """Lock the user's row, so that their other submissions wait, as a double click's second."""
    get_user_model().objects.select_for_update(no_key=True).get(pk=user.pk)


def advisory_lock(key: int) -> None:
    """Make other transactions that ask for this key wait."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key])
