"""Pairs of series that share tests, with the curators' verdicts, and the record of scans."""

import hashlib
import json
from typing import Any, ClassVar

from django.conf import settings
from django.db import models
from django.db.models import F, Q, QuerySet
from django.urls import reverse

from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, rule
from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates.matching.evidence import scale_note
from fatigue_db.duplicates.matching.pool import FACTORS
from fatigue_db.history.tracked import Tracked, TrackedRows
from fatigue_db.records.models import Series

MAX_REMARK_LENGTH = 1000


class Status(models.TextChoices):
    SUSPECTED = "suspected", "suspected"
    CONFIRMED = "confirmed", "confirmed"
    DISMISSED = "dismissed", "dismissed"


def _series_foreign_key(**more: Any) -> "models.ForeignKey[Any, Any]":
    # No database constraint: a verdict outlives a deleted series, which keeps its ID if restored.
    return models.ForeignKey(Series, models.DO_NOTHING, "+", db_constraint=False, **more)


@enforced_in_database
class Pair(Tracked):
    """Two series that seem to report the same tests: the scan's result and the verdict."""

    history_only = ("title", "status", "original", "remark")

    # What a scan finds
    first = _series_foreign_key()
    second = _series_foreign_key()
    current = models.BooleanField(
        default=True, help_text="False while a series is deleted, or no suspicion is left."
    )
    matches = models.JSONField(
        default=list, help_text="The IDs of the tests that agree, in the order of `series`."
    )
    factor = models.FloatField(
        "Stress factor",
        default=1,
        help_text="The second series' stresses over the first's, for the same lives. Unless it is "
        "1, at least one of them is not in nominal stress range, or was misread: 2 or 0.5 "
        "suggests amplitudes.",
    )
    score = models.FloatField(
        "Score",
        help_text="The estimated odds of a copy against chance, as a power of ten: 3 is 1,000 to "
        "1. Empty for a judged pair that is no longer suspect.",
        null=True,
    )
    evidence = models.JSONField("Evidence", default=list, help_text="Why the pair is suspected.")

    # What a curator decides
    title = models.TextField(blank=True, help_text="The series' names at the last verdict.")
    status = models.CharField(
        "Status",
        help_text="Suspected until a curator confirms or dismisses the pair.",
        max_length=40,
        choices=Status.choices,
        default=Status.SUSPECTED,
    )
    original = _series_foreign_key(
        null=True,
        verbose_name="Original series",
        help_text="Of a confirmed pair, the series whose tests count in a pooled evaluation.",
    )
    remark = fields.line("Remark", "Why the curator decided so.", MAX_REMARK_LENGTH)
    judged_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, "+", null=True)
    judged_at = models.DateTimeField(null=True, help_text="When the status was last set.")
    judged_matches = models.JSONField(default=list, help_text="The matches at that time.")

    objects: ClassVar[Any] = TrackedRows.as_manager()
    # Scans write through this, as only verdicts belong in the history.
    unrecorded: ClassVar["models.Manager[Pair]"] = models.Manager()

    class Meta:
        db_table = "duplicates"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["first", "second"], name="duplicates_unique"),
            rule("duplicates_ordered", Q(first__lt=F("second")), "The lower ID comes first."),
            rule(
                "duplicates_confirmed_has_original",
                Q(status=Status.CONFIRMED, original__isnull=False)
                & (Q(original=F("first")) | Q(original=F("second")))
                | ~Q(status=Status.CONFIRMED) & Q(original__isnull=True),
                "A pair has one of its series as the original exactly when it is confirmed.",
            ),
        ]

    def __str__(self) -> str:
        return self.title or f"Pair {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("duplicate", args=[self.pk])

    @property
    def series(self) -> tuple[Series, Series]:
        return self.first, self.second

    @property
    def has_fitted_factor(self) -> bool:
        """Whether the stresses differ by another factor than that of amplitudes and ranges."""
        return self.factor not in FACTORS

    @property
    def scale_note(self) -> str:
        """What it means that the two series' stresses differ by a factor. Empty if they do not."""
        return scale_note(self.factor, f"“{self.first}”", f"“{self.second}”")

    @property
    def changed_since_verdict(self) -> bool:
        return self.status != Status.SUSPECTED and self.matches != self.judged_matches

    @property
    def version(self) -> str:
        """A hash that changes whenever the verdict, the matches or the factor change."""
        state = [self.status, self.matches, self.judged_at and self.judged_at.timestamp()]
        if self.factor != 1:
            state.append(self.factor)
        return hashlib.sha256(json.dumps(state).encode()).hexdigest()[:16]


class Scan(models.Model):
    """Records that a series has been scanned. `digest` hashes its tests and sources then.

    `at_any_factor` is false if that scan tried only the usual factors, as release 0.1.0 did.
    """

    series = models.BigIntegerField(primary_key=True)
    digest = models.CharField(max_length=32)
    at_any_factor = models.BooleanField(default=False)

    class Meta:
        db_table = "duplicate_scans"


def current_pairs() -> QuerySet[Pair]:
    """Return the current pairs, the highest score first."""
    pairs = Pair.unrecorded.filter(current=True).select_related("first", "second", "judged_by")
    return pairs.order_by(F("score").desc(nulls_last=True), "pk")


def involving_series(series: Any) -> Q:
    """Return the Q for pairs that involve one of these series: a few IDs, a query or an IdList."""
    if isinstance(series, IdList):
        return Q(series.holds("first", by_index=True)) | Q(series.holds("second", by_index=True))
    return Q(first__in=series) | Q(second__in=series)
