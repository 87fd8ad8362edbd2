"""Converts a block of text pasted into the grid to rows.

A block with headings, or one separated by commas or spaces, goes through the file reader, which
finds and converts the columns. Otherwise the cells land where they were pasted, as in a
spreadsheet. The user is then asked only about numbers that would fall under Run-out, as papers
often give R there.
"""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from typing import Any

from evaluation.sample import LIFE_ORDER
from evaluation.wording import counted, listed
from fatigue_db.common.plausibility import MAX_USUAL_STRESS
from fatigue_db.entry.forms.base import form_text
from fatigue_db.entry.grid.columns import COLUMNS, FURTHER_COUNTS, LABELS, MAX_ROWS, Row
from fatigue_db.entry.grid.rows import parse_row
from fatigue_db.exchange import reading
from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.exported_csv import is_exported_csv
from fatigue_db.exchange.reading.numbers import NumberColumn

# The reader's conversions that change how a value is written, but not the value.
NOTATION_CHANGES = re.compile("decimal comma|between thousands|run-outs marked")
NUMBERS_ARE = "numbers_are"


@dataclass
class Pasted:
    """The result of a paste: rows and a note on how they were read, or else questions to ask."""

    rows: list[Row] = field(default_factory=list)
    reading: str = ""
    questions: list[dict[str, Any]] = field(default_factory=list)


def read_block(text: str, first_column: str, answers: dict[str, str]) -> Pasted:
    """Parse text that was pasted at `first_column`, or raise UnreadableFileError.

    `answers` are the user's answers to the questions of an earlier call.
    """
    block = _split_cells(text)
    _require_room(len(block))
    if (
        is_exported_csv(text.encode())
        or _has_headings(block)
        or _is_separated_by_commas_or_spaces(block)
    ):
        return _paste_with_reader(text, answers)
    return _paste_by_position(block, first_column, answers.get(NUMBERS_ARE))


def _require_room(rows: int) -> None:
    if rows > MAX_ROWS + 20:
        raise reading.UnreadableFileError(f"The grid takes at most {MAX_ROWS:,} tests.")


def _has_headings(block: list[list[str]]) -> bool:
    top_has_numbers, *others_have_numbers = [
        any(looks_numeric(cell) for cell in cells if cell) for cells in block
    ] or [False]
    return (
        not top_has_numbers and any(others_have_numbers) and any(len(cells) > 1 for cells in block)
    )


def _is_separated_by_commas_or_spaces(block: list[list[str]]) -> bool:
    """Return whether most lines are one cell with several numbers, as in a text file."""
    lines = [cells[0] for cells in block if len(cells) == 1 and not looks_numeric(cells[0])]
    several = [sum(map(looks_numeric, re.findall(r"[^,\s]+", line))) > 1 for line in lines]
    return sum(several) > len(block) / 2


def _split_cells(text: str) -> list[list[str]]:
    separator = ";" if "\t" not in text and ";" in text else "\t"
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True))
    except csv.Error:
        lines = [line.split(separator) for line in text.splitlines()]
    rows = [[cell.strip() for cell in cells] for cells in lines]
    # Empty rows inside the block stay: a single pasted column must keep in step with the others.
    while rows and not any(rows[-1]):
        rows.pop()
    return rows


def _paste_by_position(
    block: list[list[str]], first_column: str, numbers_are: str | None
) -> Pasted:
    """Put the block's columns into the grid's, from `first_column` on."""
    columns = [list(cells) for cells in zip_longest(*block, fillvalue="")]
    if first_column == "specimen" and _starts_with_stresses(columns):
        first_column = "stress_range"
    names = [column.name for column in COLUMNS if not column.further]
    names = names if first_column in names else list(LABELS)
    names = names[names.index(first_column) :]
    if any(any(cells) for cells in columns[len(names) :]):
        raise reading.UnreadableFileError(
            f"The block has {len(columns)} columns, but only {len(names)} are left from "
            f"{LABELS[first_column]} on. Paste it further left, or with its headings."
        )
    by_name = dict(zip(names, columns, strict=False))
    if first_column != "runout" and (ratio := _first_ratio(by_name.get("runout", []))):
        index = names.index("runout")
        if numbers_are == "stress_ratio":
            names.insert(index, names.pop(names.index("stress_ratio")))
            by_name = dict(zip(names, columns, strict=False))
        elif numbers_are != "runout":
            return Pasted(questions=[_ratio_or_flag_question(index, ratio)])
    if "stress_range" in by_name:
        by_name["stress_range"] = _apply_decimal_mark(by_name["stress_range"])
    rows = [dict(zip(by_name, cells, strict=True)) for cells in zip(*by_name.values(), strict=True)]
    where = listed(LABELS[name] for name in by_name)
    return Pasted(rows, f"Pasted {counted(len(rows), 'row')} without headings into {where}.")


def _first_ratio(cells: list[str]) -> str:
    """Return the first cell that may be a stress ratio, or "".

    Also return "" if the column has a run-out flag that cannot be a ratio, such as "x" or "1".
    """
    ratios = [cell for cell in cells if reading.read_stress_ratio(cell) is not None]
    flags = {cell for cell in cells if reading.read_runout_flag(cell) is not None}
    return ratios[0] if ratios and flags <= set(ratios) else ""


def _ratio_or_flag_question(index: int, example: str) -> dict[str, Any]:
    return {
        "key": NUMBERS_ARE,
        "text": f"Its column {index + 1} holds numbers such as {example}. What are they?",
        "answers": {
            "stress_ratio": "stress ratios R",
            "runout": "flags, with 0 for a failure and 1 for a run-out",
        },
    }


def _starts_with_stresses(columns: list[list[str]]) -> bool:
    """Return whether the block starts with stresses and cycles, and so has no specimen labels.

    Cycles are recognised as numbers that are too large for stresses.
    """
    largest = [max(map(NumberColumn(cells).largest, ("point", "comma"))) for cells in columns[:3]]
    stress, cycles, flags = (*largest, 0, 0, 0)[:3]
    return stress > 0 and cycles > MAX_USUAL_STRESS and flags <= 1


def _apply_decimal_mark(cells: list[str]) -> list[str]:
    """Rewrite a column's numbers using the one decimal mark that the column implies.

    Beside "132,5", the cell "1.100" is 1100; typed on its own it would be 1.1.
    """
    column = NumberColumn(cells)
    if column.certain_mark is None:
        return cells
    values = column.readings[column.certain_mark]
    return [form_text(values[cell]) or cell for cell in cells]


def _paste_with_reader(text: str, answers: dict[str, str]) -> Pasted:
    """Parse the block with the file reader. If it contains several series, ask which to take."""
    try:
        choices = reading.Choices.from_dict(answers)
        tests = reading.inspect_tests(text.encode(), choices, with_sources=False)
        questions = tests.questions
    except reading.UnreadableFileError as error:
        if not error.questions:
            raise
        questions = list(error.questions)
    if questions:
        return Pasted(questions=[vars(question) for question in questions])
    # One line may stand for several tests.
    _require_room(len(tests.lines))
    names = _series_of_rows(tests)
    sizes, chosen = Counter(names), answers.get("series")
    if len(sizes) > 1 and chosen not in sizes:
        offered = {name: f"{name} ({counted(size, 'row')})" for name, size in sizes.items()}
        text = "It holds several series. Which one belongs here?"
        if "" in tests.columns["series"]:
            text += " A row that names none counts to the series above it."
        return Pasted(questions=[{"key": "series", "text": text, "answers": offered}])
    counts = tests.cycles_by_criterion()
    rows = [_row(tests, counts, index) for index in range(len(tests.lines))]
    converted = {column.heading for column in tests.mapping if _is_converted(column)}
    for row_error in tests.problems:
        _mark_error(rows[row_error.row], row_error, row_error.heading in converted)
    notes = [tests.reading, *tests.warnings]
    if len(sizes) > 1:
        rows = [row for row, name in zip(rows, names, strict=True) if name == chosen]
        notes.insert(
            0, f"Pasted only the {counted(len(rows), 'row')} of {chosen}. The whole block:"
        )
    return Pasted(rows, " ".join(notes))


def _series_of_rows(tests: reading.ReadTests) -> list[str]:
    """Return each row's series name, taking an empty one from the row above.

    Sheets often name a series in its first row only, as merged cells do.
    """
    names = tests.columns.get("series", ())
    filled: list[str] = list(accumulate(names, lambda above, name: name or above))
    return [name or "no name" for name in filled]


def _is_converted(column: reading.MappedColumn) -> bool:
    """Return whether the column's values differ in meaning or unit from those in the grid."""
    changes = filter(None, column.conversion.split("; "))
    return column.role not in (*LABELS, "stress") or not all(map(NOTATION_CHANGES.search, changes))


def _row(tests: reading.ReadTests, counts: dict[str, list[Any]], index: int) -> Row:
    values = {name: column[index] for name, column in tests.columns.items() if name in LABELS}
    reached = {name: counts[name][index] for name in LIFE_ORDER if name in counts}
    reached = {name: count for name, count in reached.items() if count}
    criterion = next(iter(reached), None)
    values |= dict.fromkeys(values.keys() & FURTHER_COUNTS)
    values |= {f"cycles_{name.lower()}": n for name, n in reached.items() if name != criterion}
    values["cycles"] = reached.get(criterion or "")
    values["criterion"] = None if criterion in ("N0", "N6") else criterion
    values["runout"] = "run-out" if values["runout"] else ""
    return {name: form_text(value) for name, value in values.items()}


def _mark_error(row: Row, error: reading.Problem, converted: bool) -> None:
    """Put the unreadable text into a cell, in a form that the grid cannot take for a value."""
    name = error.column or ""
    cell = name if name in LABELS else "cycles" if name.startswith("cycles") else "stress_range"
    row[cell] = error.value
    # Correcting just the typo of an amplitude would leave an amplitude where a range belongs.
    if converted or cell not in parse_row(row)[1]:
        row[cell] = f"{error.value or 'nothing'} under “{error.heading}”"
    if error.column is None or cell not in parse_row(row)[1]:
        row["stress_range"] = error.message
