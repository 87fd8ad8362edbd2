"""Permissions: a curator may change any record, a contributor only those they entered."""

from typing import Any

from django.core.exceptions import PermissionDenied

from fatigue_db.accounts.models import User
from fatigue_db.records.models import Series, Source


def may_change(user: Any, record: Series | Source) -> bool:
    if not isinstance(user, User):
        return False
    return user.is_curator or (user.is_contributor and record.entered_by_id == user.pk)


def require_change(user: Any, record: Series | Source) -> None:
    """Raise PermissionDenied unless the user may change the record."""
    if not may_change(user, record):
        raise PermissionDenied(
            f"Only a curator, or the contributor who entered it, may change the "
            f"{record._meta.verbose_name} “{record}”."
        )
