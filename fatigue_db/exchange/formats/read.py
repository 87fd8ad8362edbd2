"""Reads our own files into a Bundle: CSV, xlsx and JSON exports, and the filled-in template."""

import codecs
import json
import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from evaluation.wording import counted, listed
from fatigue_db.catalogue.models import OWN_PREFIX, Property
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.bundle import (
    Bundle,
    PropertyDraft,
    SeriesDraft,
    SourceDraft,
    Values,
)
from fatigue_db.exchange.formats.columns import FIELDS, LISTS, Column
from fatigue_db.exchange.formats.read_json import JsonReader, is_storable
from fatigue_db.exchange.formats.tables import Row, TableReader, resolve_cycles, unused_columns
from fatigue_db.exchange.formats.workbook import LONG_VALUES
from fatigue_db.exchange.reading import Sheet, cell_text
from fatigue_db.exchange.reading import own_layout as layout
from fatigue_db.exchange.reading.choices import CYCLE_ROLES
from fatigue_db.exchange.reading.exported_csv import EXPORT_AGAIN, is_exported_csv
from fatigue_db.exchange.reading.headings import read_heading
from fatigue_db.exchange.reading.roles import STRESS_SOURCES
from fatigue_db.exchange.reading.workbooks import SIGNATURES
from fatigue_db.records.models.parts import MAX_PARTS

Draft = TypeVar("Draft", SeriesDraft, SourceDraft)
JSON_START = b'{"format":"fatigue-db '
IS_AN_EVALUATION = (
    "This is an exported evaluation, which holds no whole records. Export its series from the "
    "search instead."
)


def read_own_format(content: bytes, sheets: Callable[[], list[Sheet]]) -> Bundle | None:
    """Read one of our exports or a filled-in template. Return None for any other file.

    Raise UnreadableFileError if the file is ours but cannot be read at all, or is a JSON object
    that is not ours.
    """
    if content.removeprefix(codecs.BOM_UTF8)[:1000].lstrip().startswith(b"{"):
        bundle, name = _read_json(content), "a JSON export"
    elif content.startswith(SIGNATURES) or is_exported_csv(content):
        file_sheets = sheets()
        kind = layout.kind_of(file_sheets)
        if kind == layout.EVALUATION:
            raise UnreadableFileError(IS_AN_EVALUATION)
        bundle = read_tables(file_sheets, kind) if kind else None
        name = "the template" if kind == layout.TEMPLATE else "an export"
    else:
        return None
    if bundle is not None:
        bundle.reading = f"Read {name} of Fatigue DB: {_counts_in_words(bundle)}."
        if not (bundle.sources or bundle.series or bundle.errors):
            bundle.errors.append("The file holds no source and no series.")
    return bundle


def read_tables(sheets: list[Sheet], kind: str) -> Bundle:
    """Read the sheets of an export or a template into a bundle. `kind` says which it is."""
    bundle = Bundle("")
    reader = TableReader(sheets, bundle, exact=kind == layout.EXPORT)
    bundle.own_properties = list(_own_properties(sheets, reader))
    properties = {definition.key: definition for definition in Property.objects.all()}
    # The file's columns mean what the file says, even if this site has the same key.
    properties |= {
        key: Property(**draft.values)
        for draft in bundle.own_properties
        if (key := draft.values.get("key", "")).startswith(OWN_PREFIX)
    }
    tables = columns.table_columns(list(properties.values()), [])
    tables.pop(columns.OWN_PROPERTIES, None)
    is_csv = bool(sheets[0].separator)
    rows = (
        _csv_rows(sheets[0], tables, reader) if is_csv else _workbook_rows(sheets, tables, reader)
    )
    builder = BundleBuilder(reader)
    for row in rows[layout.SOURCES]:
        builder.add_source(row)
    for row in rows[layout.SERIES]:
        builder.add_series(row)
    for row in rows[layout.TESTS]:
        builder.add_test(row)
    for row in rows[columns.PREVIOUS]:
        builder.add_previous_evaluation(row)
    builder.finish()
    return bundle


def _own_properties(sheets: list[Sheet], reader: TableReader) -> Iterator[PropertyDraft]:
    """Yield the properties that the file defines. They say how to read the columns of series."""
    table, known_columns = columns.OWN_PROPERTIES, columns.OWN_PROPERTY_COLUMNS
    if sheets[0].separator:
        rows = reader.rows(sheets[0], 0, _csv_columns(sheets[0], table, known_columns))
    elif sheet := layout.sheet_named(sheets, table):
        rows = _sheet_rows(sheet, table, known_columns, reader)
    else:
        return
    for row in rows:
        choices, details = (
            list(filter(None, map(str.strip, (row.values.pop(name, None) or "").split(";"))))
            for name in ("choices", "details")
        )
        yield PropertyDraft({**_without_none(row.values), "choices": choices}, details, row.place)


class BundleBuilder:
    """Adds table rows to the reader's bundle, and resolves the keys that link them.

    Add sources first, then series, then tests and previous evaluations. Keys are case-insensitive.
    """

    def __init__(self, reader: TableReader) -> None:
        self.reader, self.bundle = reader, reader.bundle
        self.sources: dict[str, SourceDraft] = {}
        self.series: dict[str, SeriesDraft] = {}
        self.reported_keys: set[tuple[str, str]] = set()
        self.without_picture: list[str] = []

    def add_source(self, row: Row) -> None:
        values = _without_none(row.values)
        key = values.pop("source", None) or row.place
        origin = values.pop("origin", None)
        draft = SourceDraft(key, values, row.place, origin)
        first = self.sources.setdefault(key.casefold(), draft)
        if first is draft:
            self.bundle.sources.append(draft)
        elif (first.values, first.origin) != (values, origin):
            self.reader.add_cell_error(
                row, "source", key, f"is another source's key ({first.place})."
            )

    def add_series(self, row: Row) -> None:
        values = row.values
        key = values.pop("series", None) or (values.get("name") or "").strip()
        draft = SeriesDraft({}, row.place, detail=values.pop("detail", None))
        draft.proposed_detail = values.pop("proposed_detail", None)
        draft.origin = values.pop("origin", None)
        draft.sources = self._cited_keys(row, values.pop("sources", None) or "")
        draft.parts = {relation: self._parts(values, relation) for relation in columns.PART_FIELDS}
        draft.properties = _without_none(_pop_prefixed(values, columns.PROPERTY_PREFIX))
        draft.choices = _without_none(_pop_prefixed(values, columns.CHOICE_PREFIX))
        values.pop(layout.DETAIL_SLOPE, None)
        if isinstance(picture := values.pop("picture", None), bytes):
            draft.picture = picture
        elif picture:
            self.without_picture.append(key)
        extra = self._extra(row, values.pop("extra", None))
        extra |= _without_none(_pop_prefixed(values, columns.EXTRA_PREFIX))
        draft.values = {"name": key, **_without_none(values), **({"extra": extra} if extra else {})}
        first = self.series.setdefault(key.casefold(), draft)
        if not key:
            self.reader.add_cell_error(row, "series", "", "needs a key or a name for the series.")
        elif first is draft:
            self.bundle.series.append(draft)
        else:
            self.reader.add_cell_error(
                row, "series", key, f"is another series' key ({first.place})."
            )

    def add_test(self, row: Row) -> None:
        series = self._series_of_row(row)
        if row.is_sound and not row.values.get("stress_range"):
            self.reader.add_cell_error(
                row, "stress_range", "", "needs a stress range above 0, in MPa."
            )
        if row.is_sound:
            resolve_cycles(row, self.reader)
        if series and row.is_sound:
            series.tests.append(_without_none(row.values))
            series.test_lines.append(row.line)
            series.test_sheet = row.sheet

    def add_previous_evaluation(self, row: Row) -> None:
        series, values = self._series_of_row(row), _without_none(row.values)
        if "source" in values:
            source = self._look_up(self.sources, row, "source", values["source"], "source")
            values["source"] = source and source.key
        if series:
            series.previous_evaluations.append(values)

    def finish(self) -> None:
        """Warn about pictures that the file mentions but does not contain."""
        if self.without_picture:
            self.bundle.warnings.append(
                f"The file lacks the picture of {listed(self.without_picture)}. Exports as xlsx "
                "and JSON hold pictures."
            )

    def _series_of_row(self, row: Row) -> SeriesDraft | None:
        """Return the series that the row belongs to. The key is optional if there is only one."""
        if key := row.values.pop("series", None):
            return self._look_up(self.series, row, "series", key, "series")
        if len(self.series) == 1:
            return next(iter(self.series.values()))
        self.reader.add_cell_error(row, "series", "", "needs the key of a series.")
        return None

    def _look_up(
        self, drafts: dict[str, Draft], row: Row, column: str, key: str, kind: str
    ) -> Draft | None:
        """Return the draft with this key, or None. Each unknown key is reported once."""
        draft = drafts.get(key.casefold())
        if draft is None and (kind, key) not in self.reported_keys:
            self.reported_keys.add((kind, key))
            self.reader.add_cell_error(
                row, column, key, f"is the key of no {kind} that the file describes."
            )
        return draft

    def _cited_keys(self, row: Row, text: str) -> list[str]:
        """Return the keys of the sources that a "sources" cell names.

        In a template with only one source, an empty cell means that source.
        """
        keys = []
        for piece in [text] if text.casefold() in self.sources else re.split("[;\n]", text):
            is_key = piece.strip().casefold() in self.sources
            keys += [key.strip() for key in ([piece] if is_key else piece.split(","))]
        sources = (
            self._look_up(self.sources, row, "sources", key, "source") for key in keys if key
        )
        cited = list(dict.fromkeys(source.key for source in sources if source))
        if not text and not self.reader.exact and len(self.sources) == 1:
            return [source.key for source in self.sources.values()]
        return cited

    def _parts(self, values: Values, relation: str) -> list[Values]:
        prefixes = (columns.part_prefix(relation, n) for n in range(1, MAX_PARTS + 1))
        parts = [_pop_prefixed(values, prefix) for prefix in prefixes]
        # A part that says only "unknown" is kept in an export, and dropped in a template.
        return [
            _without_none(part)
            for part in parts
            if (part if self.reader.exact else _without_none(part))
        ]

    def _extra(self, row: Row, text: str | None) -> dict[str, Any]:
        try:
            extra = json.loads(text or "{}")
        except (ValueError, RecursionError):
            extra = None
        if isinstance(extra, dict) and all(map(is_storable, [*extra, *extra.values()])):
            return extra
        self.reader.add_cell_error(row, "extra", text, 'is not JSON such as {"name": "text"}.')
        return {}


def _without_none(values: Values) -> Values:
    return {name: value for name, value in values.items() if value is not None}


def _pop_prefixed(values: Values, prefix: str) -> Values:
    """Remove the values whose names start with `prefix`, and return them without the prefix."""
    return {n.removeprefix(prefix): values.pop(n) for n in list(values) if n.startswith(prefix)}


def _csv_columns(sheet: Sheet, table: str, known_columns: list[Column]) -> dict[int, Column]:
    """Return the columns of one table in a CSV export, by index."""
    headings = [cell_text(cell) for cell in sheet.rows[0]]
    names = {columns.flat_name(table, column.name): column for column in known_columns}
    for heading in headings if table == layout.SERIES else ():
        if heading.startswith(columns.EXTRA_PREFIX):
            names[heading] = columns.extra_column(heading.removeprefix(columns.EXTRA_PREFIX))
    return {index: names[h] for index, h in enumerate(headings) if h in names}


def _csv_rows(
    sheet: Sheet, tables: dict[str, list[Column]], reader: TableReader
) -> dict[str, Iterator[Row]]:
    """Return the rows of each table from a CSV export, where the tables are side by side."""
    headings = [cell_text(cell) for cell in sheet.rows[0]]
    used = {table: _csv_columns(sheet, table, known) for table, known in tables.items()}
    if missing := layout.missing_rows(sheet):
        reader.bundle.warnings.append(missing)
    known = {index for by_index in used.values() for index in by_index}
    known |= {index for index, heading in enumerate(headings) if heading == layout.ROW_COLUMN}
    known |= _csv_columns(sheet, columns.OWN_PROPERTIES, columns.OWN_PROPERTY_COLUMNS).keys()
    if unused := unused_columns(sheet, 0, known):
        reader.bundle.warnings.append(f"Columns not imported: {listed(unused.values())}.")
    _reject_unknown_test_columns(sheet, unused, reader)
    # Every row of a series has its key, so the key alone is not a record.
    return {
        table: (r for r in reader.rows(sheet, 0, by_index) if r.values.keys() != {"series"})
        for table, by_index in used.items()
    }


def _workbook_rows(
    sheets: list[Sheet], tables: dict[str, list[Column]], reader: TableReader
) -> dict[str, Iterator[Row]]:
    """Return the rows of each table from its sheet, and warn about unknown sheets."""
    names = (*tables, columns.OWN_PROPERTIES, layout.ABOUT, FIELDS, LISTS, LONG_VALUES)
    known_sheets = {sheet.name for name in names if (sheet := layout.sheet_named(sheets, name))}
    if others := [repr(s.name) for s in sheets if s.rows and s.name not in known_sheets]:
        reader.bundle.warnings.append(f"Sheets not imported: {listed(others)}.")
        if layout.sheet_named(sheets, layout.TESTS) is None:
            reader.bundle.errors.append(
                f"There is no sheet {layout.TESTS!r}. If the tests stand in "
                f"{listed(others, 'or')}, give that sheet its name back."
            )
    return {
        table: _sheet_rows(sheet, table, known_columns, reader) if sheet else iter(())
        for table, known_columns in tables.items()
        for sheet in [layout.sheet_named(sheets, table)]
    }


def _sheet_rows(
    sheet: Sheet, table: str, known_columns: list[Column], reader: TableReader
) -> Iterator[Row]:
    header, used = reader.header(sheet, known_columns)
    if not used:
        reader.bundle.errors.append(
            f"Sheet {sheet.name!r} has lost its headings. Copy them from a new template."
        )
        return iter(())
    if header:
        lines = listed(sheet.lines[:header])
        reader.bundle.warnings.append(
            f"Sheet {sheet.name!r}: skipped line {lines}, above the headings."
        )
    unused = unused_columns(sheet, header, set(used))
    if table == layout.TESTS:
        _reject_unknown_test_columns(sheet, unused, reader)
    if unused:
        handling = "kept as extra values" if table == layout.SERIES else "not imported"
        reader.bundle.warnings.append(
            f"Sheet {sheet.name!r}: unknown columns, {handling}: {listed(unused.values())}."
        )
        if table == layout.SERIES:
            used |= {index: columns.extra_column(name) for index, name in unused.items()}
    return reader.rows(sheet, header, used)


def _reject_unknown_test_columns(sheet: Sheet, unused: dict[int, str], reader: TableReader) -> None:
    """Report an error for each unused column that looks like stress, cycles or outcome.

    Ignoring a column such as "Failed" would turn its run-outs into failures.
    """
    for heading in unused.values():
        if read_heading(heading).role in ("runout", "criterion", *STRESS_SOURCES, *CYCLE_ROLES):
            place = f"Sheet {sheet.name!r}, column" if sheet.name else "Column"
            reader.bundle.errors.append(
                f"{place} {heading}: the template has no such column, and it may change what the "
                "tests mean. Put its values under stress_range [MPa], cycles or runout, and "
                "delete it."
            )


def _read_json(content: bytes) -> Bundle | None:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        start = content[: len(JSON_START)]
        if b'"format_version"' not in content and not JSON_START.startswith(start):
            return None
        raise UnreadableFileError(
            f"This export is incomplete or damaged: its JSON was cut short or altered ({error}). "
            f"{EXPORT_AGAIN}"
        ) from None
    if document.get("format") == layout.EVALUATION:
        raise UnreadableFileError(IS_AN_EVALUATION)
    if document.get("format") == layout.DERIVATION:
        raise UnreadableFileError(layout.IS_A_DERIVATION)
    if document.get("format") != layout.EXPORT:
        raise UnreadableFileError(
            f'This JSON is no export of Fatigue DB: it lacks "format": "{layout.EXPORT}".'
        )
    layout.require_known_version(document.get("format_version", ""))
    return JsonReader().read(document)


def _counts_in_words(bundle: Bundle) -> str:
    flags = [bool(test.get("runout")) for series in bundle.series for test in series.tests]
    tests = listed([counted(flags.count(False), "failure"), counted(flags.count(True), "run-out")])
    return (
        f"{tests} as stress ranges in MPa, in {counted(len(bundle.series), 'series', 'series')} "
        f"with {counted(len(bundle.sources), 'source')}"
    )
