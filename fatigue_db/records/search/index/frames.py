"""The rows of one table as columns, in the order of their series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

import numpy as np
from django.db.models import QuerySet
from django.db.models.functions import Left
from numpy.typing import NDArray

from evaluation.arrays import Flags
from fatigue_db.records.samples import ROWS_AT_ONCE
from fatigue_db.records.search.index.columns import Column, Initials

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
        found = rows.order_by().values_list(series, key, *wanted).iterator(ROWS_AT_ONCE)
        parts = [cls._of([[]] * (len(kinds) + 2), kinds)]
        while some := list(islice(found, ROWS_AT_ONCE)):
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
