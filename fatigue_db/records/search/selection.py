"""Turn the conditions of a search into database queries for series and tests."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from django.db.models import Count, Q, QuerySet
from django.db.models.functions import Coalesce

from evaluation.sample import LIFE_ORDER, STOPPED
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest, Series
from fatigue_db.records.search.copies import copies_among, copy_condition
from fatigue_db.records.search.names import (
    is_negated,
    opposite_of,
    parameter_named,
    relation_of,
    subject_of,
)
from fatigue_db.records.search.parameters import PARAMETERS, RELATIONS, TESTS

LIFE = Coalesce(*(CYCLE_FIELDS[name] for name in LIFE_ORDER))


def all_tests() -> QuerySet[FatigueTest]:
    """Return all tests with the alias `life`, which conditions on cycles use."""
    return FatigueTest.objects.alias(life=LIFE)


@dataclass(frozen=True)
class Selection:
    """The validated conditions of a search, by name. The module `names` explains the names.

    All conditions on one relation, such as materials, must be met by the same row.
    """

    conditions: dict[str, Any] = field(default_factory=dict)

    def without(self, *names: str) -> Self:
        return type(self)({k: v for k, v in self.conditions.items() if k not in names})

    def replacing(self, name: str, value: Any) -> Self:
        return type(self)({**self.conditions, name: value})

    def on(self, relation: str) -> dict[str, Any]:
        """Return the conditions on one relation; "" is the series itself."""
        return {k: value for k, value in self.conditions.items() if relation_of(k) == relation}

    @property
    def selects_tests(self) -> bool:
        """Whether a condition can exclude single tests from a matching series."""
        return bool(self.without("min_tests").on(TESTS))

    @property
    def criterion(self) -> str | None:
        """The failure criterion that the search asks for, or None unless there is exactly one."""
        named = set(self.conditions.get("criterion", ())) - {STOPPED}
        return named.pop() if len(named) == 1 else None

    def part_condition(self, relation: str) -> Q:
        """Return the conditions on a relation as one Q, so that filter() joins it only once."""
        conditions = self.on(relation).items()
        return Q(*(PARAMETERS[subject_of(name)].condition(value) for name, value in conditions))

    def test_condition(self) -> Q:
        """Return the conditions on tests as one Q, to apply to `all_tests()`."""
        conditions = self.without("min_tests").on(TESTS)
        if cycle_fields := [CYCLE_FIELDS[name] for name in conditions.pop("criterion", ())]:
            cycles = conditions.pop("cycles", None)
            reached = [
                PARAMETERS["cycles"].condition(cycles, name)
                if cycles
                else Q((f"{name}__isnull", False))
                for name in cycle_fields
            ]
        else:
            reached = []
        condition = Q(*reached, _connector=Q.OR)
        if flags := conditions.pop("duplicate", None):
            condition &= copy_condition(flags, self._copies)
        for name, value in conditions.items():
            if is_negated(name):
                condition &= ~self._opposite(name).test_condition()
            else:
                parameter = PARAMETERS[subject_of(name)]
                condition &= parameter.condition(value, parameter.field_name)
        return condition

    def series(self, among: QuerySet[Series] | None = None) -> QuerySet[Series]:
        """Return the matching series, out of `among` or out of all."""
        series = self._filter_ignoring_tests(Series.objects.all() if among is None else among)
        if not self.on(TESTS):
            return series
        series_ids: Any = all_tests().filter(self.test_condition()).order_by().values("series")
        if min_tests := self.conditions.get("min_tests"):
            series_ids = (
                series_ids.annotate(size=Count("pk")).filter(size__gte=min_tests).values("series")
            )
        return series.filter(pk__in=series_ids)

    def tests(self, among: QuerySet[FatigueTest] | None = None) -> QuerySet[FatigueTest]:
        """Return the matching tests, out of `among` or out of all."""
        tests = all_tests() if among is None else among.alias(life=LIFE)
        # Any matching test makes its series match, unless a minimum number is asked for.
        series_selection = self if "min_tests" in self.conditions else self.without(*self.on(TESTS))
        if series_selection.conditions:
            tests = tests.filter(series__in=series_selection.series().values("pk"))
        return tests.filter(self.test_condition())

    @cached_property
    def _copies(self) -> IdList:
        return copies_among(self.without("duplicate", "min_tests").tests())

    def _opposite(self, name: str) -> Self:
        """Return the selection of all that a negated condition leaves out."""
        conditions = {opposite_of(name): self.conditions[name]}
        # The criteria say which cycles are meant.
        if "cycles" in conditions and "criterion" in self.conditions:
            conditions["criterion"] = self.conditions["criterion"]
        return type(self)(conditions)

    def _filter_ignoring_tests(self, series: QuerySet[Series]) -> QuerySet[Series]:
        for name, value in self.on("").items():
            if is_negated(name):
                series = series.exclude(pk__in=self._opposite(name).series().values("pk"))
            else:
                series = parameter_named(subject_of(name)).filter(series, value)
        for relation in RELATIONS.values():
            if relation not in ("", TESTS) and self.on(relation):
                # A subquery, as the join repeats a series with two matching rows.
                matching = Series.objects.filter(self.part_condition(relation))
                series = series.filter(pk__in=matching.values("pk"))
        return series
