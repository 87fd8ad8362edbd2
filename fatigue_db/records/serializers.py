"""The records as JSON."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.reverse import reverse

from fatigue_db.common.glossary import term_of
from fatigue_db.records import models
from fatigue_db.records.samples import stress_ratio_json

INTERNAL = ["origin", "search_text", "entered_by"]
PART_KEYS = ["id", "series"]


class SourceSerializer(serializers.ModelSerializer):
    # Declared as plain text: schema validators trip over "a URI or empty".
    url = serializers.CharField(read_only=True, help_text=term_of(models.Source, "url").meaning)

    class Meta:
        model = models.Source
        exclude = INTERNAL


class MaterialSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.Material
        exclude = PART_KEYS


class PostTreatmentSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.PostTreatment
        exclude = PART_KEYS


class WeldRunSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.WeldRun
        exclude = PART_KEYS


class SeriesSerializer(serializers.ModelSerializer):
    detail = serializers.CharField(
        source="detail.code", read_only=True, allow_null=True, help_text="The detail's code."
    )
    sources = serializers.SerializerMethodField(help_text="IDs, the original source first.")
    test_count = serializers.IntegerField(read_only=True, help_text="Run-outs included.")
    materials = MaterialSerializer(many=True, read_only=True)
    post_treatments = PostTreatmentSerializer(many=True, read_only=True)
    weld_runs = WeldRunSerializer(many=True, read_only=True)
    properties = serializers.SerializerMethodField(help_text="Values by the property's key.")
    picture = serializers.SerializerMethodField(help_text="The address of its picture.")

    class Meta:
        model = models.Series
        exclude = INTERNAL

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        return list(dict.fromkeys(["id", "name", *super().get_field_names(declared_fields, info)]))

    def get_sources(self, series: models.Series) -> list[int]:
        return [link.source_id for link in series.source_links.all()]

    def get_properties(self, series: models.Series) -> dict[str, float]:
        return {entry.definition.key: entry.value for entry in series.property_values.all()}

    def get_picture(self, series: models.Series) -> str | None:
        if not series.has_picture:
            return None
        return reverse("api:series-picture", [series.pk], request=self.context["request"])


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string", "enum": ["inf", "-inf"]}]})
class StressRatioField(serializers.Field):
    def to_representation(self, value: float) -> float | str | None:
        return stress_ratio_json(value)


class FatigueTestSerializer(serializers.ModelSerializer):
    stress_ratio = StressRatioField(
        read_only=True,
        allow_null=True,
        help_text=term_of(models.FatigueTest, "stress_ratio").meaning,
    )

    class Meta:
        model = models.FatigueTest
        fields = "__all__"


class PreviousEvaluationSerializer(serializers.ModelSerializer):
    class Meta:
        model = models.PreviousEvaluation
        fields = "__all__"
