"""Reads the tests that a question selects, and gives each its group label or its number."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from evaluation import Caution, OptionError, Sample
from evaluation.influences.trend import LINEAR, LOGARITHMIC
from evaluation.wording import counted, listed
from fatigue_db.analysis.influences.query import CLASSES, MAX_NAME_LENGTH, Question
from fatigue_db.analysis.queries import take_snapshot
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.common.field_filters import UNKNOWN_IN_WORDS
from fatigue_db.common.id_lists import IdList
from fatigue_db.common.text import number_text
from fatigue_db.records.models import SeriesSource
from fatigue_db.records.samples import by_name, map_columns
from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.labels import (
    COLOURS,
    is_number,
    label_tests,
    numbers,
    with_derived_columns,
)
from fatigue_db.records.search.scope import Scope

TWO_SELECTIONS = "Selection"


@dataclass(frozen=True)
class LabelledTests:
    """The selected tests, each with the value by which it is compared.

    `values` are group labels, or numbers if there is a `scale`. A test with None is not compared.
    `topic` is the search parameter that the groups are meant to differ in, if there is one.
    `offered` counts the tests of every group, also of those that were not chosen.
    """

    data: Snapshot
    sample: Sample
    values: list[str | None] | list[float | None]
    title: str
    topic: str | None
    scale: str | None = None
    reference: str | None = None
    offered: dict[str, int] = field(default_factory=dict)
    notes: tuple[Caution, ...] = ()


def labelled_tests(question: Question) -> LabelledTests:
    """Read the question's tests, and label them by its field or by their selection."""
    labelled_data = (
        _two_selections(question, question.other) if question.other else _by_field(question)
    )
    return _from_the_same_sources(labelled_data) if question.same_sources else labelled_data


def _from_the_same_sources(labelled_data: LabelledTests) -> LabelledTests:
    """Keep only the series of sources that have failures with at least two different values."""
    tests = labelled_data.data.tests
    values_by_series: dict[int, set[str | float]] = defaultdict(set)
    values_by_source: dict[int, set[str | float]] = defaultdict(set)
    for pk, value, runout in zip(
        tests["series"], labelled_data.values, tests["runout"], strict=True
    ):
        if value is not None and not runout:
            values_by_series[pk].add(value)
    cited = SeriesSource.objects.filter(IdList(values_by_series).holds("series"))
    links = list(cited.values_list("series", "source"))
    for pk, source in links:
        values_by_source[source] |= values_by_series[pk]
    kept = {pk for pk, source in links if len(values_by_source[source]) > 1}
    values: list[Any] = [
        value if pk in kept else None
        for pk, value in zip(tests["series"], labelled_data.values, strict=True)
    ]
    warnings = labelled_data.notes
    if lost := values.count(None) - labelled_data.values.count(None):
        message = f"Left out, as their sources offer no comparison: {counted(lost, 'test')}."
        warnings = (*warnings, Caution("sources_left_out", message))
    return replace(labelled_data, values=values, notes=warnings)


def _by_field(question: Question) -> LabelledTests:
    data, name = take_snapshot(question.scope), question.field or ""
    names = {facts["id"]: facts["name"] for facts in data.series}
    sample = data.sample()
    tests = with_derived_columns(data.tests, sample.lives(question.options.criterion))
    if is_number(name) and question.scale != CLASSES:
        labelled_data = _by_number(question, data, sample, numbers(name, tests, names))
    else:
        labelled_data = LabelledTests(
            data, sample, label_tests(name, tests, names)[0], COLOURS[name], name
        )
    return _chosen_groups(labelled_data, question)


def _by_number(
    question: Question, data: Snapshot, sample: Sample, values: list[float | None]
) -> LabelledTests:
    """Give each test its number, for a trend.

    If there are only two distinct values and no scale is chosen, they become two groups instead.
    """
    name, warnings = question.field or "", []
    # R runs from −∞ to 1 as the mean stress rises, but beyond 1 the cycle is all compression.
    off_scale = {
        row
        for row, value in enumerate(values)
        if value is not None and (math.isinf(value) or (name == "stress_ratio" and value > 1))
    }
    if off_scale:
        values = [None if row in off_scale else value for row, value in enumerate(values)]
        message = (
            f"Left out: {counted(len(off_scale), 'test')} wholly in compression (R above 1, or "
            f"infinite), which a trend in R cannot place. The scale “{CLASSES}” keeps them."
        )
        warnings.append(Caution("off_the_scale", message))
    labelled_data = LabelledTests(data, sample, values, COLOURS[name], name, notes=tuple(warnings))
    distinct = {value for value in values if value is not None}
    if len(distinct) == 2 and question.scale is None:
        text = "{:.0f}".format if name == "year" else number_text
        return replace(
            labelled_data, values=[None if value is None else text(value) for value in values]
        )
    # Size effects follow a power of the length.
    is_size = labelled_data.title.endswith("[mm]") and min(distinct, default=0) > 0
    return replace(labelled_data, scale=question.scale or (LOGARITHMIC if is_size else LINEAR))


def _chosen_groups(labelled_data: LabelledTests, question: Question) -> LabelledTests:
    """Keep only the chosen groups and the reference; by default, all with a reported value."""
    if labelled_data.scale:
        if question.groups or question.reference:
            name = "group" if question.groups else "reference"
            raise OptionError(name, f"A trend has no groups. Choose the scale “{CLASSES}”.")
        return labelled_data
    labels = [str(value or UNKNOWN_IN_WORDS) for value in labelled_data.values]
    offered = dict(Counter(labels).most_common())
    if unknown := [label for label in question.groups if label not in offered]:
        available = listed((f"“{label}”" for label in offered), "and", 20) or "none"
        raise OptionError("group", f"No test has “{unknown[0]}”. There are: {available}.")
    kept = {*(question.groups or offered.keys() - {UNKNOWN_IN_WORDS}), question.reference}
    values = [label if label in kept else None for label in labels]
    warnings = (
        *labelled_data.notes,
        *_unreported_warnings(offered.get(UNKNOWN_IN_WORDS, 0), kept, question),
    )
    return replace(
        labelled_data, values=values, offered=offered, reference=question.reference, notes=warnings
    )


def _unreported_warnings(
    count: int, kept: set[str | None], question: Question
) -> Iterator[Caution]:
    if count and UNKNOWN_IN_WORDS in kept:
        message = f"The group “{UNKNOWN_IN_WORDS}” may hold tests of any of the other groups."
        if question.field == "treatment":
            message += " It need not be as welded: check its series against their sources."
        yield Caution("unreported_as_group", message)
    elif count and not question.groups:
        yield Caution(
            "unreported_left_out",
            f"Left out for lack of a value: {counted(count, 'test')}. Choose the group "
            f"“{UNKNOWN_IN_WORDS}” to compare them too.",
        )


def _two_selections(question: Question, other: Scope) -> LabelledTests:
    """Label each test with the name of its selection.

    A test in both counts for the selection that lies inside the other. If neither does, it is left
    out.
    """
    first, second = take_snapshot(question.scope), take_snapshot(other)
    in_first, in_second = set(first.tests["id"]), set(second.tests["id"])
    names, topic = _selection_names(question.scope, other, question.names)
    shared, warnings = in_first & in_second, []
    label_of: dict[int, str | None] = dict.fromkeys(in_first, names[0])
    label_of |= dict.fromkeys(in_second, names[1])
    if shared:
        inner = names[0] if in_first < in_second else names[1] if in_second < in_first else None
        label_of |= dict.fromkeys(shared, inner)
        handling = f"They count only for “{inner}”." if inner else "They are left out."
        message = f"The selections share {counted(len(shared), 'test')}. {handling}"
        warnings.append(Caution("shared_tests", message))
    second_only = second.part(
        [row for row, pk in enumerate(second.tests["id"]) if pk not in in_first]
    )
    data = Snapshot(
        list({facts["id"]: facts for facts in (*first.series, *second_only.series)}.values()),
        map_columns(first.tests, lambda name, column: column + by_name(second_only.tests)[name]),
    )
    values = [label_of[pk] for pk in data.tests["id"]]
    labelled_data = LabelledTests(
        data, data.sample(), values, TWO_SELECTIONS, topic, notes=tuple(warnings)
    )
    return replace(labelled_data, reference=question.reference or names[0])


def _selection_names(
    first: Scope, second: Scope, chosen_names: tuple[str, str]
) -> tuple[list[str], str | None]:
    """Return the names of two selections, and the parameter they differ in if there is just one.

    By default, each selection is named after the conditions that the other lacks.
    """
    a, b = (SeriesFilter.from_parameters(scope.filter or {}).phrases() for scope in (first, second))
    differing = [name for name in a | b if a.get(name) != b.get(name)]
    names = []
    for letter, phrases, scope, name in zip(
        "AB", (a, b), (first, second), chosen_names, strict=True
    ):
        words = "; ".join(phrases[key] for key in differing if key in phrases) or "the others"
        if differing == ["id"] and "id" in phrases:
            words = listed(scope.matching_series().only("name", "subseries")[:4])
        names.append(name or (words if len(words) <= MAX_NAME_LENGTH else f"selection {letter}"))
    if names[0] == names[1]:
        names = [f"{name} ({letter})" for name, letter in zip(names, "AB", strict=True)]
    return names, differing[0] if len(differing) == 1 else None
