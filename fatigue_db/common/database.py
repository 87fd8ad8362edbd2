"""Operations on the whole database: migration, read snapshots, ID sequences and tuning."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

MIGRATION_LOCK = 1993_1_9


def prepare_database() -> None:
    """Migrate under the migration lock. This also updates the catalogue."""
    with migration_lock():
        migrate()


def migrate() -> None:
    """Run the migrations and preserve the ID sequences. This takes no lock."""
    with preserve_id_sequences():
        call_command("migrate", interactive=False, verbosity=0)


def is_fully_migrated() -> bool:
    """Return whether all migrations are applied, so that the tables match the models."""
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migration_lock() -> AbstractContextManager[None]:
    """Return the migration lock, with which processes that start together migrate one by one."""
    return (
        _postgresql_migration_lock()
        if connection.vendor == "postgresql"
        else _sqlite_migration_lock()
    )


@contextmanager
def snapshot() -> Iterator[None]:
    """Make all queries in the block see the data of one moment, without blocking writers.

    For reading only. Inside an open transaction, the queries see what that transaction sees.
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
        # Connect first, as that sets the usual mode, in which transactions take the write lock.
        database.ensure_connection()
        usual_mode, database.transaction_mode = database.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            database.transaction_mode = usual_mode


@contextmanager
def without_waiting() -> Iterator[None]:
    """Have writes in the block raise OperationalError instead of waiting for SQLite's lock."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 0")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")


@contextmanager
def preserve_id_sequences() -> Iterator[None]:
    """Restore SQLite's ID sequences after the block, which may alter tables.

    SQLite alters a table by copying it, and the copy forgets the IDs of deleted rows. These must
    not be reused: the history refers to them, and can restore the rows.
    """
    before = last_ids() if connection.vendor == "sqlite" else {}
    try:
        yield
    finally:
        if before and not connection.needs_rollback:
            advance_id_sequences(before)


def use_fast_compression() -> None:
    """Use LZ4 compression on PostgreSQL, if available, until the transaction ends.

    The default compression is slow over many long rows.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config(name, 'lz4', true) FROM pg_settings "
                "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
            )


def refresh_statistics(tables: Iterable[str]) -> None:
    """Update PostgreSQL's planner statistics for tables to which many rows were added.

    Otherwise it plans queries without those rows until autovacuum runs.
    """
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            # A fifth of the usual sample is enough for the time being.
            cursor.execute("SET LOCAL default_statistics_target = 20")
            names = ", ".join(map(connection.ops.quote_name, tables))
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {names}")


def last_ids() -> dict[str, int]:
    """Return the highest ID ever issued for each table that has an ID sequence."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            by_table = {}
            for table, sequence in _sequences().items():
                cursor.execute("SELECT pg_sequence_last_value(%s)", [sequence])
                by_table[table] = cursor.fetchone()[0] or 0
            return by_table
        cursor.execute("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'")
        if not cursor.fetchone():
            return {}
        cursor.execute("SELECT name, seq FROM sqlite_sequence")
        return dict(cursor.fetchall())


def advance_id_sequences(minimums: Mapping[str, int]) -> None:
    """Advance the tables' ID sequences so that new rows get IDs above these. Never lower one."""
    current, tables = last_ids(), connection.introspection.table_names()
    behind = {t: last for t, last in minimums.items() if t in tables and last > current.get(t, 0)}
    sequences = _sequences() if connection.vendor == "postgresql" else None
    with connection.cursor() as cursor:
        for table, last in behind.items():
            if sequences is not None:
                cursor.execute("SELECT setval(%s, %s)", [sequences[table], last])
            elif table in current:
                cursor.execute(
                    "UPDATE sqlite_sequence SET seq = max(seq, %s) WHERE name = %s", [last, table]
                )
            else:
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])


def _sequences() -> dict[str, str]:
    """Return the name of each table's ID sequence on PostgreSQL.

    The database is queried because the tables may be older than the models.
    """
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
def _postgresql_migration_lock() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


@contextmanager
def _sqlite_migration_lock() -> Iterator[None]:
    with FileLock(f"{connection.settings_dict['NAME']}.lock"):
        # The file keeps this mode, in which readers and a writer do not block each other.
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode = WAL")
        yield
