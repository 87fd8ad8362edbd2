"""The Sheet type that every kind of file is read into, its text helpers, and the size limits."""

import unicodedata
from dataclasses import dataclass, field

from fatigue_db.common.text import folded
from fatigue_db.exchange.errors import UnreadableFileError

# Only workbooks and our own exports have floats. Booleans and dates are text; an empty cell is "".
Cell = str | float

LOOK_ALIKES = dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
LOOK_ALIKES |= dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff", "")

MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
MAX_COLUMNS = 1_000
LARGEST_UNPACKED = 400_000_000  # bytes
MAX_WORKBOOK_MEMORY = 1_000_000_000  # bytes
MAX_WORKBOOK_SECONDS = 120
MAX_ROWS_ABOVE_HEADINGS = 100


@dataclass(frozen=True)
class Sheet:
    """The non-empty rows of a text file or of one sheet of a workbook.

    Attributes
    ----------
    name : str
        The sheet's name, or "" for a text file.
    rows : list of list of Cell
        The rows, which may differ in length. An empty cell is "".
    lines : list of int
        Each row's line in the file or sheet, from 1.
    description : str
        A phrase for the user, such as "UTF-8, separated by commas".
    separator : str or None
        The name of a text file's separator, such as "comma". None for a workbook.
    hidden : bool
        Whether the workbook hides the sheet.
    untidied : dict of (int, int) to str
        The original text of the cells that were trimmed or normalised, by line and column
        index from 0. It is only filled for workbooks and our own exports.
    hidden_lines : set of int
        The lines that a workbook hides, by hand or by a filter.
    comments : dict of int to str
        The comments on a workbook's cells, or beside the rows of a LaTeX table, by line.
    """

    name: str
    rows: list[list[Cell]]
    lines: list[int]
    description: str
    separator: str | None = None
    hidden: bool = False
    untidied: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    comments: dict[int, str] = field(default_factory=dict)


def cell_text(cell: Cell) -> str:
    """Return a cell as a spreadsheet shows it.

    Parameters
    ----------
    cell : str or float
        The cell.

    Returns
    -------
    str
        Text unchanged, or a number with at most 15 significant digits: 7.0 gives "7".
    """
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def column_index(name: str) -> int:
    """Return the index from 0 of a column's name in a spreadsheet, such as "AB"."""
    number = 0
    for letter in name.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def column_name(index: int) -> str:
    """Return a spreadsheet's name for the column with this index from 0."""
    return (column_name(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def plain_text(text: str) -> str:
    """Return the text in Unicode NFC, with plain spaces and no invisible characters.

    Names that look the same must be equal, or one series would split into two.
    """
    if text.isascii():
        return text
    for look_alike, plain in LOOK_ALIKES.items():
        text = text.replace(look_alike, plain)
    return unicodedata.normalize("NFC", text)


def letters(text: str) -> str:
    """Return the text in lower case, without accents, spaces or punctuation."""
    return "".join(character for character in folded(text) if character.isalnum())


def require_within_limits(rows: int, columns: int, cells: int) -> None:
    """Raise UnreadableFileError if there are too many rows, columns or cells."""
    for count, limit, noun in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise UnreadableFileError(f"The file has more than {limit:,} {noun}, the limit.")
