"""REST routes of the design tools. They answer at once, and store nothing."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from evaluation import EvaluationError, design
from fatigue_db.common.rest import checked
from fatigue_db.design import subjects
from fatigue_db.design.api import serializers
from fatigue_db.design.assessment import curves_named, judged
from fatigue_db.design.curves import stored_curve, stored_outcome
from fatigue_db.records.models import Series
from fatigue_db.records.search import SeriesFilter

CURVES = OpenApiParameter("curve", str, many=True, description=serializers.CURVE_NAME)
BLOCKS = [{"stress_range": 140, "cycles": 1e5}, {"stress_range": 60, "cycles": 2e6}]


def answers(answer: type[Serializer], **more: Any) -> Any:
    return extend_schema(responses={200: answer, 400: serializers.DesignRefusalSerializer}, **more)


def valid(kind: type[Serializer], data: Any) -> dict[str, Any]:
    body = kind(data=data)
    body.is_valid(raise_exception=True)
    return dict(body.validated_data)


def require_only(request: Request, *known: str) -> None:
    if unknown := sorted(set(request.query_params) - {"format", *known}):
        raise ValidationError({name: ["There is no such parameter here."] for name in unknown})


class DesignView(APIView):
    def handle_exception(self, exception: Exception) -> Response:
        if isinstance(exception, EvaluationError):
            return Response({"detail": exception.message, "code": exception.code}, 400)
        return super().handle_exception(exception)


class Curves(DesignView):
    @answers(serializers.DesignCurvesSerializer, parameters=[CURVES])
    def get(self, request: Request) -> Response:
        """The families of design curves, and the slopes and knees of each named curve."""
        require_only(request, "curve")
        curves = curves_named(request.query_params.getlist("curve"))
        families = [
            {"name": name, "title": one.title, "shape": one.shape, "categories": [*one.categories]}
            for name, one in design.FAMILIES.items()
        ]
        return Response({"curves": [curve.as_dict() for curve in curves], "families": families})


class Life(DesignView):
    @answers(
        serializers.LifeAnswerSerializer,
        request=serializers.SpectrumLifeSerializer,
        examples=[
            OpenApiExample("Two blocks", {"spectrum": BLOCKS, "curve": "en:71"}, request_only=True)
        ],
    )
    def post(self, request: Request) -> Response:
        """Damage and life under a spectrum, by Miner, Corten-Dolan and Warkenthin."""
        require_only(request)
        given = valid(serializers.SpectrumLifeSerializer, request.data)
        blocks = given["spectrum"]
        spectrum = design.Spectrum(
            *([b[key] for b in blocks] for key in ("stress_range", "cycles"))
        )
        if "largest_range" in given:
            spectrum = spectrum.with_largest(given["largest_range"])
        if "curve" in given:
            curve = design.curve_named(given["curve"])
        else:
            curve = stored_curve(given["evaluation"], given.get("series"))
        life = design.life_under(spectrum, curve, given["gamma_mf"], given.get("stress_ratio"))
        return Response(life.as_dict(given["rule"]))


class LowCycle(DesignView):
    @answers(serializers.LowCycleAnswerSerializer, request=serializers.LowCycleSerializer)
    def post(self, request: Request) -> Response:
        """Low-cycle life by Moser's method, from stress and strain along the plate."""
        require_only(request)
        given = valid(serializers.LowCycleSerializer, request.data)
        points = given.pop("points")
        material = design.Material(**{k: given.pop(k) for k in design.Material.__match_args__})
        weld = design.Weld(**given)
        names = points[0] if points else ("distance", "stress_amplitude", "strain_amplitude")
        path = design.Path(**{name: [point[name] for point in points] for name in names})
        spot = design.extrapolate(path, weld.thickness)
        return Response(design.low_cycle_life(spot, material, weld).as_dict())


class Standing(DesignView):
    @answers(
        serializers.StandingSerializer, parameters=[CURVES, serializers.StandingQuerySerializer]
    )
    def get(self, request: Request) -> Response:
        """How many failures lie below each curve, and whether Δσc confirms it.

        Judges a stored evaluation, one series, or a search with the parameters of `series/`.
        Without `curve`, the series' own curves from the catalogue are taken.
        """
        ids = valid(serializers.StandingQuerySerializer, request.query_params)
        if "evaluation" in ids:
            require_only(request, "curve", *ids)
            outcome = stored_outcome(ids["evaluation"], ids.get("series"))
            return self._judge(request, subjects.of_outcome(outcome, outcome.evaluation.details))
        query = request.query_params.copy()
        query.pop("curve", None)
        if "series" in ids:
            if not Series.objects.filter(pk=ids["series"]).exists():
                raise ValidationError(
                    {"series": f"There is no series with the ID {ids['series']}."}
                )
            query.setlist("id", [*query.getlist("id"), *query.pop("series")])
        search: Any = checked(SeriesFilter(query))
        return self._judge(request, subjects.of_search(search.selection))

    @answers(
        serializers.StandingSerializer, parameters=[CURVES], request=serializers.OwnTestsSerializer
    )
    def post(self, request: Request) -> Response:
        """The same for tests of your own, which are not stored."""
        require_only(request, "curve")
        given = valid(serializers.OwnTestsSerializer, request.data)
        return self._judge(request, subjects.of_own_tests(given))

    def _judge(self, request: Request, subject: subjects.Subject) -> Response:
        names = request.query_params.getlist("curve")
        return Response(judged(subject, curves_named(names) if names else None)[0])
