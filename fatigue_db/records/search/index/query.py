"""Evaluate conditions on the index, using the same Q objects as the database queries."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from django.db.models import Q, QuerySet

from evaluation.arrays import Flags
from fatigue_db.common.field_filters import Condition
from fatigue_db.common.intervals import COMPARISONS
from fatigue_db.records.models import Series
from fatigue_db.records.search.index.build import origin_of, path_of
from fatigue_db.records.search.index.cache import Index
from fatigue_db.records.search.index.columns import Column, Rows
from fatigue_db.records.search.index.fresh import read_named_value, read_unrecorded
from fatigue_db.records.search.named_values import NamedValueCondition
from fatigue_db.records.search.names import (
    is_negated,
    opposite_of,
    parameter_named,
    relation_of,
    subject_of,
)
from fatigue_db.records.search.parameters import TESTS
from fatigue_db.records.search.selection import Selection

LOOKUPS = (*COMPARISONS, "in", "isnull", "regex")
Answer = TypeVar("Answer")


class IndexQuery:
    """Evaluates conditions on the index and caches the results.

    One instance serves one page, whose many searches differ in one condition each. `conditions`
    always belong to one relation, and exclude `duplicate` and `min_tests`.
    """

    def __init__(self, index: Index) -> None:
        self.index = index
        self._results: dict[str, Any] = {}
        self._fresh_columns: dict[str, Column] = {}

    def column_of(self, name: str) -> Column:
        """Return a parameter's values, one for each row of its relation."""
        parameter = self._parameter(name)
        return self._column(parameter.relation, path_of(parameter))

    def rows(self, relation: str, conditions: dict[str, Any]) -> Flags:
        """Return a mask of the relation's rows that meet the conditions."""
        if not relation:
            masks = (self._parameter_mask(name, value) for name, value in conditions.items())
            return reduce(operator.and_, masks, self._condition_mask("", Q()))
        selection = Selection(conditions)
        return self._condition_mask(
            relation,
            selection.test_condition() if relation == TESTS else selection.part_condition(relation),
        )

    def series(self, relation: str, conditions: dict[str, Any]) -> Flags:
        """Return a mask of the series that have a row that meets the conditions."""

        def having() -> Flags:
            rows = self.rows(relation, conditions)
            return self.index.having(relation, rows) if relation else rows

        return self._memoised(having, "series", relation, conditions)

    def tests(self, conditions: dict[str, Any]) -> tuple[Flags, Rows]:
        """Return a mask of the tests that meet the conditions, and their number in each series."""

        def with_sizes() -> tuple[Flags, Rows]:
            rows = self.rows(TESTS, conditions)
            return rows, self.index.sizes(rows)

        return self._memoised(with_sizes, "tests", conditions)

    def _parameter(self, name: str) -> Any:
        """Return a parameter's filter, and see to it that it has a column if it can have one."""

        def with_column() -> Any:
            parameter, kept = parameter_named(name), self.index.frames[""].columns
            if isinstance(parameter, NamedValueCondition) and parameter.path not in kept:
                self._fresh_columns[parameter.path] = read_named_value(parameter, self.index.series)
            return parameter

        return self._memoised(with_column, "parameter", name)

    def _column(self, relation: str, path: str) -> Column:
        if column := self.index.frames[relation].columns.get(path):
            return column
        if path not in self._fresh_columns:
            self._fresh_columns |= read_unrecorded(path.partition("__")[0], self.index.series)
        return self._fresh_columns[path]

    def _parameter_mask(self, name: str, value: Any) -> Flags:
        if is_negated(name):
            return ~self.series(relation_of(opposite_of(name)), {opposite_of(name): value})
        parameter = self._parameter(subject_of(name))
        if isinstance(parameter, Condition):
            return self._condition_mask("", parameter.condition(value))
        return self._memoised(
            lambda: self._mask_from_database("", parameter.filter(Series.objects.all(), value)),
            "own",
            name,
            value,
        )

    def _condition_mask(self, relation: str, condition: Q) -> Flags:
        parts = [
            self._condition_mask(relation, part)
            if isinstance(part, Q)
            else self._lookup_mask(relation, part)
            for part in condition.children
        ]
        if not parts:
            return np.ones(len(self.index.frames[relation].keys), bool)
        flags = reduce(operator.or_ if condition.connector == Q.OR else operator.and_, parts)
        return ~flags if condition.negated else flags

    def _lookup_mask(self, relation: str, term: Any) -> Flags:
        keyword, value = term
        path, _, lookup = keyword.rpartition("__")
        if lookup not in LOOKUPS:
            path, lookup = keyword, "exact"
        flags = self._column(relation, path).where(lookup, value)
        if flags is not None:
            return flags
        # Only the database has the full texts.
        return self._memoised(
            lambda: self._mask_from_database(relation, origin_of(relation).rows.filter(term)),
            "text",
            relation,
            term,
        )

    def _mask_from_database(self, relation: str, rows: QuerySet) -> Flags:
        keys = rows.order_by().values_list(origin_of(relation).key, flat=True)
        return np.isin(self.index.frames[relation].keys, np.fromiter(keys, np.int64))

    def _memoised(self, compute: Callable[[], Answer], *key_parts: Any) -> Answer:
        key = repr(key_parts)
        if key not in self._results:
            self._results[key] = compute()
        result: Answer = self._results[key]
        return result
