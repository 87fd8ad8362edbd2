"""Read the index from the database. The search parameters determine its columns."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from fatigue_db.common import field_filters
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import CYCLE_FIELDS, PropertyValue, Series
from fatigue_db.records.search.assignment import ASSIGNMENT_PARAMETERS
from fatigue_db.records.search.index.columns import Column, Frame, Initials, Labels, Numbers
from fatigue_db.records.search.parameters import (
    PARAMETERS,
    PROPERTY_PARAMETERS,
    RELATIONS,
    TESTS,
    relation_of,
)
from fatigue_db.records.search.selection import LIFE, all_tests

# Parameters without a column of their own among those that are kept between requests.
NOT_KEPT = set(ASSIGNMENT_PARAMETERS) - {"proposed_detail"}


class Origin(NamedTuple):
    """The queryset that a relation's conditions apply to, with its paths to two IDs.

    `series` is the path to the series' ID, and `key` is the path to the row's own ID.
    """

    rows: QuerySet
    series: str
    key: str


def origin_of(relation: str) -> Origin:
    """Return the queryset and paths from which a relation's frame is read."""
    if relation == TESTS:
        return Origin(all_tests().annotate(life=LIFE), "series", "pk")
    # A series without such parts keeps one empty row, which is what `unknown` finds.
    return Origin(Series.objects.all(), "pk", f"{relation}__pk" if relation else "id")


def path_of(name: str) -> str:
    """Return the name of a parameter's column in its frame."""
    parameter = PARAMETERS[name]
    return str(parameter.field_name if relation_of(name) == TESTS else parameter.path)


def read_frames(series: IdList | None = None) -> dict[str, Frame]:
    """Read one frame for each relation, for these series or for all.

    Call it inside one database snapshot, so that the frames are consistent.
    """

    def only(path: str) -> Any:
        return series.holds(path, by_index=True) if series else Q()

    frames = {}
    for relation in RELATIONS.values():
        rows, series_path, key = origin_of(relation)
        frames[relation] = Frame.read(
            rows.filter(only(series_path)), series_path, key, _column_types(relation)
        )
    return frames | {"": _with_properties(frames[""], PropertyValue.objects.filter(only("series")))}


def _column_types(relation: str) -> dict[str, type[Column]]:
    types = {
        path_of(name): _column_type(parameter)
        for name, parameter in PARAMETERS.items()
        if isinstance(parameter, field_filters.Condition)
        and parameter.relation == relation
        and name not in (*PROPERTY_PARAMETERS, *NOT_KEPT, "criterion", "duplicate")
    }
    return types | dict.fromkeys(CYCLE_FIELDS.values() if relation == TESTS else (), Numbers)


def _column_type(parameter: field_filters.Condition) -> type[Column]:
    if isinstance(parameter, field_filters.NumberCondition):
        return Numbers
    is_free_text = isinstance(parameter, field_filters.TextCondition) and not parameter.lists_values
    return Initials if is_free_text else Labels


def _with_properties(series: Frame, property_values: QuerySet[PropertyValue]) -> Frame:
    """Add a column for each catalogue property to the frame of the series."""
    types: Any = {"definition__key": Labels, "value": Numbers}
    frame = Frame.read(property_values, "series", "pk", types)
    keys, values = (frame.columns[path] for path in types)
    assert isinstance(values, Numbers)
    positions, columns = np.searchsorted(series.series, frame.series), dict(series.columns)
    for name in PROPERTY_PARAMETERS:
        mask, column = keys.where("exact", name), np.full(len(series.keys), np.nan)
        column[positions[mask]] = values.values[mask]
        columns[name] = Numbers(column)
    return replace(series, columns=columns)
