"""Checks of a table's rows, and plausibility warnings about the tests read from it.

`check_rows` looks for cells in the wrong column, and for text between the tests that may change
their meaning. `doubts` looks for implausible stresses, cycles and run-out flags.
"""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from statistics import median
from typing import Any

from evaluation.wording import counted, listed
from fatigue_db.common.plausibility import (
    MAX_USUAL_STRESS,
    MIN_USUAL_LIFE,
    MIN_USUAL_STRESS,
    is_short_life,
    is_usual_stress,
)
from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.choices import CYCLE_ROLES, QUANTITY_ROLES
from fatigue_db.exchange.reading.header import COMMENT
from fatigue_db.exchange.reading.headings import (
    STRESS_UNITS,
    is_bare_kind,
    read_heading,
    simplified,
    take_units,
)
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.runout_words import speaks_of_runouts
from fatigue_db.exchange.reading.sheet import cell_text, letters
from fatigue_db.exchange.reading.table import SUMMARY, Column, Table

NUMBER_ROLES = (*QUANTITY_ROLES, "stress_ratio")
KIND_HEADING = re.compile(r"(stress|value)?(type|kind|measure)(ofstress)?|spannungsart")
MAX_ASIDES_READ = 10_000

# In cycles. The longest test of a series usually exceeds this.
SHORTEST_USUAL_SERIES = 10_000
# In cycles. Run-outs are rarely stopped earlier.
SHORTEST_USUAL_STOP = 1e6


def check_rows(
    table: Table, roles: dict[str, Column], findings: Findings, reads_sections: bool = False
) -> None:
    """Add errors and warnings to `findings` for rows that may have been misread.

    Set `reads_sections` if the caller accounts for the text between the rows.
    """
    if table.header.headings and table.sheet.separator:
        _check_row_lengths(table, roles, findings)
    if table.sheet.separator == "comma" and "cycles" in roles:
        _check_split_numbers(table, roles, findings)
    _check_comments(table, findings)
    if not reads_sections:
        _check_texts_between_rows(table, findings)
    if table.asides:
        excerpts = (f"{line} ({text[:40]!r})" for line, text in table.asides.items())
        findings.warnings.append(
            f"Skipped {counted(len(table.asides), 'row')} without a test: line {listed(excerpts)}."
        )
    _check_summaries(table.columns[0], findings)
    _check_stress_type_column(table, roles, findings)
    above = table.sheet.rows[: table.header.first]
    places = [column.place for role, column in roles.items() if role in NUMBER_ROLES]
    for line, row in zip(table.sheet.lines, above, strict=False):
        if len(places) > 1 and all(p < len(row) and looks_numeric(row[p]) for p in places):
            findings.warnings.append(f"Line {line} looks like a test, but stands above the table.")
    if table.skipped:
        findings.notes.append(
            f"comments or repeated headings skipped in line {listed(table.skipped)}"
        )


def last_counts(columns: dict[str, list[Any]]) -> list[float | None]:
    """Return each test's largest count of cycles, from the `columns` of ReadTests."""
    cycle_columns = [columns[role] for role in CYCLE_ROLES if role in columns]
    if len(cycle_columns) == 1:
        return cycle_columns[0]
    return [max(filter(None, counts), default=None) for counts in zip(*cycle_columns, strict=True)]


def doubts(columns: dict[str, list[Any]], lines: list[int]) -> Iterator[str]:
    """Yield warnings about implausible stress ranges, cycles and run-out flags.

    `columns` and `lines` are those of ReadTests.
    """
    lives = last_counts(columns)
    tests = zip(lives, columns["runout"], strict=True)
    failures: list[float] = []
    runouts: list[float] = []
    for life, is_runout in tests:
        if life and is_runout is not None:
            (runouts if is_runout else failures).append(life)

    yield from _unmarked_runout_warnings(failures, bool(runouts))
    if failures and runouts and median(runouts) < median(failures):
        yield (
            "Most run-outs have fewer cycles than most failures. Check that the flag is not the "
            "other way round, and that their cycles have the same unit."
        )
    if failures and max(failures + runouts) < SHORTEST_USUAL_SERIES:
        yield (
            f"No test reaches {SHORTEST_USUAL_SERIES:,} cycles. Check whether the file counts in "
            "thousands or millions."
        )
    elif short_lines := [
        n for n, life in zip(lines, lives, strict=True) if life and is_short_life(life)
    ]:
        yield f"Line {listed(short_lines)}: fewer than {MIN_USUAL_LIFE} cycles. Check the value."
    stresses = zip(lines, columns["stress_range"], strict=True)
    if unusual_stress_lines := [n for n, s in stresses if s and not is_usual_stress(s)]:
        yield (
            f"Line {listed(unusual_stress_lines)}: a stress range outside {MIN_USUAL_STRESS} to "
            f"{MAX_USUAL_STRESS:,} MPa. Check the value and its unit."
        )


def _check_row_lengths(table: Table, roles: dict[str, Column], findings: Findings) -> None:
    """Report rows with too many cells or, in a space-separated file, too few.

    In a space-separated file, extra words are joined to a last column of remarks instead.
    """
    width, separator = len(table.header.headings), table.sheet.separator
    last_number = max((c.place for role, c in roles.items() if role in NUMBER_ROLES), default=0)
    remarks = roles.get("remarks")
    for row, cells in enumerate(table.rows):
        if len(cells) > width and any(cells[width:]):
            if separator == "space" and remarks and remarks.place == width - 1:
                remarks.cells[row] = " ".join(map(cell_text, cells[width - 1 :]))
                continue
            extra_cell = next(cell_text(cell) for cell in cells[width:] if cell)
            if separator == "space" and extra_cell.startswith("# "):
                continue
            findings.complain_of_row(
                row,
                extra_cell,
                f"has more cells than there are headings ({extra_cell[:60]!r} is left over). Put "
                f"quotes round a cell that holds {separator}s.",
            )
        elif separator == "space" and len(cells) <= last_number:
            findings.complain_of_row(
                row, "", "has too few cells, and spaces do not show which is empty. Put - there."
            )


def _check_split_numbers(table: Table, roles: dict[str, Column], findings: Findings) -> None:
    """Report cycles such as 42,000 that a separating comma may have split into two cells.

    `_check_row_lengths` misses this when an otherwise empty column takes the extra cell.
    """
    cycles = roles["cycles"]
    next_column = next(
        (column for column in table.columns if column.place == cycles.place + 1), None
    )
    if next_column is None or not (next_column is roles.get("remarks") or "" in next_column.cells):
        return
    number_columns = (column for role, column in roles.items() if role in NUMBER_ROLES)
    if next_column in number_columns or next_column.meaning.role in CYCLE_ROLES:
        return
    for row, (count, next_cell) in enumerate(zip(cycles.cells, next_column.cells, strict=True)):
        if next_cell and re.fullmatch(r"\d{1,3},\d{3,}", f"{count},{next_cell}"):
            complaint = f"may be part of a number that a comma has split ({count},{next_cell})."
            findings.complain("cycles", cycles, row, complaint)


def _check_stress_type_column(table: Table, roles: dict[str, Column], findings: Findings) -> None:
    """Report rows where a column such as "Stress type" names another kind of stress."""
    for column in table.columns:
        if column in roles.values() or column.is_numeric:
            continue
        kinds = {cell: read_heading(cell_text(cell)).role for cell in column.filled[:100]}
        are_kinds = all(is_bare_kind(cell_text(cell)) for cell in kinds)
        if are_kinds or KIND_HEADING.fullmatch(letters(column.heading)):
            for row, cell in enumerate(column.cells):
                kind = kinds.get(cell)
                if kind in ("stress_range", "stress_amplitude", "stress_max") and kind not in roles:
                    complaint = "is not the kind of stress that is read. Use one kind in all rows."
                    findings.complain("stress_range", column, row, complaint)


def _check_comments(table: Table, findings: Findings) -> None:
    """Report tests that start with a comment sign such as #, unless all of them do.

    If all do, the sign is part of the label. Otherwise the test may have been commented out.
    """
    first_cells = (cells[0] for cells in table.rows)
    marked = {n: c for n, c in enumerate(first_cells) if isinstance(c, str) and COMMENT.match(c)}
    if len(marked) < len(table.rows):
        for row, cell in marked.items():
            complaint = (
                f"may be a label, or a test that was commented out. Remove the {cell[0]} to use "
                "the test, or start the line with # and a space to skip it."
            )
            findings.complain(None, table.columns[0], row, complaint)


def _check_texts_between_rows(table: Table, findings: Findings) -> None:
    """Report a comment or subtitle that may change the meaning of later rows."""
    comments = {n: t for n, t in table.skipped.items() if n > table.lines[0] and COMMENT.match(t)}
    for line, text in islice((table.asides | comments).items(), MAX_ASIDES_READ):
        next_row = bisect(table.lines, line)
        if next_row < len(table.lines) and _may_change_the_meaning(text):
            findings.complain_of_row(
                next_row,
                text,
                f"follows {text[:60]!r} in line {line}, which may change what the rows below it "
                "mean. Say that in a column, and delete the line.",
            )


def _check_summaries(first_column: Column, findings: Findings) -> None:
    """Warn of tests whose first cell is a word such as "Mean".

    Only the last rows are skipped for such a word. Further up, it may be a label.
    """
    words = (
        cell for cell in first_column.filled if isinstance(cell, str) and not cell[-1].isdigit()
    )
    if suspects := {word for word in words if SUMMARY.fullmatch(letters(word))}:
        rows = zip(findings.lines, first_column.cells, strict=True)
        lines_text = listed(f"{line} ({cell!r})" for line, cell in rows if cell in suspects)
        findings.warnings.append(
            f"Line {lines_text} is read like the other rows. If it only sums them up, delete it."
        )


def _may_change_the_meaning(text: str) -> bool:
    """Return whether the text mentions run-outs, amplitudes, R or a non-default unit."""
    simple = simplified(text)
    return bool(
        speaks_of_runouts(text)
        or take_units(simple, STRESS_UNITS)[0] - {"MPa"}
        or re.search(r"amplitude|thousand|million|tausend|\br ?=", simple)
    )


def _unmarked_runout_warnings(failures: list[float], has_runouts: bool) -> Iterator[str]:
    """Yield a warning if failures at round cycle counts look like unmarked run-outs.

    Tests are stopped at counts such as 2, 5 or 10 million, and hardly ever fail exactly there.
    """
    counts = Counter(life for life in failures if life >= SHORTEST_USUAL_STOP)
    longest = max(counts, default=0)
    min_count_at_longest = 2 if has_runouts or longest == SHORTEST_USUAL_STOP else 1
    suspects = [
        f"{counted(count, 'failure')} at exactly {number_text(life)} cycles"
        for life, count in counts.most_common()
        if count >= (min_count_at_longest if life == longest else 3)
        and (
            life == float(f"{life:.0e}")
            or (count > 1 and life == longest and life == float(f"{life:.1e}"))
        )
    ]
    if suspects:
        yield (
            f"The file has {listed(suspects, most=3)}. So round a count suggests a run-out that "
            "is not marked; nothing was changed. If so, say from how many cycles on a test is a "
            "run-out."
        )
