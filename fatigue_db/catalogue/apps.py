"""App configuration: updates the catalogue from its fixtures after each migration."""

from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from fatigue_db.common.database import is_fully_migrated


class CatalogueConfig(AppConfig):
    name = "fatigue_db.catalogue"

    def ready(self) -> None:
        post_migrate.connect(_update_after_migration, sender=self)


def _update_after_migration(**_: Any) -> None:
    from fatigue_db.catalogue.load_fixtures import update_from_fixtures

    if is_fully_migrated():
        update_from_fixtures()
