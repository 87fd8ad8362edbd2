"""From the conditions of a search to the series and the tests that meet them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from django.db.models import Count, Q, QuerySet
from django.db.models.functions import Coalesce

from evaluation.sample import LIFE_ORDER, STOPPED
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest, Series
from fatigue_db.records.search.copies import copies_among, copy_condition
from fatigue_db.records.search.parameters import PARAMETERS, RELATIONS, TESTS, relation_of

LIFE = Coalesce(*(CYCLE_FIELDS[name] for name in LIFE_ORDER))


def all_tests() -> QuerySet[FatigueTest]:
    """With the name `life`, which conditions on cycles use."""
    return FatigueTest.objects.alias(life=LIFE)


@dataclass(frozen=True)
class Selection:
    """Checked values by parameter. Conditions on one relation must hold for the same row."""

    conditions: dict[str, Any] = field(default_factory=dict)

    def without(self, *names: str) -> Self:
        return type(self)({k: v for k, v in self.conditions.items() if k not in names})

    def replacing(self, name: str, value: Any) -> Self:
        return type(self)({**self.conditions, name: value})

    def on(self, relation: str) -> dict[str, Any]:
        return {k: value for k, value in self.conditions.items() if relation_of(k) == relation}

    @property
    def selects_tests(self) -> bool:
        return bool(self.without("min_tests").on(TESTS))

    @property
    def criterion(self) -> str | None:
        """The one failure criterion that the search asks for, if it does."""
        named = set(self.conditions.get("criterion", ())) - {STOPPED}
        return named.pop() if len(named) == 1 else None

    def part_condition(self, relation: str) -> Q:
        """For a single filter() on series, which joins the relation once."""
        return Q(*(PARAMETERS[name].condition(value) for name, value in self.on(relation).items()))

    def test_condition(self) -> Q:
        """For all_tests()."""
        given = self.without("min_tests").on(TESTS)
        if counts := [CYCLE_FIELDS[name] for name in given.pop("criterion", ())]:
            cycles = given.pop("cycles", None)
            reached = [
                PARAMETERS["cycles"].condition(cycles, name)
                if cycles
                else Q((f"{name}__isnull", False))
                for name in counts
            ]
        else:
            reached = []
        condition = Q(*reached, _connector=Q.OR)
        if flags := given.pop("duplicate", None):
            condition &= copy_condition(flags, self._copies)
        for name, value in given.items():
            condition &= PARAMETERS[name].condition(value, PARAMETERS[name].field_name)
        return condition

    def series(self, among: QuerySet[Series] | None = None) -> QuerySet[Series]:
        series = self._by_their_own_fields(Series.objects.all() if among is None else among)
        if not self.on(TESTS):
            return series
        holders: Any = all_tests().filter(self.test_condition()).order_by().values("series")
        if least := self.conditions.get("min_tests"):
            holders = holders.annotate(size=Count("pk")).filter(size__gte=least).values("series")
        return series.filter(pk__in=holders)

    def tests(self, among: QuerySet[FatigueTest] | None = None) -> QuerySet[FatigueTest]:
        tests = all_tests() if among is None else among.alias(life=LIFE)
        # Any matching test makes its series match, unless a least number is asked for.
        holding = self if "min_tests" in self.conditions else self.without(*self.on(TESTS))
        if holding.conditions:
            tests = tests.filter(series__in=holding.series().values("pk"))
        return tests.filter(self.test_condition())

    @cached_property
    def _copies(self) -> IdList:
        return copies_among(self.without("duplicate", "min_tests").tests())

    def _by_their_own_fields(self, series: QuerySet[Series]) -> QuerySet[Series]:
        for name, value in self.on("").items():
            series = PARAMETERS[name].filter(series, value)
        for relation in RELATIONS.values():
            if relation not in ("", TESTS) and self.on(relation):
                # A subquery, as the join repeats a series with two matching rows.
                matching = Series.objects.filter(self.part_condition(relation))
                series = series.filter(pk__in=matching.values("pk"))
        return series
