"""Keeps each series' Suggestion in step with its texts and with the rules."""

from collections.abc import Iterable

from django.db import transaction

from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import Series, Suggestion
from fatigue_db.suggestions.engine import Reader
from fatigue_db.suggestions.rules import rulebook
from fatigue_db.suggestions.texts import texts_of_series

BATCH_SIZE = 500
STORED_FIELDS = ("verdict", "detail", "group", "grounds", "warnings", "rules")


def suggest(ids: Iterable[int]) -> None:
    """Make the suggestions of these series anew. IDs of deleted series are ignored."""
    ordered, reader = sorted(ids), Reader(rulebook())
    for start in range(0, len(ordered), BATCH_SIZE):
        with transaction.atomic():
            _suggest_batch(ordered[start : start + BATCH_SIZE], reader)


def suggest_where_outdated() -> None:
    """Make a suggestion for each series that has none, or one by other rules."""
    outdated = Series.objects.exclude(suggestion__rules=rulebook().fingerprint)
    suggest(outdated.values_list("pk", flat=True))


def _suggest_batch(ids: list[int], reader: Reader) -> None:
    # Without the lock, a series that is being edited could keep a suggestion from its old text.
    rows = Series.objects.filter(IdList(ids).holds("pk", by_index=True)).order_by("pk")
    existing = list(rows.select_for_update().values_list("pk", flat=True))
    Suggestion.objects.bulk_create(
        [
            Suggestion(series_id=pk, rules=rulebook().fingerprint, **vars(reader.finding(texts)))
            for pk, texts in texts_of_series(existing).items()
        ],
        update_conflicts=True,
        unique_fields=["series"],
        update_fields=STORED_FIELDS,
    )
