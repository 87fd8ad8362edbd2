"""An imported file, and the records that it added."""

from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database
from fatigue_db.history.models import Route
from fatigue_db.jobs.models import Job
from fatigue_db.jobs.status import FINISHED, Status
from fatigue_db.records.models import Series, Source

STORED = Q(status=Status.DONE, dry_run=False)


@enforced_in_database
class Import(Job):
    """An uploaded file, and the job that imports it.

    A preview is a dry run. Confirming it runs the same job again, this time storing the records.
    The job of a `collection` downloads its file, and has no preview.
    """

    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        "+",
        verbose_name="Imported by",
        help_text="The user who sent the file; none for a command on the server.",
        null=True,
    )
    created_at = models.DateTimeField(
        "Sent at [UTC]", help_text="When the file was sent.", default=timezone.now
    )
    route = fields.choice("Through", "The way by which the file came.", Route, required=True)
    file_name = fields.line("File", "The name of the file as it was sent.", required=True)
    collection = models.CharField(
        max_length=40,
        blank=True,
        default="",
        db_default="",
        help_text="The key of a downloaded collection.",
    )
    digest = models.CharField(max_length=64, blank=True, help_text="The SHA-256 of the file.")
    # Kept in the database, as a worker may be on another machine. Emptied after the import.
    content = models.BinaryField(default=b"")
    options = models.JSONField(default=dict, help_text="The reader's choices, and the labels.")
    dry_run = models.BooleanField(default=False, help_text="True while it only checks the file.")
    revision = models.PositiveIntegerField(default=1, help_text="Rises with each new run.")

    error = models.TextField(blank=True, help_text="Why nothing was or can be imported.")
    report = models.JSONField(default=dict)
    figure = models.JSONField(null=True, help_text="The diagram of the preview.")

    undone_at = models.DateTimeField(null=True, help_text="When a curator undid it.")
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, "+", null=True)

    class Meta:
        db_table = "imports"
        ordering = ["-pk"]
        indexes = [models.Index(fields=["status"], name="imports_status")]
        constraints = [
            models.UniqueConstraint(
                fields=["collection"],
                condition=~Q(collection="") & ~Q(status__in=sorted(FINISHED)),
                name="imports_one_download_at_a_time",
            )
        ]

    def __str__(self) -> str:
        return f"Import {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def is_stored(self) -> bool:
        return self.status == Status.DONE and not self.dry_run

    def added_series(self) -> QuerySet[Series]:
        return Series.objects.filter(pk__in=self.records.values("series"))

    def added_sources(self) -> QuerySet[Source]:
        return Source.objects.filter(pk__in=self.records.values("source"))


class ImportedRecord(models.Model):
    """A series or source that an import added.

    `fingerprint` identifies the record in a later file, even after the stored one was edited.
    """

    added_by = models.ForeignKey(Import, models.CASCADE, "records")
    series = models.OneToOneField(Series, models.CASCADE, related_name="+", null=True)
    source = models.OneToOneField(Source, models.CASCADE, related_name="+", null=True)
    fingerprint = models.CharField(max_length=64, db_index=True)

    class Meta:
        db_table = "imported_records"
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Imported record {self.pk}"


def visible_imports(user: Any) -> QuerySet[Import]:
    """Return the imports that the user may see.

    A file that has not been imported is visible only to its sender and to curators.
    """
    imports = Import.objects.select_related("created_by", "undone_by").defer("content")
    if getattr(user, "is_curator", False):
        return imports
    return imports.filter(STORED | Q(created_by=user) if user.is_authenticated else STORED)
