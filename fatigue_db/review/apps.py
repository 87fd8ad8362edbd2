"""App configuration: lets checks lapse when the tests of their series change."""

from typing import Any

from django.apps import AppConfig


class ReviewConfig(AppConfig):
    name = "fatigue_db.review"

    def ready(self) -> None:
        from fatigue_db.history.recording import records_changed
        from fatigue_db.records.models import Series

        records_changed.connect(_update_checks, sender=Series)


def _update_checks(ids: list[int], **_: Any) -> None:
    from fatigue_db.review.paper_checks import update_lapsed

    update_lapsed(ids)
