"""Parses numbers with a decimal point or comma, thousands separators and powers of ten.

All cells of a column are read with the same decimal mark.
"""

import math
import re
from collections.abc import Sequence

from fatigue_db.exchange.reading.sheet import Cell, plain_text

DECIMAL_MARKS = {"point": ".", "comma": ","}
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_GROUP_SEPARATORS = " '’"
# Unicode's NFKC normalisation is not used, because it would turn 10⁶ into 106.
_TO_ASCII = str.maketrans("−–‐‑－＋０１２３４５６７８９．，", "-----+0123456789.,")
_POWER = re.compile(r"(?:(?<=\d) ?[x×*·⋅] ?|^)10(?:(?:\^|\*\*)([+-]?\d+)|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))$")
_MAX_NUMBER_LENGTH = 40


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?P<group>[{grouping}{_GROUP_SEPARATORS}])\d{{3}}(?:(?P=group)\d{{3}})*"
    )
    digits = rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    # Nobody groups the digits before an exponent: 1.077e6 has a decimal mark.
    exponent = r"(?(group)|(?:[eE][+-]?\d+)?)"
    return re.compile(rf"[+-]?{digits}{exponent}", re.ASCII)


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}


def read_number(cell: Cell, decimal: str) -> float | None:
    """Parse a number, such as "1,077,000", "132,5" or "2·10⁶".

    Parameters
    ----------
    cell : str or float
        The cell.
    decimal : {"point", "comma"}
        The decimal mark. The other mark, a space or an apostrophe may separate thousands.

    Returns
    -------
    float or None
        The value, or None if the cell is not a finite number with this decimal mark.
    """
    if not isinstance(cell, str):
        return float(cell) if math.isfinite(cell) else None
    if len(cell) > _MAX_NUMBER_LENGTH:
        return None
    if not cell.isascii():
        cell = plain_text(cell).translate(_TO_ASCII)
    elif cell.isdigit():
        return float(cell)
    # In a spreadsheet, a leading apostrophe forces a cell to be text.
    text = cell.strip().removeprefix("'")
    match = _PATTERNS[decimal].fullmatch(text)
    if match is None and "10" in text:
        match = _PATTERNS[decimal].fullmatch(_in_e_notation(text))
    if match is None:
        return None
    digits = match[0].replace(match["group"], "") if match["group"] else match[0]
    value = float(digits.replace(DECIMAL_MARKS[decimal], "."))
    return value if math.isfinite(value) else None


def _in_e_notation(text: str) -> str:
    """Rewrite a power of ten in E notation: "2·10⁶" as "2e6"."""
    if power := _POWER.search(text):
        return f"{text[: power.start()] or 1}e{power[1] or power[2].translate(SUPERSCRIPTS)}"
    return text


def rounded(value: float) -> float:
    """Round to 13 significant digits, to remove the floating-point noise of a conversion."""
    return float(f"{value:.13g}")


class NumberColumn:
    """A column's distinct cells, each parsed with a decimal point and with a decimal comma.

    `readings[mark][cell]` is the value or None. `differing` lists the cells whose two readings
    differ, and `marks` the decimal marks under which the most cells are numbers.
    """

    def __init__(self, cells: Sequence[Cell]) -> None:
        distinct = dict.fromkeys(cells)
        point = {cell: read_number(cell, "point") for cell in distinct}
        marked = [c for c in distinct if isinstance(c, str) and not c.isdigit() and c]
        comma = point | {cell: read_number(cell, "comma") for cell in marked}
        self.readings = {"point": point, "comma": comma}
        self.differing = [cell for cell in marked if point[cell] != comma[cell]]
        misfits = {
            mark: sum(values[cell] is None for cell in self.differing)
            for mark, values in self.readings.items()
        }
        self.marks = [mark for mark in misfits if misfits[mark] == min(misfits.values())]
        # Such as "42.000", which is a number under either mark.
        self.ambiguous = [c for c in self.differing if None not in (point[c], comma[c])]

    @property
    def certain_mark(self) -> str | None:
        """The decimal mark, or None if both fit equally well."""
        return self.marks[0] if len(self.marks) == 1 else None

    def meanings(self, cell: Cell) -> list[float]:
        """Return the cell's value under each decimal mark, with 0 where it is not a number."""
        return [values[cell] or 0 for values in self.readings.values()]

    def shrunk_by(self, mark: str) -> list[str]:
        """Return the ambiguous cells that this mark reads as the smaller value: "420.000" as 420.

        Returns [] if a cell such as "1077000.000" shows that the column has three decimals.
        """
        if any(re.fullmatch(r"\d{4,}[.,]\d{3}", cell) for cell in self.differing):
            return []
        return [c for c in self.ambiguous if self.readings[mark][c] != max(self.meanings(c))]

    def largest(self, mark: str) -> float:
        """Return the largest absolute value under this decimal mark."""
        return max((abs(value) for value in self.readings[mark].values() if value), default=0)
