"""App configuration: makes suggestions when records change, and after migrations."""

from typing import Any

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate

from fatigue_db.common.database import is_fully_migrated


class SuggestionsConfig(AppConfig):
    name = "fatigue_db.suggestions"

    def ready(self) -> None:
        from fatigue_db.history.recording import records_changed

        records_changed.connect(_suggest_after_change)
        # Django sends the signal only for apps with models, and Suggestion is among the records.
        post_migrate.connect(_suggest_after_migration, sender=apps.get_app_config("records"))


def _suggest_after_change(sender: type, ids: list[int], new: set[int], **_: Any) -> None:
    from fatigue_db.records.queries import affected_series
    from fatigue_db.suggestions.store import suggest

    if series := affected_series(sender, ids, new):
        suggest(series)


def _suggest_after_migration(**_: Any) -> None:
    """Every start and every restore migrates, so new rules apply before the first request."""
    from fatigue_db.suggestions.store import suggest_where_outdated

    if is_fully_migrated():
        suggest_where_outdated()
