"""The index's data structures: columns of values, and frames of columns.

A column's `where` returns the mask for a Django lookup, or None if it cannot evaluate it.
"""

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
from fatigue_db.common.intervals import COMPARISONS
from fatigue_db.records.samples import ROW_BATCH_SIZE

Rows = NDArray[np.intp]
Ids = NDArray[np.int64]


@dataclass(frozen=True)
class Numbers:
    """A column of numbers. NaN means not reported and, like SQL's NULL, fails any comparison."""

    values: NDArray[np.float64]

    @classmethod
    def of(cls, values: Sequence[Any]) -> Self:
        return cls(np.array(values, dtype=float))

    @classmethod
    def joined(cls, parts: Sequence[Self], rows: Rows) -> Self:
        """Concatenate columns and keep these rows."""
        return cls(np.concatenate([part.values for part in parts])[rows])

    def where(self, lookup: str, value: Any) -> Flags | None:
        if lookup in COMPARISONS:
            return COMPARISONS[lookup](self.values, value)  # type: ignore[no-any-return]
        if lookup == "isnull":
            return np.isnan(self.values) if value else ~np.isnan(self.values)
        return np.isin(self.values, value) if lookup == "in" else None


@dataclass(frozen=True)
class Labels:
    """A column of recurring values, stored as indexes into `labels`. None means not reported."""

    codes: NDArray[np.int32]
    labels: list[Any]

    @classmethod
    def of(cls, values: Sequence[Any]) -> Self:
        code_of = {label: code for code, label in enumerate(dict.fromkeys(values))}
        return cls(np.fromiter(map(code_of.get, values), np.int32, len(values)), list(code_of))

    @classmethod
    def joined(cls, parts: Sequence[Self], rows: Rows) -> Self:
        """Concatenate columns and keep these rows."""
        labels = list(dict.fromkeys(label for part in parts for label in part.labels))
        code_of = {label: code for code, label in enumerate(labels)}
        codes = [
            np.array([code_of[label] for label in part.labels], np.int32)[part.codes]
            for part in parts
        ]
        return cls(np.concatenate(codes)[rows], labels)

    def where(self, lookup: str, value: Any) -> Flags | None:
        if lookup == "isnull":
            return self._among([None]) if value else ~self._among([None])
        if lookup in ("exact", "in"):
            return self._among(value if lookup == "in" else [value])
        if (lookup, value) == ("gt", ""):
            return ~self._among([None, ""])
        if lookup == "regex":
            matched = [label is not None and re.search(value, label) for label in self.labels]
            return np.array(list(map(bool, matched)), bool)[self.codes]
        return None

    def _among(self, wanted: Sequence[Any]) -> Flags:
        flags = np.zeros(len(self.codes), bool)
        for label in set(wanted).intersection(self.labels):
            flags |= self.codes == self.labels.index(label)
        return flags


class Initials(Labels):
    """A column of free text that keeps only the first letter: enough to tell if it is empty."""

    def where(self, lookup: str, value: Any) -> Flags | None:
        is_supported = lookup == "isnull" or (lookup in ("exact", "gt") and value == "")
        return super().where(lookup, value) if is_supported else None


Column = Numbers | Labels


def spread(column: Column, rows: Rows, owners: Ids, series: Ids) -> Column:
    """Return a column with one value for each of the `series`, whose IDs ascend.

    Each of the `rows` goes to the series with its ID in `owners`. The rest are not reported.
    """
    is_indexed = np.isin(owners, series)
    # Row 0 of the joined column is the empty value.
    picked = np.zeros(len(series), np.intp)
    picked[np.searchsorted(series, owners[is_indexed])] = rows[is_indexed] + 1
    parts: Any = [column.of([None]), column]
    return column.joined(parts, picked)


@dataclass(frozen=True)
class Frame:
    """The indexed rows of one relation, sorted by series.

    Each row has its series' ID and a key. The key is the row's own ID, or 0 for the placeholder row
    of a series that has no such part.
    """

    series: Ids
    keys: Ids
    columns: dict[str, Column]

    @classmethod
    def read(
        cls, rows: QuerySet, series: str, key: str, column_types: Mapping[str, type[Column]]
    ) -> Self:
        """Read a frame from a queryset.

        `series`, `key` and the keys of `column_types` are field paths in the queryset.
        """
        expressions = (
            Left(path, 1) if column_type is Initials else path
            for path, column_type in column_types.items()
        )
        tuples = rows.order_by().values_list(series, key, *expressions).iterator(ROW_BATCH_SIZE)
        parts = [cls._of([[]] * (len(column_types) + 2), column_types)]
        while batch := list(islice(tuples, ROW_BATCH_SIZE)):
            parts.append(cls._of(list(zip(*batch, strict=True)), column_types))
        return cls._joined(parts, np.ones(sum(len(part.keys) for part in parts), bool))

    def replacing(self, series: Sequence[int], fresh: Self) -> Self:
        """Return a frame in which the rows of `fresh` replace those of these series."""
        kept = np.append(~np.isin(self.series, series), np.ones(len(fresh.keys), bool))
        return self._joined([self, fresh], kept)

    @classmethod
    def _of(cls, values: Sequence[Sequence[Any]], column_types: Mapping[str, type[Column]]) -> Self:
        series, keys, *column_values = values
        return cls(
            np.array(series, np.int64),
            np.array([key or 0 for key in keys], np.int64),
            {
                path: column_type.of(cells)
                for (path, column_type), cells in zip(
                    column_types.items(), column_values, strict=True
                )
            },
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
