"""Inserts rows without making a model instance of each, which takes most of bulk_create's time."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from types import SimpleNamespace
from typing import Any

from django.db import connection, models

from fatigue_db.common.fields import SearchTextField

MAX_SQLITE_PARAMETERS = 999


def insert_bare(model: Any, rows: Iterable[dict[str, Any]]) -> None:
    """The rows hold checked values, by the fields' attribute names.

    The history does not see this: note the records that are new.
    """
    _insert(model, [field for field in model._meta.concrete_fields if not field.primary_key], rows)


def insert_unsaved(model: Any, records: Iterable[models.Model]) -> None:
    """As insert_bare, for instances. They do not get their IDs."""
    names = [field.attname for field in model._meta.concrete_fields if not field.primary_key]
    insert_bare(model, ({name: vars(record)[name] for name in names} for record in records))


def insert_numbered(model: Any, rows: Sequence[dict[str, Any]]) -> list[int]:
    """As insert_bare, inside a transaction. Gives the rows' IDs."""
    if connection.vendor == "sqlite":
        # No other connection can write meanwhile.
        insert_bare(model, rows)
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
                for row in _whole(fields, rows):
                    copy.write_row(row)
        else:
            # For each statement, SQLite builds the lists of the CHECK constraints anew.
            places, rest = f"({', '.join(['%s'] * len(fields))})", _whole(fields, rows)
            groups = iter(lambda: [*islice(rest, MAX_SQLITE_PARAMETERS // len(fields))], [])
            for size, alike in groupby(groups, len):
                statement = f"INSERT INTO {table} VALUES {', '.join([places] * size)}"
                cursor.executemany(statement, [[*chain(*group)] for group in alike])


def _whole(fields: Sequence[Any], rows: Iterable[dict[str, Any]]) -> Iterator[tuple[Any, ...]]:
    """With a value for every field, in a form that the database takes."""
    defaults = {field.attname: field.get_default() for field in fields}
    special = (SearchTextField, models.JSONField, models.DateTimeField)
    converted = [field for field in fields if isinstance(field, special)]
    for given in rows:
        row = defaults | given
        for field in converted:
            row[field.attname] = _converted(field, row)
        yield tuple(row.values())


def _converted(field: Any, row: dict[str, Any]) -> Any:
    if isinstance(field, SearchTextField):
        record: Any = SimpleNamespace(**row)
        return field.pre_save(record, add=True)
    value = row[field.attname]
    if isinstance(field, models.JSONField) and value is not None:
        return json.dumps(value)
    return connection.ops.adapt_datetimefield_value(value)
