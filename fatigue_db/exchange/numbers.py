"""Numbers as people write them. A column is read as a whole, under one decimal mark."""

import math
import re
from collections.abc import Iterator, Sequence

DECIMAL_MARKS = {"point": ".", "comma": ","}
_SPACERS = " '’"
# Not Unicode's own folding, which would turn 10⁶ into 106.
_TO_ASCII = str.maketrans("−０１２３４５６７８９．，", "-0123456789.,")


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{grouping}{_SPACERS}])\d{{3}}(?:(?P=group)\d{{3}})*"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    # Nobody groups the digits before an exponent: 1.077e6 has a decimal mark.
    exponent = r"(?(group)|(?:[eE][+-]?\d+)?)"
    return re.compile(rf"[+-]?{digits}{exponent}", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def read_number(text: str, decimal: str) -> float | None:
    """The value if the decimal mark is a "point" or a "comma"; None if it is then no number."""
    match = _PATTERNS[decimal].fullmatch(text.translate(_TO_ASCII))
    if match is None:
        return None
    digits = match[0].replace(match["group"], "") if match["group"] else match[0]
    value = float(digits.replace(DECIMAL_MARKS[decimal], "."))
    return value if math.isfinite(value) else None


class NumberColumn:
    """Both readings of a column, and the decimal marks that fit the most of its cells."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        self.readings = {mark: [read_number(c, mark) for c in cells] for mark in DECIMAL_MARKS}
        misfits = {mark: values.count(None) for mark, values in self.readings.items()}
        self.marks = [mark for mark in misfits if misfits[mark] == min(misfits.values())]

    @property
    def certain_mark(self) -> str | None:
        return self.marks[0] if len(self.marks) == 1 else None

    def first_ambiguous_row(self) -> int | None:
        """Where the two marks give two numbers, as "42.000" does."""
        return next((row for row, _ in self._ambiguous_rows()), None)

    def first_row_shrunk_by(self, mark: str) -> int | None:
        """Where this mark makes 420 of "420.000", unless the column shows "1077000.000" too."""
        if any(re.fullmatch(r"\d{4,}[.,]\d{3}", cell) for cell in self.cells):
            return None
        values = self.readings[mark]
        return next((row for row, larger in self._ambiguous_rows() if values[row] != larger), None)

    def _ambiguous_rows(self) -> Iterator[tuple[int, float]]:
        """Each with the larger of its two readings."""
        for row, (one, other) in enumerate(zip(*self.readings.values(), strict=True)):
            if one is not None and other is not None and one != other:
                yield row, max(one, other)

    def largest(self, mark: str) -> float:
        return max((value for value in self.readings[mark] if value is not None), default=0)
