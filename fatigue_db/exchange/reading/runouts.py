"""Reads each test's cycles, and decides which tests are run-outs.

A run-out can be shown by a flag column, a mark on the cycles, the criterion N6 or a remark. It is
an error if these contradict each other.
"""

from statistics import median
from typing import Any

from evaluation.sample import STOPPED
from evaluation.wording import listed
from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.checks import SHORTEST_USUAL_STOP, last_counts
from fatigue_db.exchange.reading.choices import (
    CRITERION_ROLES,
    CYCLE_ROLES,
    NO_COLUMN,
    Choices,
)
from fatigue_db.exchange.reading.headings import (
    legend_meanings,
    simplified,
)
from fatigue_db.exchange.reading.leftovers import unused_columns
from fatigue_db.exchange.reading.messages import Findings, shown_cell
from fatigue_db.exchange.reading.quantities import Quantity
from fatigue_db.exchange.reading.roles import ask_for_column, holds_locations
from fatigue_db.exchange.reading.runout_marks import Lives, chosen_rows, rows_with, suspect_values
from fatigue_db.exchange.reading.runout_questions import (
    UNCLEAR_REMARK,
    ask_about_flags,
    ask_about_marks_on_cycles,
    ask_about_notes,
    ask_about_values,
    ask_for_flag_column,
    ask_for_values,
)
from fatigue_db.exchange.reading.runout_words import (
    BLANKS,
    Outcome,
    is_plain_failure,
    read_outcome,
    read_runout_flag,
    read_yes_no,
    speaks_of_runouts,
    without_outcome,
)
from fatigue_db.exchange.reading.sheet import Cell, cell_text, letters
from fatigue_db.exchange.reading.table import Column, Table

# For each test: True for a run-out, False for a failure, None if unclear.
Flags = list[bool | None]

# Words for "none" in a column of failure locations.
NO_PLACE = {"none", "no", "nein", "kein", "keine", "keiner"}
CONTRADICTION = "means a run-out, but the row is marked as a failure."
# The roles whose text may hold a mark.
LABEL_ROLES = ("remarks", "failure_location", "specimen", "series")

# Evidence of run-outs: the role to report errors under, the column, and the rows.
Sign = tuple[str, Column, list[int]]

# The role of the cycles at which a run-out was stopped.
STOP = "cycles_n6"


def read_runouts(
    table: Table,
    roles: dict[str, Column],
    found: dict[str, Quantity],
    columns: dict[str, list[Any]],
    choices: Choices,
    findings: Findings,
) -> Flags:
    """Return for each test True if it is a run-out, False if it failed, and None if unclear.

    `found` is the result of `read_quantities`, and `columns` has the values read so far.
    """
    flag_column = roles.get("runout")
    stated, blank = (
        read_flags(table, flag_column, choices, findings) if flag_column else ({}, False)
    )
    cells = flag_column.cells if flag_column else [""] * len(table.lines)
    flags = [stated.get(cell, blank) for cell in cells]
    signs = _signs_in_cycles(roles, found, columns, findings)
    cycles = last_counts(columns)
    chosen = set(chosen_rows(table, cycles, choices, findings))
    unused = unused_columns(table, roles)
    labelled = [roles[role] for role in LABEL_ROLES if role in roles]
    if "runout" not in choices.columns:
        text_columns = [roles[role] for role in ("remarks", "failure_location") if role in roles]
        # If there is a flag, the only unused columns that count are other flags and remarks.
        other_columns = [
            c for c in unused if not stated or (c.meaning.role in ("runout", "remarks"))
        ]
        is_settled = bool(stated or choices.runout_values)
        for column in (*text_columns, *other_columns):
            marked = {*_rows_of_signs(signs), *chosen}
            signs += _signs_in_text(column, flags, is_settled, marked, findings)
        signs += _signs_in_labels(roles, cycles, findings)
    if choices.runout_marks and not (flag_column and rows_with(flag_column, choices.runout_marks)):
        signs += _signs_of_user([*labelled, *unused], found, Lives(cycles), choices, findings)

    for name, column, rows in signs:
        for row in rows:
            if stated.get(cells[row]) is False and row not in chosen:
                findings.complain(name, column, row, CONTRADICTION)
                flags[row] = None
            elif cells[row] not in stated:
                flags[row] = True
    if flag_column and "runout" not in choices.columns:
        compare_other_flags(flag_column, unused, flags, findings)
    for row in chosen:
        flags[row] = True
    failures = Lives([n if flag is False else None for n, flag in zip(cycles, flags, strict=True)])
    if not choices.runout_values:
        ask_about_marks_on_cycles(findings)
        if flag_column and stated:
            ask_about_flags(table, flag_column, stated, cycles, failures, findings)
        elif "runout" not in choices.columns and not chosen:
            ask_about_values(table, labelled, unused, failures, bool(signs), findings)
    if not (choices.runout_lines or choices.runout_from):
        has_marks = bool(stated or signs or choices.runout_values or "runout" in choices.columns)
        ask_about_notes(table, failures, flags, has_marks, findings)

    is_unread = findings.has_asked("runout_values") and set(stated.values()) == {None}
    if is_unread or findings.has_asked("runout_flag") or findings.has_asked("column.runout"):
        return [None] * len(flags)
    if flag_column:
        for row, cell in enumerate(cells):
            if stated.get(cell, flags[row] if blank is None else blank) is None and not flags[row]:
                complaint = "does not say whether the test is a failure or a run-out."
                findings.complain("runout", flag_column, row, complaint)
    elif not signs and not chosen:
        findings.notes.append("no run-out is marked")
    return flags


def read_lives(found: dict[str, Quantity], findings: Findings) -> dict[str, list[float | None]]:
    """Return the values of the cycles columns by role, and add an error for each invalid cell.

    Counts with a run-out mark move to cycles_n6, unless the file has only a plain cycles column.
    """
    quantities = {role: found[role] for role in CYCLE_ROLES if role in found}
    row_count = len(findings.lines)
    if not quantities:
        return {"cycles": [None] * row_count}
    for role, quantity in quantities.items():
        quantity.complain_of_cells(role, findings, required=len(quantities) == 1)
    lives = {role: list(quantity.values) for role, quantity in quantities.items()}
    if len(quantities) > 1:
        first = next(iter(quantities.values()))
        for row in range(row_count):
            if all(q.values[row] is None and is_unknown(q.cells[row]) for q in quantities.values()):
                complaint = "is not a number, and no other column gives this test's cycles."
                findings.complain(first.role, first.column, row, complaint)
    # ">2e6" under a criterion says that the test was stopped there without reaching it.
    for role, quantity in quantities.items():
        if role != STOP and (role != "cycles" or len(quantities) > 1):
            for row in quantity.marked:
                stops = lives.setdefault(STOP, [None] * row_count)
                stops[row] = max(stops[row] or 0, lives[role][row] or 0) or None
                lives[role][row] = None
    _check_marks_on_failures(quantities, findings)
    if STOP in quantities:
        _check_stops(quantities, findings)
    return lives


def compare_other_flags(
    used: Column, unused: list[Column], flags: Flags, findings: Findings
) -> None:
    """Add an error for each cell of an unused flag column that contradicts the `used` one."""
    for column in unused:
        if yes_means := column.meaning.yes_means:
            stated = {cell: read_runout_flag(cell, yes_means) for cell in column.filled}
            for row, cell in enumerate(column.cells):
                if {stated.get(cell), flags[row]} == {True, False}:
                    findings.complain("runout", column, row, f"contradicts {used.label}.")


def read_flags(
    table: Table, column: Column, choices: Choices, findings: Findings
) -> tuple[dict[Cell, bool | None], bool | None]:
    """Return the meaning of each non-blank cell of a flag column, and that of a blank cell.

    True is a run-out, False a failure, and None is unclear. Adds a question if it is not known what
    a yes means.
    """
    yes_means = choices.runout_flag or column.meaning.yes_means
    if rows := rows_with(column, choices.runout_marks):
        return _flags_of_user(column, rows, yes_means, findings)
    if not yes_means and column.meaning.role != "runout" and set(column.filled) <= {"x", "X"}:
        yes_means = "runout" if "runout" in choices.columns else None
    legends = (legend_meanings(simplified(note), yes_means or "") for note in table.notes)
    if (
        not choices.runout_flag
        and yes_means
        and any(meanings - {yes_means} for meanings in legends)
    ):
        yes_means = None
    spellings = {cell_text(cell).casefold() for cell in column.filled}
    yes_no_cells = [cell for cell in column.filled if read_yes_no(cell) is not None]
    # F means "false" in a column that also has T, and otherwise "failure".
    if "t" not in spellings and (
        yes_means != "failure" or len(spellings) > 1 or not choices.runout_flag
    ):
        yes_no_cells = [cell for cell in yes_no_cells if cell not in ("f", "F")]
    if yes_no_cells and not yes_means:
        example = next((cell for cell in yes_no_cells if read_yes_no(cell)), "yes")
        findings.ask(
            "runout_flag",
            f"Does {cell_text(example)!r} in {column.label} mean a run-out or a failure?",
        )
    stated = {
        c: read_runout_flag(c, yes_means if c in yes_no_cells else None) for c in column.filled
    }
    if "*" in stated and yes_means == "runout":
        stated["*"] = True
    if (choices.runout_values or "").casefold() == NO_COLUMN:
        stated = {c: bool(f) if not cell_text(c).startswith("#") else f for c, f in stated.items()}
    if not stated:
        findings.notes.append(f"{column.label} is empty")
    if yes_no_cells and yes_means == "failure":
        findings.convert(column, "yes is a failure")
    # A blank is a failure if no cell states one. It is a run-out if yes means a failure and no cell
    # states a run-out. Otherwise it is unclear.
    if False not in stated.values():
        return stated, False
    if yes_no_cells and yes_means == "failure" and True not in stated.values():
        if any(cell in BLANKS for cell in column.cells):
            findings.convert(column, "an empty cell is a run-out")
        return stated, True
    return stated, None


# Earlier releases called this; the reader itself calls `ask_about_values`.
def ask_about_unknown_marks(
    columns: list[Column], found: dict[str, Quantity], findings: Findings
) -> None:
    """Ask which column is the run-out flag, if any of `columns` looks like one."""
    lives = Lives(found["cycles"].values if "cycles" in found else [None] * len(findings.lines))
    ask_for_flag_column({c: suspect_values(c, lives, False) for c in columns}, findings)


def check_named_criteria(
    found: dict[str, Quantity], criteria: list[str], findings: Findings
) -> None:
    """Add an error where a test's cycles differ from those in the column for its criterion."""
    plain = found["cycles"]
    for role in found.keys() & CRITERION_ROLES.keys():
        for_criterion = found[role]
        for row, (count, other) in enumerate(zip(plain.values, for_criterion.values, strict=True)):
            if criteria[row] == CRITERION_ROLES[role] and count and other and count != other:
                complaint = (
                    f"differs from {for_criterion.column.label}, which is for the same criterion."
                )
                findings.complain("cycles", plain.column, row, complaint)


def _flags_of_user(
    column: Column, rows: list[int], yes_means: str | None, findings: Findings
) -> tuple[dict[Cell, bool | None], bool | None]:
    """Return what `read_flags` does, if the user has said that the cells in `rows` are run-outs.

    Any other cell is a failure, unless it plainly is a run-out or an error.
    """
    cells = {column.cells[row] for row in rows}
    if any(read_yes_no(cell) is not None for cell in cells):
        yes_means = None
    stated: dict[Cell, bool | None] = {
        cell: cell in cells
        or bool(read_runout_flag(cell, None if cell in ("f", "F") else yes_means))
        for cell in column.filled
    }
    stated |= {c: None for c in stated if c not in cells and cell_text(c).startswith("#")}
    findings.convert(column, f"run-outs marked as {shown_cell(column.cells[rows[0]])}")
    return stated, not BLANKS.isdisjoint(cells)


def _signs_of_user(
    columns: list[Column],
    found: dict[str, Quantity],
    lives: Lives,
    choices: Choices,
    findings: Findings,
) -> list[Sign]:
    """Return the rows that have one of the user's values for a run-out."""
    marks = choices.runout_marks
    rows = {column: its_rows for column in columns if (its_rows := rows_with(column, marks))}
    suspects = [c for c in rows if marks & {v.casefold() for v in suspect_values(c, lives, False)}]
    if len(rows) > 1 and not suspects:
        reason = f"{choices.runout_values!r} stands in several columns."
        ask_for_column(findings, "runout", reason, rows)
        return []
    if not rows and not any(quantity.marked for quantity in found.values()):
        values = [value for column in columns for value in suspect_values(column, lives, False)]
        ask_for_values(findings, f"No test has {choices.runout_values!r}.", values)
    for column in suspects or rows:
        findings.convert(column, f"run-outs marked as {choices.runout_values!r}")
    return [("runout", column, rows[column]) for column in suspects or rows]


def _signs_in_labels(
    roles: dict[str, Column], cycles: list[float | None], findings: Findings
) -> list[Sign]:
    """Return the rows whose specimen or series is called a run-out, as in "A11 (run-out)"."""
    signs = []
    for column in (roles[role] for role in ("specimen", "series") if role in roles):
        texts = (cell for cell in column.filled if isinstance(cell, str) and len(cell) > 5)
        names = {text for text in texts if without_outcome(text)[1]}
        rows = [row for row, cell in enumerate(column.cells) if cell in names] if names else []
        # A series may also be named after the run-out of its weld.
        lives = [life for row in rows if (life := cycles[row])]
        if lives and (
            min(lives) >= SHORTEST_USUAL_STOP or min(lives) > median(filter(None, cycles))
        ):
            findings.convert(column, f"run-outs marked as in {column.cells[rows[0]]!r}")
            signs.append(("runout", column, rows))
        elif lives:
            values = list(dict.fromkeys(cell_text(column.cells[row]) for row in rows))
            findings.warnings.append(
                f"{listed(map(repr, values))} in {column.label} is not read as a run-out, as the "
                "life is short. If it is one, mark it in a column runout."
            )
    return signs


def _rows_of_signs(signs: list[Sign]) -> list[int]:
    return [row for _, _, rows in signs for row in rows]


def _signs_in_cycles(
    roles: dict[str, Column],
    quantities: dict[str, Quantity],
    columns: dict[str, list[Any]],
    findings: Findings,
) -> list[Sign]:
    """Return the rows that a mark on the cycles, or the criterion N6, shows to be run-outs."""
    signs = []
    for role, quantity in quantities.items():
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
    """Return the outcome of each cell that states one.

    A column with an unrelated heading counts only if one of its cells mentions run-outs.
    """
    role = column.meaning.role
    is_flag = role == "runout" and not holds_locations(column)
    outcomes = {cell: read_outcome(cell) for cell in column.filled if isinstance(cell, str)}
    if role in ("failure_location", "runout") and not is_flag:
        # "None" for a place of failure may mean no failure, or no record of it.
        is_failure_flag = column.meaning.yes_means == "failure"
        for cell in outcomes:
            if letters(cell) in NO_PLACE:
                outcomes[cell] = Outcome.RUNOUT if is_failure_flag else Outcome.UNCLEAR
    stated = {cell: outcome for cell, outcome in outcomes.items() if outcome}
    is_unrelated = role not in ("remarks", "runout", "failure_location")
    return {} if is_unrelated and not any(map(speaks_of_runouts, stated)) else stated


def _signs_in_text(
    column: Column, flags: Flags, has_flag: bool, marked: set[int], findings: Findings
) -> list[Sign]:
    """Return the rows that a text column shows to be run-outs.

    Adds an error for a remark that calls a run-out a failure. Without a flag column, an unclear
    remark is an error too, and sets its entry in `flags` to None.
    """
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
            findings.complain("runout", column, row, UNCLEAR_REMARK)
            flags[row] = None
        elif cell in failures and (flags[row] or row in marked):
            findings.complain("runout", column, row, "means a failure, but the row is a run-out.")
    if rows:
        findings.convert(column, f"run-outs marked as {column.cells[rows[0]]!r}")
    return [("runout", column, rows)] if rows else []


def _check_stops(quantities: dict[str, Quantity], findings: Findings) -> None:
    """Report cycles that contradict the count at which a run-out was stopped.

    A run-out may have cracked earlier. But no count can exceed the stop, and the plain cycles must
    equal it.
    """
    stop = quantities[STOP]
    for role, quantity in quantities.items():
        for row, (count, end) in enumerate(zip(quantity.values, stop.values, strict=True)):
            if count and end and (count > end or (role == "cycles" and count < end)):
                complaint = f"means a run-out, but {quantity.column.label} gives another life."
                findings.complain(STOP, stop.column, row, complaint)


def _check_marks_on_failures(quantities: dict[str, Quantity], findings: Findings) -> None:
    """Report a run-out mark under one criterion of a test that later failed.

    An example is ">1e5" for the crack next to 2e5 for the rupture.
    """
    final = quantities.get("cycles_n4") or quantities.get("cycles")
    for role, quantity in quantities.items():
        if final and quantity is not final and role != STOP:
            for row in sorted(quantity.marked - final.marked):
                if final.values[row] is not None:
                    complaint = f"means a run-out, but {final.column.label} gives a failure."
                    findings.complain(role, quantity.column, row, complaint)
