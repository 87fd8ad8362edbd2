"""Label tests by a search parameter, to colour a diagram or to compare groups."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef

from evaluation.sample import Lives
from fatigue_db.catalogue.filters import DetailCondition
from fatigue_db.catalogue.models import Property
from fatigue_db.common import field_filters
from fatigue_db.common.id_lists import IdList
from fatigue_db.common.text import number_text
from fatigue_db.plots.grouped_diagram import MAX_GROUPS
from fatigue_db.records.models import PropertyChoice, PropertyValue, Series, SeriesSource
from fatigue_db.records.samples import TestColumns, by_name
from fatigue_db.records.search.assignment import OPEN, StateCondition, belonging_labels
from fatigue_db.records.search.named_values import NamedValueCondition
from fatigue_db.records.search.names import group_of, parameter_named
from fatigue_db.records.search.parameters import GROUPS, PARAMETERS, PROPERTY_PARAMETERS, TESTS

DEFAULT_COLOUR = "detail"
RECORD_COLOURS = {
    "detail": "Detail",
    "table": "Catalogue table",
    "group": "Detail or group, assigned or suggested",
    "name": "Series",
    "source": "Source",
}
OF_OPEN_SERIES = ("suggestion", "suggested_group", "suggested_detail")
# The legend's name for tests without a label, where that is not "not reported".
UNLABELLED = {
    **dict.fromkeys(("detail", "table"), "unassigned"),
    **dict.fromkeys(OF_OPEN_SERIES, "no such suggestion"),
    **dict.fromkeys(("proposed_detail", "placement"), "none"),
    "group": "unknown",
}
ON_THE_AXES = ("stress_range", "cycles", "runout")
NOT_STORED = ("duplicate", "warning", "within_table")


def _can_colour(name: str) -> bool:
    parameter = PARAMETERS[name]
    kinds = field_filters.ChoiceCondition | field_filters.NumberCondition | DetailCondition
    is_groupable = isinstance(parameter, kinds) or getattr(parameter, "lists_values", False)
    return is_groupable and name not in (*ON_THE_AXES, *NOT_STORED, *RECORD_COLOURS)


class _Colours(dict[str, str]):
    """Also knows the parameters that cannot be listed: ratios, own properties, extra values."""

    def __missing__(self, name: str) -> str:
        try:
            parameter = None if name in PARAMETERS else parameter_named(name)
        except ValidationError:
            parameter = None
        if parameter is None:
            raise KeyError(name)
        return str(parameter.label)

    def __contains__(self, name: object) -> bool:
        with suppress(KeyError):
            return bool(self[str(name)])
        return False


# The parameters that a diagram can be coloured by, with their labels.
COLOURS = _Colours(
    RECORD_COLOURS
    | {
        name: parameter.label
        for group in GROUPS
        for name, parameter in group.parameters.items()
        if _can_colour(name)
    }
)


def colour_choices(chosen: str | None, in_use: Iterable[str] = ()) -> dict[str, dict[str, str]]:
    """Return the parameters to colour by and their labels, by group title.

    A property is included only if some series reports it, and a ratio or an extra value only if it
    is `in_use`. The `chosen` one always is.
    """
    reported = Property.objects.filter(
        Exists(PropertyValue.objects.filter(definition=OuterRef("pk")))
        | Exists(PropertyChoice.objects.filter(definition=OuterRef("pk")))
    )
    wanted = [*reported.values_list("key", flat=True), *in_use, chosen or DEFAULT_COLOUR]
    names = [*(name for name in COLOURS if name not in PROPERTY_PARAMETERS), *wanted]
    offered = [name for name in names if name not in RECORD_COLOURS and name in COLOURS]
    by_title = {
        group.title: {name: COLOURS[name] for name in offered if group_of(name) == group.slug}
        for group in GROUPS
    }
    return {"Record": RECORD_COLOURS} | {title: c for title, c in by_title.items() if c}


def label_tests(
    colour: str, tests: Mapping[str, list[Any]], names: dict[int, str]
) -> tuple[list[str | None], list[str]]:
    """Return a label for each test (None if not reported), and the distinct labels in order.

    `colour` is the parameter to label by. `names` maps series IDs to their names.
    """
    if is_number(colour):
        return _bin_numbers(numbers(colour, tests, names), colour == "year")
    test_values, option_labels = (
        _values_per_test(colour, tests, names),
        getattr(parameter_named(colour), "options", {}),
    )
    labels = [
        " + ".join(dict.fromkeys(option_labels.get(v, v) for v in values)) or None
        for values in test_values
    ]
    return labels, sorted({label for label in labels if label})


def is_number(field: str) -> bool:
    return isinstance(parameter_named(field), field_filters.NumberCondition)


def numbers(
    field: str, tests: Mapping[str, list[Any]], names: dict[int, str]
) -> list[float | None]:
    """Return each test's value of a numeric parameter, or None if it is not reported.

    If a series has several materials or sources, the first reported value is used.
    """
    return [
        float(values[0]) if values else None for values in _values_per_test(field, tests, names)
    ]


def with_derived_columns(tests: TestColumns, lives: Lives) -> dict[str, list[Any]]:
    """Return the columns as search parameters expect them: with `criterion`, `doubt` as a flag."""
    doubted = list(map(bool, tests["doubt"]))
    return {**by_name(tests), "criterion": lives.criterion.tolist(), "doubt": doubted}


def _values_per_test(
    field: str, tests: Mapping[str, list[Any]], names: dict[int, str]
) -> list[list[Any]]:
    """Return each test's reported values of a parameter. A series' parts can give several."""
    parameter = parameter_named(field)
    if getattr(parameter, "relation", "") == TESTS:
        return [[] if value is None else [value] for value in tests[parameter.field_name]]
    by_series = defaultdict(list)
    for pk, value in _series_values(field, names):
        if value not in (None, ""):
            by_series[pk].append(value)
    return [by_series[pk] for pk in tests["series"]]


def _series_values(colour: str, names: dict[int, str]) -> Iterable[tuple[int, Any]]:
    """Return (series ID, value) pairs of a parameter, in the order of the series' parts."""
    parameter = parameter_named(colour)
    if colour == "name":
        return names.items()
    ids = IdList(names)
    if colour == "source":
        links = SeriesSource.objects.filter(ids.holds("series")).select_related("source")
        return ((link.series_id, str(link.source)) for link in links)
    if isinstance(parameter, NamedValueCondition):
        return parameter.values_by_series(ids).items()
    series = Series.objects.filter(ids.holds("pk", by_index=True))
    if colour == "group":
        return belonging_labels(series).items()
    if isinstance(parameter, StateCondition):
        in_state = set(series.filter(parameter.state).values_list("pk", flat=True))
        return ((pk, pk in in_state) for pk in names)
    if colour in OF_OPEN_SERIES:
        series = series.filter(OPEN)
    ordering = {"": "pk", "sources": "source_links__pk"}.get(
        parameter.relation, f"{parameter.relation}__pk"
    )
    path = parameter.path.replace("sources__", "source_links__source__")
    return series.order_by(ordering).values_list("pk", path)


def _bin_numbers(numbers: list[float | None], is_year: bool) -> tuple[list[str | None], list[str]]:
    """Label each number by its value, or by its bin if there are too many distinct values.

    The bins contain about equally many distinct values. Also return the labels in order.
    """
    distinct = sorted({number for number in numbers if number is not None})
    format_number = "{:.0f}".format if is_year else number_text
    label_of: dict[float | None, str] = {}
    for members in np.array_split(distinct, min(len(distinct), MAX_GROUPS) or 1):
        if values := members.tolist():
            ends = " to ".join(dict.fromkeys((format_number(values[0]), format_number(values[-1]))))
            label_of |= dict.fromkeys(values, ends)
    return [label_of.get(number) for number in numbers], list(dict.fromkeys(label_of.values()))
