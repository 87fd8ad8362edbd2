"""The columns of our exports and import template, derived from the model fields."""

import re
from dataclasses import dataclass, replace
from enum import Enum

from django.db import models

from fatigue_db.catalogue.models import Detail, Property, newly_proposed_details
from fatigue_db.common.glossary import Term, model_field, term_of
from fatigue_db.exchange.reading import own_layout
from fatigue_db.exchange.reading.own_layout import DETAIL_SLOPE, SERIES, SOURCES, TESTS
from fatigue_db.records import sections
from fatigue_db.records.models import NUMBERED_PARTS, Series
from fatigue_db.records.models.parts import MAX_PARTS

# Sheet names that `own_layout` does not need.
PREVIOUS, FIELDS, LISTS = "Previous evaluations", "Fields", "Lists"
OWN_PROPERTIES = "Own properties"
EXTRA_PREFIX = "extra: "
PROPERTY_PREFIX, CHOICE_PREFIX = own_layout.PROPERTY_PREFIX, own_layout.CHOICE_PREFIX
# The fields of a series that hold the code of a detail.
DETAIL_FIELDS = ("detail", "proposed_detail")
# Written in the first non-text column of a part with no known values, so that it is not lost.
UNKNOWN_PART = "unknown"


class Kind(Enum):
    """The type of a column's values. Each member's value describes the type to users."""

    TEXT = "text"
    KEY = "a short name"
    NUMBER = "a number"
    COUNT = "a whole number"
    RATIO = "a number, inf or -inf"
    YES_NO = "yes or no"
    CHOICE = "one of a list"
    DETAIL = "a code of the catalogue"


@dataclass(frozen=True)
class Column:
    """One column of a table. `choices` are pairs of a stored value and its label."""

    name: str
    label: str
    meaning: str
    kind: Kind = Kind.TEXT
    choices: tuple[tuple[str, str], ...] = ()
    required: bool = False

    @property
    def heading(self) -> str:
        """The heading in a workbook: the stable column name, followed by the unit."""
        unit = re.search(r" \[(?!cycles)[^\]]*\]$", self.label)
        return self.name + (unit[0] if unit else "")


def _column(term: Term, field: models.Field) -> Column:
    if field.choices:
        kind = Kind.CHOICE
    elif isinstance(field, models.BooleanField):
        kind = Kind.YES_NO
    elif isinstance(field, models.FloatField):
        kind = Kind.RATIO if field.name == "stress_ratio" else Kind.NUMBER
    elif isinstance(field, models.IntegerField):
        kind = Kind.COUNT
    else:
        kind = Kind.KEY if field.is_relation else Kind.TEXT
    choices = tuple((value, str(label)) for value, label in field.flatchoices)
    required = not (field.blank or field.has_default())
    return Column(term.name, term.label, term.meaning, kind, choices, required)


def field_columns(model: type[models.Model]) -> list[Column]:
    """Return a column for each of the model's fields that `sections` lists, in that order."""
    return [
        _column(term_of(model, name), model_field(model, name))
        for section in sections.ALL_SECTIONS
        for owner, name in section.fields
        if owner is model
    ]


def part_prefix(relation: str, position: int) -> str:
    """Return the prefix of a numbered part's columns, such as "material_1_"."""
    return f"{relation.removesuffix('s')}_{position}_"


SOURCE_FIELDS = field_columns(sections.SOURCES.row_model)
TEST_FIELDS = field_columns(sections.TESTS.row_model)
PREVIOUS_FIELDS = field_columns(sections.PREVIOUS.row_model)
PART_FIELDS = {relation: field_columns(model) for relation, model in NUMBERED_PARTS.items()}
SERIES_FIELDS = [
    c for c in field_columns(Series) if c.name not in (*DETAIL_FIELDS, "sources", "extra")
]

SOURCE_KEY = Column(
    "source", "Source key", "Any short name, such as Moser2023, for citing it here.", Kind.KEY
)
SERIES_KEY = Column(
    "series", "Series key", "Any short name that ties a series to its tests.", Kind.KEY
)
CITED = Column(
    "sources",
    "Sources",
    "The keys of its sources, parted by semicolons, the original one first.",
    Kind.KEY,
    required=True,
)
CYCLES = Column(
    "cycles",
    "Cycles",
    "The count at failure or at the stop. Enough where the criterion is not documented; beside "
    "cycles_n0 to cycles_n6 it only repeats one of them.",
    Kind.COUNT,
)
EXTRA = Column(
    "extra",
    "Extra values",
    f'Named texts as JSON, such as {{"lab": "Aachen"}}. A column headed “{EXTRA_PREFIX}lab” does '
    "the same.",
)
ORIGIN = Column("origin", "Origin", "Identifies a record of a published collection. Leave it.")
SLOPE = Column(DETAIL_SLOPE, "Detail's slope", "From the catalogue; not imported.", Kind.NUMBER)
PICTURE = Column("picture", "Picture", "Says where the picture is, if the series has one.")
ONLY_IN_EXPORTS = (ORIGIN, SLOPE, PICTURE)
OWN_PROPERTY_FIELDS = [
    Column("key", "Key", "Of a property that a curator added. Leave this sheet as it is."),
    *(_column(term_of(Property, n), model_field(Property, n)) for n in ("label", "symbol", "unit")),
    _column(term_of(Property, "retired"), model_field(Property, "retired")),
]
OWN_PROPERTY_LISTS = [
    Column("choices", "Choices", "The texts to choose from, parted by semicolons."),
    Column("details", "Details", "The codes of the details that it describes, likewise."),
]
OWN_PROPERTY_COLUMNS = [*OWN_PROPERTY_FIELDS, *OWN_PROPERTY_LISTS]


def extra_column(name: str) -> Column:
    return Column(EXTRA_PREFIX + name, name, "An extra value.")


def property_column(definition: Property) -> Column:
    term = definition.term
    if not definition.choices:
        return Column(PROPERTY_PREFIX + definition.key, term.label, term.meaning, Kind.NUMBER)
    choices = tuple((text, text) for text in definition.choices)
    return Column(CHOICE_PREFIX + definition.key, term.label, term.meaning, Kind.CHOICE, choices)


def _detail_column(name: str, details: models.QuerySet[Detail]) -> Column:
    column = next(column for column in field_columns(Series) if column.name == name)
    return replace(column, kind=Kind.DETAIL, choices=tuple(details.values_list("code", "name")))


def table_columns(properties: list[Property], extra_names: list[str]) -> dict[str, list[Column]]:
    """Return the columns of each table, by sheet name.

    There is a table of own properties only if `properties` include one.
    """
    detail = _detail_column("detail", Detail.objects.all())
    proposed_detail = _detail_column("proposed_detail", newly_proposed_details())
    parts = [
        replace(
            column,
            name=part_prefix(relation, position) + column.name,
            label=f"{part_prefix(relation, position).replace('_', ' ').capitalize()}{column.label}",
            required=False,
        )
        for relation, columns in PART_FIELDS.items()
        for position in range(1, MAX_PARTS + 1)
        for column in columns
    ]
    has_own = any(definition.is_own for definition in properties)
    after_stress = [column.name for column in TEST_FIELDS].index("stress_range") + 1
    return {
        SOURCES: [SOURCE_KEY, *SOURCE_FIELDS, ORIGIN],
        SERIES: [
            *(SERIES_KEY, CITED, detail, proposed_detail),
            *(*SERIES_FIELDS, *parts, *map(property_column, properties)),
            *map(extra_column, extra_names),
            *(EXTRA, SLOPE, PICTURE, ORIGIN),
        ],
        TESTS: [SERIES_KEY, *TEST_FIELDS[:after_stress], CYCLES, *TEST_FIELDS[after_stress:]],
        PREVIOUS: [SERIES_KEY, *PREVIOUS_FIELDS],
        **({OWN_PROPERTIES: OWN_PROPERTY_COLUMNS} if has_own else {}),
    }


def flat_name(table: str, name: str) -> str:
    """Return a column's name in a CSV file, where all tables are side by side."""
    if name in (SERIES_KEY.name, SOURCE_KEY.name) and table != PREVIOUS:
        return name
    if table == SERIES:
        is_shared = name in {column.name for column in TEST_FIELDS} | {"name", ORIGIN.name}
        return f"series_{name}" if is_shared else name
    prefix = {SOURCES: "source_", TESTS: "", PREVIOUS: "previous_", OWN_PROPERTIES: "own_"}[table]
    return name if name == SERIES_KEY.name else prefix + name
