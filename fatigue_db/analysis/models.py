"""Stored evaluations, their outcomes, and further studies of an outcome."""

from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from evaluation import METHODS, Method
from evaluation.methods import DEFAULT_METHOD
from evaluation.methods.likelihood import bound_of
from fatigue_db.analysis.facts import SeriesConditions, SeriesFacts
from fatigue_db.analysis.queries import conditions_by_series
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, rule
from fatigue_db.jobs.models import Job
from fatigue_db.jobs.status import Status
from fatigue_db.records.models import Series
from fatigue_db.records.samples import TestColumns

__all__ = ["Evaluation", "Mode", "Outcome", "Status", "Study", "Topic"]


class Mode(models.TextChoices):
    POOLED = "pooled", "pooled"
    EACH = "each", "series by series"


class WrittenOnce(models.Model):
    """A model that cannot be saved a second time. Jobs change their rows with update()."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"A stored {self._meta.verbose_name} never changes. Make a new one.")
        super().save(*args, **kwargs)


@enforced_in_database
class Evaluation(WrittenOnce, Job):
    """A request to evaluate some series, and the job that computes its outcomes."""

    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        "evaluations",
        verbose_name="By",
        help_text="The user who asked for the evaluation.",
    )
    created_at = models.DateTimeField(
        "Made at [UTC]", help_text="When the evaluation was asked for.", default=timezone.now
    )
    mode = fields.choice(
        "Mode", "One result for all tests together, or one for each series.", Mode, required=True
    )
    scope = models.JSONField(help_text="Which series: their IDs, or a filter.")
    selection = models.TextField("Selection", help_text="The series that were evaluated, in words.")
    options = models.JSONField()
    exclusions = models.JSONField(default=list, help_text="Tests left out by hand, with reasons.")

    error = models.TextField(blank=True, help_text="Why there is no result.")

    software_version = models.CharField(max_length=40, blank=True)
    details = models.JSONField(default=dict, help_text="The catalogue's entries at that time.")
    sources = models.JSONField(default=dict, help_text="Citations at that time, by ID.")
    history_mark = models.CharField(max_length=100, blank=True, help_text="Of large data only.")
    fingerprint = models.CharField(max_length=64, blank=True, help_text="Of the data evaluated.")

    class Meta:
        db_table = "evaluations"
        ordering = ["-pk"]
        indexes = [models.Index(fields=["status"], name="evaluations_status")]
        constraints = [
            rule(
                "evaluations_failure_has_cause",
                Q(status=Status.FAILED) & ~Q(error="") | ~Q(status=Status.FAILED) & Q(error=""),
                "An evaluation has an error exactly when it failed.",
            ),
            rule(
                "evaluations_progress_valid",
                Q(progress__gte=0, progress__lte=1),
                "Progress runs from 0 to 1.",
            ),
        ]

    def __str__(self) -> str:
        return f"Evaluation {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("evaluation", args=[self.pk])

    @property
    def full_options(self) -> dict[str, Any]:
        """The options with their bound. Read these, and not `options`.

        Release 0.1.0 stored no bound and meant `profile`, while Options would take `adjusted`.
        """
        takes_bound = self._method.takes("bound")
        return {**self.options, "bound": bound_of(self.options) if takes_bound else None}

    @property
    def caveat(self) -> str:
        """What must be said beside every Δσc of this evaluation, or ""."""
        return self._method.caveat(self.full_options)

    @property
    def _method(self) -> Method:
        return METHODS[self.options.get("method", DEFAULT_METHOD)]

    @cached_property
    def conditions_of_each_series(self) -> dict[int, SeriesConditions]:
        """Today's conditions of the series that have an outcome of their own, read once."""
        return conditions_by_series(Series.objects.filter(pk__in=self.outcomes.values("series_id")))

    @cached_property
    def subset_of(self) -> dict[str, Any] | None:
        """The `id` and the `evidence` of the derivation that made it, if one did."""
        made_by = Evaluation.objects.filter(pk=self.pk, derivations__isnull=False)
        found = (
            made_by.values_list("derivations", "derivations__evidence").first() if self.pk else None
        )
        return {"id": found[0], "evidence": found[1]} if found else None

    @property
    def is_indicative(self) -> bool:
        """Whether it rests on indicative evidence, which gives no category."""
        return bool(self.subset_of and self.subset_of["evidence"] == "indicative")

    def reasons_by_test(self) -> dict[int, str]:
        """Return the reason for each test that the user left out, by test ID."""
        return {entry["test"]: entry["reason"] for entry in self.exclusions}


class Outcome(WrittenOnce):
    """A result or an error, with a copy of the data that were evaluated.

    A pooled evaluation has one outcome. Otherwise there is one for each series.
    """

    evaluation = models.ForeignKey(Evaluation, models.CASCADE, "outcomes")
    # Not a foreign key: the outcome stays as it is when its series is changed or deleted.
    series_id = models.BigIntegerField(null=True)
    series_name = models.TextField(blank=True)
    series: "models.JSONField[list[SeriesFacts], list[SeriesFacts]]" = models.JSONField(
        help_text="What was known of each series."
    )
    tests: "models.JSONField[TestColumns, TestColumns]" = models.JSONField(
        help_text="The tests as columns, with the life that stood for each."
    )
    repeats = models.JSONField(default=list, help_text="Rows that are confirmed to be one test.")
    result = models.JSONField(null=True)
    # Repeats the result's Δσc, for listing and sorting without reading the result.
    strength = models.FloatField(null=True)
    error_code = models.CharField(max_length=40, blank=True, help_text="The cause, for programs.")
    error = models.TextField(blank=True, help_text="Why there is no result.")

    class Meta:
        db_table = "evaluation_outcomes"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["evaluation", "series_id"], name="outcomes_one_each"),
            models.UniqueConstraint(
                fields=["evaluation"], condition=Q(series_id=None), name="outcomes_one_pooled"
            ),
            rule(
                "outcomes_result_or_error",
                Q(result__isnull=False, error="") | Q(result__isnull=True) & ~Q(error=""),
                "An outcome is a result or an error.",
            ),
        ]

    @property
    def snapshot(self) -> Snapshot:
        """The stored copy of the data that were evaluated."""
        return Snapshot(self.series, self.tests)


class Topic(models.TextChoices):
    """What a study computes."""

    METHODS = "methods", "every method"
    SOURCES = "sources", "each source left out"


class Study(Job):
    """A job that analyses an outcome's stored tests further. It starts when first requested."""

    outcome = models.ForeignKey(Outcome, models.CASCADE, "studies")
    topic = models.CharField(max_length=40, choices=Topic.choices)
    software_version = models.CharField(max_length=40)
    content = models.JSONField(null=True)

    error = models.TextField(blank=True)

    class Meta:
        db_table = "evaluation_studies"
        constraints = [
            models.UniqueConstraint(
                fields=["outcome", "topic", "software_version"], name="studies_one_each"
            )
        ]

    def __str__(self) -> str:
        return f"Study {self.pk}"
