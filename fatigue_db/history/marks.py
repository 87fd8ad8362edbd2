"""Positions in the history, so that a cache can tell which records have changed since."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max

from fatigue_db.history.models import Change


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


def _time_of(change_id: int | None) -> datetime | None:
    return Change.objects.filter(pk=change_id or 0).values_list("at", flat=True).first()
