"""From xlsx, xls and ods to sheets."""

import io
import json
import marshal
import subprocess
import sys
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading import sheet
from fatigue_db.exchange.reading.error_cells import with_ods_errors_as_text, xlsx_errors
from fatigue_db.exchange.reading.sheet import (
    LARGEST_UNPACKED,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_WORKBOOK_MEMORY,
    MAX_WORKBOOK_SECONDS,
    Cell,
    Sheet,
    plain_text,
)

ZIP = b"PK\x03\x04"
SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
SCRIPT = Path(__file__).with_name("workbook_process.py")
# A command that ends early waits for it, so it must be quick.
LARGEST_READ_AHEAD = 10_000_000
DAMAGED = (
    "This is no workbook that can be read: it is damaged, has a password, or is another kind of "
    "document or archive. Save it again as xlsx, ods or CSV."
)


_read_ahead: dict[tuple[bytes, str | None], Future[subprocess.CompletedProcess[bytes]]] = {}


def read_ahead(content: bytes, wanted: str | None = None) -> None:
    """Starts on a small workbook while a command does other things. read_workbook takes it up."""
    with suppress(UnreadableFileError):
        if content.startswith(ZIP) and len(content) <= LARGEST_READ_AHEAD:
            _require_small_when_unpacked(content)
            _read_ahead[content, wanted] = ThreadPoolExecutor(1).submit(_run, content, wanted)


def read_workbook(content: bytes, wanted: str | None = None) -> list[Sheet]:
    if content.startswith(ZIP):
        _require_small_when_unpacked(content)
        content = with_ods_errors_as_text(content)
    started = _read_ahead.pop((content, wanted), None)
    process = started.result() if started else _run(content, wanted)
    names: list[str] = []
    sheets: list[Sheet] = []
    row_count = cell_count = 0
    for kind, record in _records(process.stdout):
        if kind == "names":
            names = record
        elif kind == "sheet":
            sheets.append(Sheet(record[0], [], [], f"sheet {record[0]!r}", hidden=record[1]))
        elif kind == "merged":
            _fill_merged_cells(sheets[-1], record)
        elif record:
            lengths = [len(row) for _, row in record]
            row_count, cell_count = row_count + len(record), cell_count + sum(lengths)
            sheet.require_within_limits(row_count, 0, cell_count)
            sheets[-1].lines.extend(line for line, _ in record)
            sheets[-1].rows.extend(_tidied(sheets[-1], line, row) for line, row in record)
    if process.returncode:
        raise _failure(process.stderr, sheets[-1].name if sheets else None, names)
    if wanted is not None and not sheets:
        raise UnreadableFileError(questions=[which_sheet(f"There is no sheet {wanted!r}.", names)])
    if content.startswith(ZIP):
        _restore_errors(content, sheets)
    return [_without_blank_rows(sheet) for sheet in sheets]


def which_sheet(cause: str, names: list[str]) -> Question:
    return Question("sheet", f"{cause} Which sheet is to be read?", {name: name for name in names})


def _require_small_when_unpacked(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise UnreadableFileError(DAMAGED) from None
    if size > LARGEST_UNPACKED:
        raise UnreadableFileError(
            f"Unpacked, the workbook is larger than {LARGEST_UNPACKED // 10**6} MB."
        )


def _run(content: bytes, wanted: str | None) -> subprocess.CompletedProcess[bytes]:
    order = json.dumps([wanted, MAX_CELLS, MAX_WORKBOOK_MEMORY])
    try:
        # -P keeps this folder's modules from hiding Python's own.
        return subprocess.run(
            [sys.executable, "-P", SCRIPT],
            input=f"{order}\n".encode() + content,
            capture_output=True,
            timeout=MAX_WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise UnreadableFileError(
            f"The workbook takes more than {MAX_WORKBOOK_SECONDS} seconds to read."
        ) from None


def _records(output: bytes) -> Iterator[tuple[str, Any]]:
    stream = io.BytesIO(output)
    while size := int.from_bytes(stream.read(8)):
        if len(packed := stream.read(size)) == size:
            yield marshal.loads(packed)


def _failure(report: bytes, name: str | None, names: list[str]) -> UnreadableFileError:
    if name is None and b"memory" not in report.lower():
        return UnreadableFileError(DAMAGED)
    place = "The workbook" if name is None else f"Sheet {name!r}"
    cause = (
        f"{place} is damaged, or spans more than {MAX_CELLS:,} cells. Look for a stray "
        "cell far from the table, and delete its row and column."
    )
    if others := [other for other in names if other != name]:
        return UnreadableFileError(questions=[which_sheet(cause, others)])
    return UnreadableFileError(cause)


def _tidied(sheet: Sheet, line: int, row: list[Cell]) -> list[Cell]:
    tidy = [plain_text(cell).strip() if isinstance(cell, str) else cell for cell in row]
    if tidy != row:
        for place, cell in enumerate(row):
            if isinstance(cell, str) and cell != tidy[place]:
                sheet.untidied[line, place] = cell
    return tidy


def _put(row: list[Cell], column: int, cell: Cell) -> None:
    row.extend([""] * (column + 1 - len(row)))
    row[column] = cell


def _fill_merged_cells(sheet: Sheet, ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A value merged over several rows holds for each of them."""
    for (top, column), (bottom, _) in ranges:
        first, end = bisect_left(sheet.lines, top + 1), bisect_right(sheet.lines, bottom + 1)
        if first < end and sheet.lines[first] == top + 1 and column < len(sheet.rows[first]):
            for row in sheet.rows[first + 1 : end]:
                _put(row, column, sheet.rows[first][column])


def _restore_errors(content: bytes, sheets: list[Sheet]) -> None:
    by_name = {sheet.name: sheet for sheet in sheets}
    for name, line, column, error in xlsx_errors(content, set(by_name)):
        sheet = by_name[name]
        place = bisect_left(sheet.lines, line)
        if sheet.lines[place : place + 1] == [line] and column < MAX_COLUMNS:
            _put(sheet.rows[place], column, error)


def _without_blank_rows(sheet: Sheet) -> Sheet:
    """Cells that held only spaces are empty by now."""
    kept = [place for place, row in enumerate(sheet.rows) if row.count("") < len(row)]
    sheet.rows[:] = [sheet.rows[place] for place in kept]
    sheet.lines[:] = [sheet.lines[place] for place in kept]
    return sheet
