"""Restores a backup: builds its schema, fills it and migrates it forward, in one transaction."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Max

from evaluation.wording import listed
from fatigue_db.backup.archive import Archive, Header, Heading, Row
from fatigue_db.backup.errors import BackupError
from fatigue_db.backup.rows import insert_rows
from fatigue_db.backup.schema import (
    Migrations,
    ModelClass,
    stored_fields,
    tables_to_back_up,
    tables_with_data,
)
from fatigue_db.common.database import (
    advance_id_sequences,
    migrate,
    migration_lock,
    refresh_statistics,
)

BAD_VALUE_ERRORS = (DatabaseError, ValidationError, ValueError, TypeError, OverflowError)


def restore(path: Path, overwrite: bool = False) -> tuple[Header, Counter[str]]:
    """Restore the backup at `path`, and return its header and the number of rows of each table.

    Raise BackupError if that fails, or if the database contains data and `overwrite` is false.
    """
    if path.exists() and not path.is_file():
        raise BackupError(f"{path} is not a file.")
    try:
        file = path.open("rb")
    except OSError as error:
        raise BackupError(f"{path} cannot be read: {error.strerror}.") from None
    with file:
        archive = Archive(file, str(path))
        tables, counts = _validate(archive)
        with migration_lock(), _one_transaction():
            migrations = Migrations(connection)
            _drop_tables(migrations.current_tables(), overwrite)
            plan = [(step, False) for step in migrations.in_order(archive.header.migrations)]
            MigrationExecutor(connection).migrate([], plan)
            _fill_tables(archive, tables)
            migrate()
    return archive.header, counts


def _validate(archive: Archive) -> tuple[dict[str, ModelClass], Counter[str]]:
    """Validate the whole file without using the database. Return its models and row counts."""
    counts: Counter[str] = Counter()
    headings = []
    for heading, rows in _by_table(archive):
        headings.append((heading.table, sorted(heading.columns)))
        counts[heading.table] = sum(1 for _ in rows)
    header, migrations = archive.header, Migrations(None)
    if unknown := migrations.unknown(header.migrations):
        raise archive.too_new(header.software_version, f"the migration {unknown[0]}")
    if not migrations.complete(header.migrations):
        raise archive.damaged("its list of migrations has gaps")
    tables = tables_to_back_up(migrations.tables_after(header.migrations))
    if sorted(headings) != [(name, sorted(stored_fields(m))) for name, m in tables.items()]:
        raise archive.damaged("its tables are not those that its migrations make")
    return tables, counts


def _by_table(archive: Archive) -> Iterator[tuple[Heading, Iterator[Row]]]:
    current: Any = None

    def heading_of(entry: Heading | Row) -> Heading:
        nonlocal current
        current = entry if isinstance(entry, Heading) else current
        return current  # type: ignore[no-any-return]

    for heading, entries in groupby(archive.entries(), heading_of):
        yield heading, (entry for entry in entries if isinstance(entry, list))


@contextmanager
def _one_transaction() -> Iterator[None]:
    """Run the block, with its schema changes, in one transaction.

    Both databases can roll back schema changes. SQLite first needs its foreign key checks off.
    """
    try:
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield
    except DatabaseError as error:
        raise BackupError(f"The backup cannot be restored: {_first_line(error)}") from None


def _drop_tables(tables: dict[str, ModelClass], overwrite: bool) -> None:
    """Drop the tables. Raise BackupError if they contain data, unless `overwrite` is true."""
    our_tables = {*tables, MigrationRecorder.Migration._meta.db_table}
    names = [
        connection.ops.quote_name(n)
        for n in connection.introspection.table_names()
        if n in our_tables
    ]
    postgresql_list = connection.vendor == "postgresql" and ", ".join(names)
    with connection.cursor() as cursor:
        if postgresql_list:
            # Nothing may be written between the check for data and the drop.
            cursor.execute(f"LOCK TABLE {postgresql_list} IN EXCLUSIVE MODE")
        if not overwrite and (filled := tables_with_data(tables)):
            raise BackupError(
                f"The database already holds data (in {listed(filled)}). To replace all of it, "
                "back it up, stop the server and the workers, and add --overwrite."
            )
        for name in [postgresql_list] if postgresql_list else names:
            cursor.execute(f"DROP TABLE {name}")


def _fill_tables(archive: Archive, tables: dict[str, ModelClass]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # A migration that adds a foreign key makes it immediate for the whole transaction.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        # A migration may have added rows, which the backup has too.
        for name in tables:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
    last_ids = {}
    for heading, rows in _by_table(archive):
        model = tables[heading.table]
        try:
            insert_rows(model, heading.columns, rows)
        except BAD_VALUE_ERRORS as error:
            raise BackupError(
                f"The table {heading.table} of {archive.name} cannot be restored: "
                f"{_first_line(error)}"
            ) from None
        if model._meta.auto_field:
            highest = model._base_manager.aggregate(highest=Max("pk", default=0))["highest"]
            last_ids[heading.table] = max(heading.last_id, highest)
    # PostgreSQL alters no table whose foreign keys are still to be checked.
    connection.check_constraints()
    advance_id_sequences(last_ids)
    refresh_statistics(connection.introspection.table_names())


def _first_line(error: Exception) -> str:
    """Return the first line of an error's message.

    PostgreSQL's further lines quote the row, which may contain a password hash.
    """
    return f"{str(error).strip().partition(chr(10))[0].rstrip('.')}."
