"""REST routes of the design tools. They respond without a background job and store nothing."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from evaluation import EvaluationError, design
from fatigue_db.common.rest import validated_filters
from fatigue_db.design import subjects
from fatigue_db.design.api import serializers
from fatigue_db.design.assessment import compare_with_curves, curves_named
from fatigue_db.design.curves import stored_curve, stored_outcome
from fatigue_db.records.models import Series
from fatigue_db.records.search import SeriesFilter

CURVE_PARAMETER = OpenApiParameter("curve", str, many=True, description=serializers.CURVE_NAME_HELP)
BLOCKS = [{"stress_range": 140, "cycles": 1e5}, {"stress_range": 60, "cycles": 2e6}]


def response_schema(response: type[Serializer], **kwargs: Any) -> Any:
    """Declare a handler's 200 response and the shared 400 response in the OpenAPI schema."""
    return extend_schema(
        responses={200: response, 400: serializers.DesignRefusalSerializer}, **kwargs
    )


def validate_input(serializer_class: type[Serializer], data: Any) -> dict[str, Any]:
    """Return the validated data, or raise ValidationError."""
    serializer = serializer_class(data=data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def reject_unknown_parameters(request: Request, *allowed: str) -> None:
    """Raise ValidationError for any query parameter other than `allowed` and "format"."""
    if unknown := sorted(set(request.query_params) - {"format", *allowed}):
        raise ValidationError({name: ["There is no such parameter here."] for name in unknown})


# Turns an EvaluationError into a 400 response. A docstring here would reach the OpenAPI schema.
class DesignView(APIView):
    def handle_exception(self, exception: Exception) -> Response:
        if isinstance(exception, EvaluationError):
            return Response({"detail": exception.message, "code": exception.code}, 400)
        return super().handle_exception(exception)


class Curves(DesignView):
    @response_schema(serializers.DesignCurvesSerializer, parameters=[CURVE_PARAMETER])
    def get(self, request: Request) -> Response:
        """The families of design curves, and the slopes and knees of each named curve."""
        reject_unknown_parameters(request, "curve")
        curves = curves_named(request.query_params.getlist("curve"))
        families = [
            {
                "name": name,
                "title": family.title,
                "shape": family.shape,
                "categories": [*family.categories],
            }
            for name, family in design.FAMILIES.items()
        ]
        return Response({"curves": [curve.as_dict() for curve in curves], "families": families})


class Life(DesignView):
    @response_schema(
        serializers.LifeAnswerSerializer,
        request=serializers.SpectrumLifeSerializer,
        examples=[
            OpenApiExample("Two blocks", {"spectrum": BLOCKS, "curve": "en:71"}, request_only=True)
        ],
    )
    def post(self, request: Request) -> Response:
        """Damage and life under a spectrum, by Miner, Corten-Dolan and Warkenthin."""
        reject_unknown_parameters(request)
        data = validate_input(serializers.SpectrumLifeSerializer, request.data)
        blocks = data["spectrum"]
        spectrum = design.Spectrum(
            *([block[key] for block in blocks] for key in ("stress_range", "cycles"))
        )
        if "largest_range" in data:
            spectrum = spectrum.with_largest(data["largest_range"])
        if "curve" in data:
            curve = design.curve_named(data["curve"])
        else:
            curve = stored_curve(data["evaluation"], data.get("series"))
        life = design.life_under(spectrum, curve, data["gamma_mf"], data.get("stress_ratio"))
        return Response(life.as_dict(data["rule"]))


class LowCycle(DesignView):
    @response_schema(serializers.LowCycleAnswerSerializer, request=serializers.LowCycleSerializer)
    def post(self, request: Request) -> Response:
        """Low-cycle life by Moser's method, from stress and strain along the plate."""
        reject_unknown_parameters(request)
        data = validate_input(serializers.LowCycleSerializer, request.data)
        points = data.pop("points")
        material = design.Material(**{k: data.pop(k) for k in design.Material.__match_args__})
        weld = design.Weld(**data)
        names = points[0] if points else ("distance", "stress_amplitude", "strain_amplitude")
        path = design.Path(**{name: [point[name] for point in points] for name in names})
        spot = design.extrapolate(path, weld.thickness)
        return Response(design.low_cycle_life(spot, material, weld).as_dict())


class Standing(DesignView):
    @response_schema(
        serializers.StandingSerializer,
        parameters=[CURVE_PARAMETER, serializers.StandingQuerySerializer],
    )
    def get(self, request: Request) -> Response:
        """How many failures lie below each curve, and whether Δσc confirms it.

        Judges a stored evaluation, one series, or a search with the parameters of `series/`.
        Without `curve`, the series' own curves from the catalogue are taken.
        """
        ids = validate_input(serializers.StandingQuerySerializer, request.query_params)
        if "evaluation" in ids:
            reject_unknown_parameters(request, "curve", *ids)
            outcome = stored_outcome(ids["evaluation"], ids.get("series"))
            return self._judge(
                request, subjects.subject_from_outcome(outcome, outcome.evaluation.details)
            )
        query = request.query_params.copy()
        query.pop("curve", None)
        if "series" in ids:
            if not Series.objects.filter(pk=ids["series"]).exists():
                raise ValidationError(
                    {"series": f"There is no series with the ID {ids['series']}."}
                )
            query.setlist("id", [*query.getlist("id"), *query.pop("series")])
        search: Any = validated_filters(SeriesFilter(query))
        return self._judge(request, subjects.subject_from_search(search.selection))

    @response_schema(
        serializers.StandingSerializer,
        parameters=[CURVE_PARAMETER],
        request=serializers.OwnTestsSerializer,
    )
    def post(self, request: Request) -> Response:
        """The same for tests of your own, which are not stored."""
        reject_unknown_parameters(request, "curve")
        data = validate_input(serializers.OwnTestsSerializer, request.data)
        return self._judge(request, subjects.subject_from_own_tests(data))

    def _judge(self, request: Request, subject: subjects.Subject) -> Response:
        names = request.query_params.getlist("curve")
        return Response(compare_with_curves(subject, curves_named(names) if names else None)[0])
