"""Filters for the history of changes, on the page and in the REST API."""

from typing import Any

import django_filters
from django.db.models import QuerySet

from fatigue_db.common.field_filters import ChoiceCondition
from fatigue_db.common.filters import StrictFilterSet
from fatigue_db.history.models import Action, Change
from fatigue_db.records.search.parameters import IdsFilter

KINDS = {
    "series": "series",
    "sources": "source",
    "duplicates": "pair of duplicates",
    "decisions": "decision",
    "properties": "property",
    "users": "user",
    "operator_pages": "site page",
}
CURATORS_ONLY = "users"


class ChangeFilter(StrictFilterSet):
    kind = ChoiceCondition("kind", "Kind", "Of record.", options=KINDS, may_be_unknown=False)
    record = IdsFilter("record", "ID", "records; give `kind` too")
    action = ChoiceCondition(
        "action", "Action", "What was done.", options=dict(Action.choices), may_be_unknown=False
    )
    user = django_filters.CharFilter(
        "user__username", "iexact", label="user", help_text="The name of the user who made them."
    )

    class Meta:
        model = Change
        fields: list[str] = []


def visible_changes(user: Any) -> QuerySet[Change]:
    """Return the changes that the user may see. Only curators see changes to users."""
    changes = Change.objects.select_related("user")
    return changes if getattr(user, "is_curator", False) else changes.exclude(kind=CURATORS_ONLY)
