"""Tests in groups, so that one array operation serves every group."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluation.arrays import Flags, Floats, Integers, Labels


class Grouping:
    """The chosen tests, ordered by group. A group with none of them is skipped.

    `rows` are their positions in that order. The methods take values in that order, and give one
    entry for each of `groups`.
    """

    def __init__(self, group: Integers, chosen: Flags) -> None:
        rows = np.flatnonzero(chosen)
        self.rows = rows[np.argsort(group[rows], kind="stable")]
        sizes = np.bincount(group[rows])
        self.groups = np.flatnonzero(sizes)
        self.sizes = sizes[self.groups]
        self.starts = np.cumsum(self.sizes) - self.sizes

    def reduce(self, operation: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        return operation.reduceat(values, self.starts)

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        return self.reduce(np.add, values)

    def spread(self, by_group: NDArray[Any]) -> NDArray[Any]:
        """Each test's value of its group."""
        return np.repeat(by_group, self.sizes)

    def distinct(self, labels: Labels) -> list[frozenset[Any]]:
        # Most groups have one label, and so need no set of their own.
        firsts = labels[self.starts]
        shared = {label: frozenset([label]) for label in set(firsts.tolist())}
        found = [shared[label] for label in firsts.tolist()]
        for place in np.flatnonzero(self.total(labels != self.spread(firsts))).tolist():
            start = self.starts[place]
            found[place] = frozenset(labels[start : start + self.sizes[place]].tolist())
        return found


def one_group(size: int) -> Grouping:
    return Grouping(np.zeros(size, dtype=np.intp), np.ones(size, dtype=bool))


def codes_of(labels: Labels) -> tuple[Integers, list[object]]:
    """For each label its place among the distinct ones, and those in the order of appearance."""
    places: dict[object, int] = {}
    codes = [places.setdefault(label, len(places)) for label in labels.tolist()]
    return np.array(codes, dtype=np.intp), list(places)


def means_by_code(values: Floats, codes: Integers) -> Floats:
    return np.asarray(np.bincount(codes, values) / np.bincount(codes), dtype=float)
