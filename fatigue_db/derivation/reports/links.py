"""Links from a stored derivation to today's records, some of which may be deleted."""

from collections.abc import Iterable, Sequence

from django.db.models import Model
from django.urls import reverse

from fatigue_db.analysis.influences.report import MAX_LINKED_SERIES
from fatigue_db.common.id_lists import IdList


def still_there(model: type[Model], ids: Iterable[int | None]) -> set[int]:
    """Return those of the IDs whose records exist."""
    found = model._default_manager.filter(IdList(filter(None, ids)).holds("pk"))
    return set(found.values_list("pk", flat=True))


def with_series(route: str, ids: Sequence[int]) -> str:
    """Return the address of the search or the review of these series; "" for none or too many."""
    if not 0 < len(ids) <= MAX_LINKED_SERIES:
        return ""
    return f"{reverse(route)}?id={','.join(map(str, ids))}"
