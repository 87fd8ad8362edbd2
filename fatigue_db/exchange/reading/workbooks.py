"""Reads xlsx, xls and ods workbooks into sheets, by running workbook_process.py."""

import io
import json
import marshal
import subprocess
import sys
import zipfile
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.error_cells import (
    NOT_CALCULATED,
    Unseen,
    unseen_in,
    with_ods_errors_as_text,
)
from fatigue_db.exchange.reading.sheet import (
    LARGEST_UNPACKED,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_WORKBOOK_MEMORY,
    MAX_WORKBOOK_SECONDS,
    Cell,
    Sheet,
    plain_text,
    require_within_limits,
)

ZIP = b"PK\x03\x04"
SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
SCRIPT = Path(__file__).with_name("workbook_process.py")
# In bytes. A command that exits early waits for the background read, so that must be quick.
LARGEST_READ_AHEAD = 10_000_000
DAMAGED = (
    "This is no workbook that can be read: it was cut short, is damaged, has a password, or is "
    "another kind of document or archive. Download it again, or save it as xlsx, ods or CSV."
)


_pending_reads: dict[tuple[bytes, str | None], Future[subprocess.CompletedProcess[bytes]]] = {}


def read_ahead(content: bytes, wanted: str | None = None) -> None:
    """Start reading a small xlsx or ods workbook in the background.

    A later `read_workbook` with the same arguments uses the result, and reports any error.
    """
    with suppress(UnreadableFileError):
        if content.startswith(ZIP) and len(content) <= LARGEST_READ_AHEAD:
            _require_small_when_unpacked(content)
            _pending_reads[content, wanted] = ThreadPoolExecutor(1).submit(
                _run_subprocess, content, wanted
            )


def read_workbook(content: bytes, wanted: str | None = None) -> list[Sheet]:
    """Return every sheet of the workbook, or only the one named `wanted`."""
    if content.startswith(ZIP):
        _require_small_when_unpacked(content)
        content = with_ods_errors_as_text(content)
    future = _pending_reads.pop((content, wanted), None)
    process = future.result() if future else _run_subprocess(content, wanted)
    names: list[str] = []
    sheets: list[Sheet] = []
    unseen: dict[str, Unseen] = {}
    row_count = cell_count = 0
    for kind, record in _records(process.stdout):
        if kind == "names":
            names = record
        elif kind == "sheet":
            sheets.append(Sheet(record[0], [], [], f"sheet {record[0]!r}", hidden=record[1]))
        elif kind == "merged":
            _fill_merged_cells(sheets[-1], record)
        elif kind == "unseen":
            unseen[record[0]] = Unseen(*record[1:])
        elif record:
            lengths = [len(row) for _, row in record]
            row_count, cell_count = row_count + len(record), cell_count + sum(lengths)
            require_within_limits(row_count, 0, cell_count)
            sheets[-1].lines.extend(line for line, _ in record)
            sheets[-1].rows.extend(_tidied(sheets[-1], line, row) for line, row in record)
    if process.returncode:
        raise _subprocess_error(process.stderr, sheets[-1].name if sheets else None, names)
    if wanted is not None and not sheets:
        raise UnreadableFileError(questions=[which_sheet(f"There is no sheet {wanted!r}.", names)])
    if content.startswith(ZIP):
        unseen = unseen_in(content, {sheet.name for sheet in sheets})
    for sheet in sheets:
        _restore(sheet, unseen.get(sheet.name, Unseen()))
    return [_without_blank_rows(sheet) for sheet in sheets]


def which_sheet(cause: str, names: list[str]) -> Question:
    """Return the question which sheet to read. `cause` is a sentence that says why it is asked."""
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


def _run_subprocess(content: bytes, wanted: str | None) -> subprocess.CompletedProcess[bytes]:
    """Run workbook_process.py on the workbook, with limits on cells, memory and time."""
    arguments = json.dumps([wanted, MAX_CELLS, MAX_WORKBOOK_MEMORY])
    try:
        # -P keeps this folder's modules from hiding Python's own.
        return subprocess.run(
            [sys.executable, "-P", SCRIPT],
            input=f"{arguments}\n".encode() + content,
            capture_output=True,
            timeout=MAX_WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise UnreadableFileError(
            f"The workbook takes more than {MAX_WORKBOOK_SECONDS} seconds to read."
        ) from None


def _records(output: bytes) -> Iterator[tuple[str, Any]]:
    """Yield the complete records in the subprocess's output."""
    stream = io.BytesIO(output)
    while size := int.from_bytes(stream.read(8)):
        if len(packed := stream.read(size)) == size:
            yield marshal.loads(packed)


def _subprocess_error(stderr: bytes, name: str | None, names: list[str]) -> UnreadableFileError:
    """Return the error for a subprocess that failed, while reading the sheet `name` if any."""
    if name is None and b"memory" not in stderr.lower():
        return UnreadableFileError(DAMAGED)
    subject = "The workbook" if name is None else f"Sheet {name!r}"
    message = (
        f"{subject} is damaged, or spans more than {MAX_CELLS:,} cells. Look for a stray "
        "cell far from the table, and delete its row and column."
    )
    if other_names := [other for other in names if other != name]:
        return UnreadableFileError(questions=[which_sheet(message, other_names)])
    return UnreadableFileError(message)


def _tidied(sheet: Sheet, line: int, row: list[Cell]) -> list[Cell]:
    """Return the row with its text trimmed and normalised. Keep originals in `sheet.untidied`."""
    tidy = [plain_text(cell).strip() if isinstance(cell, str) else cell for cell in row]
    if tidy != row:
        for place, cell in enumerate(row):
            if isinstance(cell, str) and cell != tidy[place]:
                sheet.untidied[line, place] = cell
    return tidy


def _set_cell(row: list[Cell], column: int, cell: Cell) -> None:
    """Set a cell, padding the row if it is too short."""
    row.extend([""] * (column + 1 - len(row)))
    row[column] = cell


def _fill_merged_cells(sheet: Sheet, ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Copy the value of a cell that is merged over several rows into each of them."""
    for (top, column), (bottom, _) in ranges:
        first, end = bisect_left(sheet.lines, top + 1), bisect_right(sheet.lines, bottom + 1)
        if first < end and sheet.lines[first] == top + 1 and column < len(sheet.rows[first]):
            for row in sheet.rows[first + 1 : end]:
                _set_cell(row, column, sheet.rows[first][column])


def _restore(sheet: Sheet, unseen: Unseen) -> None:
    """Add to the sheet what the library has left out, such as an #N/A that it gave as empty."""
    sheet.hidden_lines.update(unseen.hidden_lines)
    sheet.comments.update(unseen.comments)
    if not unseen.errors:
        return
    rows = dict(zip(sheet.lines, sheet.rows, strict=True))
    formulas = Counter(line for (line, _), text in unseen.errors.items() if text == NOT_CALCULATED)
    for (line, column), error in unseen.errors.items():
        # A row of errors is what formulas leave beside empty cells. Several formulas without a
        # result, though, may be a test.
        if column < MAX_COLUMNS and (line in rows or formulas[line] > 1):
            _set_cell(rows.setdefault(line, []), column, error)
    require_within_limits(len(rows), 0, sum(map(len, rows.values())))
    sheet.lines[:] = sorted(rows)
    sheet.rows[:] = map(rows.__getitem__, sheet.lines)


def _without_blank_rows(sheet: Sheet) -> Sheet:
    """Remove, in place, the rows that trimming has left empty, and return the sheet."""
    kept = [place for place, row in enumerate(sheet.rows) if row.count("") < len(row)]
    sheet.rows[:] = [sheet.rows[place] for place in kept]
    sheet.lines[:] = [sheet.lines[place] for place in kept]
    return sheet
