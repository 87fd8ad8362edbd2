"""Reads a spectrum whose blocks are classes of stress, at each class's upper limit.

A class is one cell such as "130-140", or a lower and an upper limit in two columns.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise

from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.choices import NO_COLUMN, STRESS_ROLES, Choices
from fatigue_db.exchange.reading.headings import UNKNOWN_UNIT, simplified, stress_unit
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, read_number
from fatigue_db.exchange.reading.roles import STRESS_SOURCES
from fatigue_db.exchange.reading.sheet import Cell, Sheet
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Column, Table

UPPER_LIMITS = "classes, each at its upper limit"
_LIMIT = r"(\d[\d.,]{0,15}?)"
_TO = r"(?:[-–—−~÷…]|--|\.{2,3}|to|bis|à|a)"
# "130-140", "130 to 140", "(130, 140]" as pandas and R write it, and "<20" for the lowest class.
CLASS = re.compile(
    rf"[>≥]? ?{_LIMIT} ?{_TO} ?[<≤]? ?{_LIMIT}(?: ?MPa)?|[(\[]-?{_LIMIT}(?:[;,] |[;,]){_LIMIT}[)\]]"
    rf"|{_LIMIT} ?[<≤]=? ?[^\W\d]\w{{0,5}} ?[<≤]=? ?{_LIMIT}|(?:[<≤]=?|up to|bis) ?{_LIMIT}"
)


class ClassCell(str):
    """The upper limit of a class that was written in one cell."""

    __slots__ = ()


def with_upper_limits(sheet: Sheet) -> Sheet:
    """Return the sheet with each class replaced by its upper limit, in the columns of classes."""
    rows = list(map(_rejoined, sheet.rows)) if sheet.separator == "space" else sheet.rows
    sample = [(place, cell) for row in rows[:SAMPLED_CELLS] for place, cell in enumerate(row)]
    classes = Counter(place for place, cell in sample if _upper_limit(cell))
    numbers = Counter(p for p, cell in sample if looks_numeric(cell) and not _upper_limit(cell))
    # Among plain numbers, "130-140" is more likely a slip.
    if not (places := {place for place in classes if classes[place] > numbers[place]}):
        return sheet
    changed = [[(p in places and _upper_limit(c)) or c for p, c in enumerate(row)] for row in rows]
    return replace(sheet, rows=changed)


def holds_classes(column: Column) -> bool:
    return any(isinstance(cell, ClassCell) for cell in column.cells[:SAMPLED_CELLS])


def with_upper_column(table: Table, choices: Choices, findings: Findings) -> Choices:
    """Return the choices with the column of upper limits as the stress, if there is one.

    Asks if two columns may be the limits of classes or the extremes of cycles.
    """
    if not choices.columns.keys().isdisjoint(STRESS_ROLES):
        return choices
    taken = choices.columns.values()
    numeric = [c for c in table.columns if c.is_numeric and c.reference not in taken][:20]
    for lower, upper in (p for pair in combinations(numeric, 2) for p in (pair, pair[::-1])):
        if not (limits := _limits(lower, upper)) or not _may_be_stresses(lower, upper, numeric):
            continue
        adjoining = sum(0 <= b[0] - a[1] <= 0.11 * (a[1] - a[0]) for a, b in pairwise(limits))
        is_plain = len(limits) > 2 and 2 * adjoining >= len(limits) - 1
        is_named = re.search(r"lower|from|von", simplified(lower.heading))
        has_role = lower.meaning.role or upper.meaning.role
        if not is_plain and not (has_role and len(limits) > (0 if is_named else 1)):
            continue
        if choices.limits_are == "extremes":
            extremes = {"stress_min": lower.reference, "stress_max": upper.reference}
            return replace(choices, columns={**choices.columns, **extremes})
        if is_plain or choices.limits_are:
            return _with_roles(table, lower, upper, choices, findings)
        findings.ask("limits_are", f"What are {lower.label} and {upper.label}?")
    return choices


def _may_be_stresses(lower: Column, upper: Column, columns: list[Column]) -> bool:
    """Return whether the headings allow the two columns to be the limits of the stress.

    Times, steps and wind speeds come in adjoining classes too.
    """
    roles = {lower.meaning.role, upper.meaning.role}
    if abs(lower.place - upper.place) > 2 or not roles <= {None, *STRESS_ROLES} - {"stress_mean"}:
        return False
    if roles & {"stress_min", "stress_max"} and roles & {"stress_range", "stress_amplitude"}:
        return False
    others = (c for c in columns if c not in (lower, upper) and not _lies_within(c, lower, upper))
    has_rival = any(column.meaning.role in STRESS_SOURCES for column in others)
    has_other_unit = UNKNOWN_UNIT in (stress_unit(lower.heading), stress_unit(upper.heading))
    return not has_rival and (roles != {None} or not has_other_unit)


def _with_roles(
    table: Table, lower: Column, upper: Column, choices: Choices, findings: Findings
) -> Choices:
    """Return the choices with `upper` as the stress, unless another column gives that."""
    columns = dict(choices.columns)
    for column in table.columns:
        role = column.meaning.role
        if role in ("stress_min", "stress_max", "stress_mean") and (
            column in (lower, upper) or _lies_within(column, lower, upper)
        ):
            columns[role] = NO_COLUMN
    kinds = ("stress_range", "stress_amplitude")
    others = [c for c in table.columns if c.meaning.role in kinds and c not in (lower, upper)]
    if others:
        return replace(
            choices, columns=columns | {str(others[0].meaning.role): others[0].reference}
        )
    headings = simplified(f"{lower.heading} {upper.heading}")
    if re.search(r"ampl|[σs] ?a\b", headings):
        role = "stress_amplitude"
    elif re.search(r"range|δ|schwingbreite", headings) or choices.stress_is:
        role = "stress_range"
    elif re.search("ampl", simplified(" ".join(table.notes))):
        role = "stress"
    else:
        role = "stress_range"
        findings.warnings.append(
            f"{lower.label} and {upper.label} are taken for the limits of classes of stress range. "
            "Check that they are not those of amplitudes."
        )
    findings.convert(upper, UPPER_LIMITS)
    findings.convert(lower, "their lower limits")
    return replace(choices, columns=columns | {role: upper.reference})


def _limits(lower: Column, upper: Column) -> list[tuple[float, float]]:
    """Return the distinct classes in order, or none if they would overlap."""
    rows = lower.sampled.keys() & upper.sampled.keys()
    limits = sorted({(lower.sampled[row], upper.sampled[row]) for row in rows})
    is_ordered = all(0 <= low < high for low, high in limits)
    return limits if is_ordered and all(a[1] <= b[0] for a, b in pairwise(limits)) else []


def _lies_within(column: Column, lower: Column, upper: Column) -> bool:
    """Return whether the column holds the middles of the classes."""
    rows = column.sampled.keys() & lower.sampled.keys() & upper.sampled.keys()
    within = (lower.sampled[row] < column.sampled[row] < upper.sampled[row] for row in rows)
    return bool(rows) and all(within)


def _upper_limit(cell: Cell) -> ClassCell | None:
    if not isinstance(cell, str) or cell.isdigit() or not (match := CLASS.fullmatch(cell[:50])):
        return None
    *lower, upper = filter(None, match.groups())
    for mark in DECIMAL_MARKS:
        low, high = read_number(lower[0], mark) if lower else 0, read_number(upper, mark)
        if low is not None and high is not None:
            # "140-130" is a class too, in a spectrum that is listed from the top.
            return ClassCell(upper if high >= low else lower[0])
    return None


def _rejoined(row: list[Cell]) -> list[Cell]:
    """Return a row that was split at spaces with "130", "-", "140" as one cell again."""
    for place in range(len(row) - 3):
        if row[place + 1] in ("-", "–", "to", "bis") and _upper_limit(
            joined := " ".join(map(str, row[place : place + 3]))
        ):
            return [*row[:place], joined, *row[place + 3 :]]
    return row
