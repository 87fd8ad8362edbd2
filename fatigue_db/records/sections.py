"""The sections that group the records' fields.

Tables, the series page and the page that explains the fields all use the same sections.
"""

from dataclasses import dataclass

from django.db import models

from fatigue_db.common.glossary import Term, term_of
from fatigue_db.records.models import (
    CYCLE_FIELDS,
    FatigueTest,
    Material,
    PostTreatment,
    PreviousEvaluation,
    Series,
    Source,
    WeldRun,
)

FieldName = tuple[type[models.Model], str]


@dataclass(frozen=True)
class Section:
    """A titled group of fields. `row_model` is the model of one row in the section's table."""

    slug: str
    title: str
    fields: tuple[FieldName, ...]
    row_model: type[models.Model] = Series

    @property
    def terms(self) -> list[Term]:
        return [term_of(model, name) for model, name in self.fields]


def _fields(model: type[models.Model], names: str) -> tuple[FieldName, ...]:
    return tuple((model, name) for name in names.split())


GENERAL = Section(
    "general",
    "General",
    _fields(Series, "name subseries description detail placement proposed_detail")
    + _fields(Series, "joint_type scale sources")
    + _fields(Series, "place_in_source primary in_background_document remarks"),
)
LOADING = Section(
    "loading",
    "Loading",
    _fields(Series, "loading constant_amplitude spectrum frequency_min frequency_max")
    + _fields(Series, "stress_location stress_concept"),
)
MATERIAL = Section(
    "material",
    "Material",
    _fields(Material, "family grade yield_min yield_max tensile_min tensile_max pretreatment"),
)
WELD = Section(
    "weld",
    "Weld",
    _fields(Series, "weld_shape")
    + _fields(PostTreatment, "treatment")
    + _fields(WeldRun, "process passes continuous")
    + _fields(Series, "quality_level welding_position weld_symbols welding_sequence filler")
    + _fields(Series, "filler_yield_min filler_yield_max filler_tensile_min filler_tensile_max")
    + _fields(Series, "weld_remarks"),
)
ENVIRONMENT = Section(
    "environment",
    "Environment",
    _fields(Series, "temperature humidity corrosive radioactive environment"),
)
PROPERTIES = Section("properties", "Detail properties", _fields(Series, "imperfections"))
PREVIOUS = Section(
    "previous-evaluations",
    "Previous evaluations",
    _fields(
        PreviousEvaluation, "source method test_count slope_kind slope strength_50 strength_95"
    ),
    PreviousEvaluation,
)
TESTS = Section(
    "tests",
    "Tests",
    _fields(FatigueTest, "specimen stress_ratio stress_range")
    + _fields(FatigueTest, " ".join(CYCLE_FIELDS.values()))
    + _fields(FatigueTest, "runout retested failure_location read_from remarks doubt"),
    FatigueTest,
)
EXTRA = Section("extra", "Extra values", _fields(Series, "extra"))
SOURCES = Section(
    "sources",
    "Sources",
    _fields(Source, "authors title year kind publisher doi url remarks"),
    Source,
)

SERIES_SECTIONS = (GENERAL, LOADING, MATERIAL, WELD, ENVIRONMENT, PROPERTIES)
TABLE_SECTIONS = {section.slug: section for section in (*SERIES_SECTIONS, PREVIOUS, TESTS)}
ALL_SECTIONS = (*TABLE_SECTIONS.values(), EXTRA, SOURCES)

# Glossary terms of the columns that are not model fields.
RECORD_ID = Term("id", "ID", "The record's number. It never changes and is not reused.", "id")
TEST_COUNT = Term(
    "test-count",
    "Tests",
    "The number of tests, run-outs included. “4 of 10” means that 4 meet the search.",
    "test_count",
)
SERIES_COUNT = Term("series-count", "Series", "The number of series held.")
PICTURE = Term(
    "picture",
    "Picture",
    "The series' own picture, or else a schematic of its family of joints, with the load as "
    "arrows and typical crack sites in orange.",
    "picture",
)
PICK = Term("pick", "Pick", "Tick the series to evaluate. Ticks last while you search and page.")
OTHER_TERMS = (RECORD_ID, TEST_COUNT, SERIES_COUNT, PICTURE, PICK)
