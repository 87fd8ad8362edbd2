"""The database as a whole: migrating it, keeping its IDs, and reading one state of it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

MIGRATION_LOCK = 1993_1_9


def prepare_database() -> None:
    """Migrate, which also updates the catalogue. Processes that start together take turns."""
    with turn_to_migrate():
        migrate()


def migrate() -> None:
    with keeping_last_ids():
        call_command("migrate", interactive=False, verbosity=0)


def is_fully_migrated() -> bool:
    """After a partial or backward migration, the tables do not match the models."""
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def turn_to_migrate() -> AbstractContextManager[None]:
    return _postgresql_turn() if connection.vendor == "postgresql" else _sqlite_turn()


@contextmanager
def snapshot() -> Iterator[None]:
    """For reading only. All queries see the data of one moment, and no writer is held up.

    Within a transaction, they see what that transaction sees.
    """
    database: Any = connection
    if database.in_atomic_block:
        yield
    elif database.vendor == "postgresql":
        with transaction.atomic():
            with database.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        # Connecting sets the mode, in which every transaction begins by taking the write lock.
        database.ensure_connection()
        usual, database.transaction_mode = database.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            database.transaction_mode = usual


@contextmanager
def keeping_last_ids() -> Iterator[None]:
    """SQLite alters a table by copying it, and the copy forgets the IDs of deleted rows.

    They must not be given out again: the history refers to them, and can bring them back.
    """
    before = last_ids() if connection.vendor == "sqlite" else {}
    try:
        yield
    finally:
        if before and not connection.needs_rollback:
            raise_last_ids(before)


def compress_quickly() -> None:
    """Until the transaction ends. PostgreSQL's usual compression is slow over many long rows."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config(name, 'lz4', true) FROM pg_settings "
                "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
            )


def refresh_statistics(tables: Iterable[str]) -> None:
    """After many rows were added. Until autovacuum comes by, PostgreSQL would plan for none."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            # A fifth of the usual sample is enough for the time being.
            cursor.execute("SET LOCAL default_statistics_target = 20")
            names = ", ".join(map(connection.ops.quote_name, tables))
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {names}")


def last_ids() -> dict[str, int]:
    """For each table that numbers its rows, the highest ID that it has ever given out."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            found = {}
            for table, sequence in _sequences().items():
                cursor.execute("SELECT pg_sequence_last_value(%s)", [sequence])
                found[table] = cursor.fetchone()[0] or 0
            return found
        cursor.execute("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")
        if not cursor.fetchone():
            return {}
        cursor.execute("SELECT name, seq FROM sqlite_sequence")
        return dict(cursor.fetchall())


def raise_last_ids(wanted: Mapping[str, int]) -> None:
    """New rows then get IDs above these. No table's count is lowered."""
    present, tables = last_ids(), connection.introspection.table_names()
    behind = {t: last for t, last in wanted.items() if t in tables and last > present.get(t, 0)}
    sequences = _sequences() if connection.vendor == "postgresql" else None
    with connection.cursor() as cursor:
        for table, last in behind.items():
            if sequences is not None:
                cursor.execute("SELECT setval(%s, %s)", [sequences[table], last])
            elif table in present:
                cursor.execute(
                    "UPDATE sqlite_sequence SET seq = max(seq, %s) WHERE name = %s", [last, table]
                )
            else:
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])


def _sequences() -> dict[str, str]:
    """By table. Asked of PostgreSQL, as the tables may be older than the models."""
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT owner.relname, counter.oid::regclass::text
            FROM pg_class counter
            JOIN pg_depend link ON link.objid = counter.oid AND link.classid = counter.tableoid
            JOIN pg_class owner ON owner.oid = link.refobjid AND owner.tableoid = link.refclassid
            WHERE counter.relkind = 'S' AND pg_table_is_visible(owner.oid)
                AND has_table_privilege(counter.oid, 'SELECT')
            """
        )
        return dict(cursor.fetchall())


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
