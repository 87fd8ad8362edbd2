"""Creating and migrating the database before a command uses it."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection
from filelock import FileLock

MIGRATION_LOCK = 1993_1_9


def prepare_database() -> None:
    """Migrate, which also updates the catalogue. Processes that start together take turns."""
    with _postgresql_turn() if connection.vendor == "postgresql" else _sqlite_turn():
        call_command("migrate", interactive=False, verbosity=0)


@contextmanager
def _postgresql_turn() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


@contextmanager
def _sqlite_turn() -> Iterator[None]:
    with FileLock(f"{connection.settings_dict['NAME']}.lock"):
        # The file keeps this mode, in which readers and a writer do not block each other.
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode = WAL")
        yield
