"""Which rows and columns the index holds of each relation. The parameters decide the columns."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from fatigue_db.common import field_filters
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import CYCLE_FIELDS, PropertyValue, Series
from fatigue_db.records.search.index.columns import Column, Frame, Initials, Labels, Numbers
from fatigue_db.records.search.parameters import (
    PARAMETERS,
    PROPERTY_PARAMETERS,
    RELATIONS,
    TESTS,
    relation_of,
)
from fatigue_db.records.search.selection import LIFE, all_tests


class Origin(NamedTuple):
    """The query that a relation's conditions are written for, and two paths in it."""

    rows: QuerySet
    series: str
    key: str


def origin_of(relation: str) -> Origin:
    if relation == TESTS:
        return Origin(all_tests().annotate(life=LIFE), "series", "pk")
    # A series without such parts keeps one empty row, which is what `unknown` finds.
    return Origin(Series.objects.all(), "pk", f"{relation}__pk" if relation else "id")


def path_of(name: str) -> str:
    """The column of a parameter."""
    kind = PARAMETERS[name]
    return str(kind.field_name if relation_of(name) == TESTS else kind.path)


def read_frames(series: IdList | None = None) -> dict[str, Frame]:
    """By relation; of all series, or of these. Call it in one snapshot of the database."""

    def only(path: str) -> Any:
        return series.holds(path, by_index=True) if series else Q()

    frames = {}
    for relation in RELATIONS.values():
        rows, owner, key = origin_of(relation)
        frames[relation] = Frame.read(rows.filter(only(owner)), owner, key, _kinds(relation))
    return frames | {"": _with_properties(frames[""], PropertyValue.objects.filter(only("series")))}


def _kinds(relation: str) -> dict[str, type[Column]]:
    kinds = {
        path_of(name): _kind_of_column(kind)
        for name, kind in PARAMETERS.items()
        if isinstance(kind, field_filters.Condition)
        and kind.relation == relation
        and name not in (*PROPERTY_PARAMETERS, "criterion", "duplicate")
    }
    return kinds | dict.fromkeys(CYCLE_FIELDS.values() if relation == TESTS else (), Numbers)


def _kind_of_column(kind: field_filters.Condition) -> type[Column]:
    if isinstance(kind, field_filters.NumberCondition):
        return Numbers
    is_free_text = isinstance(kind, field_filters.TextCondition) and not kind.lists_values
    return Initials if is_free_text else Labels


def _with_properties(series: Frame, held: QuerySet[PropertyValue]) -> Frame:
    kinds: Any = {"definition__key": Labels, "value": Numbers}
    found = Frame.read(held, "series", "pk", kinds)
    keys, values = (found.columns[path] for path in kinds)
    assert isinstance(values, Numbers)
    places, columns = np.searchsorted(series.series, found.series), dict(series.columns)
    for name in PROPERTY_PARAMETERS:
        own, column = keys.where("exact", name), np.full(len(series.keys), np.nan)
        column[places[own]] = values.values[own]
        columns[name] = Numbers(column)
    return replace(series, columns=columns)
