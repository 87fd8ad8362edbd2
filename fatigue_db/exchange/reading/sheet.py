"""Rows of cells, whatever kind of file they came from."""

import unicodedata
from dataclasses import dataclass, field

from fatigue_db.common.text import folded
from fatigue_db.exchange.errors import UnreadableFileError

# Only a workbook has floats. Its truth values and dates arrive as text; an empty cell is "".
Cell = str | float

LOOK_ALIKES = dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
LOOK_ALIKES |= dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff", "")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its line. They may differ in length.

    A text file is one sheet with a `separator` and no name. By line and place in the row,
    `untidied` has the text of a workbook or an export as it stood, where the cell differs from it.
    """

    name: str
    rows: list[list[Cell]]
    lines: list[int]
    description: str
    separator: str | None = None
    hidden: bool = False
    untidied: dict[tuple[int, int], str] = field(default_factory=dict)


def cell_text(cell: Cell) -> str:
    """The cell as a spreadsheet shows it: 7, not 7.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def plain_text(text: str) -> str:
    """Names that look the same must be the same, or one series would split into two."""
    if text.isascii():
        return text
    for look_alike, plain in LOOK_ALIKES.items():
        text = text.replace(look_alike, plain)
    return unicodedata.normalize("NFC", text)


def letters(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(character for character in folded(text) if character.isalnum())


MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
MAX_COLUMNS = 1_000
LARGEST_UNPACKED = 400_000_000
MAX_WORKBOOK_MEMORY = 1_000_000_000
MAX_WORKBOOK_SECONDS = 120
MAX_ROWS_ABOVE_HEADINGS = 100


def require_within_limits(rows: int, columns: int, cells: int) -> None:
    for count, most, things in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise UnreadableFileError(f"The file has more than {most:,} {things}, the limit.")
