"""The search page's facets: each parameter's text boxes, options and counts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.db.models import Q

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail
from fatigue_db.common import field_filters
from fatigue_db.common.field_filters import UNKNOWN, UNKNOWN_IN_WORDS, is_exact
from fatigue_db.common.filters import MAX_SEARCH_LENGTH
from fatigue_db.common.text import number_text
from fatigue_db.records.search.filters import SeriesFilter
from fatigue_db.records.search.index.build import path_of
from fatigue_db.records.search.index.columns import Labels, Numbers
from fatigue_db.records.search.matches import Matches
from fatigue_db.records.search.parameters import (
    PARAMETERS,
    PROPERTY_PARAMETERS,
    TESTS,
    Group,
    relation_of,
)

MAX_LISTED_VALUES = 8


def count_of(matches: Matches, name: str, *values: Any) -> int:
    """Count the matches if the parameter had these values instead. None means not reported.

    Count tests for a parameter of tests, and otherwise series.
    """
    replaced = matches.replacing(name, list(values))
    return replaced.test_count if relation_of(name) == TESTS else replaced.series_count


def value_range_of(matches: Matches, name: str) -> tuple[float, float] | None:
    """Return the lowest and highest value of a numeric parameter, or None if none is reported.

    The search's own condition on that parameter is ignored.
    """
    relation = relation_of(name)
    column = matches.index.frames[relation].columns[path_of(name)]
    assert isinstance(column, Numbers)
    others = matches.without(name) if name in matches.selection.conditions else matches
    values = column.values[others.rows(relation)]
    if np.isnan(values).all():
        return None
    return float(np.nanmin(values)), float(np.nanmax(values))


def common_texts(matches: Matches, name: str, selected: Iterable[str]) -> dict[str, int]:
    """Return the series counts of a text field's most frequent values, and of those `selected`."""
    relation = relation_of(name)
    column = matches.index.frames[relation].columns[path_of(name)]
    assert isinstance(column, Labels)
    rows, label_count = matches.without(name).rows(relation), max(len(column.labels), 1)
    # A series counts once, though two of its parts may have the same text.
    pairs = np.unique(matches.index.owners[relation][rows] * label_count + column.codes[rows])
    counts = np.bincount(pairs % label_count, minlength=len(column.labels)).tolist()
    count_by_text = {
        text: count for text, count in zip(column.labels, counts, strict=True) if text and count
    }
    frequent = sorted(count_by_text, key=lambda text: (-count_by_text[text], text))[
        :MAX_LISTED_VALUES
    ]
    return {text: count_by_text.get(text, 0) for text in (*frequent, *selected)}


@dataclass(frozen=True)
class Option:
    """One choice in a facet, with the number of matches that it would give."""

    value: str
    label: str
    count: int
    chosen: bool


@dataclass
class Facet:
    """The controls of one search parameter.

    `boxes` contains the text of each input box, `hint` is their placeholder, and `errors` are the
    parameter's validation errors.
    """

    name: str
    label: str
    meaning: str
    errors: list[str]
    boxes: list[str] = field(default_factory=list)
    hint: str = ""
    options: list[Option] = field(default_factory=list)


class Facets:
    """Builds the facets of one search."""

    def __init__(self, search: SeriesFilter) -> None:
        self.search, self.errors = search, search.parameter_errors()
        self.matches = Matches(search.selection)
        self._conditions = self.matches.selection.conditions

    def tables(self) -> list[Option]:
        """Return an option for each catalogue table, counted without the condition on details."""
        others, chosen = self.matches.without("detail"), self._conditions.get("table", [])
        labels = dict([*CatalogueTable.choices, (None, "No detail assigned")])
        options = [
            Option(
                table or UNKNOWN, str(label), count_of(others, "table", table), chosen == [table]
            )
            for table, label in labels.items()
        ]
        if len(chosen) > 1:
            combined = ",".join(table or UNKNOWN for table in chosen)
            options.append(Option(combined, combined, count_of(others, "table", *chosen), True))
        return options

    def details(self) -> Facet:
        """Return the facet with the chosen tables' details, and any other that the URL names."""
        facet = self._empty_facet("detail")
        tables, chosen = self._conditions.get("table", []), self._conditions.get("detail", [])
        if tables or chosen:
            details = Detail.objects.filter(Q(table__in=tables) | Q(code__in=chosen))
            labels: dict[str | None, str] = {detail.code: str(detail) for detail in details}
            if None in chosen:
                labels[None] = "unassigned"
            facet.options = [
                Option(
                    code or UNKNOWN, label, count_of(self.matches, "detail", code), code in chosen
                )
                for code, label in labels.items()
            ]
        return facet

    def of_group(self, group: Group) -> list[Facet]:
        """Return the facets of a group of parameters."""
        return [
            self._choice_facet(name)
            if isinstance(parameter, field_filters.ChoiceCondition)
            else self._text_box_facet(name)
            for name, parameter in group.parameters.items()
            if self._is_offered(name)
        ]

    def _is_offered(self, name: str) -> bool:
        """Return whether to show a parameter.

        The catalogue has about sixty properties, so one is shown only if a match reports it or the
        search uses it.
        """
        always_offered = name not in PROPERTY_PARAMETERS or name in self.search.data
        return always_offered or value_range_of(self.matches, name) is not None

    def _choice_facet(self, name: str) -> Facet:
        facet, parameter, chosen = (
            self._empty_facet(name),
            PARAMETERS[name],
            self._conditions.get(name, []),
        )
        labels = {
            **parameter.options,
            **({None: UNKNOWN_IN_WORDS} if parameter.may_be_unknown else {}),
        }
        options = (
            Option(
                parameter.parameter(value),
                label,
                count_of(self.matches, name, value),
                value in chosen,
            )
            for value, label in labels.items()
        )
        facet.options = [option for option in options if option.count or option.chosen]
        return facet

    def _text_box_facet(self, name: str) -> Facet:
        facet, parameter, submitted = (
            self._empty_facet(name),
            PARAMETERS[name],
            self.search.data.getlist(name),
        )
        may_be_unknown = getattr(parameter, "may_be_unknown", False)
        typed = [
            text for text in submitted if text.strip().lower() != UNKNOWN or not may_be_unknown
        ]
        facet.boxes = typed or [""]
        if isinstance(parameter, field_filters.NumberCondition) and (
            span := value_range_of(self.matches, name)
        ):
            ends = (number_text(end).replace(",", "") for end in span)
            facet.hint = "..".join(dict.fromkeys(ends))
        unknown_count = count_of(self.matches, name, None) if may_be_unknown else 0
        if unknown_count or typed != submitted:
            facet.options = [Option(UNKNOWN, UNKNOWN_IN_WORDS, unknown_count, typed != submitted)]
        if getattr(parameter, "lists_values", False):
            self._add_common_texts(facet)
        return facet

    def _add_common_texts(self, facet: Facet) -> None:
        exact = [text[1:-1] for text in facet.boxes if is_exact(text)]
        facet.boxes = [text for text in facet.boxes if not is_exact(text)] or [""]
        facet.options[:0] = [
            Option(f'"{text}"', text, count, text in exact)
            for text, count in common_texts(self.matches, facet.name, exact).items()
            if len(text) + 2 <= MAX_SEARCH_LENGTH
        ]

    def _empty_facet(self, name: str) -> Facet:
        parameter = PARAMETERS[name]
        return Facet(name, parameter.label, parameter.meaning, self.errors.get(name, []))
