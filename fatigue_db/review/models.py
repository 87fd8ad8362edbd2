"""Decisions of the review, with the values that each one replaced."""

from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database
from fatigue_db.history.tracked import Tracked
from fatigue_db.records.models import Series

MAX_REMARK_LENGTH = 1000


class Status(models.TextChoices):
    PROPOSED = "proposed", "proposed"
    APPLIED = "applied", "applied"
    DECLINED = "declined", "declined"
    WITHDRAWN = "withdrawn", "withdrawn"
    UNDONE = "undone", "undone"


@enforced_in_database
class Decision(Tracked):
    """One step of a review, on one or more series. A contributor's is a proposal at first."""

    history_only = ("summary", "status", "remark", "reply")

    summary = models.TextField("Decision", help_text="What it changes, and in which series.")
    status = fields.choice(
        "Status", "A proposal changes nothing until a curator accepts it.", Status, required=True
    )
    remark = fields.line("Remark", "Why, or where the paper says so.", MAX_REMARK_LENGTH)
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, "+", verbose_name="By", help_text="Who made it."
    )
    made_at = models.DateTimeField(
        "When [UTC]", help_text="When it was made.", default=timezone.now
    )
    reply = fields.line("Reply", "Why it was accepted, declined or undone.", MAX_REMARK_LENGTH)
    answered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, "+", null=True)
    answered_at = models.DateTimeField(null=True, help_text="When the status last changed.")

    class Meta:
        db_table = "decisions"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.summary


class SeriesEdit(models.Model):
    """What a decision changes in one series. `review.editing` explains the keys of the values."""

    decision = models.ForeignKey(Decision, models.CASCADE, "edits")
    # No database constraint: it outlives a deleted series, which keeps its ID if restored.
    series = models.ForeignKey(Series, models.DO_NOTHING, "+", db_constraint=False)
    before = models.JSONField(help_text="The values when the decision was made.")
    after = models.JSONField(help_text="The values that it puts in their place.")

    class Meta:
        db_table = "decision_edits"
        ordering = ["pk"]


def decisions_on(series: Any) -> Q:
    """Return the Q for the decisions that change one of these series: a few IDs, or a query."""
    return Q(pk__in=SeriesEdit.objects.filter(series__in=series).values("decision"))
