"""A script that reads a workbook from standard input and writes its cells as marshalled records.

The workbook library (calamine) aborts the process when it runs out of memory, which one far-away
cell or a damaged file can cause. So workbooks.py runs this script in a subprocess. It imports
nothing from this project.
"""

import contextlib
import io
import json
import marshal
import sys
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

ROWS_IN_A_RECORD = 5000


def records(content: bytes, wanted: str | None, most_cells: int) -> Iterator[tuple[str, Any]]:
    """Yield (kind, data) records for every worksheet, or only for the one named `wanted`.

    The first is "names". Each sheet then gives "sheet", any number of "rows", and "merged". An xls
    workbook ends with an "unseen" for each. Raises MemoryError if a sheet spans more than
    `most_cells` cells.
    """
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    worksheets = [
        metadata for metadata in workbook.sheets_metadata if metadata.typ == SheetTypeEnum.WorkSheet
    ]
    yield "names", [metadata.name for metadata in worksheets]
    for metadata in worksheets:
        if wanted is None or metadata.name.strip().casefold() == wanted.strip().casefold():
            yield "sheet", (metadata.name, metadata.visible != SheetVisibleEnum.Visible)
            sheet = workbook.get_sheet_by_name(metadata.name)
            if sheet.height * (sheet.total_width + 1) > most_cells:
                raise MemoryError
            yield from _row_records(sheet)
            yield "merged", sheet.merged_cell_ranges or []
    if not content.startswith(b"PK"):
        yield from _unseen_in_xls(content)


def _unseen_in_xls(content: bytes) -> Iterator[tuple[str, Any]]:
    """Yield each sheet's name with the fields of `error_cells.Unseen`, which calamine lacks."""
    import xlrd

    # What calamine has read stays usable if xlrd, which is stricter, cannot open the file.
    with contextlib.suppress(Exception):
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        for sheet in book.sheets():
            errors = {
                (row + 1, column): xlrd.error_text_from_code[sheet.cell_value(row, column)]
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
            hidden = {row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden}
            comments = {row + 1: note.text[:500] for (row, _), note in sheet.cell_note_map.items()}
            yield "unseen", (sheet.name, errors, hidden, comments)


def _row_records(sheet: CalamineSheet) -> Iterator[tuple[str, Any]]:
    """Yield the non-empty rows as (line, cells), in batches."""
    if sheet.start is None:
        return
    rows = []
    # Rows start at the sheet's first row, but their cells start at the first column in use.
    for line, row in enumerate(sheet.iter_rows(), start=1):
        if row.count("") < len(row):
            while row[-1] == "":
                row.pop()
            cells = [
                cell if type(cell) in (str, float) else _as_text_or_float(cell) for cell in row
            ]
            rows.append((line, [""] * sheet.start[1] + cells))
        if len(rows) == ROWS_IN_A_RECORD:
            yield "rows", rows
            rows = []
    yield "rows", rows


def _as_text_or_float(cell: object) -> str | float:
    """Convert an integer to a float, and a boolean, date or time to text."""
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else str(cell)


def _limit_memory(max_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (max_bytes, max_bytes))


def main() -> None:
    """Read a JSON line of arguments and then the workbook. Write each record after its length."""
    wanted, max_cells, max_memory = json.loads(sys.stdin.buffer.readline())
    _limit_memory(max_memory)
    for record in records(sys.stdin.buffer.read(), wanted, max_cells):
        packed = marshal.dumps(record)
        sys.stdout.buffer.write(len(packed).to_bytes(8) + packed)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
