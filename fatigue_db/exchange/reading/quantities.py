"""Converts the columns of stresses and cycles to numbers, in MPa and single cycles.

Finds each column's unit and decimal mark, and asks the user if either is unclear.
"""

import re
from dataclasses import dataclass
from itertools import chain, islice

from evaluation.wording import listed
from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading.cells import is_unknown, split_runout_mark
from fatigue_db.exchange.reading.choices import CYCLE_ROLES, QUANTITY_ROLES, STRESS_ROLES, Choices
from fatigue_db.exchange.reading.headings import (
    CYCLE_UNITS,
    STRESS_UNITS,
    UNKNOWN_UNIT,
    cycles_unit,
    simplified,
    stress_unit,
    take_units,
)
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, NumberColumn, rounded
from fatigue_db.exchange.reading.runout_words import Outcome, read_outcome, speaks_of_runouts
from fatigue_db.exchange.reading.sheet import Cell, cell_text, letters
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Column, Table

# In MPa. No metal withstands this, so "132.500" cannot mean 132,500 MPa.
IMPOSSIBLE_STRESS = 10_000
# In a title, COUNT matches a number of cycles ("2 million") and SCALE a unit ("in millions").
COUNT = re.compile(r"\d[\d.,]* ?(?:[x*·] ?10\S+|mi[ol]\w*|thousand)")
SCALE = re.compile(
    r"thousands|millions|tausend|\btsd|(?:kilo|mega).?(?:cyc|zyk)|\bk(?:cyc|lw)"
    r"|(?:\bin|\bx|[(\[]|^) ?(?:mio\b|million|10\^|1[,.]?000\b(?! ?[a-bd-km-y]))"
)

# Far above any real count, and far below where a conversion would overflow.
LARGEST_NUMBER = 1e15
UNITS = STRESS_UNITS | CYCLE_UNITS
IN_MEGAPASCALS = re.compile(r"(.*\d) ?(?:MPa|N/mm[²2])", re.IGNORECASE)
BRACKET_LEGEND = re.compile(r"bracket|parenthes|klammer|\([ .…]*\)", re.IGNORECASE)
# A number with two thousands separators, such as "1.077.000".
TWO_GROUPS = re.compile(r"\d{1,3}([.,])\d{3}\1\d{3}")


@dataclass
class Quantity:
    """A column of stresses or cycles, with its `values` in MPa or single cycles.

    `cells` are the column's cells without run-out marks or a repeated unit. `marked` contains the
    rows that had a run-out mark, and `mark` is the decimal mark. `unit` is None if it is unclear.
    """

    role: str
    column: Column
    cells: list[Cell]
    numbers: NumberColumn
    unit: str | None
    marked: set[int]
    values: list[float | None]
    mark: str = "point"

    @property
    def factor(self) -> float:
        return UNITS[self.unit].factor if self.unit else 1

    def complain_of_cells(self, name: str, findings: Findings, required: bool) -> None:
        """Add an error under the role `name` for each invalid cell, and clear its value.

        Empty cells are allowed unless `required` is true.
        """
        readings = self.numbers.readings
        unreadable = {cell for cell, value in readings[self.mark].items() if value is None}
        if not required:
            unreadable = {cell for cell in unreadable if not is_unknown(cell)}
        is_signed = self.role in ("stress_max", "stress_min", "stress_mean")
        for row, cell in enumerate(self.cells):
            if cell in unreadable:
                fits_other = any(values[cell] is not None for values in readings.values())
                detail = (
                    f" with a decimal {self.mark}, as this column is read" if fits_other else ""
                )
                findings.complain(name, self.column, row, f"is not a number{detail}.")
            elif abs(self.values[row] or 0) > LARGEST_NUMBER:
                findings.complain(name, self.column, row, "is too large.")
                self.values[row] = None
            elif not is_signed and (value := self.values[row]) is not None and value <= 0:
                findings.complain(name, self.column, row, "must be greater than zero.")
                self.values[row] = None


def read_quantities(
    table: Table, roles: dict[str, Column], choices: Choices, findings: Findings
) -> dict[str, Quantity]:
    """Return the columns of stresses and cycles as numbers, keyed by role.

    A column whose cells do not show the decimal mark takes it from the other columns.
    """
    quantities = {
        role: _new_quantity(role, column, table, roles, choices, findings)
        for role, column in roles.items()
        if role in QUANTITY_ROLES
    }
    column_marks = {role: _column_decimal_mark(quantity) for role, quantity in quantities.items()}
    evidence = {mark for mark in column_marks.values() if mark}
    if "stress_ratio" in roles and not evidence:
        evidence = set(NumberColumn(roles["stress_ratio"].filled).marks)
    shared_mark = evidence.pop() if len(evidence) == 1 else None
    for role, quantity in quantities.items():
        quantity.mark = choices.decimal or column_marks[role] or shared_mark or "point"
        ambiguous_cells = (
            [] if choices.decimal else _ambiguous_cells(quantity, column_marks[role], shared_mark)
        )
        _fill_values(quantity, ambiguous_cells, findings)
    return quantities


def unit_of(
    role: str,
    numbers: NumberColumn,
    table: Table,
    roles: dict[str, Column],
    choices: Choices,
    findings: Findings,
) -> str | None:
    """Return the column's unit, as a key of STRESS_UNITS or CYCLE_UNITS.

    If the unit is unclear, adds a question to `findings` and returns None.
    """
    is_stress = role in STRESS_ROLES
    key, default = ("stress_unit", "MPa") if is_stress else ("cycles_unit", "cycles")
    read_unit = stress_unit if is_stress else cycles_unit
    related_headings = [
        roles[r].heading for r in (STRESS_ROLES if is_stress else CYCLE_ROLES) if r in roles
    ]
    column = roles[role]
    heading_unit = read_unit(column.heading)
    if chosen := getattr(choices, key):
        # Where some headings lack a unit, the choice is meant for those.
        fills_a_gap = any(
            read_unit(heading) in (None, UNKNOWN_UNIT) for heading in related_headings
        )
        return (
            heading_unit
            if fills_a_gap and heading_unit not in (None, UNKNOWN_UNIT)
            else str(chosen)
        )
    if heading_unit == UNKNOWN_UNIT:
        reason = f"The unit of {column.label} is not known."
    elif heading_unit:
        return heading_unit
    elif text := next(
        (heading for heading in related_headings if read_unit(heading) not in (None, default)),
        _text_with_other_unit(table, is_stress),
    ):
        reason = f"{column.label} has no unit, but the file says {text[:60]!r}."
    elif is_stress and _is_far_too_large(numbers):
        reason = f"The numbers in {column.label} are too large for MPa."
    else:
        return default
    findings.ask(key, f"{reason} Which unit is it?")
    return None


def _text_with_other_unit(table: Table, is_stress: bool) -> str | None:
    """Return a title, note or cell of a unit column that names a non-default unit, or None.

    That unit may apply to the numbers.
    """
    unit_columns = (c for c in table.columns if re.search("(unit|einheit)s?$", letters(c.heading)))
    unit_cells = (cell_text(cell) for column in unit_columns for cell in column.filled)
    texts = chain(table.notes, islice(unit_cells, SAMPLED_CELLS))
    for text in texts:
        simple = simplified(text)
        # A title gives a modulus in GPa, and "run-outs at 2 × 10⁶" names a count, not a unit.
        if is_stress and take_units(simple, STRESS_UNITS)[0] - {"MPa", "GPa", "Pa"}:
            return text
        if not is_stress and SCALE.search(COUNT.sub(" ", simple)):
            return text
    return None


def _is_far_too_large(numbers: NumberColumn) -> bool:
    """Return whether most of the values would be impossible as stresses in MPa."""
    if min(numbers.largest(mark) for mark in numbers.marks) < IMPOSSIBLE_STRESS:
        return False
    values = [value for value in numbers.readings[numbers.marks[0]].values() if value]
    return 2 * sum(value >= IMPOSSIBLE_STRESS for value in values) > len(values)


def _new_quantity(
    role: str,
    column: Column,
    table: Table,
    roles: dict[str, Column],
    choices: Choices,
    findings: Findings,
) -> Quantity:
    """Return the column as a Quantity with its unit. Its values are filled in later."""
    marked: set[int] = set()
    if role in CYCLE_ROLES:
        cells, marked = _without_runout_marks(column, table)
    else:
        cells = _without_megapascals(column, choices)
    numbers = NumberColumn(cells)
    unit = unit_of(role, numbers, table, roles, choices, findings)
    quantity = Quantity(role, column, cells, numbers, unit, marked, [None] * len(cells))
    if unit and quantity.factor != 1:
        findings.convert(column, f"{UNITS[unit].words or unit} × {quantity.factor:,.7g}")
    return quantity


def _without_megapascals(column: Column, choices: Choices) -> list[Cell]:
    """Return the cells without a trailing "MPa", unless the column has another unit."""
    if (choices.stress_unit or column.meaning.unit or "MPa") != "MPa":
        return column.cells
    texts = (cell for cell in column.filled if isinstance(cell, str))
    bare: dict[Cell, Cell] = {c: match[1] for c in texts if (match := IN_MEGAPASCALS.fullmatch(c))}
    return [bare.get(cell, cell) for cell in column.cells] if bare else column.cells


def _without_runout_marks(column: Column, table: Table) -> tuple[list[Cell], set[int]]:
    """Return the cells without their run-out marks, and the rows that had one.

    A legend can make * a run-out mark, or give brackets another meaning.
    """
    notes = (*table.notes, column.heading)
    legends = (text.partition("*")[2] for text in notes if "*" in text)
    star_is_runout = any(read_outcome(legend) is Outcome.RUNOUT for legend in legends)
    brackets_differ = any(BRACKET_LEGEND.search(t) and not speaks_of_runouts(t) for t in notes)
    changed: dict[Cell, tuple[Cell, bool]] = {}
    for cell in column.filled:
        if not isinstance(cell, str) or cell.isdigit() or (brackets_differ and cell[0] in "(["):
            continue
        if star_is_runout and re.search(r"^\*|\*$", cell):
            changed[cell] = split_runout_mark(cell.strip("* "))[0], True
        elif (split := split_runout_mark(cell)) != (cell, False):
            changed[cell] = split
    if not changed:
        return column.cells, set()
    marked = {row for row, c in enumerate(column.cells) if c in changed and changed[c][1]}
    return [changed[cell][0] if cell in changed else cell for cell in column.cells], marked


def _column_decimal_mark(quantity: Quantity) -> str | None:
    """Return the decimal mark that the column's own cells show, or None."""
    numbers = quantity.numbers
    if quantity.role in STRESS_ROLES and numbers.differing:
        largest = {mark: numbers.largest(mark) * quantity.factor for mark in numbers.marks}
        possible = [mark for mark, stress in largest.items() if stress < IMPOSSIBLE_STRESS]
        if len(possible) == 1:
            return possible[0]
    return numbers.certain_mark


def _ambiguous_cells(
    quantity: Quantity, column_mark: str | None, shared_mark: str | None
) -> list[str]:
    """Return the cells whose value depends on a decimal mark that is still unclear."""
    numbers = quantity.numbers
    if not (column_mark or shared_mark):
        return numbers.ambiguous
    if quantity.role in STRESS_ROLES or quantity.factor > 1:
        return []
    # The stresses' decimal mark may decide that "42.000" is 42,000 cycles, but never that it is 42.
    return numbers.shrunk_by(quantity.mark)


def _fill_values(quantity: Quantity, ambiguous_cells: list[str], findings: Findings) -> None:
    """Set the quantity's values, and ask for the decimal mark if any cell is ambiguous."""
    numbers, column, factor = quantity.numbers, quantity.column, quantity.factor
    values = numbers.readings[quantity.mark]
    if factor != 1:
        values = {cell: value and rounded(value * factor) for cell, value in values.items()}
    if ambiguous_cells:
        cell = ambiguous_cells[0]
        meanings = listed(map(number_text, numbers.meanings(cell)), "or")
        line = findings.lines[quantity.cells.index(cell)]
        findings.ask(
            "decimal",
            f"Line {line}, column {column.heading or column.place + 1}: {cell!r} may mean "
            f"{meanings}. Which is the decimal mark?",
        )
        values = values | dict.fromkeys(ambiguous_cells)
    elif quantity.mark == "comma" and numbers.differing:
        has_comma = any(DECIMAL_MARKS["comma"] in cell for cell in numbers.differing)
        findings.convert(column, "decimal comma" if has_comma else "points between thousands")
    elif any("," in cell for cell in numbers.differing):
        findings.convert(column, "commas between thousands")
    if quantity.unit:
        quantity.values = [values[cell] for cell in quantity.cells]
    if quantity.unit == "cycles" and any(map(TWO_GROUPS.fullmatch, numbers.differing)):
        _report_lost_thousands(quantity, findings)


def _report_lost_thousands(quantity: Quantity, findings: Findings) -> None:
    """Report numeric cells below 1000 in a column whose large counts are text.

    A spreadsheet that expects a decimal point keeps "1.077.000" as text, but turns 42.000 into 42.
    """
    for row, cell in enumerate(quantity.cells):
        if isinstance(cell, float) and cell < 1000:
            complaint = "may have lost its thousands: larger counts in this column are text."
            findings.complain(quantity.role, quantity.column, row, complaint)
            quantity.values[row] = None
