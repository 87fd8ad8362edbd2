"""One field of many rows. `where` answers one of Django's lookups, or None if it cannot."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evaluation.arrays import Flags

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
