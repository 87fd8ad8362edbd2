"""What has been done once already: fixtures that are loaded, and submissions that are saved."""

import hashlib
import json
from datetime import timedelta
from typing import Any

from django.db import models
from django.utils import timezone

from fatigue_db.common.locks import lock_user

RECEIPT_AGE = timedelta(days=1)


class LoadedFixture(models.Model):
    name = models.CharField(max_length=40, primary_key=True)
    fingerprint = models.CharField(max_length=64, blank=True)

    class Meta:
        db_table = "loaded_fixtures"


class Receipt(models.Model):
    """A saved form or REST request: its hash, and the URL to which it led.

    A `submission` is any JSON values that tell one of a user's submissions from the others.
    """

    digest = models.CharField(max_length=64, primary_key=True)
    address = models.TextField(help_text="Where the first arrival was led.")
    at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        db_table = "form_receipts"

    @classmethod
    def earlier_address(cls, user: Any, submission: list[Any]) -> str | None:
        """Return the URL to which this same submission led when it was saved, or None.

        It locks the user. Call it in the transaction that would save.
        """
        lock_user(user)
        receipts = cls.objects.filter(pk=_digest(user, submission))
        return receipts.values_list("address", flat=True).first()

    @classmethod
    def store(cls, user: Any, submission: list[Any], address: str) -> None:
        """Record that the submission was saved and led to this URL. Delete expired receipts."""
        cls.objects.filter(at__lt=timezone.now() - RECEIPT_AGE).delete()
        cls.objects.create(digest=_digest(user, submission), address=address)


def _digest(user: Any, submission: list[Any]) -> str:
    return hashlib.sha256(json.dumps([user.pk, *submission], sort_keys=True).encode()).hexdigest()
