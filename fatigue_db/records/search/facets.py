"""The controls of the search page: for each parameter its box, its choices and their counts."""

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
    """With these values in place of the parameter's own. None is not reported."""
    chosen = matches.replacing(name, list(values))
    return chosen.test_count if relation_of(name) == TESTS else chosen.series_count


def span_of(matches: Matches, name: str) -> tuple[float, float] | None:
    """The lowest and highest value of a number, if any is reported."""
    relation = relation_of(name)
    column = matches.index.frames[relation].columns[path_of(name)]
    assert isinstance(column, Numbers)
    others = matches.without(name) if name in matches.selection.conditions else matches
    values = column.values[others.rows(relation)]
    if np.isnan(values).all():
        return None
    return float(np.nanmin(values)), float(np.nanmax(values))


def common_texts(matches: Matches, name: str, also: Iterable[str]) -> dict[str, int]:
    """The most frequent values of a text field, and those of `also`."""
    relation = relation_of(name)
    column = matches.index.frames[relation].columns[path_of(name)]
    assert isinstance(column, Labels)
    rows, kinds = matches.without(name).rows(relation), max(len(column.labels), 1)
    # A series counts once, though two of its parts may have the same text.
    held = np.unique(matches.index.owners[relation][rows] * kinds + column.codes[rows])
    sizes = np.bincount(held % kinds, minlength=len(column.labels)).tolist()
    every = {text: size for text, size in zip(column.labels, sizes, strict=True) if text and size}
    frequent = sorted(every, key=lambda text: (-every[text], text))[:MAX_LISTED_VALUES]
    return {text: every.get(text, 0) for text in (*frequent, *also)}


@dataclass(frozen=True)
class Option:
    value: str
    label: str
    count: int
    chosen: bool


@dataclass
class Facet:
    """`boxes` holds the text of each box to type in; `hint` is shown in an empty one."""

    name: str
    label: str
    meaning: str
    problems: list[str]
    boxes: list[str] = field(default_factory=list)
    hint: str = ""
    options: list[Option] = field(default_factory=list)


class Facets:
    def __init__(self, search: SeriesFilter) -> None:
        self.search, self.problems = search, search.problems()
        self.matches = Matches(search.selection)
        self._given = self.matches.selection.conditions

    def tables(self) -> list[Option]:
        others, chosen = self.matches.without("detail"), self._given.get("table", [])
        labels = dict([*CatalogueTable.choices, (None, "No detail assigned")])
        options = [
            Option(
                table or UNKNOWN, str(label), count_of(others, "table", table), chosen == [table]
            )
            for table, label in labels.items()
        ]
        if len(chosen) > 1:
            several = ",".join(table or UNKNOWN for table in chosen)
            options.append(Option(several, several, count_of(others, "table", *chosen), True))
        return options

    def details(self) -> Facet:
        """Those of the chosen table, and any other that the address names."""
        facet = self._facet("detail")
        tables, chosen = self._given.get("table", []), self._given.get("detail", [])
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
        return [
            self._with_choices(name)
            if isinstance(kind, field_filters.ChoiceCondition)
            else self._with_box(name)
            for name, kind in group.parameters.items()
            if self._is_offered(name)
        ]

    def _is_offered(self, name: str) -> bool:
        """Of the properties only those that a match reports, as the catalogue has some sixty."""
        is_always = name not in PROPERTY_PARAMETERS or name in self.search.data
        return is_always or span_of(self.matches, name) is not None

    def _with_choices(self, name: str) -> Facet:
        facet, kind, chosen = self._facet(name), PARAMETERS[name], self._given.get(name, [])
        labels = {**kind.options, **({None: UNKNOWN_IN_WORDS} if kind.may_be_unknown else {})}
        options = (
            Option(
                kind.parameter(value), label, count_of(self.matches, name, value), value in chosen
            )
            for value, label in labels.items()
        )
        facet.options = [option for option in options if option.count or option.chosen]
        return facet

    def _with_box(self, name: str) -> Facet:
        facet, kind, given = self._facet(name), PARAMETERS[name], self.search.data.getlist(name)
        may_be_unknown = getattr(kind, "may_be_unknown", False)
        typed = [text for text in given if text.strip().lower() != UNKNOWN or not may_be_unknown]
        facet.boxes = typed or [""]
        if isinstance(kind, field_filters.NumberCondition) and (
            span := span_of(self.matches, name)
        ):
            ends = (number_text(end).replace(",", "") for end in span)
            facet.hint = "..".join(dict.fromkeys(ends))
        unknown = count_of(self.matches, name, None) if may_be_unknown else 0
        if unknown or typed != given:
            facet.options = [Option(UNKNOWN, UNKNOWN_IN_WORDS, unknown, typed != given)]
        if getattr(kind, "lists_values", False):
            self._offer_texts(facet)
        return facet

    def _offer_texts(self, facet: Facet) -> None:
        exact = [text[1:-1] for text in facet.boxes if is_exact(text)]
        facet.boxes = [text for text in facet.boxes if not is_exact(text)] or [""]
        facet.options[:0] = [
            Option(f'"{text}"', text, count, text in exact)
            for text, count in common_texts(self.matches, facet.name, exact).items()
            if len(text) + 2 <= MAX_SEARCH_LENGTH
        ]

    def _facet(self, name: str) -> Facet:
        kind = PARAMETERS[name]
        return Facet(name, kind.label, kind.meaning, self.problems.get(name, []))
