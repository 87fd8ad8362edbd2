"""Reads the text columns, such as specimen, series, criterion and failure location.

Also fills in a series name that is given only in the first row of its series.
"""

import re
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from fatigue_db.common.text import folded
from fatigue_db.exchange.reading.cells import is_unknown, read_criterion, read_origin
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.runout_words import BLANKS, Outcome, read_outcome, read_yes_no
from fatigue_db.exchange.reading.sheet import Cell, cell_text
from fatigue_db.exchange.reading.table import Column, Table

# The keys are the values of FailureLocation in the records app.
LOCATIONS = {
    "weld toe": r"(weld)?toes?|wt|(schweiss)?(naht)?ue?bergang|(schweiss)?nahtfuss",
    "weld root": r"(weld)?root|wr|(schweiss)?(naht)?wurzel",
    "weld metal": r"weld(metal|seam|throat|bead)?|throat|wm|schweissgut|(schweiss)?naht|sg",
    "heat-affected zone": r"heataffectedzone|haz|wae?rmeeinflusszone|wez",
    "base metal": r"(base|parent)(metal|material|plate)|bm|pm|grund(werkstoff|material)|gw",
    "bolt": r"bolts?|boltthread|screw|schrauben?|bolzen",
    "hole": r"(bolt|rivet)?holes?|holeedge|(schrauben|niet)?loch|lochrand|bohrung",
    "grip": r"grips?|gripping|clamps?|clamping|jaws?|einspann(ung|stelle|bereich)|spannbacken?",
    "other": r"others?|sonstige[sr]?|andere[sr]?",
}
FILLERS = re.compile(
    r"\b(at|in|from|the|failure|failed|fracture|crack|am|an|im|der|bruch|riss|anriss)\b"
    r"|(bruch|riss)\b|[\s_.-]"
)


def read_labels(roles: dict[str, Column], findings: Findings) -> dict[str, list[Any]]:
    """Return the values of the text columns by role.

    A cell that cannot be read becomes None, and adds an error to `findings`.
    """
    columns = {}
    for role, (read, complaint) in READERS.items():
        if column := roles.get(role):
            values = {cell: read(cell) for cell in set(column.cells)}
            columns[role] = [values[cell] for cell in column.cells]
            for row, value in enumerate(columns[role]):
                if value is None:
                    findings.complain(role, column, row, complaint)
            if role in ("specimen", "series"):
                _warn_of_lost_zeros(role, column, findings)
    return columns


def read_failure_location(cell: Cell) -> str:
    """Parse where a specimen failed, from English or German words.

    Parameters
    ----------
    cell : str or float
        The cell, such as "toe", "HAZ" or "Grundwerkstoff".

    Returns
    -------
    str
        "weld toe", "weld root", "weld metal", "heat-affected zone", "base metal", "bolt", "hole",
        "grip" or "other". An empty cell or "n/a" gives "". Any other text, such as
        "toe and root", is returned as it is.
    """
    if is_unknown(cell):
        return ""
    text = cell_text(cell).strip()
    core = FILLERS.sub("", folded(text))
    return next((name for name, words in LOCATIONS.items() if re.fullmatch(words, core)), text)


def continued_names(
    names: list[str], table: Table, roles: dict[str, Column], findings: Findings
) -> list[str]:
    """Return the series names, with each empty cell filled from the name above it.

    They are returned unchanged unless the whole column names each series in its first row only.
    """
    if not (filled := filled_down(names, roles["series"], table, findings)):
        return names
    if ratios := roles.get("stress_ratio"):
        below = (cell for cell, name in zip(ratios.cells, names, strict=True) if name in BLANKS)
        if ratios.filled and BLANKS.issuperset(below):
            findings.warnings.append(
                "R is given only where a series begins, and is not repeated for the tests below. "
                f"Fill in {ratios.label} if it holds for them too."
            )
    return filled


def filled_down(
    names: list[str], column: Column, table: Table, findings: Findings
) -> list[str] | None:
    """Return a column's names filled down, or None unless each is in its first row only."""
    if not _names_first_rows_only(column) or _may_be_named_between_tests(column, table):
        return None
    findings.convert(column, "a name also holds for the empty cells below it")
    return list(accumulate(names, _name_or_above))


def _read_location(cell: Cell) -> str:
    """Return the failure location, or "" if the cell says that the specimen did not fail."""
    is_none = read_outcome(cell) is Outcome.RUNOUT or read_yes_no(cell) is False
    return "" if is_none else read_failure_location(cell)


def _read_retested(cell: Cell) -> bool | None:
    """Parse yes or no, where an empty cell or "n/a" means no."""
    is_blank = is_unknown(cell) and read_yes_no(cell) is None
    return False if is_blank else read_yes_no(cell)


# For each role, its parser and the error message for a cell that the parser cannot read.
READERS: dict[str, tuple[Callable[[Cell], Any], str]] = {
    "specimen": (cell_text, ""),
    "series": (cell_text, ""),
    "criterion": (read_criterion, "is not one of N0 to N6."),
    "failure_location": (_read_location, ""),
    "read_from": (read_origin, "is not table or graph."),
    "retested": (_read_retested, "is not yes or no."),
    "remarks": (cell_text, ""),
}


def _warn_of_lost_zeros(role: str, column: Column, findings: Findings) -> None:
    """Warn of a repeated numeric label, which may have lost a trailing zero.

    A workbook that stores the labels 1.1 and 1.10 as numbers has the same number twice.
    """
    fractions = {c for c in column.filled if isinstance(c, float) and not c.is_integer()}
    seen, previous = set(), None
    for line, cell in zip(findings.lines, column.cells if fractions else (), strict=False):
        if cell in fractions and cell in seen and (role == "specimen" or cell != previous):
            findings.warnings.append(
                f"Line {line}: the {role} {cell_text(cell)} comes again. The workbook holds it as "
                f"a number, so it may have been {cell_text(cell)}0. Format such labels as text."
            )
            return
        seen.add(cell)
        previous = cell


def _name_or_above(above: str, name: str) -> str:
    return above if name in BLANKS else name


def _names_first_rows_only(column: Column) -> bool:
    """Return whether the column starts with a name, has empty cells and repeats no name.

    If a name is in several rows, an empty cell was more likely forgotten.
    """
    empty = sum(map(column.cells.count, BLANKS))
    return column.cells[0] not in BLANKS and 0 < empty == len(column.cells) - len(column.filled)


def _may_be_named_between_tests(column: Column, table: Table) -> bool:
    """Return whether a skipped row between the tests may name a series.

    Filling down would then put the tests below that row into the previous series.
    """
    skipped = {line for line in (*table.asides, *table.skipped) if line < table.lines[-1]}
    return any(
        cell_text(row[column.place]) not in (*BLANKS, column.heading)
        for line, row in zip(table.sheet.lines, table.sheet.rows, strict=True)
        if line in skipped and column.place < len(row)
    )
