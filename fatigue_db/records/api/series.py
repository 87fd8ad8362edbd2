"""REST serializers of a series and its parts. Requests can also include its tests."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.reverse import reverse

from evaluation.wording import listed
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.catalogue.series_category import CATEGORY_RELATIONS, series_category
from fatigue_db.common.filters import MAX_ID, MAX_VALUES
from fatigue_db.common.rest import StrictSerializer
from fatigue_db.history.documents import to_document, tracked_fields
from fatigue_db.history.marks import last_edit_subquery, rows_added_since
from fatigue_db.records import models, plausibility, services
from fatigue_db.records.api.base import (
    VERSION_HELP,
    RecordId,
    RecordSerializer,
    RowSerializer,
    validated_copy,
)
from fatigue_db.records.api.review import (
    PaperCheckSerializer,
    SuggestionSerializer,
    WordsOfWarningField,
)
from fatigue_db.records.api.serializers import (
    INTERNAL_FIELDS,
    FatigueTestSerializer,
    TestValuesSerializer,
)
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.records.queries import series_with_parts

MAX_SOURCES = 50
# The hash of a series' fields and parts and, once anything in it was edited, that edit's ID.
VERSION = re.compile(r"([0-9a-f]+)(?:-([0-9]{1,18}))?")


def versioned_series() -> QuerySet[models.Series]:
    """Return all series, with everything that SeriesSerializer reads."""
    return (
        series_with_parts(models.Series.objects.all())
        .prefetch_related(*CATEGORY_RELATIONS, "paper_check__checked_by")
        .annotate(last_edit=last_edit_subquery(models.Series))
    )


class PartSerializer(RowSerializer):
    position = serializers.IntegerField(read_only=True, help_text="Its place in the list, from 1.")

    class Meta:
        exclude = ["id", "series"]


class MaterialSerializer(PartSerializer):
    class Meta(PartSerializer.Meta):
        model = models.Material


class PostTreatmentSerializer(PartSerializer):
    class Meta(PartSerializer.Meta):
        model = models.PostTreatment


class WeldRunSerializer(PartSerializer):
    class Meta(PartSerializer.Meta):
        model = models.WeldRun


class TestInSeriesSerializer(TestValuesSerializer):
    """Without `id` it is added. With `id` and `version`, the keys given are changed."""

    id = serializers.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    version = serializers.CharField(required=False, help_text=VERSION_HELP)

    class Meta(TestValuesSerializer.Meta):
        read_only_fields = ["series"]
        extra_kwargs = {"stress_range": {"required": False}}


class DetailCode(serializers.SlugRelatedField):
    default_error_messages = {"does_not_exist": "The catalogue has no detail “{value}”."}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__("code", queryset=Detail.objects.all(), **{"allow_null": True, **kwargs})


class SourceIds(serializers.ListField):
    child = RecordId(queryset=models.Source.objects.all())

    def get_attribute(self, instance: models.Series) -> Any:
        return instance.cited_sources

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, list) and not 0 < len(data) <= MAX_SOURCES:
            too_many = f"Give at most {MAX_SOURCES} sources."
            raise serializers.ValidationError(too_many if data else services.NEEDS_A_SOURCE)
        return list(dict.fromkeys(super().to_internal_value(data)))


class ValuesByProperty(serializers.DictField):
    """The values of a series' `relation`, by the key of their property. Null removes one."""

    relation: str

    def get_attribute(self, instance: models.Series) -> Any:
        return {row.definition.key: row.value for row in getattr(instance, self.relation).all()}

    def to_internal_value(self, data: Any) -> Any:
        values, definitions = (
            super().to_internal_value(data),
            {p.key: p for p in Property.objects.all()},
        )
        errors = {key: ["There is no such property."] for key in values if key not in definitions}
        errors |= {key: ["Give a number."] for key in data if isinstance(data[key], bool)}
        if errors:
            raise serializers.ValidationError(errors)
        return {definitions[key]: value for key, value in values.items() if value is not None}


class PropertyValues(ValuesByProperty):
    child = serializers.FloatField(allow_null=True)
    relation = "property_values"


class PropertyChoices(ValuesByProperty):
    child = serializers.CharField(allow_null=True)
    relation = "property_choices"


def _parts_field(serializer: Any) -> Any:
    meaning = "Replaces the whole list."
    return serializer(many=True, required=False, max_length=MAX_PARTS, help_text=meaning)


class SeriesSerializer(RecordSerializer):
    detail = DetailCode(required=False, help_text="The detail's code.")
    proposed_detail = DetailCode(required=False, help_text="The code of a newly proposed detail.")
    sources = SourceIds(help_text="IDs, the original source first.")
    test_count = serializers.IntegerField(read_only=True, help_text="Run-outs included.")
    materials = _parts_field(MaterialSerializer)
    post_treatments = _parts_field(PostTreatmentSerializer)
    weld_runs = _parts_field(WeldRunSerializer)
    properties = PropertyValues(required=False, help_text="All numbers, by the property's key.")
    choices = PropertyChoices(
        required=False, help_text="All values of properties that are choices, by their key."
    )
    category = serializers.SerializerMethodField(
        help_text="Under `current` and `proposed`: the detail's category for these properties, "
        "or the candidates. Null without a detail."
    )
    picture = serializers.SerializerMethodField(help_text="The address of its picture.")
    tests = TestInSeriesSerializer(
        many=True,
        write_only=True,
        required=False,
        max_length=MAX_VALUES,  # type: ignore[call-arg]
        help_text="Tests to add or change. Those that are not named stay.",
    )
    suggestion = SuggestionSerializer(
        read_only=True, allow_null=True, help_text="Null where the rules abstain."
    )
    words_of_warning = WordsOfWarningField(
        read_only=True, help_text="Words in its text that speak against its use as evidence."
    )
    paper_check = PaperCheckSerializer(
        read_only=True, allow_null=True, help_text="Null if nobody has checked it."
    )
    derived = ("test_count", "category", "picture", "suggestion", "words_of_warning", "paper_check")
    added_later = ("placement", "proposed_detail", "choices")

    class Meta:
        model = models.Series
        exclude = INTERNAL_FIELDS

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        return list(dict.fromkeys(["id", "name", *super().get_field_names(declared_fields, info)]))

    @extend_schema_field({"type": "object", "additionalProperties": {}, "nullable": True})
    def get_category(self, series: models.Series) -> dict[str, Any] | None:
        return series_category(series)

    def get_picture(self, series: models.Series) -> str | None:
        if not series.has_picture:
            return None
        return reverse("api:series-picture", [series.pk], request=self.context.get("request"))

    def to_representation(self, instance: Any) -> dict[str, Any]:
        """Return the series' values. It must be annotated with `last_edit`."""
        values = super().to_representation(instance)
        if instance.last_edit:
            values["version"] += f"-{instance.last_edit}"
        return values

    def version_of(self, series: models.Series) -> str:
        """Return the `version` of a series from `versioned_series`."""
        return str(self.to_representation(series)["version"])

    def is_current(self, version: str, current: str) -> bool:
        """Compare only the fields and parts: tests have versions of their own."""
        (digest, edit), (current_digest, last_edit) = map(_split_version, (version, current))
        self._edit_read = edit
        return digest == current_digest and edit <= last_edit

    def _reject_repeated_tests(self, series: models.Series, tests: list[Any]) -> None:
        """Raise ConflictError if a new test equals one that was added since the client's version.

        The history is asked, because the test may since have been corrected or deleted.
        """
        added = {frozenset(r.items()) for r in rows_added_since(series, "tests", self._edit_read)}
        names = list(tracked_fields(models.FatigueTest))
        repeated = [
            f"tests[{index}]"
            for index, test in enumerate(tests)
            if not test.pk
            and frozenset(to_document((n, getattr(test, n)) for n in names).items()) in added
        ]
        if repeated:
            raise self.changed_meanwhile(
                series,
                f"It has been given the same as {listed(repeated)}, perhaps by an earlier try of "
                "this request. For further specimens like these, send the new version. ",
            )

    def check_record(self, values: dict[str, Any]) -> dict[str, Any]:
        tests = values.pop("tests", [])
        # A detail takes the place of a stored placement, also if the client sends that back.
        placement = self.instance and self.instance.placement
        if values.get("detail") and values.get("placement", placement) == placement:
            values["placement"] = None
        parts = services.SeriesParts(
            values.pop("sources", None),
            {},
            values.pop("properties", None),
            values.pop("choices", None),
        )
        for relation, model in models.NUMBERED_PARTS.items():
            if relation in values:
                rows = [(model(), row, "position") for row in values.pop(relation)]
                parts.numbered[relation] = _validate_rows(relation, validated_copy, rows)
        series = super().check_record(values)["record"]
        if errors := services.property_errors(series, parts.properties or {}):
            raise serializers.ValidationError({"properties": errors})
        if errors := services.choice_errors(series, parts.choices or {}):
            raise serializers.ValidationError({"choices": errors})
        stored = series.tests.in_bulk() if series.pk else {}
        tests = _validate_rows("tests", _validate_test, [(row, stored) for row in tests])
        if self.instance is not None and tests:
            self._reject_repeated_tests(self.instance, tests)
        return {"record": series, "parts": parts, "tests": tests}

    def get_warnings(self, validated: dict[str, Any]) -> Iterator[str]:
        series, parts, stored = validated["record"], validated["parts"], self.instance
        stored_materials = list(stored.materials.all()) if stored else []
        materials = parts.numbered.get("materials", stored_materials)
        sources = parts.sources or series.cited_sources
        for warning in plausibility.series_warnings(series, sources, materials, stored):
            yield (
                warning.message
                if warning.row is None
                else f"materials[{warning.row}]: {warning.message}"
            )
        tensile = plausibility.tensile_strength(materials)
        stored_tests = stored.tests.all() if stored and validated["tests"] else ()
        for warning in plausibility.fatigue_test_warnings(
            validated["tests"], tensile, stored_tests
        ):
            yield f"tests[{warning.row}]: {warning.message}"
        yield from plausibility.whole_series_warnings(
            series, sources, validated["tests"], stored_tests
        )

    def store(self, record: models.Series) -> None:
        services.save_series(record, self.validated_data["parts"])
        services.save_tests(record, self.validated_data["tests"])


def _split_version(version: str) -> tuple[str, int]:
    """Return the hash and the edit's ID in a series' version. The hash is "" if it is malformed."""
    match = VERSION.fullmatch(version)
    return (match[1], int(match[2] or 0)) if match else ("", 0)


def _validate_test(values: dict[str, Any], unchanged: dict[int, models.FatigueTest]) -> Any:
    """Return a validated new test, or a validated copy of the stored test that `id` names.

    That test is removed from `unchanged`, so naming it twice is an error.
    """
    pk, version = values.pop("id", None), values.pop("version", None)
    if pk is None:
        return validated_copy(models.FatigueTest(), values)
    if pk not in unchanged:
        raise serializers.ValidationError(
            {"id": [f"The series has no test {pk}, or it is named twice."]}
        )
    FatigueTestSerializer().require_version(unchanged[pk], version)
    return validated_copy(unchanged.pop(pk), values)


def _validate_rows(
    key: str, validate: Callable[..., Any], rows: Iterable[tuple[Any, ...]]
) -> list[Any]:
    """Validate every row before raising, so that one response lists all the errors."""
    validated, errors = [], {}
    for index, arguments in enumerate(rows):
        try:
            validated.append(validate(*arguments))
        except serializers.ValidationError as error:
            errors[index] = error.detail
    if errors:
        raise serializers.ValidationError({key: errors})  # type: ignore[dict-item]
    return validated


class AssignmentSerializer(StrictSerializer):
    series = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=MAX_ID),
        min_length=1,
        max_length=MAX_VALUES,
        help_text="IDs of series.",
    )
    detail = DetailCode(help_text="The detail's code; null takes their detail away.")

    def validate_series(self, ids: list[int]) -> list[int]:
        existing = models.Series.objects.filter(pk__in=ids).values_list("pk", flat=True)
        if missing := set(ids) - set(existing):
            raise serializers.ValidationError(f"There is no series with the ID {min(missing)}.")
        return ids
