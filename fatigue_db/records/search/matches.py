"""The matches of a search in the index. Pages count with it, then fetch the rows they show."""

import operator
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np
from django.db.models import Q, QuerySet

from evaluation.arrays import Flags
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import FatigueTest, Series, Source
from fatigue_db.records.search.copies import copy_condition
from fatigue_db.records.search.index import current_index
from fatigue_db.records.search.index.columns import Column, Ids, Rows
from fatigue_db.records.search.index.query import IndexQuery
from fatigue_db.records.search.names import relation_of
from fatigue_db.records.search.parameters import RELATIONS, TESTS
from fatigue_db.records.search.selection import Selection, all_tests


class Matches:
    """The series and tests that a Selection matches, found in the in-memory index.

    They are the same as those that the Selection finds in the database.
    """

    def __init__(self, selection: Selection, query: IndexQuery | None = None) -> None:
        self.selection, self._query = selection, query or IndexQuery(current_index())
        self.index = self._query.index
        self._duplicate_flags = set(selection.conditions.get("duplicate", ()))
        self._test_conditions = selection.without("duplicate", "min_tests").on(TESTS)

    def without(self, *names: str) -> Self:
        return type(self)(self.selection.without(*names), self._query)

    def replacing(self, name: str, value: Any) -> Self:
        return type(self)(self.selection.replacing(name, value), self._query)

    @property
    def series_count(self) -> int:
        return int(np.count_nonzero(self._series))

    @property
    def test_count(self) -> int:
        return int(self._test_counts @ self._series)

    @property
    def source_count(self) -> int:
        relation = RELATIONS[Source]
        cited = self.index.frames[relation].keys[self.rows(relation)]
        # The key 0 stands for a series without a source.
        return int(np.count_nonzero(np.unique(cited)))

    def rows(self, relation: str) -> Flags:
        """Return a mask of the relation's rows that meet its conditions, in matching series."""
        if relation != TESTS:
            mask = self._query.rows(relation, self.selection.on(relation))
        else:
            mask = self._query.tests(self._test_conditions)[0]
            if self._duplicate_flags:
                mask = mask & (False in self._duplicate_flags)
                mask[self._copies] = True in self._duplicate_flags
        return mask & self._series[self.index.owners[relation]]

    def column(self, name: str) -> Column:
        """Return a parameter's values, one for each row of its relation."""
        return self._query.column_of(name)

    def test_ids(self) -> Ids:
        return self.index.frames[TESTS].keys[self.rows(TESTS)]

    def series(self) -> QuerySet[Series]:
        return Series.objects.filter(self._among_series("pk"))

    def tests(self) -> QuerySet[FatigueTest]:
        return all_tests().filter(self.test_condition(), self._among_series("series"))

    def test_condition(self) -> Q:
        """Return the condition on `all_tests()`. It is valid only within the matching series."""
        condition = Selection(self._test_conditions).test_condition()
        if not self._duplicate_flags:
            return condition
        copies = IdList(self.index.frames[TESTS].keys[self._copies].tolist())
        return condition & copy_condition(self._duplicate_flags, copies)

    def _among_series(self, field: str) -> Q:
        if not self.selection.conditions:
            return Q()
        return Q(IdList(self.index.series[self._series].tolist()).holds(field))

    @cached_property
    def _series(self) -> Flags:
        """A mask of the series that meet all conditions."""
        if not self.selection.on(TESTS):
            return self._series_ignoring_tests
        min_tests: int = self.selection.conditions.get("min_tests", 1)
        return self._series_ignoring_tests & (self._test_counts >= min_tests)

    @cached_property
    def _series_ignoring_tests(self) -> Flags:
        """A mask of the series that meet all conditions except those on tests."""
        relations = {"", *map(relation_of, self.selection.conditions)} - {TESTS}
        masks = (self._query.series(name, self.selection.on(name)) for name in relations)
        return reduce(operator.and_, masks)

    @cached_property
    def _test_counts(self) -> Rows:
        """How many tests of each series meet the conditions on tests."""
        counts: Rows = self._query.tests(self._test_conditions)[1]
        if len(self._duplicate_flags) != 1:
            return counts
        copies = np.bincount(self.index.owners[TESTS][self._copies], minlength=len(counts))
        return copies if True in self._duplicate_flags else counts - copies

    @cached_property
    def _copies(self) -> Rows:
        """The rows of the copies: in each group, all but the first that meet the other filters."""
        rows, groups = self.index.repeats
        mask = self._query.tests(self._test_conditions)[0]
        selected = mask[rows] & self._series_ignoring_tests[self.index.owners[TESTS][rows]]
        copies: Rows = rows[selected][np.diff(groups[selected], prepend=-1) == 0]
        return copies
