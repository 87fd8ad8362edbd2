"""Sorts tests into groups, so that one array operation serves every group."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluation.arrays import Flags, Floats, Integers, Labels


class Grouping:
    """The chosen tests, sorted by group. A group with no chosen test is skipped.

    `rows` are the tests' positions in that order. `reduce`, `total` and `distinct` take one value
    for each of `rows`, and return one entry for each of `groups`.
    """

    def __init__(self, group: Integers, chosen: Flags) -> None:
        rows = np.flatnonzero(chosen)
        self.rows = rows[np.argsort(group[rows], kind="stable")]
        sizes = np.bincount(group[rows])
        self.groups = np.flatnonzero(sizes)
        self.sizes = sizes[self.groups]
        self.starts = np.cumsum(self.sizes) - self.sizes

    def reduce(self, operation: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """Reduce each group's values with a ufunc, such as np.maximum."""
        return operation.reduceat(values, self.starts)

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return the sum of each group's values."""
        return self.reduce(np.add, values)

    def spread(self, by_group: NDArray[Any]) -> NDArray[Any]:
        """Repeat each group's value for each of its tests."""
        return np.repeat(by_group, self.sizes)

    def distinct(self, labels: Labels) -> list[frozenset[Any]]:
        """Return the set of labels in each group."""
        # Most groups have a single label, so they can share one set for that label.
        firsts = labels[self.starts]
        shared = {label: frozenset([label]) for label in set(firsts.tolist())}
        label_sets = [shared[label] for label in firsts.tolist()]
        for index in np.flatnonzero(self.total(labels != self.spread(firsts))).tolist():
            start = self.starts[index]
            label_sets[index] = frozenset(labels[start : start + self.sizes[index]].tolist())
        return label_sets


def one_group(size: int) -> Grouping:
    """Return a Grouping with all `size` tests in a single group."""
    return Grouping(np.zeros(size, dtype=np.intp), np.ones(size, dtype=bool))


def codes_of(labels: Labels) -> tuple[Integers, list[object]]:
    """Return an integer code for each label, and the distinct labels that the codes index.

    The distinct labels are in order of appearance.
    """
    code_by_label: dict[object, int] = {}
    codes = [code_by_label.setdefault(label, len(code_by_label)) for label in labels.tolist()]
    return np.array(codes, dtype=np.intp), list(code_by_label)


def means_by_code(values: Floats, codes: Integers) -> Floats:
    """Return the mean of the values for each code. Codes run from 0, without gaps."""
    return np.asarray(np.bincount(codes, values) / np.bincount(codes), dtype=float)
