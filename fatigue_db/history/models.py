"""The Change model: one row for each change to a record."""

from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from fatigue_db.common import fields


class Action(models.TextChoices):
    CREATED = "created", "created"
    CHANGED = "changed", "changed"
    DELETED = "deleted", "deleted"
    RESTORED = "restored", "restored"


class Route(models.TextChoices):
    PAGE = "page", "page"
    REST = "REST", "REST"
    COMMAND = "command", "command or script"


class Change(models.Model):
    """One change to one record. It cannot be saved again once it is stored.

    `before` and `after` contain only what differs, so a deletion's `before` is the whole record.
    """

    at = models.DateTimeField(
        "When [UTC]", help_text="When the change was saved.", default=timezone.now
    )
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        "+",
        verbose_name="Who",
        help_text="The user who made the change; none for a command on the server.",
        null=True,
    )
    route = fields.choice("Through", "The way by which the change came.", Route, required=True)
    action = fields.choice("Action", "What was done to the record.", Action, required=True)
    kind = models.CharField(
        max_length=40, help_text="The record's table. A series includes its parts and tests."
    )
    # Not a foreign key: the history outlives its record.
    record = models.BigIntegerField(help_text="The record's ID.")
    name = models.TextField("Record", help_text="The record, by its name at that time.")
    before = models.JSONField(null=True, help_text="The values that were replaced or deleted.")
    after = models.JSONField(null=True, help_text="The values that took their place.")

    class Meta:
        db_table = "history"
        ordering = ["-pk"]
        indexes = [models.Index(fields=["kind", "record"], name="history_record")]

    def __str__(self) -> str:
        return f"Change {self.pk}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("The history is never rewritten.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("change", args=[self.pk])
