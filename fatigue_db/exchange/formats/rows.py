"""Converts records to rows of our tables. A row is a dict of values by column name."""

import json
from collections.abc import Collection

from evaluation.sample import LIFE_ORDER
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.formats.contents import ExportedSeries
from fatigue_db.records.models import CYCLE_FIELDS

LIFE_FIELDS = [CYCLE_FIELDS[criterion] for criterion in LIFE_ORDER]


def row_of_source(key: str, source: Values) -> Values:
    return {columns.SOURCE_KEY.name: key, **source}


def row_of_series(series: ExportedSeries, column_names: Collection[str]) -> Values:
    """Return the row of a series, with its parts and properties in columns of their own.

    Extra values that have no column in `column_names` go into the column "extra", as JSON.
    """
    row = {columns.SERIES_KEY.name: series.key, **series.values}
    row[columns.CITED.name] = "; ".join(series.sources)
    for relation, parts in series.parts.items():
        for position, part in enumerate(parts, start=1):
            if all(value in (None, "") for value in part.values()):
                part = {_first_non_text_column(relation): columns.UNKNOWN_PART}
            row |= {columns.part_prefix(relation, position) + n: v for n, v in part.items()}
    row |= {columns.PROPERTY_PREFIX + key: value for key, value in series.properties.items()}
    row |= {columns.CHOICE_PREFIX + key: text for key, text in series.choices.items()}
    other_extra = {}
    for name, text in series.values["extra"].items():
        if text and columns.EXTRA_PREFIX + name in column_names:
            row[columns.EXTRA_PREFIX + name] = text
        else:
            other_extra[name] = text
    row[columns.EXTRA.name] = json.dumps(other_extra, ensure_ascii=False) if other_extra else ""
    return row


def row_of_own_property(definition: Values) -> Values:
    return definition | {c.name: "; ".join(definition[c.name]) for c in columns.OWN_PROPERTY_LISTS}


def life_of(test: Values) -> int:
    """Return the test's first cycle count in LIFE_ORDER."""
    return int(next(filter(None, map(test.get, LIFE_FIELDS))))


def row_of_test(series_key: str, test: Values) -> Values:
    return {columns.SERIES_KEY.name: series_key, columns.CYCLES.name: life_of(test), **test}


def _first_non_text_column(relation: str) -> str:
    return next(c.name for c in columns.PART_FIELDS[relation] if c.kind is not columns.Kind.TEXT)
