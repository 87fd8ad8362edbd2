"""One field of many rows. `where` answers one of Django's lookups, or None if it cannot."""

import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

import numpy as np
from django.db.models import QuerySet
from django.db.models.functions import Left
from numpy.typing import NDArray

from evaluation.arrays import Flags
from fatigue_db.records.samples import ROW_BATCH_SIZE

COMPARISONS = {"gt": operator.gt, "gte": operator.ge, "lt": operator.lt, "lte": operator.le}
Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Numbers:
    """NaN is not reported. Like SQL's NULL, it meets no comparison."""

    values: NDArray[np.float64]

    @classmethod
    def of(cls, values: Sequence[Any]) -> Self:
        return cls(np.array(values, dtype=float))

    @classmethod
    def joined(cls, parts: Sequence[Self], rows: Rows) -> Self:
        return cls(np.concatenate([part.values for part in parts])[rows])

    def where(self, lookup: str, value: Any) -> Flags | None:
        if lookup in COMPARISONS:
            return COMPARISONS[lookup](self.values, value)  # type: ignore[no-any-return]
        if lookup == "isnull":
            return np.isnan(self.values) if value else ~np.isnan(self.values)
        return np.isin(self.values, value) if lookup == "in" else None


@dataclass(frozen=True)
class Labels:
    """Values that recur. Each row holds the place of its own in `labels`; None is not reported."""

    codes: NDArray[np.int32]
    labels: list[Any]

    @classmethod
    def of(cls, values: Sequence[Any]) -> Self:
        places = {label: place for place, label in enumerate(dict.fromkeys(values))}
        return cls(np.fromiter(map(places.get, values), np.int32, len(values)), list(places))

    @classmethod
    def joined(cls, parts: Sequence[Self], rows: Rows) -> Self:
        labels = list(dict.fromkeys(label for part in parts for label in part.labels))
        places = {label: place for place, label in enumerate(labels)}
        codes = [
            np.array([places[label] for label in part.labels], np.int32)[part.codes]
            for part in parts
        ]
        return cls(np.concatenate(codes)[rows], labels)

    def where(self, lookup: str, value: Any) -> Flags | None:
        if lookup == "isnull":
            return self._among([None]) if value else ~self._among([None])
        if lookup in ("exact", "in"):
            return self._among(value if lookup == "in" else [value])
        if lookup == "regex":
            found = [label is not None and re.search(value, label) for label in self.labels]
            return np.array(list(map(bool, found)), bool)[self.codes]
        return None

    def _among(self, wanted: Sequence[Any]) -> Flags:
        flags = np.zeros(len(self.codes), bool)
        for label in set(wanted).intersection(self.labels):
            flags |= self.codes == self.labels.index(label)
        return flags


class Initials(Labels):
    """Of free text, only the first letter is kept. That tells whether there is any."""

    def where(self, lookup: str, value: Any) -> Flags | None:
        is_told = lookup == "isnull" or (lookup, value) == ("exact", "")
        return super().where(lookup, value) if is_told else None


Column = Numbers | Labels


Ids = NDArray[np.int64]


@dataclass(frozen=True)
class Frame:
    """Each row has the ID of its series, and a key: its own ID, or 0 if it stands for no row."""

    series: Ids
    keys: Ids
    columns: dict[str, Column]

    @classmethod
    def read(cls, rows: QuerySet, series: str, key: str, kinds: Mapping[str, type[Column]]) -> Self:
        """`series`, `key` and those of `kinds` are paths in the query."""
        wanted = (Left(path, 1) if kind is Initials else path for path, kind in kinds.items())
        found = rows.order_by().values_list(series, key, *wanted).iterator(ROW_BATCH_SIZE)
        parts = [cls._of([[]] * (len(kinds) + 2), kinds)]
        while some := list(islice(found, ROW_BATCH_SIZE)):
            parts.append(cls._of(list(zip(*some, strict=True)), kinds))
        return cls._joined(parts, np.ones(sum(len(part.keys) for part in parts), bool))

    def replacing(self, series: Sequence[int], fresh: Self) -> Self:
        """With the rows of `fresh` in place of those of these series."""
        kept = np.append(~np.isin(self.series, series), np.ones(len(fresh.keys), bool))
        return self._joined([self, fresh], kept)

    @classmethod
    def _of(cls, values: Sequence[Sequence[Any]], kinds: Mapping[str, type[Column]]) -> Self:
        series, keys, *rest = values
        return cls(
            np.array(series, np.int64),
            np.array([key or 0 for key in keys], np.int64),
            {path: kind.of(own) for (path, kind), own in zip(kinds.items(), rest, strict=True)},
        )

    @classmethod
    def _joined(cls, parts: Sequence[Self], kept: Flags) -> Self:
        series = np.concatenate([part.series for part in parts])
        rows = np.flatnonzero(kept)[np.argsort(series[kept], kind="stable")]
        columns: dict[str, Any] = parts[0].columns
        return cls(
            series[rows],
            np.concatenate([part.keys for part in parts])[rows],
            {
                path: column.joined([part.columns[path] for part in parts], rows)
                for path, column in columns.items()
            },
        )
