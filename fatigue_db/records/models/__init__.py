"""Models of the records that users enter."""

from fatigue_db.records.models.fatigue_test import CYCLE_FIELDS, FatigueTest
from fatigue_db.records.models.parts import (
    NUMBERED_PARTS,
    Material,
    Picture,
    PostTreatment,
    PropertyValue,
    WeldRun,
)
from fatigue_db.records.models.previous_evaluation import PreviousEvaluation
from fatigue_db.records.models.series import Series, SeriesSource
from fatigue_db.records.models.source import Source

__all__ = [
    "CYCLE_FIELDS",
    "NUMBERED_PARTS",
    "FatigueTest",
    "Material",
    "Picture",
    "PostTreatment",
    "PreviousEvaluation",
    "PropertyValue",
    "Series",
    "SeriesSource",
    "Source",
    "WeldRun",
]
