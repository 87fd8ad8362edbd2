"""App configuration: connects duplicate detection to the signals of records and migrations."""

from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from fatigue_db.common.database import is_fully_migrated


class DuplicatesConfig(AppConfig):
    name = "fatigue_db.duplicates"

    def ready(self) -> None:
        from fatigue_db.duplicates.lookup import duplicate_warnings
        from fatigue_db.duplicates.originals import likely_repeats
        from fatigue_db.history.recording import records_changed
        from fatigue_db.records.plausibility import series_warnings_requested
        from fatigue_db.records.search.copies import repeated_tests_requested

        repeated_tests_requested.connect(likely_repeats)
        series_warnings_requested.connect(duplicate_warnings)
        records_changed.connect(_scan_after_change)
        post_migrate.connect(_scan_after_migration, sender=self)


def _scan_after_change(sender: type, ids: list[int], new: set[int], **_: Any) -> None:
    """Scan the series that changed, or that cite a source that changed."""
    from fatigue_db.duplicates.scan import scan
    from fatigue_db.records.queries import affected_series

    if series := affected_series(sender, ids, new):
        scan(series)


def _scan_after_migration(**_: Any) -> None:
    """Scan the series that have never been scanned, or not at every factor in stress.

    Every start migrates, so series from an older version are scanned before the first request.
    """
    from fatigue_db.duplicates.scan import complete_older_scans, scan_new_series

    if is_fully_migrated():
        scan_new_series()
        complete_older_scans()
