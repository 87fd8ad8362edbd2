"""Reads the CSV files that we export, and defines their escaping and row checksums.

Text is read back exactly as it was written, and the checksum shows whether a row was altered. The
rows are numbered, which shows whether any is missing.
"""

import codecs
import csv
import io
import re
import zlib
from collections.abc import Iterable, Iterator

from fatigue_db.exchange.decoding import MAX_FILE_BYTES, decode
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.own_layout import (
    CHECK,
    CSV_FORMAT_VERSION,
    ROW_COLUMN,
    VERSION_COLUMN,
    missing_rows,
    require_known_version,
)
from fatigue_db.exchange.reading.sheet import Cell, Sheet, plain_text, require_within_limits

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab"}
LONGEST_HEADER = 200_000
NUMBER = re.compile(r"-?\d{1,20}(?:[.,]\d{1,40})?(?:[eE][+-]?\d{1,3})?", re.ASCII)
_MONTH = "jan|feb|m[aä]r|mrz|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]"
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
FORMULA = re.compile(r"""[=+\-@'"#\s＝＋－＠]|(?:true|false|wahr|falsch)\s*\Z""", re.IGNORECASE)
VALUE = re.compile(rf"(?=.*\d)(?:[\W\d]|[et]|[ap]m?|(?:{_MONTH})[a-z]*+)++", re.I | re.DOTALL)
# Exceptions to VALUE, which a spreadsheet leaves unchanged.
SURVIVES = re.compile(r"[1-9]\d{0,8}|[a-z]\d{1,9}", re.IGNORECASE | re.ASCII)
ALTERED = (
    "is not as it was exported. A spreadsheet may have rounded a number, taken one for a date, or "
    "lost letters by not saving as UTF-8. Use the file as exported, or export xlsx. If you changed "
    f"it on purpose, look it over and delete the column {CHECK}."
)
EXPORT_AGAIN = "Download or export it again."
CUT_SHORT = f"This export is incomplete: it was cut short. {EXPORT_AGAIN}"
ROWS_LOST = (
    f"It was cut short, or rows were deleted. {EXPORT_AGAIN} If you left rows out on purpose, "
    f"delete the column {ROW_COLUMN}."
)
NO_ROWS = (
    "This export has no rows: it was cut short, or its search found no series. Check the search, "
    "and export it again."
)
# How our files begin. One that ends within its headings has no other mark.
FIRST_HEADINGS = b"series,specimen,stress_ratio,stress_range,cycles,cycles_n0,"
WHOLE_CHECK = re.compile("c[0-9a-f]{8}")

# A cell can be very long, because all the extra values of a series share one.
csv.field_size_limit(MAX_FILE_BYTES)


def guarded(text: str) -> str:
    """Return the text, with a leading apostrophe if a spreadsheet would not keep it as text."""
    at_risk = FORMULA.match(text) or (not SURVIVES.fullmatch(text) and VALUE.fullmatch(text))
    return f"'{text}" if at_risk else text


def number_in(cell: str) -> float | None:
    """Return the cell as a float if it is a plain number with either decimal mark, else None."""
    return float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else None


def check_of(cells: Iterable[tuple[str, str]]) -> str:
    """Return the checksum of a row's non-empty (heading, cell) pairs.

    It does not depend on the order of the columns, on the decimal mark or on the row's number.
    """
    values = (
        f"{heading}\0{cell if (number := number_in(cell)) is None else number + 0.0}"
        for heading, cell in cells
        if heading != ROW_COLUMN
    )
    return f"c{zlib.crc32(chr(0).join(sorted(values)).encode()):08x}"


def is_exported_csv(content: bytes) -> bool:
    """Return whether a text file is one of our exports. Do not call it on a workbook."""
    first_line = content[:LONGEST_HEADER].replace(b"\0", b"").replace(b"\r", b"\n").split(b"\n")[0]
    return VERSION_COLUMN.encode() in first_line or _ends_within_headings(content)


def read_exported_csv(content: bytes, encoding: str | None = None) -> Sheet:
    """Return an exported CSV file as a sheet.

    Raise UnreadableFileError if it is incomplete or was altered, unless the user has deleted the
    column that shows it. In a row with a valid checksum, numbers are floats, as in a workbook.
    """
    if _ends_within_headings(content):
        raise UnreadableFileError(CUT_SHORT)
    text = _decoded(content, encoding)
    first_line = re.split("[\r\n]", text[:LONGEST_HEADER])[0]
    delimiter = max(SEPARATORS, key=first_line.count)
    rows = _rows(text, delimiter)
    headings = [heading.strip() for heading in next(rows)[1]]
    if VERSION_COLUMN not in headings:
        raise UnreadableFileError(
            "A spreadsheet has saved each line of this export as one cell. Use the file as "
            "exported, or export xlsx."
        )
    sheet = Sheet(
        "", [[*headings]], [1], f"separated by {SEPARATORS[delimiter]}s", SEPARATORS[delimiter]
    )
    errors, cell_count, line = [], 0, 1
    for line, cells in rows:
        filled = [(place, cell) for place, cell in enumerate(cells) if cell]
        if not filled:
            continue
        cell_count += len(filled)
        require_within_limits(len(sheet.rows), len(cells), cell_count)
        if filled[-1][0] >= len(headings):
            errors.append(f"Line {line} has more cells than there are headings.")
        elif error := _add_row(sheet, line, headings, filled):
            errors.append(f"Line {line} {error}")
    if line > 1 and not text.endswith(("\n", "\r")) and _ends_early(headings, cells):
        # Alone, because ALTERED would advise deleting the checksums.
        raise UnreadableFileError(f"Line {line} ends early. {CUT_SHORT}")
    if errors:
        raise UnreadableFileError(*errors)
    # Without checksums the file is an edited one, and missing rows are only a warning.
    if CHECK in headings and (missing := missing_rows(sheet, only_if_cut=True)):
        raise UnreadableFileError(f"{missing} {ROWS_LOST}" if sheet.rows[1:] else NO_ROWS)
    return sheet


def _ends_within_headings(content: bytes) -> bool:
    start = content[:LONGEST_HEADER].removeprefix(codecs.BOM_UTF8)[: len(FIRST_HEADINGS)]
    is_ours = start.startswith(b"series") and FIRST_HEADINGS.startswith(start)
    return is_ours and b"\n" not in content and b"\r" not in content


def _ends_early(headings: list[str], cells: list[str]) -> bool:
    """Return whether the last row, which has no line end, lacks cells or a part of its checksum."""
    if len(cells) != len(headings):
        return len(cells) < len(headings)
    is_exported = cells[headings.index(VERSION_COLUMN)] != ""
    return headings[-1] == CHECK and is_exported and not WHOLE_CHECK.fullmatch(cells[-1])


def _add_row(sheet: Sheet, line: int, headings: list[str], filled: list[tuple[int, str]]) -> str:
    """Validate a row and add it to the sheet. Return an error message, or "" if it is valid."""
    by_heading = {headings[place]: cell for place, cell in filled}
    version, checksum = by_heading.pop(VERSION_COLUMN, None), by_heading.pop(CHECK, None)
    if version and version.strip().isdecimal():
        require_known_version(version, CSV_FORMAT_VERSION)
    if checksum and checksum != check_of(by_heading.items()):
        return ALTERED
    row: list[Cell] = []
    for place, cell in filled:
        if headings[place] not in by_heading:
            continue
        row += [""] * (place - len(row))
        if checksum and (number := number_in(cell)) is not None:
            row.append(number)
        else:
            exact = cell.removeprefix("'")
            row.append(plain_text(exact).strip())
            if row[-1] != exact:
                sheet.untidied[line, place] = exact
    if row.count("") < len(row):
        sheet.rows.append(row)
        sheet.lines.append(line)
    return ""


def _decoded(content: bytes, encoding: str | None) -> str:
    if not encoding and b"\0" not in content:
        try:
            # `decode` would also drop a byte order mark inside a text.
            return content.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            if error.reason == "unexpected end of data" and content.startswith(codecs.BOM_UTF8):
                raise UnreadableFileError(CUT_SHORT) from None
    return decode(content, encoding)[0]


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line number and cells."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFileError(
            f"Line {line} cannot be split into cells ({error}). The export was cut short or "
            f"altered. {EXPORT_AGAIN}"
        ) from None
