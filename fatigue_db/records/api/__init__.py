"""The REST API of the records."""

from fatigue_db.records.api.views import (
    FatigueTestViewSet,
    PreviousEvaluationViewSet,
    PropertyViewSet,
    SeriesViewSet,
    SourceViewSet,
)

__all__ = [
    "FatigueTestViewSet",
    "PreviousEvaluationViewSet",
    "PropertyViewSet",
    "SeriesViewSet",
    "SourceViewSet",
]
