"""Filters for the list of pairs, on the page and in the REST API."""

from typing import Any

from django.db.models import QuerySet

from fatigue_db.common.field_filters import ChoiceCondition, YesNoCondition
from fatigue_db.common.filters import StrictFilterSet
from fatigue_db.duplicates.models import Pair, Status, involving_series
from fatigue_db.records.search.parameters import IdsFilter


class EitherSeriesFilter(IdsFilter):
    """Matches pairs in which either series is one of the given IDs."""

    def filter(self, qs: QuerySet, value: list[Any]) -> QuerySet:
        return qs.filter(involving_series(value)) if value else qs


class ScaledFilter(YesNoCondition):
    """Matches pairs whose stresses differ by a factor, or those whose stresses do not."""

    def filter(self, qs: QuerySet, value: list[Any]) -> QuerySet:
        if len(set(value)) != 1:
            return qs
        return qs.exclude(factor=1) if value[0] else qs.filter(factor=1)


class PairFilter(StrictFilterSet):
    status = ChoiceCondition(
        "status",
        "Status",
        "Without it, the suspected pairs are listed.",
        options=dict(Status.choices),
        may_be_unknown=False,
    )
    series = EitherSeriesFilter("first", "series", "series, of which a pair must hold one")
    scaled = ScaledFilter(
        "factor",
        "At another stress scale",
        "Whether the stresses of the two series differ by a factor.",
        may_be_unknown=False,
    )

    class Meta:
        model = Pair
        fields: list[str] = []
