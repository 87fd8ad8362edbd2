"""The search page's facets: each parameter's text boxes, options and counts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from urllib.parse import quote

import numpy as np
from django.db.models import Q

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.filters import DetailCondition
from fatigue_db.catalogue.models import Detail
from fatigue_db.common import field_filters
from fatigue_db.common.field_filters import REPORTED, UNKNOWN, is_exact
from fatigue_db.common.filters import MAX_SEARCH_LENGTH
from fatigue_db.common.text import number_text
from fatigue_db.records import sections
from fatigue_db.records.search.filters import SeriesFilter
from fatigue_db.records.search.index.columns import Labels, Numbers
from fatigue_db.records.search.matches import Matches
from fatigue_db.records.search.named_values import EXTRA_PREFIX, NamedValueCondition, extra_names
from fatigue_db.records.search.names import (
    IS_REPORTED,
    NOT,
    WITHOUT_OPPOSITE,
    group_of,
    is_negated,
    opposite_of,
    own_parameters,
    parameter_named,
    relation_of,
    subject_of,
)
from fatigue_db.records.search.parameters import PARAMETERS, TESTS, Group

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
    column = matches.column(name)
    assert isinstance(column, Numbers)
    others = matches.without(name) if name in matches.selection.conditions else matches
    values = column.values[others.rows(relation)]
    if np.isnan(values).all():
        return None
    return float(np.nanmin(values)), float(np.nanmax(values))


def common_texts(matches: Matches, name: str, selected: Iterable[str]) -> dict[str, int]:
    """Return the series counts of a text field's most frequent values, and of those `selected`."""
    relation = relation_of(name)
    column = matches.column(name)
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
    # The parameter that it sets, if not its facet's.
    name: str = ""


@dataclass
class Facet:
    """The controls of one search parameter.

    `boxes` contains the text of each input box, `hint` is their placeholder, and `errors` are the
    parameter's validation errors. `opposite` is the parameter that its values can be moved to, and
    `opposite_query` the search that results.
    """

    name: str
    label: str
    meaning: str
    errors: list[str]
    boxes: list[str] = field(default_factory=list)
    hint: str = ""
    options: list[Option] = field(default_factory=list)
    opposite: str = ""
    opposite_query: str = ""

    @property
    def is_negated(self) -> bool:
        return is_negated(self.name)

    @property
    def html_id(self) -> str:
        return quote(self.name, safe="")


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
        facet = self._empty_facet("detail", PARAMETERS["detail"])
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

    def used_in(self, group: Group) -> list[str]:
        """Return the names of the search's conditions, valid or not, that a group shows."""
        names = dict.fromkeys([*self.search.filters, *self._conditions])
        return [name for name in names if group_of(name) == group.slug]

    def of_group(self, group: Group) -> list[Facet]:
        """Return the facets of a group of parameters. A negated one follows its opposite."""
        used = self.used_in(group)
        subjects = dict.fromkeys(map(subject_of, used))
        parameters = dict(group.parameters)
        if group.slug == sections.PROPERTIES.slug:
            parameters |= own_parameters()
        parameters |= {name: parameter_named(name) for name in subjects if name not in parameters}
        return [
            self._facet(name, parameter)
            for subject, parameter in parameters.items()
            if subject in subjects or self._is_offered(subject, parameter)
            for name in (subject, NOT + subject)
            if name == subject or name in used
        ]

    def extra_values(self) -> list[Option]:
        """Return an option for each extra value that a match has, and that has no facet yet."""
        used = set(map(subject_of, self._conditions))
        counts = extra_names(self.matches.series())
        return [
            Option(EXTRA_PREFIX + name, name, counts[name], False)
            for name in sorted(counts, key=str.casefold)
            if EXTRA_PREFIX + name not in used
        ]

    def _is_offered(self, name: str, parameter: Any) -> bool:
        """Return whether to show a parameter that the search does not use.

        The catalogue has dozens of properties, so one is shown only if a match reports it.
        """
        return not isinstance(parameter, NamedValueCondition) or self._reported_count(name) > 0

    def _reported_count(self, name: str) -> int:
        return count_of(self.matches, IS_REPORTED + name, REPORTED)

    def _facet(self, name: str, parameter: Any) -> Facet:
        facet = self._empty_facet(name, parameter)
        if isinstance(parameter, field_filters.ChoiceCondition):
            choices = {parameter.parameter(v): (v, text) for v, text in parameter.options.items()}
            self._add_choices(facet, parameter, choices)
        elif isinstance(parameter, DetailCondition):
            self._add_choices(facet, parameter, self._detail_choices)
        else:
            self._add_text_boxes(facet, parameter)
        if not facet.is_negated and getattr(parameter, "may_be_unknown", False):
            self._add_reported(facet)
        return facet

    @cached_property
    def _detail_choices(self) -> dict[str, tuple[Any, str]]:
        return {detail.code: (detail.code, str(detail)) for detail in Detail.objects.all()}

    def _add_choices(
        self, facet: Facet, parameter: Any, choices: dict[str, tuple[Any, str]]
    ) -> None:
        """Add an option for each choice: a value and its label, by the value's text in a URL."""
        chosen = self._conditions.get(facet.name, [])
        if parameter.may_be_unknown:
            choices = choices | {UNKNOWN: (None, parameter.unknown_in_words)}
        for text, (value, label) in choices.items():
            found = self._count_found_by(facet.name, value)
            if found or value in chosen:
                count = self._count_left_by(facet.name, value) if facet.is_negated else found
                facet.options.append(Option(text, label, count, value in chosen))

    def _count_found_by(self, name: str, value: Any) -> int:
        """Count the matches that have a value, whatever this parameter asks for or leaves out."""
        if is_negated(name):
            return count_of(self.matches.without(name), subject_of(name), value)
        return count_of(self.matches, name, value)

    def _count_left_by(self, name: str, value: Any) -> int:
        """Count the matches that remain if a negated parameter leaves out this value as well."""
        return count_of(
            self.matches, name, *dict.fromkeys([*self._conditions.get(name, []), value])
        )

    def _add_text_boxes(self, facet: Facet, parameter: Any) -> None:
        name, submitted = facet.name, self.search.data.getlist(facet.name)
        may_be_unknown = getattr(parameter, "may_be_unknown", False)
        typed = [
            text for text in submitted if text.strip().lower() != UNKNOWN or not may_be_unknown
        ]
        facet.boxes = typed or [""]
        if typed != submitted or (may_be_unknown and self._count_found_by(name, None)):
            count = (self._count_left_by if facet.is_negated else self._count_found_by)(name, None)
            facet.options = [Option(UNKNOWN, parameter.unknown_in_words, count, typed != submitted)]
        if facet.is_negated:
            return
        if isinstance(parameter, field_filters.NumberCondition) and (
            span := value_range_of(self.matches, name)
        ):
            ends = (number_text(end).replace(",", "") for end in span)
            facet.hint = "..".join(dict.fromkeys(ends))
        if getattr(parameter, "lists_values", False):
            self._add_common_texts(facet)

    def _add_common_texts(self, facet: Facet) -> None:
        exact = [text[1:-1] for text in facet.boxes if is_exact(text)]
        facet.boxes = [text for text in facet.boxes if not is_exact(text)] or [""]
        facet.options[:0] = [
            Option(f'"{text}"', text, count, text in exact)
            for text, count in common_texts(self.matches, facet.name, exact).items()
            if len(text) + 2 <= MAX_SEARCH_LENGTH
        ]

    def _add_reported(self, facet: Facet) -> None:
        """Offer "reported" before "not reported", where it would narrow the search or is chosen."""
        chosen = IS_REPORTED + facet.name in self._conditions
        has_unknown = any(option.value == UNKNOWN for option in facet.options)
        count = self._reported_count(facet.name)
        if chosen or (count and has_unknown and facet.name not in self._conditions):
            option = Option(facet.name, "reported", count, chosen, "reported")
            facet.options.insert(len(facet.options) - has_unknown, option)

    def _empty_facet(self, name: str, parameter: Any) -> Facet:
        label = f"{parameter.label}: is not" if is_negated(name) else parameter.label
        facet = Facet(name, label, parameter.meaning, self.errors.get(name, []))
        # "Not yes" is just "no", unless it may be unknown.
        is_flag = (
            isinstance(parameter, field_filters.YesNoCondition) and not parameter.may_be_unknown
        )
        can_turn = name in self._conditions and name not in WITHOUT_OPPOSITE and not is_flag
        if can_turn and opposite_of(name) not in self.search.data:
            facet.opposite = opposite_of(name)
        return facet
