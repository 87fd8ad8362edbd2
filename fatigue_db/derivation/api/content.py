"""Describes a derivation's stored content in the schema. The values are passed on unchanged."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, FloatField, IntegerField

from fatigue_db.analysis.api.serializers import (
    PassThroughField,
    ResultSerializer,
    WarningSerializer,
)

INTERVAL = "The 90 % interval of Δσc from resampling whole sources. Null with fewer than 3."
SETTING = {
    "oneOf": [
        {"type": "boolean"},
        {"type": "number"},
        {"type": "string"},
        {"type": "array", "items": {"type": "string"}},
    ]
}


def stored(schema: Any, **kwargs: Any) -> Any:
    """Return a field that passes JSON on as it is, and is described by `schema`."""
    return extend_schema_field(schema)(type("Stored", (PassThroughField,), {}))(**kwargs)


def ids(**kwargs: Any) -> serializers.ListField:
    return serializers.ListField(child=IntegerField(), **kwargs)


def texts(**kwargs: Any) -> serializers.ListField:
    return serializers.ListField(child=CharField(), **kwargs)


def _interval(**kwargs: Any) -> serializers.ListField:
    return serializers.ListField(
        child=FloatField(),
        min_length=2,
        max_length=2,
        allow_null=True,
        help_text=INTERVAL,
        **kwargs,
    )


class StepSeriesSerializer(serializers.Serializer):
    """For each count of a step, a number for each series that holds some of its tests."""

    left = ids()
    failed = ids()
    not_reported = ids()
    assumed = ids()


class FunnelStepSerializer(serializers.Serializer):
    rule = CharField(help_text="Its key. The first step is `candidates`.")
    title = CharField()
    holds_when = CharField()
    tests = IntegerField(help_text="Left after this rule.")
    series = IntegerField(help_text="Left after this rule.")
    sources = IntegerField(help_text="First sources left after this rule.")
    failed = IntegerField(help_text="Tests that it removed, as they fail it.")
    not_reported = IntegerField(help_text="Tests that it removed, as they do not report it.")
    assumed = IntegerField(help_text="Tests that it kept, although they do not report it.")
    series_ids = StepSeriesSerializer(help_text="Their IDs.")
    series_tests = StepSeriesSerializer(help_text="How many of the tests each holds.")


class ComparedValueSerializer(serializers.Serializer):
    kind = CharField(help_text="`today`, `proposed` or `published`.")
    value = FloatField(help_text="The category, or the published Δσc.")
    slope = FloatField(allow_null=True)
    label = CharField(help_text="What it holds for.")  # type: ignore[assignment]
    size_factor_applies = BooleanField()
    margin = FloatField(allow_null=True, help_text="The subset's Δσc / value − 1.")
    supported = BooleanField(allow_null=True, help_text="Null wherever the evidence may not say.")


class SubsetResultSerializer(ResultSerializer):
    """An evaluation's result by `prediction`, with its interval."""

    interval = _interval()


class BetweenSourcesSerializer(serializers.Serializer):
    """A result by `between-sources` without its lists of tests, or else `error`."""

    strength_characteristic = FloatField(required=False)
    s_source = FloatField(required=False, help_text="The standard deviation between sources.")
    s_between = FloatField(required=False, help_text="That between the series of one source.")
    s_within = FloatField(required=False, help_text="That within a series.")
    warnings = WarningSerializer(many=True, required=False)
    error = CharField(required=False)
    error_code = CharField(required=False)


class SubsetSerializer(serializers.Serializer):
    """Of `result` and `error`, only the one that applies is sent."""

    number = IntegerField(help_text="From 1, which is everything together.")
    name = CharField()
    origin = CharField(help_text="`all`, `catalogue`, `recipe` or `split`.")
    slope = FloatField()
    n = IntegerField(help_text="Its failures.")
    sources = IntegerField(help_text="How many first sources they come from.")
    series = ids(help_text="The IDs of the series that hold them.")
    compared = ComparedValueSerializer(many=True)
    result = SubsetResultSerializer(required=False)
    interval = _interval(required=False)
    interval_note = CharField(required=False, help_text="How often such an interval really holds.")
    between_sources = BetweenSourcesSerializer(required=False)
    evaluation = IntegerField(required=False, help_text="The ID of the result's evaluation.")
    error = CharField(required=False, help_text="Why there is no result.")
    error_code = CharField(required=False, help_text="The same cause, for programs.")


class CandidateSeriesSerializer(serializers.Serializer):
    id = IntegerField()
    name = CharField()
    source = IntegerField(allow_null=True, help_text="Its first source's ID.")  # type: ignore[assignment]
    detail = CharField(allow_null=True, help_text="The assigned one, or else the suggested one.")
    assigned = BooleanField(help_text="Whether a person gave it to this detail or group.")
    checked = BooleanField(help_text="Whether a person checked it against its paper.")
    primary = BooleanField(allow_null=True)
    tests = IntegerField()
    n = IntegerField(help_text="Its failures that are used.")
    strength = FloatField(allow_null=True, help_text="Their mean at 2 million cycles.")
    thickness = FloatField(allow_null=True)
    yield_strength = FloatField(allow_null=True)
    scale = CharField(allow_null=True)
    reasons = serializers.DictField(
        child=CharField(), help_text="For each rule that removed tests or was assumed to hold: why."
    )


class CandidateSourceSerializer(serializers.Serializer):
    id = IntegerField(allow_null=True, help_text="Null for the series without a source.")
    name = CharField()
    citation = CharField()
    candidates = IntegerField(help_text="Its candidate tests.")
    series = ids(help_text="The IDs of its series that are used.")
    n = IntegerField(help_text="Its failures that are used.")
    strength = FloatField(allow_null=True, help_text="Their mean at 2 million cycles.")
    without = FloatField(allow_null=True, help_text="Δσc of everything together without them.")


class EvidenceCountsSerializer(serializers.Serializer):
    n = IntegerField()
    series = IntegerField()
    sources = IntegerField()


class SourceToReviewSerializer(serializers.Serializer):
    source = IntegerField(allow_null=True)  # type: ignore[assignment]
    name = CharField()
    series = ids()
    n = IntegerField(help_text="The failures that its review could add to the verified evidence.")
    needs = texts(help_text="The keys of the rules that its series do not yet meet.")


class CreditSerializer(serializers.Serializer):
    text = CharField(help_text="Keep it when you pass these series on.")
    series = ids()


class DepartureSerializer(serializers.Serializer):
    kind = CharField(help_text="The key of the change.")
    text = CharField()


class RecipeSubsetSerializer(serializers.Serializer):
    name = CharField(required=False)
    condition = CharField(required=False, help_text="In the catalogue's terms.")
    search = CharField(required=False, help_text="The query string of a search.")
    slope = FloatField(required=False)
    published = texts(required=False)


class RecipeSerializer(serializers.Serializer):
    basis = CharField(help_text="Where it comes from.")
    note = CharField()
    slope = FloatField()
    stress_kind = CharField()
    category_stress = CharField(help_text="The stress concept that the categories hold for.")
    rules = stored(
        {"type": "object", "additionalProperties": SETTING},
        help_text="Each rule's setting; false if it is off.",
    )
    required = texts(help_text="Further rules that verified evidence must report.")  # type: ignore[assignment]
    published = texts(help_text="The published values that everything together is compared with.")
    subsets = RecipeSubsetSerializer(many=True)


class AppliedRecipeSerializer(RecipeSerializer):
    also_required = texts(help_text="The rules that the user required, at either level.")
    exclude = serializers.ListField(child=serializers.DictField())
    splits = serializers.ListField(child=serializers.DictField())


class CandidateTestSerializer(serializers.Serializer):
    """A candidate test as it stood, and what became of it."""

    id = IntegerField()
    series = IntegerField()
    series_name = CharField()
    source = IntegerField(allow_null=True, help_text="Its series' first source.")  # type: ignore[assignment]
    source_name = CharField(allow_null=True)
    specimen = CharField()
    stress_range = FloatField(help_text="With a spectrum, the equivalent range.")
    cycles = FloatField()
    runout = BooleanField()
    stress_ratio = stored(
        {"oneOf": [{"type": "number"}, {"type": "string", "enum": ["inf", "-inf"]}]},
        allow_null=True,
    )
    failure_location = CharField(allow_null=True)
    used = BooleanField(help_text="Whether it is a failure that passes every rule.")
    rule = CharField(allow_null=True, help_text="The one that removed it.")
    reason = CharField()
    subsets = ids(help_text="The numbers of the subsets that count it.")


class DifferenceSerializer(serializers.Serializer):
    """It also names its series, test, source or detail."""

    change = CharField(help_text="Such as `entered`, `left` or `corrected`.")
    text = CharField()
    id = IntegerField(required=False, allow_null=True)
    name = CharField(required=False)
    cause = CharField(required=False, help_text="Why a series entered or left, for programs.")


class SubsetFiguresSerializer(serializers.Serializer):
    n = IntegerField()
    sources = IntegerField()
    slope = FloatField()
    strength = FloatField(allow_null=True, help_text="Δσc, if it has one.")
    evidence = CharField()


class SubsetDifferenceSerializer(serializers.Serializer):
    name = CharField()
    change = CharField(help_text="`none`, `changed`, `appeared` or `went`.")
    before = SubsetFiguresSerializer(allow_null=True)
    after = SubsetFiguresSerializer(allow_null=True)


class DifferencesSerializer(serializers.Serializer):
    previous = IntegerField()
    changed = BooleanField()
    summary = CharField()
    evidence = serializers.DictField(child=CharField(), help_text="The level `before` and `after`.")
    recipe = DifferenceSerializer(many=True)
    series = DifferenceSerializer(many=True, help_text="Those that either derivation uses.")
    tests = DifferenceSerializer(many=True, help_text="Of the series that both use.")
    sources = DifferenceSerializer(many=True)
    candidates = DifferenceSerializer(many=True, help_text="Series that neither uses.")
    catalogue = DifferenceSerializer(many=True)
    subsets = SubsetDifferenceSerializer(many=True)
