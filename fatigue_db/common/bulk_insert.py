"""Fast bulk inserts that skip model instances, whose creation takes most of bulk_create's time."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from types import SimpleNamespace
from typing import Any

from django.db import connection, models

from fatigue_db.common.fields import SearchTextField

MAX_SQLITE_PARAMETERS = 999


def insert_dicts(model: Any, rows: Iterable[dict[str, Any]]) -> None:
    """Insert rows given as dicts of validated values, keyed by the fields' attribute names.

    This bypasses the history: the caller must register the new records with it.
    """
    _insert(model, [field for field in model._meta.concrete_fields if not field.primary_key], rows)


def insert_unsaved(model: Any, records: Iterable[models.Model]) -> None:
    """Insert model instances as insert_dicts does. Their IDs are not set."""
    names = [field.attname for field in model._meta.concrete_fields if not field.primary_key]
    insert_dicts(model, ({name: vars(record)[name] for name in names} for record in records))


def insert_dicts_returning_ids(model: Any, rows: Sequence[dict[str, Any]]) -> list[int]:
    """Insert rows as insert_dicts does, and return their IDs. Call it inside a transaction."""
    if connection.vendor == "sqlite":
        # No other connection can write meanwhile.
        insert_dicts(model, rows)
        return sorted(model._base_manager.order_by("-pk").values_list("pk", flat=True)[: len(rows)])
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
            [model._meta.db_table, len(rows)],
        )
        ids = sorted(pk for (pk,) in cursor.fetchall())
    numbered = ({**row, "id": pk} for pk, row in zip(ids, rows, strict=True))
    _insert(model, model._meta.concrete_fields, numbered)
    return ids


def _insert(model: Any, fields: Sequence[Any], rows: Iterable[dict[str, Any]]) -> None:
    quoted = connection.ops.quote_name
    table = f"{quoted(model._meta.db_table)} ({', '.join(quoted(f.column) for f in fields)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as copy:
                for row in _complete_rows(fields, rows):
                    copy.write_row(row)
        else:
            # Many rows per statement, as SQLite rebuilds the CHECK constraints' lists for each one.
            placeholders, remaining = (
                f"({', '.join(['%s'] * len(fields))})",
                _complete_rows(fields, rows),
            )
            groups = iter(lambda: [*islice(remaining, MAX_SQLITE_PARAMETERS // len(fields))], [])
            for size, same_size in groupby(groups, len):
                statement = f"INSERT INTO {table} VALUES {', '.join([placeholders] * size)}"
                cursor.executemany(statement, [[*chain(*group)] for group in same_size])


def _complete_rows(
    fields: Sequence[Any], rows: Iterable[dict[str, Any]]
) -> Iterator[tuple[Any, ...]]:
    """Yield each row with a value for every field, in a form that the database accepts."""
    defaults = {field.attname: field.get_default() for field in fields}
    special = (SearchTextField, models.JSONField, models.DateTimeField)
    converted = [field for field in fields if isinstance(field, special)]
    for values in rows:
        row = defaults | values
        for field in converted:
            row[field.attname] = _database_value(field, row)
        yield tuple(row.values())


def _database_value(field: Any, row: dict[str, Any]) -> Any:
    if isinstance(field, SearchTextField):
        record: Any = SimpleNamespace(**row)
        return field.pre_save(record, add=True)
    value = row[field.attname]
    if isinstance(field, models.JSONField) and value is not None:
        return json.dumps(value)
    return connection.ops.adapt_datetimefield_value(value)
