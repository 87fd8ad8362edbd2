"""Which tests ran out. All that a file says about a test must agree."""

from typing import Any

from evaluation.sample import STOPPED
from evaluation.wording import listed
from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.checks import SHORTEST_USUAL_STOP
from fatigue_db.exchange.reading.choices import CRITERION_ROLES, CYCLE_ROLES, NO_COLUMN, Choices
from fatigue_db.exchange.reading.headings import legend_meanings, simplified
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.quantities import Quantity
from fatigue_db.exchange.reading.roles import ask_for_column, holds_locations
from fatigue_db.exchange.reading.runout_words import (
    BLANKS,
    Outcome,
    is_plain_failure,
    read_outcome,
    read_runout_flag,
    read_yes_no,
    speaks_of_runouts,
)
from fatigue_db.exchange.reading.sheet import Cell, cell_text, letters
from fatigue_db.exchange.reading.table import Column, Table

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


NO_PLACE = {"none", "no", "nein", "kein", "keine", "keiner"}
CONTRADICTION = "means a run-out, but the row is marked as a failure."


def read_runouts(
    table: Table,
    roles: dict[str, Column],
    found: dict[str, Quantity],
    columns: dict[str, list[Any]],
    choices: Choices,
    findings: Findings,
) -> Flags:
    flag_column = roles.get("runout")
    stated, blank = (
        read_flags(table, flag_column, choices, findings) if flag_column else ({}, False)
    )
    cells = flag_column.cells if flag_column else [""] * len(table.lines)
    flags = [stated.get(cell, blank) for cell in cells]
    signs = _signs(roles, found, columns, findings)
    unused = [column for column in table.columns if column not in roles.values()]
    if choices.columns.get("runout", "").casefold() != NO_COLUMN:
        worded = [roles[role] for role in ("remarks", "failure_location") if role in roles]
        # Beside a flag, only columns that also speak of the test's end are heard.
        others = [c for c in unused if not stated or (c.meaning.role in ("runout", "remarks"))]
        if "runout" in choices.columns:
            worded, others = [], []
        for column in (*worded, *others):
            signs += _remarks(column, flags, bool(stated), set(_rows(signs)), findings)
        if not stated and not signs and "runout" not in choices.columns:
            ask_about_unknown_marks([*unused, *worded[:1]], found, findings)

    for name, column, rows in signs:
        for row in rows:
            if stated.get(cells[row]) is False:
                findings.complain(name, column, row, CONTRADICTION)
                flags[row] = None
            elif cells[row] not in stated:
                flags[row] = True
    if findings.has_asked("runout_flag") or findings.has_asked("column.runout"):
        return [None] * len(flags)
    if flag_column and "runout" not in choices.columns:
        compare_other_flags(flag_column, unused, flags, findings)
    if flag_column:
        for row, cell in enumerate(cells):
            if stated.get(cell, flags[row] if blank is None else blank) is None:
                complaint = "does not say whether the test is a failure or a run-out."
                findings.complain("runout", flag_column, row, complaint)
    elif not signs:
        findings.notes.append("no run-out is marked")
    return flags


Sign = tuple[str, Column, list[int]]


def _rows(signs: list[Sign]) -> list[int]:
    return [row for _, _, rows in signs for row in rows]


def _signs(
    roles: dict[str, Column],
    found: dict[str, Quantity],
    columns: dict[str, list[Any]],
    findings: Findings,
) -> list[Sign]:
    """The rows that a mark on the cycles, or the criterion N6, shows to be run-outs."""
    signs = []
    for role, quantity in found.items():
        if role == "cycles_n6":
            rows = [row for row, value in enumerate(quantity.values) if value]
            signs.append((role, quantity.column, rows))
        elif quantity.marked:
            signs.append((role, quantity.column, sorted(quantity.marked)))
            example = quantity.column.cells[min(quantity.marked)]
            findings.convert(quantity.column, f"run-outs marked as in {example!r}")
    if "criterion" in roles:
        rows = [row for row, name in enumerate(columns["criterion"]) if name == STOPPED]
        signs.append(("criterion", roles["criterion"], rows))
    return [sign for sign in signs if sign[2]]


def _outcomes(column: Column) -> dict[str, Outcome]:
    role = column.meaning.role
    is_flag = role == "runout" and not holds_locations(column)
    outcomes = {cell: read_outcome(cell) for cell in column.filled if isinstance(cell, str)}
    if role in ("failure_location", "runout") and not is_flag:
        # "None" for a place of failure may mean no failure, or no record of it.
        is_failure_flag = column.meaning.yes_means == "failure"
        for cell in outcomes:
            if letters(cell) in NO_PLACE:
                outcomes[cell] = Outcome.RUNOUT if is_failure_flag else Outcome.UNCLEAR
    said = {cell: outcome for cell, outcome in outcomes.items() if outcome}
    is_unrelated = role not in ("remarks", "runout", "failure_location")
    return {} if is_unrelated and not any(map(speaks_of_runouts, said)) else said


def _remarks(
    column: Column, flags: Flags, has_flag: bool, marked: set[int], findings: Findings
) -> list[Sign]:
    outcomes = _outcomes(column)
    if not outcomes:
        return []
    failures = {c for c, o in outcomes.items() if o is Outcome.FAILURE and is_plain_failure(c)}
    rows = []
    for row, cell in enumerate(column.cells):
        outcome = outcomes.get(cell) if isinstance(cell, str) else None
        if outcome is Outcome.RUNOUT:
            rows.append(row)
        elif outcome is Outcome.UNCLEAR and not has_flag and row not in marked:
            complaint = "may or may not mean a run-out. Add a column runout with yes or no."
            findings.complain("runout", column, row, complaint)
            flags[row] = None
        elif cell in failures and (flags[row] or row in marked):
            findings.complain("runout", column, row, "means a failure, but the row is a run-out.")
    if rows:
        findings.convert(column, f"run-outs marked as {column.cells[rows[0]]!r}")
    return [("runout", column, rows)] if rows else []


STOP = "cycles_n6"


def read_lives(found: dict[str, Quantity], findings: Findings) -> dict[str, list[float | None]]:
    given = {role: found[role] for role in CYCLE_ROLES if role in found}
    count = len(findings.lines)
    if not given:
        return {"cycles": [None] * count}
    for role, quantity in given.items():
        quantity.complain_of_cells(role, findings, required=len(given) == 1)
    lives = {role: list(quantity.values) for role, quantity in given.items()}
    if len(given) > 1:
        first = next(iter(given.values()))
        for row in range(count):
            if all(q.values[row] is None and is_unknown(q.cells[row]) for q in given.values()):
                complaint = "is not a number, and no other column gives this test's cycles."
                findings.complain(first.role, first.column, row, complaint)
    # ">2e6" under a criterion says that the test was stopped there without reaching it.
    for role, quantity in given.items():
        if role != STOP and (role != "cycles" or len(given) > 1):
            for row in quantity.marked:
                stops = lives.setdefault(STOP, [None] * count)
                stops[row] = max(stops[row] or 0, lives[role][row] or 0) or None
                lives[role][row] = None
    _check_marked_before_reached(given, findings)
    if STOP in given:
        _check_stops(given, findings)
    return lives


def check_named_criteria(
    found: dict[str, Quantity], criteria: list[str], findings: Findings
) -> None:
    """Cycles whose criterion a cell names must agree with that criterion's own column."""
    plain = found["cycles"]
    for role in found.keys() & CRITERION_ROLES.keys():
        own = found[role]
        for row, (count, other) in enumerate(zip(plain.values, own.values, strict=True)):
            if criteria[row] == CRITERION_ROLES[role] and count and other and count != other:
                complaint = f"differs from {own.column.label}, which is for the same criterion."
                findings.complain("cycles", plain.column, row, complaint)


def _check_stops(given: dict[str, Quantity], findings: Findings) -> None:
    """A run-out may have cracked before its stop, but it has no other life and none after it."""
    stop = given[STOP]
    for role, quantity in given.items():
        for row, (count, end) in enumerate(zip(quantity.values, stop.values, strict=True)):
            if count and end and (count > end or (role == "cycles" and count < end)):
                complaint = f"means a run-out, but {quantity.column.label} gives another life."
                findings.complain(STOP, stop.column, row, complaint)


def _check_marked_before_reached(given: dict[str, Quantity], findings: Findings) -> None:
    """Such as ">1e5" for the crack beside 2e5 for the rupture: that test did not run out."""
    final = given.get("cycles_n4") or given.get("cycles")
    for role, quantity in given.items():
        if final and quantity is not final and role != STOP:
            for row in sorted(quantity.marked - final.marked):
                if final.values[row] is not None:
                    complaint = f"means a run-out, but {final.column.label} gives a failure."
                    findings.complain(role, quantity.column, row, complaint)
