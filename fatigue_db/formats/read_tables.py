"""Reads a CSV export, an xlsx export or a filled template."""

from collections.abc import Iterator

from evaluation.wording import listed
from fatigue_db.catalogue.models import Property
from fatigue_db.exchange.reading import Sheet, cell_text
from fatigue_db.exchange.reading import own_layout as layout
from fatigue_db.exchange.reading.choices import CYCLE_ROLES
from fatigue_db.exchange.reading.headings import read_heading
from fatigue_db.exchange.reading.roles import STRESS_SOURCES
from fatigue_db.formats import columns
from fatigue_db.formats.assembly import Assembly
from fatigue_db.formats.bundle import Bundle
from fatigue_db.formats.columns import FIELDS, LISTS, Column
from fatigue_db.formats.tables import Row, TableReader, unused_columns
from fatigue_db.formats.workbook import LONG_VALUES


def read_tables(sheets: list[Sheet], kind: str) -> Bundle:
    bundle = Bundle("")
    reader = TableReader(sheets, bundle, exact=kind == layout.EXPORT)
    tables = columns.table_columns(list(Property.objects.all()), [])
    is_flat = bool(sheets[0].separator)
    rows = _of_csv(sheets[0], tables, reader) if is_flat else _of_workbook(sheets, tables, reader)
    assembly = Assembly(reader)
    for row in rows[layout.SOURCES]:
        assembly.add_source(row)
    for row in rows[layout.SERIES]:
        assembly.add_series(row)
    for row in rows[layout.TESTS]:
        assembly.add_test(row)
    for row in rows[columns.PREVIOUS]:
        assembly.add_previous_evaluation(row)
    assembly.finish()
    return bundle


def _of_csv(
    sheet: Sheet, tables: dict[str, list[Column]], reader: TableReader
) -> dict[str, Iterator[Row]]:
    headings = [cell_text(cell) for cell in sheet.rows[0]]
    used = {}
    for table, known in tables.items():
        names = {columns.flat_name(table, column.name): column for column in known}
        for heading in headings if table == layout.SERIES else ():
            if heading.startswith(columns.EXTRA_PREFIX):
                names[heading] = columns.extra_column(heading.removeprefix(columns.EXTRA_PREFIX))
        used[table] = {place: names[h] for place, h in enumerate(headings) if h in names}
    if unused := unused_columns(sheet, 0, {place for own in used.values() for place in own}):
        reader.bundle.warnings.append(f"Columns not imported: {listed(unused.values())}.")
    _refuse_other_measures(sheet, unused, reader)
    # Every row of a series has its key, whichever tables the row fills.
    return {
        table: (r for r in reader.rows(sheet, 0, own) if r.values.keys() != {"series"})
        for table, own in used.items()
    }


def _of_workbook(
    sheets: list[Sheet], tables: dict[str, list[Column]], reader: TableReader
) -> dict[str, Iterator[Row]]:
    names = (*tables, layout.ABOUT, FIELDS, LISTS, LONG_VALUES)
    ours = {sheet.name for name in names if (sheet := layout.sheet_named(sheets, name))}
    if others := [repr(s.name) for s in sheets if s.rows and s.name not in ours]:
        reader.bundle.warnings.append(f"Sheets not imported: {listed(others)}.")
        if layout.sheet_named(sheets, layout.TESTS) is None:
            reader.bundle.problems.append(
                f"There is no sheet {layout.TESTS!r}. If the tests stand in "
                f"{listed(others, 'or')}, give that sheet its name back."
            )
    return {
        table: _of_sheet(sheet, table, known, reader) if sheet else iter(())
        for table, known in tables.items()
        for sheet in [layout.sheet_named(sheets, table)]
    }


def _of_sheet(sheet: Sheet, table: str, known: list[Column], reader: TableReader) -> Iterator[Row]:
    header, used = reader.header(sheet, known)
    if not used:
        reader.bundle.problems.append(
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
        _refuse_other_measures(sheet, unused, reader)
    if unused:
        fate = "kept as extra values" if table == layout.SERIES else "not imported"
        reader.bundle.warnings.append(
            f"Sheet {sheet.name!r}: unknown columns, {fate}: {listed(unused.values())}."
        )
        if table == layout.SERIES:
            used |= {place: columns.extra_column(name) for place, name in unused.items()}
    return reader.rows(sheet, header, used)


def _refuse_other_measures(sheet: Sheet, unused: dict[int, str], reader: TableReader) -> None:
    """To pass over a column such as "Failed" would turn its run-outs into failures."""
    for heading in unused.values():
        if read_heading(heading).role in ("runout", "criterion", *STRESS_SOURCES, *CYCLE_ROLES):
            place = f"Sheet {sheet.name!r}, column" if sheet.name else "Column"
            reader.bundle.problems.append(
                f"{place} {heading}: the template has no such column, and it may change what the "
                "tests mean. Put its values under stress_range [MPa], cycles or runout, and "
                "delete it."
            )
