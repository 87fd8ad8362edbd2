"""Reads a load spectrum, with the same rules for stresses and cycles as a file of tests."""

import re
from dataclasses import dataclass

from evaluation.design import Spectrum
from evaluation.wording import counted
from fatigue_db.common.text import number_text
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading import block_counts
from fatigue_db.exchange.reading.block_counts import (
    CUMULATIVE,
    ENDURANCE,
    ask_about_counts,
    halves_column,
    with_count_column,
    with_further_counts,
)
from fatigue_db.exchange.reading.checks import check_rows
from fatigue_db.exchange.reading.choices import CYCLE_ROLES, STRESS_ROLES, Choices
from fatigue_db.exchange.reading.messages import (
    Findings,
    MappedColumn,
    mapped_columns,
    reading_notes,
)
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, read_number
from fatigue_db.exchange.reading.other_tables import find_table, problems_of, reworded
from fatigue_db.exchange.reading.quantities import Quantity, read_quantities
from fatigue_db.exchange.reading.roles import assign_roles
from fatigue_db.exchange.reading.sections import ask_about_blocks
from fatigue_db.exchange.reading.sheet import letters
from fatigue_db.exchange.reading.stacking import with_counts_stacked
from fatigue_db.exchange.reading.stress_classes import (
    UPPER_LIMITS,
    holds_classes,
    with_upper_column,
    with_upper_limits,
)
from fatigue_db.exchange.reading.stresses import Values, read_stresses
from fatigue_db.exchange.reading.table import Column, Table

SPECTRUM_ROLES = (*STRESS_ROLES, "stress_ratio", "cycles", "count")
EMPTY = "The spectrum is empty: there is no block with a stress range and cycles above 0."
ADVICE = "Give a table with the columns stress_range (in MPa) and cycles."
RUNNING_SUM = "running sums, taken apart"
# Earlier releases defined this here.
COUNT = block_counts.COUNT


@dataclass(frozen=True)
class ReadSpectrum:
    """The blocks of a spectrum, and how they were read.

    `stress_range` (MPa) and `cycles` have one value for each block, or None where it cannot be
    read. `problems` are the error messages. `reading`, `warnings`, `mapping` and `questions` are as
    in ReadTests.
    """

    stress_range: Values
    cycles: Values
    highest_ratio: float | None
    has_every_ratio: bool
    reading: str
    warnings: list[str]
    mapping: list[MappedColumn]
    problems: list[str]
    questions: list[Question]

    def ratio_with(self, given: float | None) -> float | None:
        """Return the highest stress ratio R among the file's and the user's (`given`).

        Returns None if the user gave none and some block has none.
        """
        if given is None:
            return self.highest_ratio if self.has_every_ratio else None
        return given if self.highest_ratio is None else max(given, self.highest_ratio)

    def spectrum(self) -> Spectrum:
        """Return the Spectrum. Raise UnreadableFileError on any error or open question."""
        if self.problems or self.questions:
            raise UnreadableFileError(*self.problems, questions=self.questions)
        return Spectrum([s or 0 for s in self.stress_range], [n or 0 for n in self.cycles])


def inspect_spectrum(content: bytes, choices: Choices | None = None) -> ReadSpectrum:
    """Read as much of a spectrum as possible, and return it with its errors and questions.

    Raises UnreadableFileError only if the file has no table of blocks to show.
    """
    own_choices = choices or Choices()
    full_table, questions = find_table(
        content, own_choices, _names_a_stress, EMPTY, ADVICE, with_upper_limits
    )
    if own_choices.cycle_columns == "replicates":
        full_table = with_counts_stacked(full_table, own_choices)
    findings = Findings(full_table.lines, questions=questions)
    choices = with_count_column(full_table, own_choices)
    choices = with_upper_column(full_table, choices, findings)
    roles = assign_roles(full_table, choices, findings)
    if "cycles" not in roles and not findings.questions:
        raise UnreadableFileError("This is a table of tests: its cycles belong to criteria.")
    check_rows(full_table, roles, findings, reads_sections=True)
    if full_table.header.headings and "runout" in roles:
        findings.warnings.append(
            f"{roles['runout'].label} suggests that this is a table of tests, not a spectrum."
        )
    roles = {role: column for role, column in roles.items() if role in SPECTRUM_ROLES}
    table, roles = _without_empty_blocks(full_table, roles, findings)
    findings.lines = table.lines

    quantities = read_quantities(table, roles, choices, findings)
    stresses, stress_words = read_stresses(table, roles, quantities, choices, findings)
    ranges = stresses["stress_range"]
    counts: Values = []
    if quantity := quantities.get("cycles"):
        counts = _block_cycles(quantity, ranges, table, roles, choices, findings)
        counts = with_further_counts(counts, quantity, table, roles, findings)
        ask_about_counts(table, roles, ranges, own_choices, findings)
    _note_classes(roles, findings)
    ask_about_blocks(table, ranges, None, stresses.get("stress_ratio"), choices, findings)
    if not table.header.headings and "stress_range" in roles and not choices.stress_is:
        findings.warnings.append(
            f"There are no headings, so {roles['stress_range'].label} is taken to hold stress "
            "ranges. Check that they are not amplitudes."
        )
    ratios = [ratio for ratio in stresses.get("stress_ratio", ()) if ratio is not None]
    total = number_text(float(f"{sum(count or 0 for count in counts):.12g}"))
    notes = "; ".join(reading_notes(table, roles, [], findings, stress_words))
    return ReadSpectrum(
        ranges,
        counts,
        max(ratios, default=None),
        len(ratios) == len(ranges),
        f"Read {counted(len(ranges), 'block')} with {total} cycles, as {stress_words} ({notes}).",
        reworded(findings.warnings, "block"),
        mapped_columns(table, roles, findings),
        [
            problem.replace("must be greater than zero", "is negative")
            for problem in problems_of(findings, "block")
        ],
        findings.questions,
    )


def _names_a_stress(table: Table) -> bool:
    return any(column.meaning.role in STRESS_ROLES for column in table.columns)


def _note_classes(roles: dict[str, Column], findings: Findings) -> None:
    """Say that classes of stress are read at their upper limits. Classes of cycles are errors."""
    for role, column in roles.items():
        if role in STRESS_ROLES and holds_classes(column):
            findings.convert(column, UPPER_LIMITS)
        elif holds_classes(column):
            findings.complain(role, column, 0, "stands for a range of values. Give one number.")


def _without_empty_blocks(
    table: Table, roles: dict[str, Column], findings: Findings
) -> tuple[Table, dict[str, Column]]:
    """Return the table and the roles without the blocks whose cycles or stress are zero.

    A cycle count also lists its empty classes, whereas in a test a zero would be an error.
    """
    cycle_roles = () if halves_column(table, roles) else CYCLE_ROLES
    checked_roles = (*cycle_roles, "stress_range", "stress_amplitude")
    empty_rows = {
        row
        for role, column in roles.items()
        if role in checked_roles
        for row, cell in enumerate(column.cells)
        if any(read_number(cell, mark) == 0 for mark in DECIMAL_MARKS)
    }
    if not empty_rows:
        return table, roles
    kept_rows = [row for row in range(len(table.rows)) if row not in empty_rows]
    if not kept_rows:
        raise UnreadableFileError(f"{EMPTY} {ADVICE}")
    findings.notes.append(f"{counted(len(empty_rows), 'empty block')} passed over")
    shorter = table.with_rows(kept_rows)
    columns = dict(zip(table.columns, shorter.columns, strict=True))
    return shorter, {role: columns[column] for role, column in roles.items()}


def _block_cycles(
    quantity: Quantity,
    ranges: Values,
    table: Table,
    roles: dict[str, Column],
    choices: Choices,
    findings: Findings,
) -> Values:
    """Return the cycles of each block, taking differences if the column is cumulative."""
    # Beside its half cycles, a block may have no full one.
    has_halves = halves_column(table, roles) is not None
    if has_halves:
        quantity.values = [value or None for value in quantity.values]
    quantity.complain_of_cells("cycles", findings, required=not has_halves)
    for row in sorted(quantity.marked):
        findings.complain("cycles", quantity.column, row, "is not a plain count of cycles.")
    counts, name = list(quantity.values), letters(quantity.column.heading)
    if ENDURANCE.search(name) and not CUMULATIVE.search(name):
        findings.warnings.append(
            f"{quantity.column.label} is read as applied cycles, but sounds like lives."
        )
    meaning = choices.counts_are or ("cumulative" if CUMULATIVE.search(name) else None)
    has_sums = any(CUMULATIVE.search(letters(column.heading)) for column in table.columns)
    notes = [note for note in table.notes if CUMULATIVE.search(letters(note[:200]))]
    if notes and not meaning and not has_sums and not re.search("damage|schad", notes[0].lower()):
        findings.ask("counts_are", f"The file says {notes[0][:60]!r}. What are the counts?")
    if meaning != "cumulative" or None in counts or None in ranges:
        return counts
    findings.convert(quantity.column, RUNNING_SUM)
    previous_total = 0.0
    for row in sorted(range(len(counts)), key=lambda row: (-(ranges[row] or 0), counts[row])):
        total = quantity.values[row] or 0
        if total < previous_total:
            complaint = "is a running sum, but less than that of a larger stress range."
            findings.complain("cycles", quantity.column, row, complaint)
        counts[row], previous_total = max(total - previous_total, 0), max(total, previous_total)
    return counts
