"""A block pasted into the grid, as rows.

Below headings it goes through the file reader, which finds and converts the columns. Without them
its cells land where they were pasted, as in a spreadsheet; only numbers that would fall under
Run-out are asked about, as papers often give R there.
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
from fatigue_db.entry.grid.rows import checked_row
from fatigue_db.exchange import reading
from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.numbers import NumberColumn

ONLY_SPELLING = re.compile("decimal comma|between thousands|run-outs marked")
NUMBERS_ARE = "numbers_are"


@dataclass
class Pasted:
    """With `questions`, there are no rows yet."""

    rows: list[Row] = field(default_factory=list)
    reading: str = ""
    questions: list[dict[str, Any]] = field(default_factory=list)


def read_block(text: str, first_column: str, answers: dict[str, str]) -> Pasted:
    """Raises UnreadableFileError."""
    block = _cells(text)
    if len(block) > MAX_ROWS + 20:
        raise reading.UnreadableFileError(f"The grid takes at most {MAX_ROWS:,} tests.")
    if _has_headings(block) or _is_parted_by_commas_or_spaces(block):
        return _through_the_reader(text, answers)
    return _in_place(block, first_column, answers.get(NUMBERS_ARE))


def _has_headings(block: list[list[str]]) -> bool:
    top, *rest = [any(looks_numeric(cell) for cell in cells if cell) for cells in block] or [False]
    return not top and any(rest) and any(len(cells) > 1 for cells in block)


def _is_parted_by_commas_or_spaces(block: list[list[str]]) -> bool:
    """Lines of a text file, not one column of a spreadsheet: most hold several numbers."""
    lines = [cells[0] for cells in block if len(cells) == 1 and not looks_numeric(cells[0])]
    several = [sum(map(looks_numeric, re.findall(r"[^,\s]+", line))) > 1 for line in lines]
    return sum(several) > len(block) / 2


def _cells(text: str) -> list[list[str]]:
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


def _in_place(block: list[list[str]], first_column: str, numbers_are: str | None) -> Pasted:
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
    named = dict(zip(names, columns, strict=False))
    if first_column != "runout" and (ratio := _ratio_among(named.get("runout", []))):
        place = names.index("runout")
        if numbers_are == "stress_ratio":
            names.insert(place, names.pop(names.index("stress_ratio")))
            named = dict(zip(names, columns, strict=False))
        elif numbers_are != "runout":
            return Pasted(questions=[_ratio_or_flag(place, ratio)])
    if "stress_range" in named:
        named["stress_range"] = _under_one_decimal_mark(named["stress_range"])
    rows = [dict(zip(named, cells, strict=True)) for cells in zip(*named.values(), strict=True)]
    where = listed(LABELS[name] for name in named)
    return Pasted(rows, f"Pasted {counted(len(rows), 'row')} without headings into {where}.")


def _ratio_among(cells: list[str]) -> str:
    """The first cell that may be an R. None may be, beside a flag such as "x" or "1"."""
    ratios = [cell for cell in cells if reading.read_stress_ratio(cell) is not None]
    flags = {cell for cell in cells if reading.read_runout_flag(cell) is not None}
    return ratios[0] if ratios and flags <= set(ratios) else ""


def _ratio_or_flag(place: int, example: str) -> dict[str, Any]:
    return {
        "key": NUMBERS_ARE,
        "text": f"Its column {place + 1} holds numbers such as {example}. What are they?",
        "answers": {
            "stress_ratio": "stress ratios R",
            "runout": "flags, with 0 for a failure and 1 for a run-out",
        },
    }


def _starts_with_stresses(columns: list[list[str]]) -> bool:
    """Numbers, then numbers that are too large for stresses: the block has no labels."""
    largest = [max(map(NumberColumn(cells).largest, ("point", "comma"))) for cells in columns[:3]]
    stress, cycles, flags = (*largest, 0, 0, 0)[:3]
    return stress > 0 and cycles > MAX_USUAL_STRESS and flags <= 1


def _under_one_decimal_mark(cells: list[str]) -> list[str]:
    """Beside "132,5", the cell "1.100" is 1100; typed on its own it would be 1.1."""
    column = NumberColumn(cells)
    if column.certain_mark is None:
        return cells
    values = column.readings[column.certain_mark]
    return [form_text(values[cell]) or cell for cell in cells]


def _through_the_reader(text: str, answers: dict[str, str]) -> Pasted:
    try:
        tests = reading.inspect_tests(text.encode(), reading.Choices.from_dict(answers))
        questions = tests.questions
    except reading.UnreadableFileError as error:
        if not error.questions:
            raise
        questions = list(error.questions)
    if questions:
        return Pasted(questions=[vars(question) for question in questions])
    names = _series_of_rows(tests)
    sizes, chosen = Counter(names), answers.get("series")
    if len(sizes) > 1 and chosen not in sizes:
        offered = {name: f"{name} ({counted(size, 'row')})" for name, size in sizes.items()}
        text = "It holds several series. Which one belongs here?"
        if "" in tests.columns["series"]:
            text += " A row that names none counts to the series above it."
        return Pasted(questions=[{"key": "series", "text": text, "answers": offered}])
    counts = tests.cycles_by_criterion()
    rows = [_row(tests, counts, place) for place in range(len(tests.lines))]
    converted = {column.heading for column in tests.mapping if _is_converted(column)}
    for problem in tests.problems:
        _mark(rows[problem.row], problem, problem.heading in converted)
    told = [tests.reading, *tests.warnings]
    if len(sizes) > 1:
        rows = [row for row, name in zip(rows, names, strict=True) if name == chosen]
        told.insert(0, f"Pasted only the {counted(len(rows), 'row')} of {chosen}. The whole block:")
    return Pasted(rows, " ".join(told))


def _series_of_rows(tests: reading.ReadTests) -> list[str]:
    """Sheets often name a series in its first row only, as merged cells do."""
    names = tests.columns.get("series", ())
    filled: list[str] = list(accumulate(names, lambda above, name: name or above))
    return [name or "no name" for name in filled]


def _is_converted(column: reading.MappedColumn) -> bool:
    """Whether a value of the column is something else than that value in the grid."""
    changes = filter(None, column.conversion.split("; "))
    return column.role not in (*LABELS, "stress") or not all(map(ONLY_SPELLING.search, changes))


def _row(tests: reading.ReadTests, counts: dict[str, list[Any]], place: int) -> Row:
    values = {name: column[place] for name, column in tests.columns.items() if name in LABELS}
    reached = {name: counts[name][place] for name in LIFE_ORDER if name in counts}
    reached = {name: count for name, count in reached.items() if count}
    criterion = next(iter(reached), None)
    values |= dict.fromkeys(values.keys() & FURTHER_COUNTS)
    values |= {f"cycles_{name.lower()}": n for name, n in reached.items() if name != criterion}
    values["cycles"] = reached.get(criterion or "")
    values["criterion"] = None if criterion in ("N0", "N6") else criterion
    values["runout"] = "run-out" if values["runout"] else ""
    return {name: form_text(value) for name, value in values.items()}


def _mark(row: Row, problem: reading.Problem, converted: bool) -> None:
    """Put the unreadable text into a cell, in a form that the grid cannot take for a value."""
    name = problem.column or ""
    cell = name if name in LABELS else "cycles" if name.startswith("cycles") else "stress_range"
    row[cell] = problem.value
    # Mending just the typo of an amplitude would leave an amplitude where a range belongs.
    if converted or cell not in checked_row(row)[1]:
        row[cell] = f"{problem.value or 'nothing'} under “{problem.heading}”"
    if problem.column is None or cell not in checked_row(row)[1]:
        row["stress_range"] = problem.message
