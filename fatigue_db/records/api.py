"""REST routes of the records."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request

from fatigue_db.common.viewsets import Readable
from fatigue_db.records import models, search, serializers
from fatigue_db.records.pictures import picture_response
from fatigue_db.records.queries import described_series


class SourceViewSet(Readable):
    """Publications that report tests."""

    queryset = models.Source.objects.all()
    serializer_class = serializers.SourceSerializer
    filterset_class = search.SourceFilter


class SeriesViewSet(Readable):
    """Series of tests. The same filters select series for an evaluation."""

    queryset = described_series(models.Series.objects.all())
    serializer_class = serializers.SeriesSerializer
    filterset_class = search.SeriesFilter

    @extend_schema(responses={(200, "image/*"): bytes})
    @action(detail=True)
    def picture(self, request: Request, pk: str) -> HttpResponse:
        """The picture of a series, where it has one."""
        return picture_response(self.get_object().pk)


class FatigueTestViewSet(Readable):
    """Single tests. Their cycles stand under the criteria N0 to N6."""

    queryset = models.FatigueTest.objects.all()
    serializer_class = serializers.FatigueTestSerializer
    filterset_class = search.FatigueTestFilter


class PreviousEvaluationViewSet(Readable):
    """Strengths that publications derived from a series, as they were printed."""

    queryset = models.PreviousEvaluation.objects.all()
    serializer_class = serializers.PreviousEvaluationSerializer
    filterset_class = search.PreviousEvaluationFilter
