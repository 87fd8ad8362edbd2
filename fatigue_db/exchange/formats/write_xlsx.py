"""Writes a search as a workbook, and the empty import template with the same layout."""

from collections.abc import Iterator
from functools import partial

from xlsxwriter.utility import xl_range_abs

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.exchange.formats import columns, rows
from fatigue_db.exchange.formats.columns import FIELDS, LISTS, Column, Kind
from fatigue_db.exchange.formats.contents import Contents, own_definitions
from fatigue_db.exchange.formats.workbook import MAX_ROWS, Book, Table, workbook_chunks
from fatigue_db.exchange.reading import own_layout as layout

FIELD_COLUMNS = [Column(name, "", "") for name in ("sheet", "column", "label", "holds", "meaning")]
YES_NO = (("yes", "yes"), ("no", "no"))
GUIDE = [
    ("Sources", "One row for each publication, with a short key of your own, such as Moser2023."),
    ("Series", "One row for each series, with a key of your own and the keys of its sources."),
    (
        "Tests",
        "One row for each specimen, with the key of its series. Give the stress range in MPa, "
        "which is twice the amplitude. Put the cycles under their criterion, or under cycles if "
        "none is documented. For a run-out, choose yes under runout.",
    ),
    (columns.PREVIOUS, "Optional: the strengths that publications derived from a series."),
    (
        "Unknown values",
        "Leave the cell empty: that is not the same as 0 or no. You may delete or move columns, "
        "but keep their headings.",
    ),
    ("Explanations", f"In the note on each heading, and all together in the sheet {FIELDS}."),
    ("Pictures", "A picture pasted into a sheet is not imported. Add it on the series' page."),
]


def write_xlsx(contents: Contents) -> Iterator[bytes]:
    return workbook_chunks(partial(_fill, contents))


def write_template() -> Iterator[bytes]:
    return workbook_chunks(_fill_template)


def _fill_template(book: Book) -> None:
    book.add_about(layout.TEMPLATE, GUIDE)
    properties = list(Property.objects.filter(retired=False))
    tables = columns.table_columns(properties, [])
    for name, sheet_columns in tables.items():
        tables[name] = [column for column in sheet_columns if column not in columns.ONLY_IN_EXPORTS]
    _add_own_properties(_add_tables(book, tables), properties)


def _fill(contents: Contents, book: Book) -> None:
    book.add_about(layout.EXPORT, [("Selection", contents.description), *GUIDE])
    tables = _add_tables(book, contents.table_columns())
    _add_own_properties(tables, contents.properties)
    for key, source in contents.sources.items():
        tables[layout.SOURCES].add(rows.row_of_source(key, source))
    for series in contents.series():
        row = rows.row_of_series(series, tables[layout.SERIES].places)
        row[columns.PICTURE.name] = series.picture() if series.has_picture else None
        tables[layout.SERIES].add(row)
        for test in series.tests:
            tables[layout.TESTS].add(rows.row_of_test(series.key, test))
        for previous in series.previous_evaluations:
            tables[columns.PREVIOUS].add({columns.SERIES_KEY.name: series.key, **previous})
    tables[layout.TESTS].sheet.activate()


def _add_own_properties(tables: dict[str, Table], properties: list[Property]) -> None:
    for definition in own_definitions(properties):
        tables[columns.OWN_PROPERTIES].add(rows.row_of_own_property(definition))


def _add_tables(book: Book, layouts: dict[str, list[Column]]) -> dict[str, Table]:
    """Add the empty data sheets with their drop-down lists, and the sheets Fields and Lists."""
    tables = {name: Table(book, name, sheet_columns) for name, sheet_columns in layouts.items()}
    _add_fields_sheet(book, layouts)
    lists = Table(book, LISTS, [Column(name, "", "") for name in ("list", "value", "meaning")])
    lists.sheet.set_column(2, 2, 100)
    ranges: dict[object, str] = {}
    for name, table in tables.items():
        for index, column in enumerate(table.columns):
            choices = YES_NO if column.kind is Kind.YES_NO else column.choices
            if choices and choices not in ranges:
                cells = xl_range_abs(lists.size, 1, lists.size + len(choices) - 1, 1)
                ranges[choices] = f"={LISTS}!{cells}"
                title = "yes or no" if choices is YES_NO else column.name
                for value, label in choices:
                    lists.add({"list": title, "value": value, "meaning": label})
            if source := ranges.get(choices) or _key_list_range(name, column):
                # Only warn: the import also accepts labels, and a series may cite several keys.
                rule = {"validate": "list", "source": source, "error_type": "warning"}
                rule["show_error"] = bool(choices)  # type: ignore[assignment]
                table.sheet.data_validation(1, index, MAX_ROWS - 1, index, rule)
    return tables


def _key_list_range(table: str, column: Column) -> str | None:
    """Return the cell range of the keys that a column refers to, or None if it refers to none."""
    key_sheet = layout.SERIES if column is columns.SERIES_KEY else layout.SOURCES
    return f"={key_sheet}!$A$2:$A$2000" if column.kind is Kind.KEY and key_sheet != table else None


def _add_fields_sheet(book: Book, layouts: dict[str, list[Column]]) -> None:
    fields = Table(book, FIELDS, FIELD_COLUMNS)
    for index, width in enumerate((20, 42, 46, 32, 130)):
        fields.sheet.set_column(index, index, width)
    details_by_column: dict[str, list[str]] = {}
    for key, code in Detail.objects.values_list("property_links__definition__key", "code"):
        for prefix in (columns.PROPERTY_PREFIX, columns.CHOICE_PREFIX):
            details_by_column.setdefault(f"{prefix}{key}", []).append(code)
    for name, sheet_columns in layouts.items():
        for column in sheet_columns:
            details = details_by_column.get(column.name)
            fields.add(
                {
                    "sheet": name,
                    "column": column.heading,
                    "label": column.label,
                    "holds": column.kind.value + (", required" if column.required else ""),
                    "meaning": column.meaning + (f" For {', '.join(details)}." if details else ""),
                }
            )
