"""What a search finds in the index. Pages count with this, and then fetch the rows they show."""

import operator
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np
from django.db.models import Q, QuerySet

from evaluation.arrays import Flags
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.search.copies import copy_condition
from fatigue_db.records.search.index import current_index
from fatigue_db.records.search.index.columns import Ids, Rows
from fatigue_db.records.search.index.query import Finder
from fatigue_db.records.search.parameters import TESTS, relation_of
from fatigue_db.records.search.selection import Selection, all_tests


class Matches:
    """Finds the same series and tests as its selection does in the database."""

    def __init__(self, selection: Selection, finder: Finder | None = None) -> None:
        self.selection, self._finder = selection, finder or Finder(current_index())
        self.index = self._finder.index
        self._flags = set(selection.conditions.get("duplicate", ()))
        self._on_tests = selection.without("duplicate", "min_tests").on(TESTS)

    def without(self, *names: str) -> Self:
        return type(self)(self.selection.without(*names), self._finder)

    def replacing(self, name: str, value: Any) -> Self:
        return type(self)(self.selection.replacing(name, value), self._finder)

    @property
    def series_count(self) -> int:
        return int(np.count_nonzero(self._series))

    @property
    def test_count(self) -> int:
        return int(self._sizes @ self._series)

    def rows(self, relation: str) -> Flags:
        """Those of the series found that meet the relation's own conditions."""
        if relation != TESTS:
            meeting = self._finder.rows(relation, self.selection.on(relation))
        else:
            meeting = self._finder.tests(self._on_tests)[0]
            if self._flags:
                meeting = meeting & (False in self._flags)
                meeting[self._copies] = True in self._flags
        return meeting & self._series[self.index.owners[relation]]

    def test_ids(self) -> Ids:
        return self.index.frames[TESTS].keys[self.rows(TESTS)]

    def series(self) -> QuerySet[Series]:
        return Series.objects.filter(self._among_series("pk"))

    def tests(self) -> QuerySet[FatigueTest]:
        return all_tests().filter(self.test_condition(), self._among_series("series"))

    def test_condition(self) -> Q:
        """For all_tests(), within the series found."""
        condition = Selection(self._on_tests).test_condition()
        if not self._flags:
            return condition
        copies = IdList(self.index.frames[TESTS].keys[self._copies].tolist())
        return condition & copy_condition(self._flags, copies)

    def _among_series(self, field: str) -> Q:
        if not self.selection.conditions:
            return Q()
        return Q(IdList(self.index.series[self._series].tolist()).holds(field))

    @cached_property
    def _series(self) -> Flags:
        if not self.selection.on(TESTS):
            return self._described
        least: int = self.selection.conditions.get("min_tests", 1)
        return self._described & (self._sizes >= least)

    @cached_property
    def _described(self) -> Flags:
        """The series that meet all conditions but those on tests."""
        relations = {"", *map(relation_of, self.selection.conditions)} - {TESTS}
        found = (self._finder.series(name, self.selection.on(name)) for name in relations)
        return reduce(operator.and_, found)

    @cached_property
    def _sizes(self) -> Rows:
        """How many tests of each series meet the conditions on tests."""
        sizes: Rows = self._finder.tests(self._on_tests)[1]
        if len(self._flags) != 1:
            return sizes
        copies = np.bincount(self.index.owners[TESTS][self._copies], minlength=len(sizes))
        return copies if True in self._flags else sizes - copies

    @cached_property
    def _copies(self) -> Rows:
        """Of each group's tests that meet the other conditions, all but the first."""
        rows, groups = self.index.repeats
        meeting = self._finder.tests(self._on_tests)[0]
        selected = meeting[rows] & self._described[self.index.owners[TESTS][rows]]
        copies: Rows = rows[selected][np.diff(groups[selected], prepend=-1) == 0]
        return copies
