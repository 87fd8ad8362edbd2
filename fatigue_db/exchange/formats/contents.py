"""Reads the records of an export from the database in batches, and gives each a unique key."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import Any

from django.db.models import Count, F, Q, QuerySet

from fatigue_db.catalogue.models import Property
from fatigue_db.common.text import spellings
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.reading.sheet import plain_text
from fatigue_db.records.models import (
    NUMBERED_PARTS,
    Picture,
    PreviousEvaluation,
    PropertyChoice,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
)
from fatigue_db.records.queries import properties_in_use
from fatigue_db.records.search import Selection

SERIES_BATCH_SIZE = 200
MAX_EXTRA_COLUMNS = 100
MAX_EXTRA_HEADING_LENGTH = 80


class UniqueKeys:
    """Makes keys unique by numbering repeats. Case is ignored, as BibTeX and people ignore it."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._uses: dict[str, int] = {}

    def unique(self, wanted: str) -> str:
        key = wanted
        while key.casefold() in self._uses:
            self._uses[wanted.casefold()] += 1
            key = self._pattern.format(wanted, self._uses[wanted.casefold()])
        self._uses[key.casefold()] = 1
        return key


def source_key(source: Values) -> str:
    """Return a citation key such as Moser2023. It may not be unique."""
    for words in (re.split("[,;]", source["authors"])[0], source["title"].split(" ")[0], "Source"):
        if name := re.sub("[^a-z]", "", spellings(words)[-1])[:30]:
            break
    return f"{name.capitalize()}{source['year'] or ''}"


def series_key(series: Values) -> str:
    """Return the series' name and subseries as one printable line. It may not be unique."""
    name = " / ".join(filter(None, (series["name"], series["subseries"])))
    printable = "".join(letter if letter.isprintable() else " " for letter in plain_text(name))
    return " ".join(printable.split()) or "Series"


@dataclass
class ExportedSeries:
    """One series with everything that an export writes about it.

    `values` also contains its details, the detail's slope, its extra values and its origin. `tests`
    can be iterated only once, and only before the next series is read.
    """

    id: int
    key: str
    values: Values
    sources: list[str]
    parts: dict[str, list[Values]]
    properties: dict[str, float]
    choices: dict[str, str]
    previous_evaluations: list[Values]
    has_picture: bool
    tests: Iterator[Values]

    def picture(self) -> bytes:
        return bytes(Picture.objects.get(pk=self.id).content)


class Contents:
    """The sources, series and tests of a search, as the writers need them.

    Use it inside `snapshot()`: all its queries must see the same state of the database.
    """

    def __init__(self, selection: Selection, description: str) -> None:
        self.selection, self.description = selection, description

    @cached_property
    def _sources_by_id(self) -> dict[int, tuple[str, Values]]:
        sources = Source.objects.all()
        if self.selection.conditions:
            of_series = {"series__in": self.selection.series().values("pk")}
            sources = sources.filter(
                Q(pk__in=SeriesSource.objects.filter(**of_series).values("source"))
                | Q(pk__in=PreviousEvaluation.objects.filter(**of_series).values("source"))
            )
        keys = UniqueKeys("{}-{}")
        rows = sources.order_by("pk").values("pk", *_names(columns.SOURCE_FIELDS), "origin")
        return {row.pop("pk"): (keys.unique(source_key(row)), row) for row in map(dict, rows)}

    @cached_property
    def sources(self) -> dict[str, Values]:
        """The sources by key. An export of everything includes those that nothing cites."""
        return dict(self._sources_by_id.values())

    @cached_property
    def properties(self) -> list[Property]:
        """The properties that are in use. A curator's has every choice that a series has."""
        properties = list(properties_in_use(self.selection.series()))
        for definition in properties:
            if definition.is_own and definition.choices:
                # A series that was brought back may have a choice that was removed meanwhile.
                chosen = definition.chosen.order_by("value").values_list("value", flat=True)
                definition.choices = list(dict.fromkeys([*definition.choices, *chosen.distinct()]))
        return properties

    def table_columns(self) -> dict[str, list[columns.Column]]:
        """Return the columns by sheet, with the properties and extra values that are in use."""
        return columns.table_columns(self.properties, self._extra_names())

    def _extra_names(self) -> list[str]:
        """Return the most common names of extra values that can be written exactly as headings."""
        uses: Counter[str] = Counter()
        for extra in self.selection.series().values_list("extra", flat=True).iterator(200):
            uses.update(extra.keys())
        fitting = (
            name
            for name, _ in uses.most_common()
            if 0 < len(name) <= MAX_EXTRA_HEADING_LENGTH and name.isprintable()
            if name == plain_text(name).strip() and "_x" not in name
        )
        return list(islice(fitting, MAX_EXTRA_COLUMNS))

    def sizes(self) -> Iterator[tuple[int, set[str], int]]:
        """Yield each series' number of tests, source keys and number of previous evaluations."""
        ids = self.selection.series().values("pk")
        tests = dict(self.selection.tests().order_by().values_list("series").annotate(Count("pk")))
        links = Series.objects.filter(pk__in=ids).values_list("pk", "source_links__source")
        previous = PreviousEvaluation.objects.filter(series__in=ids).values_list("series", "source")
        previous_counts = Counter(series for series, _ in previous)
        cited: dict[int, list[str]] = defaultdict(list)
        for series, source in chain(links, previous):
            cited[series] += [self._sources_by_id[source][0]] if source else []
        for pk, keys in cited.items():
            yield tests.get(pk, 0), set(keys), previous_counts[pk]

    def series(self) -> Iterator[ExportedSeries]:
        """Yield the selected series in order of ID, each with its selected tests."""
        keys = UniqueKeys("{} ({})")
        names = _names(columns.TEST_FIELDS)
        tests = self.selection.tests().order_by("series_id", "pk").values_list("series", *names)
        groups = groupby(tests.iterator(2000), itemgetter(0))
        group_series_id, rows = next(groups, (None, iter(())))
        selected: Any = self.selection.series().order_by("pk")
        series_rows = selected.values(
            *("pk", *_names(columns.SERIES_FIELDS), "extra", "origin"),
            code=F("detail__code"),
            proposed_code=F("proposed_detail__code"),
            detail_slope=F("detail__slope"),
        ).iterator(SERIES_BATCH_SIZE)
        while batch := list(islice(series_rows, SERIES_BATCH_SIZE)):
            for series in self._exported_batch(batch, keys):
                if group_series_id == series.id:
                    series.tests = (dict(zip(names, row[1:], strict=True)) for row in rows)
                yield series
                if group_series_id == series.id:
                    group_series_id, rows = next(groups, (None, iter(())))

    def _exported_batch(self, batch: list[Values], keys: UniqueKeys) -> Iterator[ExportedSeries]:
        ids = [values["pk"] for values in batch]
        links = _rows_by_series(SeriesSource.objects.all(), ids, ["source"])
        properties = _rows_by_series(PropertyValue.objects.all(), ids, ["definition__key", "value"])
        choices = _rows_by_series(PropertyChoice.objects.all(), ids, ["definition__key", "value"])
        previous = _rows_by_series(
            PreviousEvaluation.objects.all(), ids, _names(columns.PREVIOUS_FIELDS)
        )
        parts = {
            relation: _rows_by_series(
                model.objects.all(), ids, _names(columns.PART_FIELDS[relation])
            )
            for relation, model in NUMBERED_PARTS.items()
        }
        with_picture = set(Picture.objects.filter(pk__in=ids).values_list("pk", flat=True))
        for values in batch:
            pk, values["detail"] = values.pop("pk"), values.pop("code")
            values["proposed_detail"] = values.pop("proposed_code")
            yield ExportedSeries(
                pk,
                keys.unique(series_key(values)),
                values,
                [self._sources_by_id[link["source"]][0] for link in links[pk]],
                {relation: rows[pk] for relation, rows in parts.items()},
                {row["definition__key"]: row["value"] for row in properties[pk]},
                {row["definition__key"]: row["value"] for row in choices[pk]},
                [
                    {**row, "source": row["source"] and self._sources_by_id[row["source"]][0]}
                    for row in previous[pk]
                ],
                pk in with_picture,
                iter(()),
            )


def own_definitions(properties: list[Property]) -> list[Values]:
    """Return what another site needs to know of those of the properties that curators added."""
    return [
        {name: getattr(definition, name) for name in _names(columns.OWN_PROPERTY_COLUMNS)}
        | {"details": [detail.code for detail in definition.details]}
        for definition in properties
        if definition.is_own
    ]


def _names(fields: list[columns.Column]) -> list[str]:
    return [column.name for column in fields]


def _rows_by_series(
    rows: QuerySet, ids: list[int], names: list[str]
) -> defaultdict[int, list[Values]]:
    by_series = defaultdict(list)
    for row in rows.filter(series__in=ids).values("series", *names):
        by_series[row.pop("series")].append(row)
    return by_series
