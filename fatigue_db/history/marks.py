"""Positions in the history, so that a cache or a client can tell what has changed since."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max, Model, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from fatigue_db.history.documents import Document, ModelClass
from fatigue_db.history.models import Action, Change


@dataclass(frozen=True)
class HistoryMark:
    """A position in the history: the number of changes, and the last one's ID and time.

    The number is needed because a change with a lower ID can be committed later. The time is needed
    because an ID can be reused after a restore or a rollback.
    """

    size: int
    last: int | None
    at: datetime | None


def current_mark() -> HistoryMark:
    """Return the current position in the history."""
    totals = Change.objects.aggregate(size=Count("*"), last=Max("pk"))
    return HistoryMark(totals["size"], totals["last"], _time_of(totals["last"]))


def changed_between(
    earlier: HistoryMark, later: HistoryMark, max_changes: int
) -> dict[str, set[int]] | None:
    """Return the IDs of the records that changed between two marks, by table name.

    Return None if they cannot be determined, or if there are more than `max_changes` changes.
    """
    added = later.size - earlier.size
    if not 0 < added <= max_changes or _time_of(earlier.last) != earlier.at:
        return None
    changes = Change.objects.filter(pk__gt=earlier.last or 0).values_list("kind", "record")
    if len(changes) != added:
        return None
    records = defaultdict(set)
    for kind, record in changes:
        records[kind].add(record)
    return records


def last_edit_subquery(model: ModelClass) -> Coalesce:
    """Return an expression for the ID of each record's latest edit, or 0 if it has none.

    A record is locked while it is edited, so a later edit of it always has a higher ID.
    """
    edits = _edits(model).filter(record=OuterRef("pk")).order_by().values("record")
    return Coalesce(Subquery(edits.annotate(last=Max("pk")).values("last")), 0)


def rows_added_since(record: Model, key: str, edit_id: int) -> Iterator[Document]:
    """Yield the child rows that later edits added under `key`, as they were then, without IDs."""
    edits = _edits(type(record)).filter(record=record.pk, pk__gt=edit_id)
    for before, after in edits.values_list("before", "after").iterator(20):
        earlier_ids = {row["id"] for row in (before or {}).get(key, ())}
        rows = (after or {}).get(key, ())
        yield from (row for row in rows if row.pop("id") not in earlier_ids)


def _edits(model: ModelClass) -> QuerySet[Change]:
    return Change.objects.filter(kind=model._meta.db_table, action=Action.CHANGED)


def _time_of(change_id: int | None) -> datetime | None:
    return Change.objects.filter(pk=change_id or 0).values_list("at", flat=True).first()
