"""Serializers for the requests and responses of the import API."""

from typing import Any

from rest_framework import serializers

from evaluation.wording import listed
from fatigue_db.common.rest import StrictSerializer
from fatigue_db.exchange.decoding import MAX_FILE_BYTES
from fatigue_db.exchange.forms import SETTINGS, SPECTRUM_SETTINGS
from fatigue_db.exchange.reading import ANSWERS, NO_COLUMN, ROLES, Choices
from fatigue_db.exchange.reading.choices import COLUMN_KEY
from fatigue_db.imports.messages import MAX_MESSAGES
from fatigue_db.imports.models import Import
from fatigue_db.imports.options import MAX_NAME_LENGTH, Options
from fatigue_db.imports.report import MAX_SERIES_LISTED, Report
from fatigue_db.imports.tasks import progress_of

PLAIN = "For a plain file of tests"


def _text(help_text: str, **options: Any) -> serializers.CharField:
    return serializers.CharField(
        help_text=help_text, required=False, allow_blank=True, max_length=MAX_NAME_LENGTH, **options
    )


class NewImportSerializer(StrictSerializer):
    file = serializers.FileField(
        help_text=f"At most {MAX_FILE_BYTES // 10**6} MB. Repeat the field for the JSON files of a "
        "collection.",
        allow_empty_file=True,
    )
    dry_run = serializers.BooleanField(
        help_text="Only check the file, and say what it would add.", default=False
    )
    name = _text(f"{PLAIN}: the name of its series.")
    detail = _text(f"{PLAIN}: the code of its detail, such as 8.5-1.")

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        # Not declared on the class: every serializer already has an attribute `source`.
        fields["source"] = serializers.IntegerField(
            help_text=f"{PLAIN}: the ID of its source.",
            required=False,
            allow_null=True,
            min_value=1,
        )
        for key, label in SETTINGS.items():
            if key in SPECTRUM_SETTINGS:
                continue
            values = f": {listed(ANSWERS[key], 'or')}" if key in ANSWERS else ""
            fields[key] = _text(f"{label}{values}.")
        for role, label in ROLES.items():
            meaning = f"The column with the {label}: a heading, a number or `{NO_COLUMN}`."
            # The key contains a dot, which as a `source` would nest the value.
            fields[COLUMN_KEY + role] = _text(meaning, source=f"column_{role}")
        return fields

    def options(self) -> Options:
        """Return the import's options. Raise UnreadableFileError for an invalid choice."""
        data = self.validated_data
        columns = {COLUMN_KEY + role: data.get(f"column_{role}") for role in ROLES}
        choices = Choices.from_dict({key: data.get(key) for key in SETTINGS} | columns)
        return Options(choices, data.get("name", ""), data.get("source"), data.get("detail", ""))


class CollectionSerializer(serializers.Serializer):
    key = serializers.CharField(source="collection.key")
    name = serializers.CharField(source="collection.name")
    description = serializers.CharField(source="collection.description")
    doi = serializers.CharField(source="collection.doi")
    present = serializers.BooleanField(
        source="is_present", help_text="Whether the site has series of it, however they came."
    )
    running_import = serializers.IntegerField(
        source="running_import.pk", allow_null=True, help_text="The ID of the import adding it."
    )


class UndoSerializer(StrictSerializer):
    discard_edits = serializers.BooleanField(
        help_text="Also where its records have been edited since.", default=False
    )


class ImportCountsSerializer(serializers.Serializer):
    sources = serializers.IntegerField()
    series = serializers.IntegerField()
    tests = serializers.IntegerField()
    runouts = serializers.IntegerField(help_text="Of these tests.")


class UndoneCountsSerializer(serializers.Serializer):
    sources = serializers.IntegerField()
    series = serializers.IntegerField()
    tests = serializers.IntegerField()
    kept_sources = serializers.IntegerField(help_text="Not deleted, as other series cite them.")


class QuestionSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Send the file again, with the answer under this key.")
    text = serializers.CharField()
    answers = serializers.DictField(child=serializers.CharField(), help_text="Values, with labels.")
    free = serializers.BooleanField(help_text="Whether other answers will do too.")
    alternatives = serializers.DictField(
        child=serializers.DictField(child=serializers.CharField()),
        default=dict,
        help_text="Answers under other keys that settle it too: like `answers`, by key.",
    )


class FileColumnSerializer(serializers.Serializer):
    heading = serializers.CharField()
    reference = serializers.CharField(help_text="What names it in a `column.ROLE`.")
    role = serializers.CharField(allow_null=True)
    conversion = serializers.CharField(allow_blank=True)
    examples = serializers.ListField(child=serializers.CharField(allow_blank=True))


class FileSeriesSerializer(serializers.Serializer):
    name = serializers.CharField()
    tests = serializers.IntegerField()
    runouts = serializers.IntegerField()
    id = serializers.IntegerField(allow_null=True, help_text="Of the one that was there already.")


def _message_list_field(name: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.CharField(),
        source=f"found.{name}",
        help_text=f"The first {MAX_MESSAGES}.",
    )


class ImportSummarySerializer(serializers.ModelSerializer):
    url = serializers.HyperlinkedIdentityField("api:import-detail")
    created_by = serializers.CharField(
        source="created_by.username", allow_null=True, help_text="Null for a command."
    )
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")
    summary = serializers.SerializerMethodField(help_text="The counts in words, once it is done.")
    counts = ImportCountsSerializer(
        source="found.counts", help_text="The records that it added, or in a dry run would add."
    )
    already_there = ImportCountsSerializer(source="found.already_there")

    class Meta:
        model = Import
        fields = [
            *("id", "url", "file_name", "created_by", "created_at", "dry_run", "status"),
            *("progress", "error", "error_code", "summary", "counts", "already_there"),
            *("undone_at", "collection"),
        ]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.found = Report.from_json(instance.report)
        return super().to_representation(instance)

    def get_progress(self, job: Import) -> float:
        return progress_of(job)

    def get_summary(self, job: Import) -> str:
        is_done = job.finished and not job.error
        return Report.from_json(job.report).summary(job.is_stored) if is_done else ""


class ImportSerializer(ImportSummarySerializer):
    reading = serializers.CharField(
        source="found.reading", allow_blank=True, help_text="How the file was read."
    )
    columns = FileColumnSerializer(source="found.columns", many=True)
    questions = QuestionSerializer(source="found.questions", many=True)
    problems = _message_list_field("problems")
    problem_count = serializers.IntegerField(source="found.problem_count")
    warnings = _message_list_field("warnings")
    warning_count = serializers.IntegerField(source="found.warning_count")
    series = FileSeriesSerializer(
        source="found.series", many=True, help_text=f"The file's first {MAX_SERIES_LISTED}."
    )
    added_series = serializers.SerializerMethodField(help_text="The IDs of those still stored.")
    undone = UndoneCountsSerializer(
        source="found.undone", allow_null=True, help_text="What undoing it deleted."
    )

    class Meta(ImportSummarySerializer.Meta):
        fields = [
            *ImportSummarySerializer.Meta.fields,
            *("reading", "columns", "questions", "problems", "problem_count", "warnings"),
            *("warning_count", "series", "added_series", "undone"),
        ]

    def get_added_series(self, job: Import) -> list[int]:
        return list(job.added_series().values_list("pk", flat=True)) if job.is_stored else []
