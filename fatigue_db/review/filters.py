"""Filters for the list of decisions, on the page and in the REST API."""

from typing import Any

from django.db.models import QuerySet

from fatigue_db.common.field_filters import ChoiceCondition
from fatigue_db.common.filters import StrictFilterSet
from fatigue_db.records.search.parameters import IdsFilter
from fatigue_db.review.models import Decision, Status, decisions_on


class EditedSeriesFilter(IdsFilter):
    def filter(self, qs: QuerySet, value: list[Any]) -> QuerySet:
        return qs.filter(decisions_on(value)) if value else qs


class DecisionFilter(StrictFilterSet):
    status = ChoiceCondition(
        "status",
        "Status",
        "`proposed` gives those that wait for a curator.",
        options=dict(Status.choices),
        may_be_unknown=False,
    )
    series = EditedSeriesFilter("pk", "series", "series, of which a decision must change one")

    class Meta:
        model = Decision
        fields: list[str] = []
