"""Stored derivations, curators' judgements, and states of the whole catalogue."""

from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from evaluation import CATEGORIES
from fatigue_db.analysis.models import Evaluation, WrittenOnce
from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, rule
from fatigue_db.derivation.content import Content, Tests
from fatigue_db.derivation.recipes import Recipe
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.subjects import Subject, subjects
from fatigue_db.jobs.models import Job
from fatigue_db.jobs.status import FINISHED, Status

MAX_NAME_LENGTH = 120
# Defer these in a list.
LARGE_FIELDS = ("content", "tests")


def _failure_has_cause(table: str) -> Any:
    return rule(
        f"{table}_failure_has_cause",
        Q(status=Status.FAILED) & ~Q(error="") | ~Q(status=Status.FAILED) & Q(error=""),
        "A job has an error exactly when it failed.",
    )


@enforced_in_database
class Derivation(WrittenOnce, Job):
    """A request to derive a category, and the chapter that its job wrote.

    It copies what it shows, so it stays as it is when series or the catalogue change.
    """

    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        "derivations",
        verbose_name="By",
        help_text="The user who asked for the derivation.",
    )
    created_at = models.DateTimeField(
        "Made at [UTC]", help_text="When the derivation was asked for.", default=timezone.now
    )
    name = fields.line("Name", "What its maker called it.", MAX_NAME_LENGTH)
    subject_key = fields.line(
        "Detail or group", "The detail’s code, or the group’s key.", 40, required=True
    )
    subject_name = models.TextField(help_text="Its name at that time.")
    evidence = fields.choice(
        "Evidence", "Its level. Empty while the job has yet to find which says most.", Evidence
    )
    changes = models.JSONField(default=dict, help_text="What the user changed in the recipe.")
    departures = models.JSONField(default=list, help_text="The changes in words.")
    recipe = models.JSONField(help_text="The recipe at that time, with the changes.")
    previous = models.ForeignKey(
        "self", models.PROTECT, "later", null=True, help_text="The one that it is compared with."
    )

    error = models.TextField(blank=True, help_text="Why the job failed.")
    summary = models.TextField("Finding", blank=True, help_text="What the evidence supports.")
    # Null until the job is done, and only read after that.
    content: "models.JSONField[Content, Content]" = models.JSONField(null=True)  # type: ignore[misc]
    tests: "models.JSONField[Tests, Tests]" = models.JSONField(null=True)  # type: ignore[misc]
    evaluations = models.ManyToManyField(
        Evaluation, "derivations", db_table="derivation_evaluations"
    )
    # These repeat everything together, for lists.
    n = models.PositiveIntegerField(null=True)
    source_count = models.PositiveIntegerField(null=True)
    strength = models.FloatField(null=True)

    software_version = models.CharField(max_length=40, blank=True)
    history_mark = models.CharField(max_length=100, blank=True)
    fingerprint = models.CharField(max_length=64, blank=True, help_text="Of the evidence.")

    class Meta:
        db_table = "derivations"
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["status"], name="derivations_status"),
            models.Index(fields=["subject_key"], name="derivations_subject"),
        ]
        constraints = [_failure_has_cause("derivations")]

    def __str__(self) -> str:
        return f"Derivation {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("derivation", args=[self.pk])

    @cached_property
    def subject(self) -> Subject:
        """Its detail or group, also if the catalogue has dropped it since."""
        key = self.subject_key
        return subjects().get(key) or Subject(key, self.subject_name, (key,))

    @cached_property
    def applied_recipe(self) -> Recipe:
        return Recipe(**self.recipe)


@enforced_in_database
class Judgement(WrittenOnce):
    """A curator's category for a derivation's detail or group.

    The latest for a subject and a condition is in force. One without a category withdraws.
    """

    derivation = models.ForeignKey(Derivation, models.PROTECT, "judgements")
    condition = fields.line("Holds for", "One of the derivation’s subsets; empty for all.", 300)
    category = fields.count("Judged category", "In MPa at 2 million cycles, by a curator here.")
    reason = models.CharField(
        "Reason", max_length=fields.MAX_REMARK_LENGTH, help_text="Why this category, in words."
    )
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        "judgements",
        verbose_name="Judged by",
        help_text="The curator who recorded it.",
    )
    created_at = models.DateTimeField(
        "Judged at [UTC]", help_text="When it was recorded.", default=timezone.now
    )

    class Meta:
        db_table = "judgements"
        ordering = ["-pk"]
        constraints = [
            rule(
                "judgements_step",
                Q(category__isnull=True) | Q(category__in=CATEGORIES),
                "The category must be one of the steps of EN 1993-1-9.",
            ),
            rule("judgements_have_reason", ~Q(reason=""), "A judgement needs its reason."),
        ]


@enforced_in_database
class CatalogueState(Job):
    """The job that derives every detail and group by its recipe, and the rows that it found.

    One without `created_by` was started by the site itself, and gives way to the next.
    """

    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, "catalogue_states", null=True
    )
    created_at = models.DateTimeField(default=timezone.now)
    error = models.TextField(blank=True, help_text="Why the job failed.")
    rows = models.JSONField(null=True)
    software_version = models.CharField(max_length=40, blank=True)
    history_mark = models.CharField(max_length=100, blank=True)

    class Meta:
        db_table = "catalogue_states"
        ordering = ["-pk"]
        constraints = [
            _failure_has_cause("catalogue_states"),
            models.UniqueConstraint(
                models.Value(1),
                condition=Q(created_by=None) & ~Q(status__in=sorted(FINISHED)),
                name="catalogue_states_one_automatic",
            ),
        ]

    def __str__(self) -> str:
        return f"State of the catalogue {self.pk}"
