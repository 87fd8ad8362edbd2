"""Which tables a database has after given migrations, and which of them a backup contains."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState

from evaluation.wording import listed
from fatigue_db.backup.errors import BackupError

ModelClass = Any

# Every other table is backed up, whichever app it belongs to.
LEFT_OUT = {
    "django_migrations": "The backup's header lists the migrations, and restoring applies them.",
    "django_session": "A sign-in holds only with its installation's secret key.",
    **dict.fromkeys(
        (f"axes_access{name}" for name in ("attempt", "attemptexpiration", "failurelog", "log")),
        "Wrong passwords count for minutes only, and are stored with network addresses.",
    ),
}
# Migrating or starting fills these apps and models, so their rows do not count as users' data.
FILLED_BY_INSTALLING = {
    *("axes", "catalogue", "contenttypes", "sessions"),
    *("auth.permission", "common.loadedfixture", "accounts.firstcuratorlink"),
}


class Migrations:
    """The migrations that this version knows, in order, by names such as "records.0001_initial"."""

    def __init__(self, database: Any) -> None:
        """Load the migrations. If `database` is None, none counts as applied."""
        loader = MigrationLoader(database)
        graph = self.graph = loader.graph
        keys = (key for leaf in graph.leaf_nodes() for key in graph.forwards_plan(leaf))
        self.known: dict[str, Migration] = {".".join(key): graph.nodes[key] for key in keys}
        self.applied = sorted(".".join(key) for key in loader.applied_migrations)

    def unknown(self, names: Collection[str]) -> list[str]:
        return [name for name in names if name not in self.known]

    def complete(self, names: Collection[str]) -> bool:
        """Return whether `names` includes every migration that one of them depends on."""
        nodes = (self.graph.node_map[m.app_label, m.name] for m in self.in_order(names))
        return all(".".join(parent.key) in names for node in nodes for parent in node.parents)

    def in_order(self, names: Collection[str]) -> list[Migration]:
        return [migration for name, migration in self.known.items() if name in names]

    def tables_after(self, names: Collection[str]) -> dict[str, ModelClass]:
        """Return the models as they are after these migrations, by table name.

        These historical models have no custom methods and record no history.
        """
        state = ProjectState()
        for migration in self.in_order(names):
            migration.mutate_state(state, preserve=False)
        models = state.apps.get_models(include_auto_created=True)
        return {m._meta.db_table: m for m in models if m._meta.managed and not m._meta.proxy}

    def current_tables(self) -> dict[str, ModelClass]:
        """Return the models of the database as it is migrated now, by table name.

        Raise BackupError if a newer version has migrated it.
        """
        if unknown := self.unknown(self.applied):
            raise BackupError(
                f"A newer Fatigue DB has migrated this database ({listed(unknown)}), so some of "
                "its tables may be unknown here. Use that version, or another database."
            )
        return self.tables_after(self.applied)


def tables_to_back_up(tables: dict[str, ModelClass]) -> dict[str, ModelClass]:
    """Return the tables that a backup contains, sorted by name."""
    return {name: tables[name] for name in sorted(tables) if name not in LEFT_OUT}


def stored_fields(model: ModelClass) -> dict[str, Any]:
    """Return the model's fields by column name, without generated fields."""
    return {f.column: f for f in model._meta.local_concrete_fields if not f.generated}


def tables_with_data(tables: dict[str, ModelClass]) -> list[str]:
    """Return the names of the tables that contain users' data."""
    existing = connection.introspection.table_names()
    return [
        name
        for name, model in sorted(tables.items())
        if not {model._meta.app_label, model._meta.label_lower} & FILLED_BY_INSTALLING
        and name in existing
        and model._base_manager.exists()
    ]
