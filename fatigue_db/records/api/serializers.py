"""REST serializers of sources, tests and previous evaluations."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, TypedDict, cast

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fatigue_db.common.glossary import term_of
from fatigue_db.history.documents import tracked_fields
from fatigue_db.records import models, plausibility
from fatigue_db.records.api.base import RecordSerializer, RowSerializer
from fatigue_db.records.published import recomputed
from fatigue_db.records.samples import stress_ratio_json
from fatigue_db.records.services import lock_sources

INTERNAL_FIELDS = ["origin", "search_text", "entered_by"]


def _plain_source_field(name: str) -> serializers.CharField:
    """Return a text field for a Source field, leaving its validation to the model."""
    meaning = term_of(models.Source, name).meaning
    return serializers.CharField(required=False, allow_blank=True, help_text=meaning)


class SourceSerializer(RecordSerializer):
    # Schema validators mishandle "a URI or empty", and a DOI may be sent as a URL.
    url = _plain_source_field("url")
    doi = _plain_source_field("doi")

    class Meta:
        model = models.Source
        exclude = INTERNAL_FIELDS

    def get_warnings(self, validated: dict[str, Any]) -> Iterable[str]:
        similar = plausibility.source_warnings(validated["record"], self.instance)
        return (warning.message for _, warning in similar)


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string", "enum": ["inf", "-inf"]}]})
class StressRatioField(serializers.Field):
    def to_representation(self, value: float) -> float | str | None:
        return stress_ratio_json(value)

    def to_internal_value(self, data: Any) -> float:
        if data in ("inf", "-inf"):
            return float(data)
        ratio: float = serializers.FloatField().run_validation(data)
        if isinstance(data, bool) or not math.isfinite(ratio):
            raise serializers.ValidationError('Give a number, "inf" or "-inf".')
        return ratio


class TestValuesSerializer(RowSerializer):
    stress_ratio = StressRatioField(
        required=False,
        allow_null=True,
        help_text=term_of(models.FatigueTest, "stress_ratio").meaning,
    )

    class Meta:
        model = models.FatigueTest
        fields = "__all__"


class SeriesChildSerializer(RecordSerializer):
    def validate_series(self, series: models.Series) -> models.Series:
        if self.instance is not None and series.pk != self.instance.series_id:
            raise serializers.ValidationError("It cannot move to another series.")
        return series

    def repeat_warnings(self, record: Any) -> Iterable[str]:
        """Warn if a new row equals a stored one of its series, as after a retried request."""
        if record.pk:
            return
        model = type(record)
        values = {name: getattr(record, name) for name in tracked_fields(model) if name != "id"}
        if same := model.objects.filter(series=record.series, **values).first():
            yield f"The series has this already, as {model._meta.verbose_name} {same.pk}."


class FatigueTestSerializer(TestValuesSerializer, SeriesChildSerializer):
    def get_warnings(self, validated: dict[str, Any]) -> Iterable[str]:
        test = validated["record"]
        tensile = plausibility.tensile_strength(test.series.materials.all())
        stored = test.series.tests.all()
        yield from (
            warning.message
            for warning in plausibility.fatigue_test_warnings([test], tensile, stored)
        )
        yield from plausibility.whole_series_warnings(
            test.series, test.series.cited_sources, [test], stored
        )
        # Equal failures are warned of above, and equal run-outs without a label are replicates.
        if test.runout and test.specimen:
            yield from self.repeat_warnings(test)


class RecomputedValues(TypedDict):
    note: str
    reproduces: bool | None
    n: int | None
    slope: float | None
    strength_50: float | None
    strength_95: float | None
    difference_50: float | None
    difference_95: float | None


class PreviousEvaluationSerializer(SeriesChildSerializer):
    recomputed = serializers.SerializerMethodField(
        help_text="Ours, from the series' stored tests by the same method. Differences are ours "
        "minus the published, in MPa."
    )
    derived = ("recomputed",)

    class Meta:
        model = models.PreviousEvaluation
        fields = "__all__"

    def get_recomputed(self, record: models.PreviousEvaluation) -> RecomputedValues:
        return cast(RecomputedValues, asdict(recomputed(record)))

    def get_warnings(self, validated: dict[str, Any]) -> Iterable[str]:
        return self.repeat_warnings(validated["record"])

    def store(self, record: models.PreviousEvaluation) -> None:
        lock_sources([record.source] if record.source else [])
        record.save()
