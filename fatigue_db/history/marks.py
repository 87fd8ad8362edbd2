"""How far the history has come, for whatever keeps a copy of the records."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max

from fatigue_db.history.models import Change


@dataclass(frozen=True)
class Mark:
    """With the number of changes, as one with a lower ID can be committed later.

    The time of the last tells it from another with its ID, after a restore or a rollback.
    """

    size: int
    last: int | None
    at: datetime | None


def present_mark() -> Mark:
    found = Change.objects.aggregate(size=Count("*"), last=Max("pk"))
    return Mark(found["size"], found["last"], _time_of(found["last"]))


def changed_between(earlier: Mark, later: Mark, most: int) -> dict[str, set[int]] | None:
    """The IDs of the records, by their table. None if they cannot be told, or are too many."""
    added = later.size - earlier.size
    if not 0 < added <= most or _time_of(earlier.last) != earlier.at:
        return None
    changes = Change.objects.filter(pk__gt=earlier.last or 0).values_list("kind", "record")
    if len(changes) != added:
        return None
    records = defaultdict(set)
    for kind, record in changes:
        records[kind].add(record)
    return records


def _time_of(change: int | None) -> datetime | None:
    return Change.objects.filter(pk=change or 0).values_list("at", flat=True).first()
