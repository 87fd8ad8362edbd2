"""Applies conditions to the index, from the same Q objects that the database is given."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from django.db.models import Q, QuerySet

from evaluation.arrays import Flags
from fatigue_db.common.field_filters import Condition
from fatigue_db.records.models import Series
from fatigue_db.records.search.index.build import origin_of
from fatigue_db.records.search.index.cache import Index
from fatigue_db.records.search.index.columns import COMPARISONS, Rows
from fatigue_db.records.search.parameters import PARAMETERS, TESTS, PropertyCondition
from fatigue_db.records.search.selection import Selection

LOOKUPS = (*COMPARISONS, "in", "isnull", "regex")
Answer = TypeVar("Answer")


class Finder:
    """For one page, whose many searches differ in one condition each. No answer is sought twice.

    `conditions` are always those of one relation, without `duplicate` and `min_tests`.
    """

    def __init__(self, index: Index) -> None:
        self.index = index
        self._known: dict[str, Any] = {}

    def rows(self, relation: str, conditions: dict[str, Any]) -> Flags:
        if not relation:
            own = (self._series_with(name, value) for name, value in conditions.items())
            return reduce(operator.and_, own, self._where("", Q()))
        part = Selection(conditions)
        return self._where(
            relation, part.test_condition() if relation == TESTS else part.part_condition(relation)
        )

    def series(self, relation: str, conditions: dict[str, Any]) -> Flags:
        def having() -> Flags:
            rows = self.rows(relation, conditions)
            return self.index.having(relation, rows) if relation else rows

        return self._once(having, "series", relation, conditions)

    def tests(self, conditions: dict[str, Any]) -> tuple[Flags, Rows]:
        """With how many of them each series has."""

        def with_sizes() -> tuple[Flags, Rows]:
            rows = self.rows(TESTS, conditions)
            return rows, self.index.sizes(rows)

        return self._once(with_sizes, "tests", conditions)

    def _series_with(self, name: str, value: Any) -> Flags:
        kind = PARAMETERS[name]
        if isinstance(kind, PropertyCondition):
            return self._where("", kind.as_a_field.condition(value))
        if isinstance(kind, Condition):
            return self._where("", kind.condition(value))
        return self._once(
            lambda: self._asked("", kind.filter(Series.objects.all(), value)), "own", name, value
        )

    def _where(self, relation: str, condition: Q) -> Flags:
        parts = [
            self._where(relation, part) if isinstance(part, Q) else self._meeting(relation, part)
            for part in condition.children
        ]
        if not parts:
            return np.ones(len(self.index.frames[relation].keys), bool)
        flags = reduce(operator.or_ if condition.connector == Q.OR else operator.and_, parts)
        return ~flags if condition.negated else flags

    def _meeting(self, relation: str, term: Any) -> Flags:
        keyword, value = term
        path, _, lookup = keyword.rpartition("__")
        if lookup not in LOOKUPS:
            path, lookup = keyword, "exact"
        flags = self.index.frames[relation].columns[path].where(lookup, value)
        if flags is not None:
            return flags
        # Only the database holds whole texts.
        return self._once(
            lambda: self._asked(relation, origin_of(relation).rows.filter(term)),
            "text",
            relation,
            term,
        )

    def _asked(self, relation: str, rows: QuerySet) -> Flags:
        keys = rows.order_by().values_list(origin_of(relation).key, flat=True)
        return np.isin(self.index.frames[relation].keys, np.fromiter(keys, np.int64))

    def _once(self, seek: Callable[[], Answer], *question: Any) -> Answer:
        key = repr(question)
        if key not in self._known:
            self._known[key] = seek()
        answer: Answer = self._known[key]
        return answer
