"""Models of the records that users enter."""

from fatigue_db.records.models.fatigue_test import CYCLE_FIELDS, FatigueTest
from fatigue_db.records.models.parts import (
    NUMBERED_PARTS,
    Material,
    Picture,
    PostTreatment,
    PropertyChoice,
    PropertyValue,
    WeldRun,
)
from fatigue_db.records.models.previous_evaluation import PreviousEvaluation
from fatigue_db.records.models.review import PaperCheck, Suggestion, Verdict
from fatigue_db.records.models.series import Series, SeriesSource
from fatigue_db.records.models.source import Source

__all__ = [
    "CYCLE_FIELDS",
    "NUMBERED_PARTS",
    "FatigueTest",
    "Material",
    "PaperCheck",
    "Picture",
    "PostTreatment",
    "PreviousEvaluation",
    "PropertyChoice",
    "PropertyValue",
    "Series",
    "SeriesSource",
    "Source",
    "Suggestion",
    "Verdict",
    "WeldRun",
]
