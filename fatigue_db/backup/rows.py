"""Reads and inserts the rows of a table with every value exact, bypassing the models' logic."""

import base64
import math
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

from fatigue_db.backup.archive import Row
from fatigue_db.backup.schema import ModelClass, stored_fields

# Fewer rows are fetched at a time where one may be large.
ROW_BATCH_SIZE = {"BinaryField": 1, "JSONField": 10}
SMALL_ROW_BATCH_SIZE = 1000
STRING_OR_LARGE_FLOAT = re.compile(r'"(?:[^"\\]++|\\.)*+"|(\d++(?:\.\d++)?e\+\d++)')


def read_rows(model: ModelClass) -> Iterator[Row]:
    """Yield the table's rows in the order of their primary keys, as lists of JSON values."""
    fields = stored_fields(model).values()
    # As text, JSON keeps its key order and its numbers, and its null differs from SQL's.
    columns = [Cast(f.attname, models.TextField()) if _is_json(f) else f.attname for f in fields]
    batch_size = min(
        ROW_BATCH_SIZE.get(f.get_internal_type(), SMALL_ROW_BATCH_SIZE) for f in fields
    )
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(batch_size):
        yield [_to_json_value(value) for value in row]


def insert_rows(model: ModelClass, columns: list[str], rows: Iterable[Row]) -> None:
    """Insert rows in the form that read_rows yields."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    fields = stored_fields(model)
    converters = [_converter(fields[column], connection) for column in columns]
    stored = (
        [v if v is None else convert(v) for convert, v in zip(converters, row, strict=True)]
        for row in rows
    )
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in stored:
                    copy.write_row(row)
        else:
            placeholders = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({placeholders})", stored)


def _is_json(field: Any) -> bool:
    return isinstance(field, models.JSONField)


def _to_json_value(value: Any) -> Any:
    """Return the value in a form that JSON can store and the field's to_python reads back."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def _converter(field: Any, connection: Any) -> Callable[[Any], Any]:
    if _is_json(field):
        return _with_decimal_points if connection.vendor == "postgresql" else str
    return lambda value: field.get_db_prep_save(field.to_python(value), connection)


def _with_decimal_points(text: str) -> str:
    """Rewrite the floats like 1e+22 in JSON text with all their digits and a decimal point.

    PostgreSQL would return 1e+22 as an integer, but it keeps a decimal point.
    """

    def spelt_out(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        digits = f"{Decimal(match[1]):f}"
        return digits if "." in digits else f"{digits}.0"

    return STRING_OR_LARGE_FLOAT.sub(spelt_out, text) if "e+" in text else text
