from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_migrate


class CatalogueConfig(AppConfig):
    name = "fatigue_db.catalogue"

    def ready(self) -> None:
        post_migrate.connect(_update_after_migration, sender=self)


def _update_after_migration(using: str, **_: Any) -> None:
    from fatigue_db.catalogue.loading import update_from_fixtures

    executor = MigrationExecutor(connections[using])
    # After a partial or backward migration the tables do not match the models.
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        update_from_fixtures()
