"""Columns that flag run-outs, or may do so."""

from evaluation.wording import listed
from fatigue_db.exchange.reading.choices import Choices
from fatigue_db.exchange.reading.findings import Findings
from fatigue_db.exchange.reading.headings import legend_meanings
from fatigue_db.exchange.reading.outcomes import (
    BLANKS,
    Outcome,
    read_outcome,
    read_runout_flag,
    read_yes_no,
)
from fatigue_db.exchange.reading.plausibility import SHORTEST_USUAL_STOP
from fatigue_db.exchange.reading.quantities import Quantity
from fatigue_db.exchange.reading.roles import ask_for_column
from fatigue_db.exchange.reading.sheet import Cell, cell_text
from fatigue_db.exchange.reading.table import Column, Table
from fatigue_db.exchange.reading.units import simplified

Flags = list[bool | None]


def compare_other_flags(
    used: Column, unused: list[Column], flags: Flags, findings: Findings
) -> None:
    for column in unused:
        if yes_means := column.meaning.yes_means:
            stated = {cell: read_runout_flag(cell, yes_means) for cell in column.filled}
            for row, cell in enumerate(column.cells):
                if {stated.get(cell), flags[row]} == {True, False}:
                    findings.complain("runout", column, row, f"contradicts {used.label}.")


def read_flags(
    table: Table, column: Column, choices: Choices, findings: Findings
) -> tuple[dict[Cell, bool | None], bool | None]:
    """What each filled cell means, and what a blank one does."""
    yes_means = choices.runout_flag or column.meaning.yes_means
    if not yes_means and column.meaning.role != "runout" and set(column.filled) <= {"x", "X"}:
        yes_means = "runout" if "runout" in choices.columns else None
    legends = (legend_meanings(simplified(note), yes_means or "") for note in table.notes)
    if not choices.runout_flag and yes_means and any(found - {yes_means} for found in legends):
        yes_means = None
    spelt = {cell_text(cell).casefold() for cell in column.filled}
    answers = [cell for cell in column.filled if read_yes_no(cell) is not None]
    # F is "false" beside T, and else "failure".
    if "t" not in spelt and (yes_means != "failure" or len(spelt) > 1 or not choices.runout_flag):
        answers = [cell for cell in answers if cell not in ("f", "F")]
    if answers and not yes_means:
        example = next((cell for cell in answers if read_yes_no(cell)), "yes")
        findings.ask(
            "runout_flag",
            f"Does {cell_text(example)!r} in {column.label} mean a run-out or a failure?",
        )
    stated = {c: read_runout_flag(c, yes_means if c in answers else None) for c in column.filled}
    if "*" in stated and yes_means == "runout":
        stated["*"] = True
    if not stated:
        findings.notes.append(f"{column.label} is empty")
    if answers and yes_means == "failure":
        findings.convert(column, "yes is a failure")
    # A blank is the opposite of what is spelt out, but only where one kind is never spelt out.
    if False not in stated.values():
        return stated, False
    if answers and yes_means == "failure" and True not in stated.values():
        if any(cell in BLANKS for cell in column.cells):
            findings.convert(column, "an empty cell is a run-out")
        return stated, True
    return stated, None


def ask_about_unknown_marks(
    columns: list[Column], found: dict[str, Quantity], findings: Findings
) -> None:
    lives = found["cycles"].values if "cycles" in found else []
    if suspects := [column for column in columns if _may_mark_runouts(column, lives)]:
        cause = f"Run-outs may be marked in {listed((c.label for c in suspects), 'or')}."
        ask_for_column(findings, "runout", cause, suspects)


def _may_mark_runouts(column: Column, lives: list[float | None]) -> bool:
    """A yes and a no, or one of two values that only the longest lives have."""
    if not column.filled or (len(set(column.cells)) != 2 and len(column.filled) != 2):
        return False
    if all(read_yes_no(cell) is not None or cell == "*" for cell in column.filled):
        return True
    is_running_number = column.is_numeric and len(column.filled) == len(column.cells)
    if not any(lives) or is_running_number or column.meaning.role not in (None, "remarks"):
        return False
    longest = column.cells[lives.index(max(filter(None, lives)))]
    # A blank stands out only where all other tests are said to have failed.
    if longest in BLANKS and read_outcome(column.filled[0]) is not Outcome.FAILURE:
        return False
    if read_outcome(longest) is Outcome.FAILURE:
        return False
    alike = (life for life, cell in zip(lives, column.cells, strict=True) if cell == longest)
    return all(life is None or life >= SHORTEST_USUAL_STOP for life in alike)
