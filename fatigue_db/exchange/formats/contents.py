"""What an export holds, read from the database a few hundred series at a time."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

from django.db.models import F, Q, QuerySet

from fatigue_db.catalogue.models import Property
from fatigue_db.common.text import spellings
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.reading.sheet import plain_text
from fatigue_db.records.models import (
    NUMBERED_PARTS,
    Picture,
    PreviousEvaluation,
    PropertyValue,
    SeriesSource,
    Source,
)
from fatigue_db.records.search import Selection


class Keys:
    """Hands out each name once. BibTeX and people both overlook a difference in case."""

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
    """Such as Moser2023."""
    for words in (re.split("[,;]", source["authors"])[0], source["title"].split(" ")[0], "Source"):
        if name := re.sub("[^a-z]", "", spellings(words)[-1])[:30]:
            break
    return f"{name.capitalize()}{source['year'] or ''}"


def series_key(series: Values) -> str:
    name = " / ".join(filter(None, (series["name"], series["subseries"])))
    printable = "".join(letter if letter.isprintable() else " " for letter in plain_text(name))
    return " ".join(printable.split()) or "Series"


SERIES_BATCH_SIZE = 200
MAX_EXTRA_COLUMNS = 100
MAX_EXTRA_HEADING_LENGTH = 80


@dataclass
class ExportedSeries:
    """`values` also has its detail, slope, extra values and origin. `tests` can be read once."""

    id: int
    key: str
    values: Values
    sources: list[str]
    parts: dict[str, list[Values]]
    properties: dict[str, float]
    previous_evaluations: list[Values]
    has_picture: bool
    tests: Iterator[Values]

    def picture(self) -> bytes:
        return bytes(Picture.objects.get(pk=self.id).content)


class Contents:
    """Its queries must all see one state of the database."""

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
        keys = Keys("{}-{}")
        rows = sources.order_by("pk").values("pk", *_names(columns.SOURCE_FIELDS), "origin")
        return {row.pop("pk"): (keys.unique(source_key(row)), row) for row in map(dict, rows)}

    @cached_property
    def sources(self) -> dict[str, Values]:
        """By key. An export of everything also has those that nothing cites."""
        return dict(self._sources_by_id.values())

    def table_columns(self) -> dict[str, list[columns.Column]]:
        held = PropertyValue.objects.filter(series__in=self.selection.series().values("pk"))
        properties = Property.objects.filter(pk__in=held.values("definition"))
        return columns.table_columns(list(properties), self._extra_names())

    def _extra_names(self) -> list[str]:
        """The commonest of those that a heading can hold exactly."""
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

    def series(self) -> Iterator[ExportedSeries]:
        keys = Keys("{} ({})")
        names = _names(columns.TEST_FIELDS)
        tests = self.selection.tests().order_by("series_id", "pk").values_list("series", *names)
        groups = groupby(tests.iterator(2000), itemgetter(0))
        owner, rows = next(groups, (None, iter(())))
        listed: Any = self.selection.series().order_by("pk")
        found = listed.values(
            *("pk", *_names(columns.SERIES_FIELDS), "extra", "origin"),
            code=F("detail__code"),
            detail_slope=F("detail__slope"),
        ).iterator(SERIES_BATCH_SIZE)
        while batch := list(islice(found, SERIES_BATCH_SIZE)):
            for series in self._described(batch, keys):
                if owner == series.id:
                    series.tests = (dict(zip(names, row[1:], strict=True)) for row in rows)
                yield series
                if owner == series.id:
                    owner, rows = next(groups, (None, iter(())))

    def _described(self, batch: list[Values], keys: Keys) -> Iterator[ExportedSeries]:
        ids = [values["pk"] for values in batch]
        links = _rows(SeriesSource.objects.all(), ids, ["source"])
        properties = _rows(PropertyValue.objects.all(), ids, ["definition__key", "value"])
        previous = _rows(PreviousEvaluation.objects.all(), ids, _names(columns.PREVIOUS_FIELDS))
        parts = {
            relation: _rows(model.objects.all(), ids, _names(columns.PART_FIELDS[relation]))
            for relation, model in NUMBERED_PARTS.items()
        }
        pictured = set(Picture.objects.filter(pk__in=ids).values_list("pk", flat=True))
        for values in batch:
            pk, values["detail"] = values.pop("pk"), values.pop("code")
            yield ExportedSeries(
                pk,
                keys.unique(series_key(values)),
                values,
                [self._sources_by_id[link["source"]][0] for link in links[pk]],
                {relation: rows[pk] for relation, rows in parts.items()},
                {row["definition__key"]: row["value"] for row in properties[pk]},
                [
                    {**row, "source": row["source"] and self._sources_by_id[row["source"]][0]}
                    for row in previous[pk]
                ],
                pk in pictured,
                iter(()),
            )


def _names(fields: list[columns.Column]) -> list[str]:
    return [column.name for column in fields]


def _rows(rows: QuerySet, ids: list[int], names: list[str]) -> defaultdict[int, list[Values]]:
    by_series = defaultdict(list)
    for row in rows.filter(series__in=ids).values("series", *names):
        by_series[row.pop("series")].append(row)
    return by_series
