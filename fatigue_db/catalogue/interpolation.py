"""The category between two rows, which for a lattice joint runs linearly with t0/ti."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from fatigue_db.catalogue.conditions import Quantity, Values, value_of
from fatigue_db.catalogue.rows import JsonObject
from fatigue_db.common.text import number_text

# The condition of a row that is interpolated from, such as "t0/ti >= 2.0".
END = re.compile(r"(\w+)/(\w+) [<>]?= ([\d.]+)")


class End(NamedTuple):
    """One of the two points that are interpolated between."""

    ratio: Fraction
    above: str
    below: str
    row: JsonObject

    @property
    def text(self) -> str:
        return f"{float(self.ratio):g}"


def category_text(category: float) -> str:
    """Format a category; an interpolated one has up to two decimals."""
    return f"{round(category, 2):g}"


def interpolation_rule(rows: Sequence[JsonObject]) -> str:
    """Return how the rows are interpolated as a sentence, or "" if they are not."""
    if not (ends := _ends(rows)):
        return ""
    low, high = ends
    ratio = f"{low.above}/{low.below}"
    return (
        f"Between {ratio} = {low.text} and {high.text}, the category is interpolated linearly: "
        f"{_formula(low, high, ratio)}."
    )


def interpolated_row(rows: Sequence[JsonObject], values: Values) -> JsonObject | None:
    """Return a row for values that lie strictly between the two interpolated rows, or else None.

    It has the further key `working`: the calculation, as a sentence.
    """
    if not (ends := _ends(rows)):
        return None
    low, high = ends
    ratio = value_of(Quantity(low.above, low.below, divides=True), values)
    if ratio is None or not low.ratio < ratio < high.ratio:
        return None
    start, rise = low.row["category"], high.row["category"] - low.row["category"]
    category = float(start + rise * (ratio - low.ratio) / (high.ratio - low.ratio))
    numbers = f"{number_text(values[low.above])}/{number_text(values[low.below])}"
    return {
        **low.row,
        "category": category,
        "condition": f"{low.text} < {low.above}/{low.below} < {high.text}",
        "working": f"Interpolated: {_formula(low, high, numbers)} = {category_text(category)}.",
    }


def _ends(rows: Sequence[JsonObject]) -> tuple[End, End] | None:
    ends = [
        End(Fraction(match[3]), match[1], match[2], row)
        for row in rows
        if row["interpolated"] and (match := END.fullmatch(row["condition"]))
    ]
    if len(ends) != 2:
        return None
    low, high = sorted(ends, key=lambda end: end.ratio)
    return low, high


def _formula(low: End, high: End, ratio: str) -> str:
    start, stop = low.row["category"], high.row["category"]
    return f"{start} + ({stop} − {start}) · ({ratio} − {low.text}) / ({high.text} − {low.text})"
