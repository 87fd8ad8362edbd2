"""Converts the columns of stresses and cycles to numbers, in MPa and single cycles.

Finds each column's unit and decimal mark, and asks the user if either is unclear.
"""

import math
import re
from dataclasses import dataclass

from evaluation.wording import listed
from fatigue_db.common.plausibility import MIN_USUAL_STRESS
from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading import surroundings
from fatigue_db.exchange.reading.cells import is_unknown, split_runout_mark, split_unknown_mark
from fatigue_db.exchange.reading.checks import SHORTEST_USUAL_SERIES
from fatigue_db.exchange.reading.choices import (
    ANSWERS,
    CYCLE_ROLES,
    QUANTITY_ROLES,
    SCALES,
    STRESS_ROLES,
    Choices,
)
from fatigue_db.exchange.reading.headings import (
    CYCLE_UNITS,
    STRESS_UNITS,
    UNKNOWN_UNIT,
    cycles_unit,
    is_bare_kind,
    simplified,
    split_logarithm,
    stress_unit,
    take_units,
    unknown_words,
)
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, NumberColumn, rounded
from fatigue_db.exchange.reading.runout_words import Outcome, read_outcome, speaks_of_runouts
from fatigue_db.exchange.reading.sheet import Cell, cell_text, letters
from fatigue_db.exchange.reading.surroundings import (
    heading_above,
    names_a_load,
    text_against_unit,
    text_on_loads,
    text_on_unit,
    unit_column,
)
from fatigue_db.exchange.reading.table import Column, Table

# In MPa. No metal withstands this, so "132.500" cannot mean 132,500 MPa.
IMPOSSIBLE_STRESS = 10_000
# The largest logarithms to base 10 that are plausible: of 10¹⁰ cycles, and of 4,000 MPa.
MAX_LOG_CYCLES, MAX_LOG_STRESS = 9.5, 3.6
# In MPa. The highest level of a series is hardly ever below this.
SMALL_STRESS = 50
LOW_CYCLE = re.compile(r"low.cycle|\blcf\b|kurzzeit", re.IGNORECASE)
BASES = {"log10": 10, "ln": math.e}
# Words in a heading of cycles that say nothing of their unit.
ABOUT_CYCLES = (
    r"for|until|till|end|final|crack|cracking|initiation|rupture|stop|stopped|endured|observed"
    r"|experimental|exp|actual|achieved|reached|fatigue|ertragene?|erreichte?|gesamt|zur|per|pro"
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
    `scale` is a key of BASES for logarithms, and `stress_factor` is the user's.
    """

    role: str
    column: Column
    cells: list[Cell]
    numbers: NumberColumn
    unit: str | None
    marked: set[int]
    values: list[float | None]
    mark: str = "point"
    scale: str | None = None
    stress_factor: float | None = None

    @property
    def factor(self) -> float:
        return self.stress_factor or (UNITS[self.unit].factor if self.unit else 1)

    def converted(self, number: float) -> float:
        """Return a number of the column in MPa or single cycles."""
        plain = BASES[self.scale] ** min(number, 100) if self.scale else number
        return rounded(plain * self.factor)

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
        _check_units_beside(quantity, table, findings)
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
    read_unit = _stress_unit if is_stress else _cycles_unit
    related_headings = [
        roles[r].heading for r in (STRESS_ROLES if is_stress else CYCLE_ROLES) if r in roles
    ]
    column = roles[role]
    heading_unit = read_unit(column.heading)
    if chosen := getattr(choices, key) or (is_stress and choices.stress_factor and default):
        # Where some headings lack a unit, the choice is meant for those.
        fills_a_gap = any(
            read_unit(heading) in (None, UNKNOWN_UNIT) for heading in related_headings
        )
        return (
            heading_unit
            if fills_a_gap and heading_unit not in (None, UNKNOWN_UNIT)
            else str(chosen)
        )
    is_load = is_stress and heading_unit in (None, UNKNOWN_UNIT) and names_a_load(column.heading)
    if is_load and column.meaning.role is None:
        ask_for_stress_factor(f"{column.label} holds loads or strains, not stresses.", {}, findings)
        return None
    if heading_unit == UNKNOWN_UNIT:
        reason = f"The unit of {column.label} is not {'one of stress' if is_load else 'known'}."
    elif heading_unit:
        if not (text := text_against_unit(column, table, heading_unit)):
            return heading_unit
        reason = f"{column.label} has a unit, but the file also says {text[:60]!r}."
    elif is_stress and (text := text_on_loads(column, table)):
        reason = f"{column.label} may hold loads or strains: the file says {text[:60]!r}."
        ask_for_stress_factor(reason, {"MPa": "they are stresses in MPa"}, findings)
        return None
    elif text := next(
        (heading for heading in related_headings if read_unit(heading) not in (None, default)),
        text_on_unit(column, table, is_stress),
    ):
        reason = f"{column.label} has no unit, but the file says {text[:60]!r}."
    elif is_stress and _is_far_too_large(numbers):
        reason = f"The numbers in {column.label} are too large for MPa."
    else:
        return default
    _ask_for_unit(reason, numbers, is_stress, choices, findings)
    return None


def ask_for_stress_factor(reason: str, units: dict[str, str], findings: Findings) -> None:
    """Ask how loads become stresses. `units` are offered in case they are stresses after all."""
    findings.ask(
        "stress_factor",
        f"{reason} How many MPa does 1 in that column give? For kN on an axial specimen, it is "
        "1000 divided by the area in mm².",
        {},
        {"stress_unit": units},
        free=True,
    )


def ask_about_small_numbers(
    table: Table, quantities: dict[str, Quantity], choices: Choices, findings: Findings
) -> None:
    """Ask for the unit of lives or stresses that are too small for tests, if anything may say why.

    That may be a word that the reader does not know, such as "milliers". Under a plain heading,
    whole numbers are taken as they are: tests in low-cycle fatigue are that short.
    """
    for role, quantity in quantities.items():
        column, values = quantity.column, list(filter(None, quantity.values))
        if not values or quantity.scale or quantity.factor != 1:
            continue
        if role in CYCLE_ROLES and not (choices.cycles_unit or choices.cycles_scale):
            words = unknown_words(f"{heading_above(column, table)} {column.heading}", ABOUT_CYCLES)
            has_title = table.notes and not LOW_CYCLE.search(" ".join(table.notes))
            has_cause = has_title or not all(value.is_integer() for value in values)
            if (words and sorted(values)[len(values) // 4] < SHORTEST_USUAL_SERIES) or (
                has_cause and max(values) < SHORTEST_USUAL_SERIES
            ):
                reason = f"The numbers in {column.label} are small for lives in single cycles."
                _ask_for_unit(reason, quantity.numbers, False, choices, findings)
        elif role in ("stress_range", "stress_amplitude", "stress_max"):
            is_settled = choices.stress_unit or choices.stress_scale or choices.stress_factor
            is_unnamed = is_bare_kind(column.heading) or not column.heading
            limit = SMALL_STRESS if is_unnamed and table.notes else MIN_USUAL_STRESS
            has_cause = bool(is_unnamed or table.notes or choices.cycles_scale)
            if has_cause and not is_settled and max(map(abs, values)) < limit:
                reason = f"The numbers in {column.label} are small for stresses in MPa."
                _ask_for_unit(reason, quantity.numbers, True, choices, findings)


def _ask_for_unit(
    reason: str, numbers: NumberColumn, is_stress: bool, choices: Choices, findings: Findings
) -> None:
    quantity = "stress" if is_stress else "cycles"
    alternatives: dict[str, dict[str, str]] = {}
    if min(map(numbers.largest, numbers.marks)) < 25 and not getattr(choices, f"{quantity}_scale"):
        alternatives[f"{quantity}_scale"] = {name: SCALES[name] for name in BASES}
    advice = " For loads or strains, give the stress factor instead." if is_stress else ""
    answers = ANSWERS[f"{quantity}_unit"]
    findings.ask(f"{quantity}_unit", f"{reason} Which unit is it?{advice}", answers, alternatives)


def _stress_unit(heading: str) -> str | None:
    return stress_unit(_without_logarithm(heading))


def _cycles_unit(heading: str) -> str | None:
    return cycles_unit(_without_logarithm(heading))


def _without_logarithm(heading: str) -> str:
    scale, argument = split_logarithm(simplified(heading))
    return argument if scale else heading


def _scale_of(
    role: str, column: Column, numbers: NumberColumn, choices: Choices, findings: Findings
) -> str | None:
    """Return the key of BASES if the column holds logarithms, and ask if the base is unclear."""
    key = "stress_scale" if role in STRESS_ROLES else "cycles_scale"
    stated = split_logarithm(simplified(column.heading))[0]
    if chosen := getattr(choices, key):
        return str(chosen) if chosen in BASES else None
    largest = min(map(numbers.largest, numbers.marks))
    # In R and in numpy, log is the natural logarithm.
    if stated == "log10" and largest > (MAX_LOG_STRESS if role in STRESS_ROLES else MAX_LOG_CYCLES):
        findings.ask(key, f"{column.label} is large for a logarithm to base 10. What does it hold?")
    return stated


def _check_units_beside(quantity: Quantity, table: Table, findings: Findings) -> None:
    """Report the rows whose unit, in the next column, is not that of the first row."""
    if beside := unit_column(quantity.column, table):
        units = {
            cell: (take_units(simplified(f"({cell})"), UNITS)[0] or {letters(cell_text(cell))})
            for cell in beside.filled
        }
        first = beside.filled[0]
        for row, cell in enumerate(beside.cells):
            is_scaled = quantity.role in CYCLE_ROLES and quantity.factor != 1
            if units.get(cell, set() if is_scaled else units[first]) != units[first]:
                complaint = f"is not the unit {cell_text(first)!r} of other rows. Use one unit."
                findings.complain(None, beside, row, complaint)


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
        cells, marked = _without_runout_marks(column, table, choices.runout_marks)
    else:
        cells = _without_megapascals(column, choices)
    numbers = NumberColumn(cells)
    unit = unit_of(role, numbers, table, roles, choices, findings)
    quantity = Quantity(role, column, cells, numbers, unit, marked, [None] * len(cells))
    quantity.scale = _scale_of(role, column, numbers, choices, findings)
    if quantity.scale:
        findings.convert(column, SCALES[quantity.scale])
    if role in STRESS_ROLES and choices.stress_factor and _takes_factor(column, roles):
        quantity.stress_factor = choices.stress_factor
        findings.convert(column, f"× {choices.stress_factor:,.7g} MPa")
    elif unit and quantity.factor != 1:
        findings.convert(column, f"{UNITS[unit].words or unit} × {quantity.factor:,.7g}")
    return quantity


def _takes_factor(column: Column, roles: dict[str, Column]) -> bool:
    """Return whether the stress factor applies: to columns without a unit, or else to all."""
    stresses = [roles[role] for role in STRESS_ROLES if role in roles]
    unitless = [c for c in stresses if _stress_unit(c.heading) not in STRESS_UNITS]
    return column in (unitless or stresses)


def _without_megapascals(column: Column, choices: Choices) -> list[Cell]:
    """Return the cells without a trailing "MPa", unless the column has another unit."""
    if (choices.stress_unit or column.meaning.unit or "MPa") != "MPa":
        return column.cells
    texts = (cell for cell in column.filled if isinstance(cell, str))
    bare: dict[Cell, Cell] = {c: match[1] for c in texts if (match := IN_MEGAPASCALS.fullmatch(c))}
    return [bare.get(cell, cell) for cell in column.cells] if bare else column.cells


def _without_runout_marks(
    column: Column, table: Table, marks: set[str]
) -> tuple[list[Cell], set[int]]:
    """Return the cells without their run-out marks, and the rows that had one.

    A legend can make * a run-out mark, or give brackets another meaning. `marks` are the user's.
    """
    notes = (*table.notes, column.heading)
    legends = (text.partition("*")[2] for text in notes if "*" in text)
    star_is_runout = any(read_outcome(legend) is Outcome.RUNOUT for legend in legends)
    brackets_differ = any(BRACKET_LEGEND.search(t) and not speaks_of_runouts(t) for t in notes)
    changed: dict[Cell, tuple[Cell, bool]] = {}
    for cell in column.filled:
        if not isinstance(cell, str) or cell.isdecimal() or (brackets_differ and cell[0] in "(["):
            continue
        if marks and (number_and_mark := split_unknown_mark(cell))[1].casefold() in marks:
            changed[cell] = number_and_mark[0], True
        elif star_is_runout and re.search(r"^\*|\*$", cell):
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
    if (quantity.role in STRESS_ROLES or quantity.scale) and numbers.differing:
        limit = 100 if quantity.scale else IMPOSSIBLE_STRESS / quantity.factor
        possible = [mark for mark in numbers.marks if numbers.largest(mark) < limit]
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
    if quantity.role in STRESS_ROLES or quantity.factor > 1 or quantity.scale:
        return []
    # The stresses' decimal mark may decide that "42.000" is 42,000 cycles, but never that it is 42.
    return numbers.shrunk_by(quantity.mark)


def _fill_values(quantity: Quantity, ambiguous_cells: list[str], findings: Findings) -> None:
    """Set the quantity's values, and ask for the decimal mark if any cell is ambiguous."""
    numbers, column = quantity.numbers, quantity.column
    values = numbers.readings[quantity.mark]
    if quantity.factor != 1 or quantity.scale:
        values = {c: None if n is None else quantity.converted(n) for c, n in values.items()}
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


# Earlier releases defined these here.
COUNT, SCALE = surroundings.COUNT, surroundings.SCALE
