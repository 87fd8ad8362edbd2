"""Sorts the tests of a search into the groups that its diagram tells apart."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from django.db.models import Exists, OuterRef

from evaluation.sample import Lives
from fatigue_db.catalogue.models import Property
from fatigue_db.common import field_filters
from fatigue_db.common.id_lists import IdList
from fatigue_db.common.text import number_text
from fatigue_db.plots.grouped_diagram import MAX_GROUPS
from fatigue_db.records.models import PropertyValue, Series, SeriesSource
from fatigue_db.records.samples import TestColumns, by_name
from fatigue_db.records.search.parameters import GROUPS, PARAMETERS, PROPERTY_PARAMETERS, TESTS

DEFAULT_COLOUR = "detail"
OF_RECORDS = {"detail": "Detail", "table": "Catalogue table", "name": "Series", "source": "Source"}
ON_THE_AXES = ("stress_range", "cycles", "runout")
NOT_STORED = ("duplicate",)


def _can_colour(name: str) -> bool:
    kind = PARAMETERS[name]
    is_sortable = isinstance(kind, field_filters.ChoiceCondition | field_filters.NumberCondition)
    return (is_sortable or getattr(kind, "lists_values", False)) and name not in (
        *ON_THE_AXES,
        *NOT_STORED,
    )


COLOURS = OF_RECORDS | {
    name: kind.label
    for group in GROUPS
    for name, kind in group.parameters.items()
    if _can_colour(name)
}


def colour_choices(chosen: str) -> dict[str, dict[str, str]]:
    """By group. Of the properties, only those that some series reports."""
    reported = Property.objects.filter(
        Exists(PropertyValue.objects.filter(definition=OuterRef("pk")))
    )
    hidden = set(PROPERTY_PARAMETERS) - {chosen, *reported.values_list("key", flat=True)}
    return {"Record": OF_RECORDS} | {
        group.title: {n: COLOURS[n] for n in group.parameters if n in COLOURS and n not in hidden}
        for group in GROUPS
    }


def labelled(
    colour: str, tests: Mapping[str, list[Any]], names: dict[int, str]
) -> tuple[list[str | None], list[str]]:
    """A label for each test, None where it is not reported; and the labels in their order."""
    if is_number(colour):
        return _in_classes(numbers(colour, tests, names), colour == "year")
    held, words = _held(colour, tests, names), getattr(PARAMETERS[colour], "options", {})
    labels = [" + ".join(dict.fromkeys(words.get(v, v) for v in own)) or None for own in held]
    return labels, sorted({label for label in labels if label})


def is_number(field: str) -> bool:
    return isinstance(PARAMETERS[field], field_filters.NumberCondition)


def numbers(
    field: str, tests: Mapping[str, list[Any]], names: dict[int, str]
) -> list[float | None]:
    """One for each test. Of several materials or sources, the first stands for the series."""
    return [float(own[0]) if own else None for own in _held(field, tests, names)]


def with_derived(tests: TestColumns, lives: Lives) -> dict[str, list[Any]]:
    """The tests' columns, as the fields of a search mean them."""
    doubted = list(map(bool, tests["doubt"]))
    return {**by_name(tests), "criterion": lives.criterion.tolist(), "doubt": doubted}


def _held(field: str, tests: Mapping[str, list[Any]], names: dict[int, str]) -> list[list[Any]]:
    kind = PARAMETERS[field]
    if getattr(kind, "relation", "") == TESTS:
        return [[] if value is None else [value] for value in tests[kind.field_name]]
    by_series = defaultdict(list)
    for pk, value in _series_values(field, names):
        if value not in (None, ""):
            by_series[pk].append(value)
    return [by_series[pk] for pk in tests["series"]]


def _series_values(colour: str, names: dict[int, str]) -> Iterable[tuple[int, Any]]:
    kind = PARAMETERS[colour]
    if colour == "name":
        return names.items()
    ids = IdList(names)
    if colour == "source":
        links = SeriesSource.objects.filter(ids.holds("series")).select_related("source")
        return ((link.series_id, str(link.source)) for link in links)
    if colour in PROPERTY_PARAMETERS:
        values: Iterable[tuple[int, Any]] = (
            kind.rows().filter(ids.holds("series")).values_list("series", "value")
        )
        return values
    first = {"": "pk", "sources": "source_links__pk"}.get(kind.relation, f"{kind.relation}__pk")
    path = kind.path.replace("sources__", "source_links__source__")
    series = Series.objects.filter(ids.holds("pk", by_index=True))
    return series.order_by(first).values_list("pk", path)


def _in_classes(numbers: list[float | None], plain: bool) -> tuple[list[str | None], list[str]]:
    """Each value on its own while they are few, else in classes of about as many values each."""
    distinct = sorted({number for number in numbers if number is not None})
    text = "{:.0f}".format if plain else number_text
    label_of: dict[float | None, str] = {}
    for members in np.array_split(distinct, min(len(distinct), MAX_GROUPS) or 1):
        if values := members.tolist():
            ends = " to ".join(dict.fromkeys((text(values[0]), text(values[-1]))))
            label_of |= dict.fromkeys(values, ends)
    return [label_of.get(number) for number in numbers], list(dict.fromkeys(label_of.values()))
