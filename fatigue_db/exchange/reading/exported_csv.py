"""Our own CSV files, whose text comes back exactly, and whose rows show if they were altered."""

import csv
import io
import re
import zlib
from collections.abc import Iterable, Iterator

from fatigue_db.exchange.decoding import MAX_FILE_BYTES, decode
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.own_layout import CHECK, VERSION_COLUMN, require_known_version
from fatigue_db.exchange.reading.sheet import Cell, Sheet, plain_text, require_within_limits

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab"}
LONGEST_HEADER = 200_000
NUMBER = re.compile(r"-?\d{1,20}(?:[.,]\d{1,40})?(?:[eE][+-]?\d{1,3})?", re.ASCII)
_MONTH = "jan|feb|m[aä]r|mrz|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]"
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
FORMULA = re.compile(r"""[=+\-@'"#\s＝＋－＠]|(?:true|false|wahr|falsch)\s*\Z""", re.IGNORECASE)
VALUE = re.compile(rf"(?=.*\d)(?:[\W\d]|[et]|[ap]m?|(?:{_MONTH})[a-z]*+)++", re.I | re.DOTALL)
SURVIVES = re.compile(r"[1-9]\d{0,8}|[a-z]\d{1,9}", re.IGNORECASE | re.ASCII)
ALTERED = (
    "is not as it was exported. A spreadsheet may have rounded a number, taken one for a date, or "
    "lost letters by not saving as UTF-8. Use the file as exported, or export xlsx. If you changed "
    f"it on purpose, look it over and delete the column {CHECK}."
)

# The extra values of a series share one cell.
csv.field_size_limit(MAX_FILE_BYTES)


def guarded(text: str) -> str:
    """With a leading apostrophe where a spreadsheet would not keep it as text."""
    at_risk = FORMULA.match(text) or (not SURVIVES.fullmatch(text) and VALUE.fullmatch(text))
    return f"'{text}" if at_risk else text


def number_in(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else None


def check_of(cells: Iterable[tuple[str, str]]) -> str:
    """Of a row's filled cells by heading, whatever their order and their decimal mark."""
    values = (
        f"{heading}\0{cell if (number := number_in(cell)) is None else number + 0.0}"
        for heading, cell in cells
    )
    return f"c{zlib.crc32(chr(0).join(sorted(values)).encode()):08x}"


def is_exported_csv(content: bytes) -> bool:
    """Of a file that is no workbook."""
    first_line = content[:LONGEST_HEADER].replace(b"\0", b"").replace(b"\r", b"\n").split(b"\n")[0]
    return VERSION_COLUMN.encode() in first_line


def read_exported_csv(content: bytes, encoding: str | None = None) -> Sheet:
    """The numbers of a row that has passed its check are floats, as in a workbook."""
    text = _decoded(content, encoding)
    first_line = re.split("[\r\n]", text[:LONGEST_HEADER])[0]
    mark = max(SEPARATORS, key=first_line.count)
    rows = _rows(text, mark)
    headings = [heading.strip() for heading in next(rows)[1]]
    if VERSION_COLUMN not in headings:
        raise UnreadableFileError(
            "A spreadsheet has saved each line of this export as one cell. Use the file as "
            "exported, or export xlsx."
        )
    sheet = Sheet("", [[*headings]], [1], f"separated by {SEPARATORS[mark]}s", SEPARATORS[mark])
    problems, cell_count = [], 0
    for line, cells in rows:
        filled = [(place, cell) for place, cell in enumerate(cells) if cell]
        if not filled:
            continue
        cell_count += len(filled)
        require_within_limits(len(sheet.rows), len(cells), cell_count)
        if filled[-1][0] >= len(headings):
            problems.append(f"Line {line} has more cells than there are headings.")
        elif problem := _add_row(sheet, line, headings, filled):
            problems.append(f"Line {line} {problem}")
    if sheet.lines[1:] and not text.endswith(("\n", "\r")) and len(cells) < len(headings):
        problems.append(f"Line {line} ends early. The file may have been cut short.")
    if problems:
        raise UnreadableFileError(*problems)
    return sheet


def _add_row(sheet: Sheet, line: int, headings: list[str], filled: list[tuple[int, str]]) -> str:
    """Returns what is wrong with the row, if anything."""
    named = {headings[place]: cell for place, cell in filled}
    version, check = named.pop(VERSION_COLUMN, None), named.pop(CHECK, None)
    if version and version.strip().isdecimal():
        require_known_version(version)
    if check and check != check_of(named.items()):
        return ALTERED
    row: list[Cell] = []
    for place, cell in filled:
        if headings[place] not in named:
            continue
        row += [""] * (place - len(row))
        if check and (number := number_in(cell)) is not None:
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
            # The usual decoding would also drop a byte order mark inside a text.
            return content.decode("utf-8-sig")
        except UnicodeDecodeError:
            pass
    return decode(content, encoding)[0]


def _rows(text: str, mark: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=mark, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFileError(
            f"Line {line} cannot be split into cells ({error}). The export was cut short or "
            "altered: use the file as exported, or export xlsx."
        ) from None
