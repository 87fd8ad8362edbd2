"""Evaluations and their results as JSON."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.reverse import reverse

from fatigue_db.analysis import terms
from fatigue_db.analysis.api.requests import (
    ExclusionSerializer,
    OptionsSerializer,
    SearchParameters,
    Unchecked,
)
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation, Mode, Outcome, Status
from fatigue_db.records.api.serializers import TestValuesSerializer


class WarningSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class ExcludedSerializer(serializers.Serializer):
    index = serializers.IntegerField(help_text="Its position among the result's tests, from 0.")
    test = serializers.IntegerField(allow_null=True, help_text="The test's ID.")
    series = serializers.CharField(allow_null=True, help_text="The name of its series.")
    specimen = serializers.CharField(allow_null=True)
    stress_range = serializers.FloatField()
    cycles = serializers.FloatField()
    code = serializers.CharField()
    reason = serializers.CharField()


class ResultSerializer(serializers.Serializer):
    """The line is log N = log a − m log S. A method adds keys of its own."""

    method = serializers.CharField(help_text="The method that ran.")
    n = serializers.IntegerField(help_text=terms.USED.meaning)
    slope = serializers.FloatField(help_text="The slope m that was used.")
    slope_fixed = serializers.BooleanField()
    log_a = serializers.FloatField(help_text="Of the mean line.")
    s = serializers.FloatField(help_text=terms.SCATTER.meaning)
    k = serializers.FloatField(help_text="The characteristic line lies k · s below the mean line.")
    log_a_characteristic = serializers.FloatField()
    strength_mean = serializers.FloatField(help_text="MPa at 2 million cycles, 50 % survival.")
    strength_characteristic = serializers.FloatField(help_text=terms.STRENGTH.meaning)
    category = serializers.IntegerField(allow_null=True, help_text=terms.CATEGORY.meaning)
    free_slope = serializers.FloatField(allow_null=True, help_text="Null on one stress level.")
    correlation = serializers.FloatField(allow_null=True, help_text="Of log S with log N.")
    excluded = ExcludedSerializer(many=True)
    censored = ExcludedSerializer(
        many=True, required=False, help_text="Tests that count as having outlasted their `cycles`."
    )
    warnings = WarningSerializer(many=True)


@extend_schema_field(ResultSerializer)
class StoredResult(Unchecked):
    """Passes a stored result on whole; ResultSerializer only describes it."""


class AnswerSerializer(serializers.Serializer):
    """Of `result` and `error`, only the one that applies is sent."""

    result = StoredResult(required=False)
    error = serializers.CharField(required=False, help_text="Why there is no result.")
    error_code = serializers.CharField(required=False, help_text="The same cause, for programs.")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        values = super().to_representation(instance)
        return {k: v for k, v in values.items() if v or k not in AnswerSerializer._declared_fields}


class EvaluationSummarySerializer(serializers.ModelSerializer):
    url = serializers.HyperlinkedIdentityField("api:evaluation-detail")
    page = serializers.HyperlinkedIdentityField("evaluation", help_text="Its page, for people.")
    created_by = serializers.CharField(source="created_by.username")

    class Meta:
        model = Evaluation
        fields = [
            *("id", "url", "page", "status", "progress", "mode", "selection", "created_by"),
            *("created_at", "finished_at", "software_version"),
        ]


class EvaluationSerializer(AnswerSerializer, EvaluationSummarySerializer):
    series = serializers.ListField(
        source="scope.series", child=serializers.IntegerField(), required=False
    )
    filter = SearchParameters(source="scope.filter", required=False)
    options = OptionsSerializer()
    exclude = ExclusionSerializer(source="exclusions", many=True)
    out_of_date = serializers.SerializerMethodField(
        help_text="True when the data have changed since. The stored result has not."
    )
    results = serializers.SerializerMethodField(help_text="In mode `each`, where the results are.")

    class Meta:
        model = Evaluation
        fields = [
            *EvaluationSummarySerializer.Meta.fields,
            *("series", "filter", "options", "exclude", "out_of_date", "results"),
            *("result", "error", "error_code"),
        ]

    def to_representation(self, instance: Evaluation) -> dict[str, Any]:
        values = super().to_representation(instance)
        if instance.mode == Mode.POOLED and instance.status == Status.DONE:
            values["result"] = instance.outcomes.values_list("result", flat=True).get()
        return values

    def get_out_of_date(self, evaluation: Evaluation) -> bool:
        return is_out_of_date(evaluation)

    def get_results(self, evaluation: Evaluation) -> str | None:
        if evaluation.mode != Mode.EACH:
            return None
        return reverse("api:evaluation-results", [evaluation.pk], request=self.context["request"])


class SeriesOutcomeSerializer(AnswerSerializer, serializers.ModelSerializer):
    series = serializers.IntegerField(source="series_id", help_text="The series' ID.")

    class Meta:
        model = Outcome
        fields = ["series", "series_name", "result", "error", "error_code"]


class EvaluatedTestSerializer(TestValuesSerializer):
    """A test as it stood when it was evaluated."""

    life = serializers.FloatField(allow_null=True, help_text=terms.LIFE.meaning)
    life_criterion = serializers.CharField(allow_null=True, help_text=terms.LIFE_CRITERION.meaning)
    equivalent_range = serializers.FloatField(required=False, help_text=terms.EQUIVALENT.meaning)
    used = serializers.BooleanField(help_text="Whether a result rests on it.")
