"""Writes a search as one CSV table with a row for each test.

The first row of a series also describes the series. Its sources and previous evaluations are
written beside its first tests, one of each per row. If there are too few tests, rows without a test
are added. The properties that curators added come last, each in a row of its own. Each row says
which of how many it is, so that a file that was cut short can be told.
"""

import csv
import io
from collections.abc import Iterator
from itertools import zip_longest

from fatigue_db.exchange.formats import columns, rows
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.formats.contents import Contents, own_definitions
from fatigue_db.exchange.reading import own_layout as layout
from fatigue_db.exchange.reading.exported_csv import check_of, guarded

TABLES = (layout.TESTS, layout.SERIES, layout.SOURCES, columns.PREVIOUS, columns.OWN_PROPERTIES)
PICTURE_LEFT_OUT = "not held by CSV"
CHUNK = 100_000


def write_csv(contents: Contents) -> Iterator[bytes]:
    tables = contents.table_columns()
    names = [
        {c.name: columns.flat_name(table, c.name) for c in tables.get(table, ())}
        for table in TABLES
    ]
    headings = list(dict.fromkeys(flat for flat_names in names for flat in flat_names.values()))
    indexes = {heading: index for index, heading in enumerate(headings)}
    buffer = io.StringIO()
    # Without a byte order mark, Excel assumes Windows-1252.
    buffer.write("\ufeff")
    writer = csv.writer(buffer)
    writer.writerow([*headings, layout.VERSION_COLUMN, layout.CHECK, layout.ROW_COLUMN])
    total = _row_count(contents)
    all_records = _side_by_side(contents, {column.name for column in tables[layout.SERIES]})
    for number, records in zip(range(1, total + 1), all_records, strict=True):
        filled = {
            flat_names[name]: _cell(name, value)
            for flat_names, record in zip(names, records, strict=True)
            for name, value in (record or {}).items()
            if value is not None and value != ""
        }
        row = [""] * len(headings)
        for heading, cell in filled.items():
            row[indexes[heading]] = cell
        marks = layout.CSV_FORMAT_VERSION, check_of(filled.items()), layout.row_mark(number, total)
        writer.writerow([*row, *marks])
        if buffer.tell() > CHUNK:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def _row_count(contents: Contents) -> int:
    """Return how many rows `_side_by_side` yields, without reading the tests."""
    total, uncited = 0, set(contents.sources)
    for test_count, cited, previous_count in contents.sizes():
        total += max(1, test_count, len(cited), previous_count)
        uncited -= cited
    return total + len(uncited) + sum(definition.is_own for definition in contents.properties)


def _side_by_side(
    contents: Contents, series_columns: set[str]
) -> Iterator[tuple[Values | None, ...]]:
    """Yield the records of each CSV row: one for each of TABLES, or None."""
    unwritten = dict(contents.sources)
    for series in contents.series():
        series_row = rows.row_of_series(series, series_columns)
        series_row[columns.PICTURE.name] = PICTURE_LEFT_OUT if series.has_picture else ""
        evaluation_sources = [row["source"] for row in series.previous_evaluations if row["source"]]
        cited = dict.fromkeys([*series.sources, *evaluation_sources])
        for key in cited:
            unwritten.pop(key, None)
        key_only = {columns.SERIES_KEY.name: series.key}
        for test, *others in zip_longest(
            (rows.row_of_test(series.key, test) for test in series.tests),
            [series_row],
            [rows.row_of_source(key, contents.sources[key]) for key in cited],
            series.previous_evaluations,
        ):
            yield test or key_only, *others, None
    for key, source in unwritten.items():
        yield None, None, rows.row_of_source(key, source), None, None
    for definition in own_definitions(contents.properties):
        yield None, None, None, None, rows.row_of_own_property(definition)


def _cell(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value if name in columns.DETAIL_FIELDS else guarded(value)
    text = repr(value).removesuffix(".0")
    return guarded(text) if text == "-inf" else text
