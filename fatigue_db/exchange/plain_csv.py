"""Reads tests from a plain CSV file. docs/command-line.md describes the format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from evaluation import CRITERIA, Sample
from evaluation.sample import STOPPED
from evaluation.wording import counted, listed
from fatigue_db.common.text import number_text
from fatigue_db.exchange.decoding import decode
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.grid import SEPARATORS, Grid, letters, read_grid
from fatigue_db.exchange.numbers import DECIMAL_MARKS, NumberColumn

Value = TypeVar("Value")

REQUIRED = ("stress_range", "cycles")
OPTIONAL = ("runout", "series", "specimen", "criterion", "failure_location", "retested")
SAME_TEST = ("series", "specimen", "stress_range")
YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "ja", "j", "wahr"}
NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "nein", "falsch"}
RUNOUT_WORDS = {"runout", "ro", "durchlaufer"}
FAILURE_WORDS = {"failure", "failed", "fracture", "bruch"}
# No metal bears this, so "132.500" cannot mean 132,500 MPa.
IMPOSSIBLE_STRESS = 10_000


@dataclass(frozen=True)
class PlainFile:
    """Checked values by column, each row's line, and a sentence on how the file was read."""

    columns: dict[str, list[Any]]
    lines: list[int]
    reading: str

    def require_one_row_for_each_specimen(self) -> None:
        """A specimen with a row for each of several criteria would count several times."""
        if not {"criterion", "specimen"} <= self.columns.keys():
            return
        first_rows: dict[tuple[Any, ...], int] = {}
        criteria = self.columns["criterion"]
        for row, specimen in enumerate(self.columns["specimen"]):
            key = tuple(self.columns[n][row] for n in SAME_TEST if n in self.columns)
            first = first_rows.setdefault(key, row)
            if specimen and criteria[first] != criteria[row]:
                raise UnreadableFileError(
                    f"Lines {self.lines[first]} and {self.lines[row]} give specimen {specimen!r} "
                    f"twice, for {criteria[first]} and {criteria[row]}. Choose a --criterion."
                )

    def sample(self, rows: Sequence[int] | None = None) -> Sample:
        rows = range(len(self.lines)) if rows is None else rows
        picked = {name: [column[row] for row in rows] for name, column in self.columns.items()}
        criteria = picked.get("criterion", ["N0"] * len(rows))
        specimens = picked.get("specimen", [""] * len(rows))
        cycles: dict[str, list[Any]] = {
            name: [
                n if c == name else None for n, c in zip(picked["cycles"], criteria, strict=True)
            ]
            for name in set(criteria)
        }
        return Sample(
            picked["stress_range"],
            cycles,
            picked["runout"],
            retested=picked.get("retested"),
            failure_location=picked.get("failure_location"),
            specimen=[
                s or f"line {self.lines[row]}" for s, row in zip(specimens, rows, strict=True)
            ],
            series=picked.get("series"),
        )


class _Cells:
    """Converts cells, and collects every problem with its line, column and value."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.problems: list[tuple[int, str]] = []

    def complain(self, name: str, row: int, complaint: str) -> None:
        line, cell = self.grid.lines[row], self.grid.columns[name][row]
        shown = repr(cell[:60]) if cell else "the empty cell"
        self.problems.append((line, f"Line {line}, column {name}: {shown} {complaint}"))

    def convert(self, name: str, read: Callable[[str], Value | None], complaint: str) -> list[Any]:
        values = [read(cell) for cell in self.grid.columns[name]]
        for row, value in enumerate(values):
            if value is None:
                self.complain(name, row, complaint)
        return values


def read_plain_csv(
    content: bytes, decimal: str | None = None, encoding: str | None = None
) -> PlainFile:
    """`decimal` is "point" or "comma"; without it, the numbers themselves must settle it."""
    text, encoding = decode(content, encoding)
    grid = read_grid(text, REQUIRED, OPTIONAL)
    cells = _Cells(grid)
    notes = [f"{encoding}, separated by {SEPARATORS[grid.separator]}", *grid.notes]
    columns: dict[str, list[Any]] = {**grid.columns, **_numbers(cells, decimal, notes)}
    if "criterion" in columns:
        columns["criterion"] = cells.convert("criterion", _criterion, "is not one of N0 to N6.")
    if "retested" in columns:
        columns["retested"] = cells.convert(
            "retested", lambda c: _yes_no(c or "no"), "is not yes or no."
        )
    if "failure_location" in columns:
        columns["failure_location"] = [cell.lower() for cell in columns["failure_location"]]
    columns["runout"] = _runouts(cells, columns.get("criterion"), notes)
    if cells.problems:
        raise UnreadableFileError(*(problem for _, problem in sorted(cells.problems)))

    if grid.ignored_columns:
        notes.append(f"not used: {listed(grid.ignored_columns)}")
    runouts = sum(columns["runout"])
    counts = f"{counted(len(grid.lines) - runouts, 'failure')} and {counted(runouts, 'run-out')}"
    if "series" in columns:
        counts += f" in {counted(len(set(columns['series'])), 'series', 'series')}"
    reading = f"Read {counts}, as stress ranges in MPa ({'; '.join(notes)})."
    return PlainFile(columns, grid.lines, reading)


def _numbers(cells: _Cells, decimal: str | None, notes: list[str]) -> dict[str, list[Any]]:
    found = {name: NumberColumn(cells.grid.columns[name]) for name in REQUIRED}
    stress, cycles = found.values()
    possible = [mark for mark in stress.marks if stress.largest(mark) < IMPOSSIBLE_STRESS]
    stress_mark = possible[0] if len(possible) == 1 else stress.certain_mark or cycles.certain_mark
    # The stresses may settle "42.000" cycles as 42,000, but never as a life of 42.
    thousands = max(DECIMAL_MARKS, key=cycles.largest)
    cycles_mark = cycles.certain_mark or (thousands if thousands == stress_mark else None)

    values = {}
    for (name, column), settled in zip(found.items(), (stress_mark, cycles_mark), strict=True):
        mark = decimal or settled or "point"
        if decimal:
            row = None
        elif name == "cycles" and settled:
            row = column.first_row_shrunk_by(settled)
        else:
            row = None if settled else column.first_ambiguous_row()
        if row is not None:
            meanings = (number_text(r[row] or 0) for r in column.readings.values())
            advice = "Settle it with --decimal point or --decimal comma."
            cells.complain(name, row, f"may mean {listed(meanings, 'or')}. {advice}")
        values[name] = column.readings[mark]
        if mark == "comma" and column.readings["comma"] != column.readings["point"]:
            notes.append(f"{name} with a decimal comma, or points between thousands")
        for row, value in enumerate(values[name]):
            if value is None:
                fits_other = any(reading[row] is not None for reading in column.readings.values())
                why = f" with a decimal {mark}, as this column is read" if fits_other else ""
                cells.complain(name, row, f"is not a number{why}.")
            elif value <= 0:
                cells.complain(name, row, "must be greater than zero.")
    return values


def _runouts(cells: _Cells, criteria: list[str] | None, notes: list[str]) -> list[Any]:
    grid = cells.grid
    if "runout" not in grid.columns:
        if grid.ignored_columns:
            raise UnreadableFileError(
                f"There is no column runout, and run-outs may be marked in "
                f"{listed(grid.ignored_columns, 'or')}. Add a column runout, with yes for a test "
                "that was stopped without failure and no for a failure."
            )
        notes.append("no column runout")
        return [name == STOPPED for name in criteria] if criteria else [False] * len(grid.lines)

    if not any(grid.columns["runout"]):
        notes.append("the column runout is empty")
    # An empty cell is a failure only where failures are never spelt out.
    blank = None if False in map(_runout, grid.columns["runout"]) else False
    flags = cells.convert(
        "runout",
        lambda cell: blank if cell in ("", "-") else _runout(cell),
        "is not yes (a run-out) or no (a failure).",
    )
    for row, (criterion, flag) in enumerate(zip(criteria or (), flags, strict=False)):
        if criterion == STOPPED and flag is False:
            cells.complain("criterion", row, "means a run-out, but the row is marked as a failure.")
    return flags


def _yes_no(cell: str) -> bool | None:
    word = cell.casefold()
    return True if word in YES else False if word in NO else None


def _runout(cell: str) -> bool | None:
    word = letters(cell)
    return True if word in RUNOUT_WORDS else False if word in FAILURE_WORDS else _yes_no(cell)


def _criterion(cell: str) -> str | None:
    name = cell.upper() or "N0"
    return name if name in CRITERIA else None
