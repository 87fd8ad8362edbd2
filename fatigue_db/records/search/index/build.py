"""Read the index from the database. The search parameters determine its columns."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from fatigue_db.common import field_filters
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import CYCLE_FIELDS, PropertyChoice, PropertyValue, Series
from fatigue_db.records.search.assignment import ASSIGNMENT_PARAMETERS
from fatigue_db.records.search.index.columns import Column, Frame, Initials, Labels, Numbers, spread
from fatigue_db.records.search.parameters import PARAMETERS, PROPERTY_PARAMETERS, RELATIONS, TESTS
from fatigue_db.records.search.selection import LIFE, all_tests

# These have no column of their own in a relation's table.
WITHOUT_COLUMN = {*PROPERTY_PARAMETERS, *ASSIGNMENT_PARAMETERS, "criterion", "duplicate"} - {
    "proposed_detail"
}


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


def path_of(parameter: field_filters.Condition) -> str:
    """Return the name of a parameter's column in its frame."""
    return str(parameter.field_name if parameter.relation == TESTS else parameter.path)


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
    return frames | {"": _with_properties(frames[""], only("series"))}


def _column_types(relation: str) -> dict[str, type[Column]]:
    types = {
        path_of(parameter): column_type(parameter)
        for name, parameter in PARAMETERS.items()
        if isinstance(parameter, field_filters.Condition)
        and parameter.relation == relation
        and name not in WITHOUT_COLUMN
    }
    return types | dict.fromkeys(CYCLE_FIELDS.values() if relation == TESTS else (), Numbers)


def column_type(parameter: field_filters.Condition) -> type[Column]:
    if isinstance(parameter, field_filters.NumberCondition):
        return Numbers
    is_free_text = isinstance(parameter, field_filters.TextCondition) and not parameter.lists_values
    return Initials if is_free_text else Labels


def _with_properties(series: Frame, of_series: Any) -> Frame:
    """Add a column for each catalogue property to the frame of the series."""
    columns = dict(series.columns)
    for model, value_type in ((PropertyValue, Numbers), (PropertyChoice, Labels)):
        types: Any = {"definition__key": Labels, "value": value_type}
        frame = Frame.read(model.objects.filter(of_series), "series", "pk", types)
        keys, values = (frame.columns[path] for path in types)
        for name, parameter in PROPERTY_PARAMETERS.items():
            if column_type(parameter) is value_type:
                rows = np.flatnonzero(keys.where("exact", name))  # type: ignore[arg-type]
                columns[name] = spread(values, rows, frame.series[rows], series.series)
    return replace(series, columns=columns)
