"""App configuration: brings the starter series up to date after a migration."""

from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from fatigue_db.common.database import is_fully_migrated


class RecordsConfig(AppConfig):
    name = "fatigue_db.records"

    def ready(self) -> None:
        post_migrate.connect(_update_after_migration, sender=self)


def _update_after_migration(**_: Any) -> None:
    from fatigue_db.records.starter import add_proposed_details

    # The catalogue is up to date by now, as its app comes first.
    if is_fully_migrated():
        add_proposed_details()
