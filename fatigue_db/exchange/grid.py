"""From delimited text to named columns of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

from evaluation.wording import listed
from fatigue_db.common.text import folded
from fatigue_db.exchange.errors import UnreadableFileError

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
MOST_LINES_ABOVE_HEADER = 100
# Only the units that need no conversion. Any other makes the heading, or the row, unknown.
PLAIN_UNITS = ("", "mpa", "nmm2", "cycles")
# "#N/A" and "#DIV/0!" are a spreadsheet's errors, not comments.
COMMENT = re.compile(r"```|#(?!N/A|NV|[A-Z/0]+[!?]|#+$)")
LOOK_ALIKES = str.maketrans("\u00a0\u2009\u202f", "   ", "\u200b\u200e\u200f\u2060")


@dataclass(frozen=True)
class Grid:
    """`lines` holds each row's line in the file; `notes` say what was passed over."""

    columns: dict[str, list[str]]
    lines: list[int]
    separator: str
    ignored_columns: list[str]
    notes: list[str]


def letters(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(character for character in folded(text) if character.isalnum())


def read_grid(text: str, required: tuple[str, ...], optional: tuple[str, ...]) -> Grid:
    """The columns with these names. The required ones are those that hold numbers."""
    names = {letters(name) + unit: name for name in required + optional for unit in PLAIN_UNITS}
    file_lines = list(io.StringIO(text, newline=None))
    header_line, separator, headings = _find_header(file_lines, required, names)
    places: dict[str, int] = {}
    for place, heading in enumerate(headings):
        if (name := names.get(letters(heading))) and places.setdefault(name, place) != place:
            raise UnreadableFileError(
                f"Line {header_line}: two columns are named {name}. Keep one."
            )

    rows: list[list[str]] = []
    lines, passed_over, problems = [], [], []
    for line, cells in _rows(file_lines[header_line:], separator, header_line):
        cells += [""] * (len(headings) - len(cells))
        numbers = [cells[places[name]] for name in required]
        if not any(cells):
            continue
        is_units = not rows and any(numbers) and all(letters(c) in PLAIN_UNITS for c in cells)
        is_comment = COMMENT.match(cells[0]) and (
            cells[0].startswith("# ") or not all(cell[:1].isdigit() for cell in numbers)
        )
        if is_comment or is_units or cells == headings:
            passed_over.append(line)
        elif stray := [c for c, h in zip_longest(cells, headings) if c and h is None]:
            problems.append(
                f"Line {line} has more cells than there are headings ({stray[0]!r} is left "
                f"over). Put quotes round a cell that holds {SEPARATORS[separator]}."
            )
        else:
            rows.append(cells)
            lines.append(line)
    if problems := problems + _comments_or_labels(rows, lines):
        raise UnreadableFileError(*problems)
    if not rows:
        raise UnreadableFileError(f"There are no tests below the headings in line {header_line}.")
    ignored = [
        heading or f"column {place + 1}"
        for place, heading in enumerate(headings)
        if place not in places.values() and any(row[place] for row in rows)
    ]
    notes = [f"headings in line {header_line}"] if header_line > 1 else []
    if passed_over:
        notes.append(f"comments, units or repeated headings skipped in line {listed(passed_over)}")
    columns = {name: [row[place] for row in rows] for name, place in places.items()}
    return Grid(columns, lines, separator, ignored, notes)


def _comments_or_labels(rows: list[list[str]], lines: list[int]) -> list[str]:
    """Where every test starts with #, that is its label. Where only some do, it may be either."""
    marked = [(n, row[0]) for n, row in zip(lines, rows, strict=True) if COMMENT.match(row[0])]
    return [
        f"Line {line}: {cell!r} may be a label, or a test that was commented out. Remove the # "
        "to use the test, or put a space after it to skip the line."
        for line, cell in (marked if len(marked) < len(rows) else [])
    ]


def _find_header(
    file_lines: list[str], required: tuple[str, ...], names: dict[str, str]
) -> tuple[int, str, list[str]]:
    for line, text in enumerate(islice(file_lines, MOST_LINES_ABOVE_HEADER + 1), start=1):
        for separator in SEPARATORS:
            try:
                _, cells = next(_rows([text], separator, 0))
            except UnreadableFileError:
                continue
            # Split at spaces, a title or "stress_range, cycles" could pass for headings.
            if separator == " " and not all(re.fullmatch(r"#|\w+", cell) for cell in cells):
                continue
            if separator == " " and cells[:1] == ["#"]:
                del cells[0]
            if set(required) <= {names.get(letters(cell)) for cell in cells}:
                return line, separator, cells
            _refuse_other_units(line, cells, required, names)
    first = next((text.strip() for text in file_lines if text.strip()), None)
    if first is None:
        raise UnreadableFileError("The file is empty.")
    raise UnreadableFileError(
        f"No line has the headings {listed(required)}. The file begins with {first[:80]!r}. "
        "Name the columns stress_range (in MPa, not the amplitude), cycles and runout."
    )


def _refuse_other_units(
    line: int, cells: list[str], required: tuple[str, ...], names: dict[str, str]
) -> None:
    bare = [letters(re.split(r"[(\[]", cell)[0]) for cell in cells]
    if set(required) <= {names.get(name) for name in bare}:
        cell = next(
            cell
            for cell, name in zip(cells, bare, strict=True)
            if names.get(name) in required and letters(cell) not in names
        )
        raise UnreadableFileError(
            f"Line {line}: the unit of {cell!r} is not read. Give stress ranges in MPa, and "
            "single cycles."
        )


def _rows(file_lines: list[str], separator: str, offset: int) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        file_lines = [text.strip() + "\n" for text in file_lines]
    # Strict, as an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(file_lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = offset + 1
    try:
        for cells in reader:
            yield line, [_plain(cell) for cell in cells]
            line = offset + reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFileError(
            f"Line {line} cannot be split into cells ({error}). Check its quotation marks."
        ) from None


def _plain(cell: str) -> str:
    """Names that look the same must be the same, or one series would split into two."""
    return unicodedata.normalize("NFC", cell).translate(LOOK_ALIKES).strip()
