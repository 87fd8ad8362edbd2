"""Links from a stored derivation to today's records, some of which may be deleted."""

from collections.abc import Iterable, Sequence

from django.db.models import Model
from django.urls import reverse

from fatigue_db.analysis.influences.report import MAX_LINKED_SERIES
from fatigue_db.common.id_lists import IdList
from fatigue_db.derivation.content import SeriesEntry


def still_there(model: type[Model], ids: Iterable[int | None]) -> set[int]:
    """Return those of the IDs whose records exist."""
    found = model._default_manager.filter(IdList(filter(None, ids)).holds("pk"))
    return set(found.values_list("pk", flat=True))


def with_series(route: str, ids: Sequence[int]) -> str:
    """Return the address of a page that searches for these series; "" for none or too many."""
    if not 0 < len(ids) <= MAX_LINKED_SERIES:
        return ""
    return f"{reverse(route)}?id={','.join(map(str, ids))}"


def review_queue(series: Iterable[SeriesEntry]) -> str:
    """Return the address of the review of these series. It lists none that are settled."""
    waiting = (s for s in series if not (s["assigned"] and (s["primary"] or s["checked"])))
    return with_series("review", sorted(entry["id"] for entry in waiting))
