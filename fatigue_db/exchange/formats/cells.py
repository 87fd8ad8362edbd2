"""Converts the cells of our tables to values, accepting loosely typed input."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from evaluation.wording import listed
from fatigue_db.common.text import number_text
from fatigue_db.exchange.formats.columns import CHOICE_PREFIX, Column, Kind
from fatigue_db.exchange.reading import (
    Cell,
    cell_text,
    read_failure_location,
    read_number,
    read_origin,
    read_runout_flag,
    read_stress_ratio,
    read_yes_no,
)
from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS
from fatigue_db.exchange.reading.runout_words import BLANKS
from fatigue_db.exchange.reading.sheet import letters, plain_text

NUMERIC_KINDS = (Kind.NUMBER, Kind.COUNT, Kind.RATIO)
MAX_COUNT = 10**18
SYNONYMS: dict[str, Callable[[Cell], str | None]] = {
    "failure_location": read_failure_location,
    "read_from": read_origin,
}


class BadCellError(ValueError):
    """A cell cannot be read. The message continues a sentence that starts with the cell's value."""


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that numbers typed as text use, or None if it is not clear."""
    marks: set[str] = set()
    for cell in cells:
        fitting = [mark for mark in DECIMAL_MARKS if read_number(cell, mark) is not None]
        marks.update(fitting if len(fitting) == 1 else ())
    return marks.pop() if len(marks) == 1 else None


def parse_cell(cell: Cell, column: Column, mark: str | None) -> Any:
    """Return the value of a cell, or None if it means "unknown".

    Raise BadCellError if it cannot be read. `mark` is the table's decimal mark, if known. Do not
    use this for text columns.
    """
    if column.kind is Kind.RATIO and (ratio := read_stress_ratio(cell)) is not None:
        return -ratio if math.isinf(ratio) and cell_text(cell)[0] in "-−–" else ratio
    if column.kind is Kind.CHOICE and (chosen := _choice(cell, column)):
        return chosen
    if column.kind is Kind.YES_NO:
        flag = read_runout_flag(cell) if column.name == "runout" else read_yes_no(cell)
        if flag is not None:
            return flag
    if column.name == "runout" and cell not in BLANKS:
        raise BadCellError("is not yes or no.")
    if is_unknown(cell):
        return None
    if column.kind is Kind.DETAIL:
        return _detail(cell, column)
    if column.kind in (Kind.NUMBER, Kind.COUNT):
        return _number(cell, column, mark)
    if column.kind is Kind.RATIO:
        raise BadCellError("is not a stress ratio: a number other than 1, or inf.")
    allowed = [value for value, _ in column.choices] or ["yes", "no"]
    raise BadCellError(f"is not {listed(allowed, 'or', most=30)}.")


def _choice(cell: Cell, column: Column) -> str | None:
    """Return the choice that the cell names by value, label or synonym, or None."""
    text = cell_text(cell)
    if text in (values := dict(column.choices)):
        return text
    if column.name.startswith(CHOICE_PREFIX):
        # Signs count here: “t < 5” is not “t > 5”, nor “1:25” “12:5”.
        return next((value for value in values if _loosely(value) == _loosely(text)), None)
    if word := letters(text):
        for value, label in column.choices:
            # Either half of a label such as "none (as welded)" is accepted.
            if word in map(letters, (value, label, *label.split("("))):
                return value
    synonym = SYNONYMS[column.name](cell) if column.name in SYNONYMS else None
    return synonym if synonym in values else None


def _loosely(text: str) -> str:
    return " ".join(plain_text(text).casefold().split())


def _detail(cell: Cell, column: Column) -> str:
    text = cell_text(cell).replace("–", "-").casefold()
    for code, name in column.choices:
        if text.replace(",", ".") == code.casefold() or text == f"{code} {name}".casefold():
            return code
    wanted = (
        "detail of the catalogue, such as 8.5-1"
        if column.name == "detail"
        else "newly proposed detail, such as 8.5-13"
    )
    raise BadCellError(
        f"is no {wanted}. If a spreadsheet has made a date of it, format the column as text and "
        "type it again."
    )


def _number(cell: Cell, column: Column, mark: str | None) -> float | int:
    readings = {name: read_number(cell, name) for name in DECIMAL_MARKS}
    candidates = {value for value in readings.values() if value is not None}
    if not candidates:
        raise BadCellError("is not a number.")
    number = max(candidates, key=abs)
    if len(candidates) > 1:
        by_mark = readings[mark] if mark else None
        # The decimal mark of other cells may resolve "42.000" to 42,000 cycles or 42 MPa,
        # but never to 42 cycles or 42,000 MPa.
        if by_mark is None or (by_mark == number) != (column.kind is Kind.COUNT):
            meanings = listed(map(number_text, sorted(candidates)), "or")
            raise BadCellError(f"may mean {meanings}. Write it so that only one fits.")
        number = by_mark
    if column.kind is not Kind.COUNT:
        return number
    # A formula such as =1.077*10^6 differs from a whole number in its last bit.
    if abs(number) > MAX_COUNT or not math.isclose(number, round(number), rel_tol=1e-15):
        raise BadCellError("is not a whole number of a possible size.")
    return round(number)
