"""The REST API for influences."""

from typing import Any

from django.http import QueryDict
from django.utils.http import urlencode
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from evaluation import EvaluationError, OptionError
from evaluation.influences import Conclusion
from fatigue_db.analysis.api.serializers import (
    OPTIONAL,
    Choice,
    NumberOption,
    OptionsSerializer,
    SearchParameters,
    WarningSerializer,
)
from fatigue_db.analysis.influences import glossary
from fatigue_db.analysis.influences.compute import examine
from fatigue_db.analysis.influences.groups import labelled_tests
from fatigue_db.analysis.influences.query import OPTIONS, SCALES, QuestionForm
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.rest import RefusalSerializer, StrictSerializer


class QuestionSerializer(StrictSerializer):
    filter = SearchParameters(help_text="Parameters of `series/`; by default all.", **OPTIONAL)
    field = serializers.CharField(
        help_text="A parameter of `series/`. Or give `other`.", **OPTIONAL
    )
    other = SearchParameters(help_text="A second selection, to compare with the first.", **OPTIONAL)
    name = serializers.CharField(help_text="Of the first selection.", **OPTIONAL)
    other_name = serializers.CharField(help_text="Of the second selection.", **OPTIONAL)
    group = serializers.ListField(
        child=serializers.CharField(),
        help_text="The labels to compare; by default all.",
        **OPTIONAL,
    )
    reference = serializers.CharField(help_text="By default the largest group.", **OPTIONAL)
    same_sources = serializers.BooleanField(
        help_text="Keep only series from sources that have failures in two or more of the groups.",
        **OPTIONAL,
    )
    scale = Choice(SCALES, help_text="For a number; by default as suits the field.", **OPTIONAL)
    slope = NumberOption(help_text="By default the detail's slope, else 3.", **OPTIONAL)
    criterion, runout_limit, failure_location = (
        OptionsSerializer._declared_fields[name] for name in OPTIONS[1:]
    )


class EffectSerializer(serializers.Serializer):
    """A ratio of mean strengths, with its 95 % interval."""

    ratio = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class SignificanceSerializer(serializers.Serializer):
    name = serializers.CharField()
    unit = serializers.CharField(help_text=glossary.UNIT.meaning)
    symbol = serializers.CharField(help_text="t or F.")
    statistic = serializers.FloatField()
    degrees_of_freedom = serializers.ListField(child=serializers.FloatField())
    p = serializers.FloatField()
    effect = EffectSerializer()


class GroupSerializer(serializers.Serializer):
    n = serializers.IntegerField(help_text=glossary.FAILURES.meaning)
    series = serializers.IntegerField(help_text=glossary.SERIES.meaning)
    log_a = serializers.FloatField()
    s = serializers.FloatField()
    strength_mean = serializers.FloatField()
    own_slope = serializers.FloatField(allow_null=True, help_text=glossary.OWN_SLOPE.meaning)
    effect = EffectSerializer(allow_null=True, help_text="Null for the reference, the first group.")
    effect_by_series = EffectSerializer(allow_null=True, help_text=glossary.BY_SERIES.meaning)

    def get_fields(self) -> dict[str, Any]:
        # Added here, as a class attribute `label` would clash with the serializer's own.
        return {"label": serializers.CharField(), **super().get_fields()}


class TrendSerializer(serializers.Serializer):
    """log a = intercept + gradient · x, with x the value or its logarithm."""

    scale = serializers.CharField()
    intercept = serializers.FloatField()
    gradient = serializers.FloatField()
    gradient_interval = serializers.ListField(child=serializers.FloatField())
    start = serializers.FloatField(help_text="Effects are the strength at `end` over that here.")
    end = serializers.FloatField()
    band = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()),
        help_text="Points of the mean line: value, strength, and the ends of its interval.",
    )


class InfluenceSerializer(serializers.Serializer):
    verdict = serializers.CharField()
    conclusion = serializers.ChoiceField([conclusion.value for conclusion in Conclusion])
    effect = EffectSerializer(help_text="That of the first of `tests`.")
    p = serializers.FloatField()
    n = serializers.IntegerField(help_text=glossary.FAILURES.meaning)
    slope = serializers.FloatField()
    tests = SignificanceSerializer(many=True)
    groups = GroupSerializer(many=True)
    trend = TrendSerializer(allow_null=True)
    warnings = WarningSerializer(many=True)
    points = serializers.DictField(
        child=serializers.ListField(),
        help_text="Columns for the failures: `test` (ID), `value`, and `strength` at 2e6 cycles.",
    )
    sources = serializers.ListField(child=serializers.IntegerField(), help_text="Their IDs.")
    page = serializers.URLField(help_text="The same question, for people.")


RESPONSES = {200: InfluenceSerializer, 400: RefusalSerializer, 409: RefusalSerializer}
QUERY_PARAMETERS = [
    OpenApiParameter(name, str, many=name == "group", description="As in the body of a POST.")
    for name in QuestionForm.base_fields
]
EXAMPLE = OpenApiExample(
    "Thickness", {"filter": {"table": "8.5"}, "field": "plate_thickness"}, request_only=True
)


class InfluenceView(APIView):
    @extend_schema(parameters=QUERY_PARAMETERS, responses=RESPONSES)
    def get(self, request: Request) -> Response:
        """As POST, with the parameters of the page: `filter` and `other` are queries as text."""
        query = request.query_params.copy()
        query.pop("format", None)
        return _influence_response(request, query)

    @extend_schema(request=QuestionSerializer, responses=RESPONSES, examples=[EXAMPLE])
    def post(self, request: Request) -> Response:
        """The strength against a field, or of two selections. Nothing is stored."""
        if misplaced := sorted(set(request.query_params) - {"format"}):
            raise ValidationError({name: ["Put it in the JSON body."] for name in misplaced})
        body = QuestionSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        query = QueryDict(mutable=True)
        for name, value in body.validated_data.items():
            if isinstance(value, dict) and name in ("filter", "other"):
                # A bare question mark is the search for everything.
                query[name] = urlencode(value, doseq=True) or "?"
            elif value is not None:
                query.setlist(name, value if name == "group" else [str(value)])
        return _influence_response(request, query)


def _influence_response(request: Request, query: QueryDict) -> Response:
    form = QuestionForm(query)
    if not form.is_valid():
        raise ValidationError(form.parameter_errors())
    if not (question := form.cleaned_data["question"]):
        raise ValidationError({"field": ["Give a field, or a second selection as `other`."]})
    try:
        examined = examine(question, labelled_tests(question))
    except OptionError as error:
        raise ValidationError({error.code: [error.message]}) from None
    except EvaluationError as error:
        raise ConflictError(error.message, code=error.code) from None
    points = {
        "test": examined.sample.ids[examined.rows].tolist(),
        "value": examined.values.tolist(),
        "strength": examined.strengths.tolist(),
    }
    extra = {
        "points": points,
        "sources": [source.pk for source in examined.sources()],
        "page": f"{reverse('influences', request=request).split('?')[0]}?{query.urlencode()}",
    }
    return Response(examined.found.as_dict() | extra)
