"""The request and response bodies of the REST API for evaluations and their studies."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.reverse import reverse

from evaluation import METHODS, Result
from evaluation.diagnostics import diagnose
from evaluation.methods.base import BOUNDS
from evaluation.options import DEFAULT_RUNOUT_LIMIT
from evaluation.sample import FAILURE_CRITERIA
from evaluation.wording import listed
from fatigue_db.analysis import glossary
from fatigue_db.analysis.caveats import shown_result
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation, Mode, Outcome, Status
from fatigue_db.analysis.outcomes import stored_lives, stored_sample
from fatigue_db.analysis.reports.diagnostics import outliers_of
from fatigue_db.analysis.submission import MAX_REASON_LENGTH
from fatigue_db.common.filters import MAX_ID, MAX_VALUES
from fatigue_db.common.rest import StrictSerializer
from fatigue_db.common.text import is_blank
from fatigue_db.records.api.serializers import TestValuesSerializer
from fatigue_db.records.choices import FailureLocation
from fatigue_db.records.search.names import subject_of
from fatigue_db.records.search.parameters import PARAMETERS

OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class Choice(serializers.ChoiceField):
    """A choice field whose error message lists the choices."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str) or data not in self.choices:
            raise serializers.ValidationError(
                f"{data!r} is not a choice. Use {listed(self.choices, 'or', 20)}."
            )
        return data


class PassThroughField(serializers.Field):
    """A field that passes its value through unchanged.

    evaluation.Options validates the options, so that every input gives the same error messages.
    """

    def to_internal_value(self, data: Any) -> Any:
        return data

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field({"type": "number"})
class NumberOption(PassThroughField):
    pass


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string", "enum": ["free"]}]})
class SlopeOption(PassThroughField):
    pass


@extend_schema_field({"type": "object", "additionalProperties": {}})
class SearchParameters(PassThroughField):
    """Search parameters as a JSON object. Each value becomes a list of strings."""

    def to_internal_value(self, data: Any) -> dict[str, list[str]]:
        if not isinstance(data, dict):
            raise serializers.ValidationError('Give an object, such as {"detail": "8.5-1"}.')
        return {name: self._texts(name, value) for name, value in data.items()}

    @staticmethod
    def _texts(name: str, value: Any) -> list[str]:
        values = value if isinstance(value, list) else [value]
        # An empty value would select everything, which is rarely what a program meant.
        if not values or not all(
            isinstance(item, str | int | float) and not is_blank(str(item)) for item in values
        ):
            raise serializers.ValidationError(
                {name: "Give text, a number or a list of them, and nothing empty."}
            )
        parameter = PARAMETERS.get(subject_of(name))
        for number, advice in getattr(parameter, "unclear_numbers", {}).items():
            if number in values:
                raise serializers.ValidationError({name: advice})
        return [str(item) for item in values]


def id_field(**kwargs: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=MAX_ID, **kwargs)


class ExclusionSerializer(StrictSerializer):
    test = id_field(help_text="The test's ID.")
    reason = serializers.CharField(max_length=MAX_REASON_LENGTH, allow_blank=True, default="")

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(data if isinstance(data, dict) else {"test": data})


class OptionsSerializer(StrictSerializer):
    method = Choice(list(METHODS), help_text=glossary.METHOD.meaning, **OPTIONAL)
    slope = SlopeOption(help_text=glossary.SLOPE.meaning, **OPTIONAL)
    criterion = Choice(FAILURE_CRITERIA, help_text=glossary.CRITERION.meaning, **OPTIONAL)
    runout_limit = NumberOption(
        help_text=f"{glossary.RUNOUT_LIMIT.meaning} {DEFAULT_RUNOUT_LIMIT:,.0f} by default.",
        **OPTIONAL,
    )
    failure_location = Choice(
        FailureLocation.choices, help_text=glossary.FAILURE_LOCATION.meaning, **OPTIONAL
    )
    known_s = NumberOption(help_text=glossary.KNOWN_S.meaning, **OPTIONAL)
    survival = NumberOption(help_text=glossary.SURVIVAL.meaning, **OPTIONAL)
    confidence = NumberOption(help_text=glossary.CONFIDENCE.meaning, **OPTIONAL)
    bound = Choice(BOUNDS, help_text=glossary.BOUND.meaning, **OPTIONAL)


class NewEvaluationSerializer(OptionsSerializer):
    series = serializers.ListField(
        child=id_field(),
        max_length=MAX_VALUES,
        help_text="IDs of series. Give either this or `filter`.",
        **OPTIONAL,
    )
    filter = SearchParameters(help_text="Parameters of `series/`; `{}` is everything.", **OPTIONAL)
    mode = Choice(Mode.choices, default=Mode.POOLED.value)
    exclude = serializers.ListField(
        child=ExclusionSerializer(),
        max_length=MAX_VALUES,
        default=list,
        help_text="Tests to leave out, each with its reason. A bare ID is also accepted.",
    )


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


# The keys that qualify a result's numbers. Each is sent only where it applies.
class QualifiersSerializer(serializers.Serializer):
    bound = Choice(BOUNDS, required=False, help_text="The bound that `likelihood` used.")
    caveat = serializers.CharField(required=False, help_text=glossary.CAVEAT.meaning)
    category_note = serializers.CharField(required=False, help_text=glossary.CATEGORY_NOTE.meaning)


class ResultSerializer(QualifiersSerializer):
    """The line is log N = log a − m log S. A method adds keys of its own."""

    method = serializers.CharField(help_text="The method that ran.")
    n = serializers.IntegerField(help_text=glossary.USED.meaning)
    slope = serializers.FloatField(help_text="The slope m that was used.")
    slope_fixed = serializers.BooleanField()
    log_a = serializers.FloatField(help_text="Of the mean line.")
    s = serializers.FloatField(help_text=glossary.SCATTER.meaning)
    k = serializers.FloatField(help_text="The characteristic line lies k · s below the mean line.")
    log_a_characteristic = serializers.FloatField()
    strength_mean = serializers.FloatField(help_text="MPa at 2 million cycles, 50 % survival.")
    strength_characteristic = serializers.FloatField(help_text=glossary.STRENGTH.meaning)
    category = serializers.IntegerField(allow_null=True, help_text=glossary.CATEGORY.meaning)
    free_slope = serializers.FloatField(allow_null=True, help_text="Null on one stress level.")
    correlation = serializers.FloatField(allow_null=True, help_text="Of log S with log N.")
    excluded = ExcludedSerializer(many=True)
    censored = ExcludedSerializer(
        many=True, required=False, help_text="Tests that count as having outlasted their `cycles`."
    )
    warnings = WarningSerializer(many=True)


@extend_schema_field(ResultSerializer)
class StoredResult(PassThroughField):
    """Passes a stored result on unchanged; ResultSerializer only describes it in the schema."""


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
    options = OptionsSerializer(source="full_options")
    exclude = ExclusionSerializer(source="exclusions", many=True)
    out_of_date = serializers.SerializerMethodField(
        help_text="True when the data have changed since. The stored result has not."
    )
    results = serializers.SerializerMethodField(help_text="In mode `each`, where the results are.")
    derivation = serializers.IntegerField(
        required=False, help_text="Only if it is a subset of a derivation: that one's ID."
    )
    evidence = serializers.CharField(
        required=False, help_text="That derivation's level: `verified` or `indicative`."
    )

    class Meta:
        model = Evaluation
        fields = [
            *EvaluationSummarySerializer.Meta.fields,
            *("series", "filter", "options", "exclude", "out_of_date", "results"),
            *("result", "error", "error_code", "derivation", "evidence"),
        ]

    def to_representation(self, instance: Evaluation) -> dict[str, Any]:
        values = super().to_representation(instance)
        if instance.mode == Mode.POOLED and instance.status == Status.DONE:
            values["result"] = shown_result(instance.outcomes.defer("tests").get())
        if made_by := instance.subset_of:
            values |= {"derivation": made_by["id"], "evidence": made_by["evidence"]}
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

    def to_representation(self, instance: Outcome) -> dict[str, Any]:
        values = super().to_representation(instance)
        return values | {"result": shown_result(instance)} if instance.result else values


class EvaluatedTestSerializer(TestValuesSerializer):
    """A test as it stood when it was evaluated."""

    life = serializers.FloatField(allow_null=True, help_text=glossary.LIFE.meaning)
    life_criterion = serializers.CharField(
        allow_null=True, help_text=glossary.LIFE_CRITERION.meaning
    )
    equivalent_range = serializers.FloatField(required=False, help_text=glossary.EQUIVALENT.meaning)
    used = serializers.BooleanField(help_text="Whether a result rests on it.")


# The query parameter that says which series' outcome is meant.
class WhoseSerializer(StrictSerializer):
    series = id_field(required=False, help_text="In mode `each`: the ID of the series.")


class ComparisonQuerySerializer(WhoseSerializer):
    bound = Choice(
        BOUNDS, required=False, help_text="For `likelihood`, in place of the evaluation's own."
    )


class PendingSerializer(serializers.Serializer):
    """The work has been started. Ask again until the answer is 200."""

    detail = serializers.CharField()
    progress = serializers.FloatField(help_text="From 0 to 1.")


class ComparedSerializer(AnswerSerializer):
    method = serializers.CharField()
    options = OptionsSerializer(help_text="Those that it ran with.")
    not_applied = serializers.ListField(
        child=serializers.CharField(), help_text="Options of the evaluation that it does not take."
    )


class ComparisonSerializer(serializers.Serializer):
    methods = ComparedSerializer(many=True)


class OutlierSerializer(serializers.Serializer):
    test = serializers.IntegerField(help_text="The test's ID.")
    distance = serializers.FloatField(help_text=glossary.RESIDUAL.meaning)


class WithoutSourceSerializer(serializers.Serializer):
    source = serializers.IntegerField(allow_null=True, help_text="The source's ID.")  # type: ignore[assignment]
    name = serializers.CharField()
    tests = serializers.IntegerField(help_text=glossary.OWN_TESTS.meaning)
    strength_characteristic = serializers.FloatField(required=False)
    category = serializers.IntegerField(required=False, allow_null=True)
    change = serializers.FloatField(required=False, help_text=glossary.CHANGE.meaning)
    error = serializers.CharField(required=False, help_text="Why the rest give no result.")
    error_code = serializers.CharField(required=False)


class ChecksSerializer(QualifiersSerializer):
    findings = serializers.ListField(child=serializers.CharField())
    normality_p = serializers.FloatField(
        allow_null=True, help_text="Of the Shapiro-Wilk test; null where it does not apply."
    )
    outliers = OutlierSerializer(many=True, help_text="They stay in the result.")
    sources = serializers.IntegerField(help_text="How many the result rests on.")
    left_out = WithoutSourceSerializer(many=True, help_text="The sources that move it most.")


def scatter_checks(outcome: Outcome) -> dict[str, Any]:
    """Return the part of the `checks` response that needs no study: normality and outliers."""
    result = Result.from_dict(shown_result(outcome) or {})
    diagnosis = diagnose(result, stored_sample(outcome), stored_lives(outcome))
    qualifiers = QualifiersSerializer._declared_fields
    return {
        **{name: result.extra[name] for name in qualifiers if name in result.extra},
        "findings": diagnosis.findings,
        "normality_p": diagnosis.normality_p,
        "outliers": [
            {"test": outcome.tests["id"][outlier.index], "distance": outlier.distance}
            for outlier in outliers_of(diagnosis)
        ],
    }
