"""Reads the sheets of an export or a filled-in template as rows, and resolves cycle counts."""

import base64
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from evaluation.sample import STOPPED
from evaluation.wording import listed
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.bundle import Bundle, Values, place_of_line
from fatigue_db.exchange.formats.cells import NUMERIC_KINDS, BadCellError, decimal_mark, parse_cell
from fatigue_db.exchange.formats.columns import Column, Kind
from fatigue_db.exchange.formats.workbook import LONG_VALUES, REFERENCE
from fatigue_db.exchange.reading import Cell, Sheet, cell_text
from fatigue_db.exchange.reading.cells import is_unknown, split_runout_mark
from fatigue_db.exchange.reading.messages import shown_cell
from fatigue_db.exchange.reading.own_layout import sheet_named
from fatigue_db.exchange.reading.runout_words import Outcome, read_outcome
from fatigue_db.exchange.reading.sheet import letters
from fatigue_db.records.models import CYCLE_FIELDS

MAX_TITLE_ROWS = 20
SPREADSHEET_ERRORS = {"#N/A", "#NV", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#FORMULA!"}
STOP = CYCLE_FIELDS[STOPPED]
# A run-out has no final failure, so its count in one of these columns is where it was stopped.
FINAL_COUNT_COLUMNS = ("cycles", CYCLE_FIELDS["N0"], CYCLE_FIELDS["N4"])
MAY_RUN_OUT = (Outcome.RUNOUT, Outcome.UNCLEAR)


@dataclass(slots=True)
class Row:
    """One row of a table.

    `values` contains the filled cells, with None for those that say "unknown" or cannot be read.
    `marked_as_runout` names the cycle columns whose cell has a run-out mark. `is_sound` is false
    once the row has an error.
    """

    sheet: str
    line: int
    values: Values = field(default_factory=dict)
    marked_as_runout: tuple[str, ...] = ()
    is_sound: bool = True

    @property
    def place(self) -> str:
        return place_of_line(self.sheet, self.line)


class TableReader:
    """Reads rows from sheets, and adds errors and warnings to the bundle.

    With `exact`, text keeps its spaces and unusual characters, as it must for an export.
    """

    def __init__(self, sheets: list[Sheet], bundle: Bundle, exact: bool) -> None:
        self.bundle, self.exact = bundle, exact
        # CSV has no sheet of long values, so text that looks like a reference is only text.
        self._follows_references = exact and not sheets[0].separator
        self._long_values: dict[str, dict[str, str]] = defaultdict(dict)
        for row in sheet.rows[1:] if (sheet := sheet_named(sheets, LONG_VALUES)) else ():
            number, part, piece = map(cell_text, [*row, "", ""][:3])
            self._long_values[number][part] = piece

    def add_cell_error(self, row: Row, column: str, value: Any, message: str) -> None:
        """Add an error about one cell to the bundle, and mark the row as not sound."""
        self.bundle.errors.append(f"{row.place}, column {column}: {shown_cell(value)} {message}")
        row.is_sound = False

    def header(self, sheet: Sheet, known_columns: list[Column]) -> tuple[int, dict[int, Column]]:
        """Return the index of the heading row, and its known columns by index.

        Titles may precede the headings, so the row with the most known columns is chosen.
        """
        names = {
            letters(text): c for c in known_columns for text in (c.label, c.label.split(" [")[0])
        }
        names |= {letters(text): c for c in known_columns for text in (c.name, c.heading)}
        # Two keys of curators' properties may differ in their underscores only.
        exact = {column.heading: column for column in known_columns}
        candidates = []
        for row in sheet.rows[:MAX_TITLE_ROWS]:
            recognised = {}
            for index, heading in enumerate(map(cell_text, row)):
                if heading.lower().startswith("extra:") and columns.EXTRA in known_columns:
                    recognised[index] = columns.extra_column(heading[len("extra:") :].strip())
                elif letters(heading) in names:
                    recognised[index] = exact.get(heading) or names[letters(heading)]
            candidates.append(recognised)
        return max(enumerate(candidates), key=lambda pair: len(set(pair[1].values())))

    def rows(self, sheet: Sheet, header: int, used: dict[int, Column]) -> Iterator[Row]:
        """Yield the rows below the headings that have a filled cell in a `used` column."""
        body = list(zip(sheet.lines[header + 1 :], sheet.rows[header + 1 :], strict=True))
        self._reject_repeated_columns(sheet, header, used)
        numeric = [index for index, column in used.items() if column.kind in NUMERIC_KINDS]
        numbers_as_text = {
            c[p] for _, c in body for p in numeric if p < len(c) and isinstance(c[p], str)
        }
        mark = "point" if sheet.separator == "comma" else decimal_mark(map(str, numbers_as_text))
        parsed: dict[tuple[int, Cell], Any] = {}
        for line, cells in body:
            row = Row(sheet.name, line)
            for index, cell in enumerate(cells):
                if (cell == "" and (line, index) not in sheet.untidied) or index not in used:
                    continue
                column = used[index]
                try:
                    if column.kind in (Kind.TEXT, Kind.KEY):
                        text = sheet.untidied.get((line, index), cell) if self.exact else cell
                        if value := self._text(text, column, row):
                            row.values[column.name] = value
                    elif cell != "":
                        if column.name.startswith("cycles") and split_runout_mark(cell)[1]:
                            cell = split_runout_mark(cell)[0]
                            row.marked_as_runout += (column.name,)
                        elif column.name.startswith(columns.CHOICE_PREFIX):
                            cell = str(self._text(cell, column, row))
                        if (index, cell) not in parsed:
                            parsed[index, cell] = parse_cell(cell, column, mark)
                        row.values[column.name] = parsed[index, cell]
                except BadCellError as error:
                    row.values[column.name] = None
                    self.add_cell_error(row, cell_text(sheet.rows[header][index]), cell, str(error))
            if row.values:
                yield row

    def _text(self, cell: Cell, column: Column, row: Row) -> str | bytes:
        if not isinstance(cell, str):
            if not cell.is_integer() and column.name in ("specimen", "series", "name"):
                self._warn_of_lost_zeros(row, column, cell)
            return cell_text(cell)
        if self._follows_references and (reference := REFERENCE.search(cell)):
            return self._long_value(reference[1], as_text=column is not columns.PICTURE)
        if not self.exact and cell in SPREADSHEET_ERRORS:
            raise BadCellError("is a spreadsheet's error.")
        if column.kind is Kind.KEY:
            return cell.strip()
        is_blank = column.name in ("doi", "url") and is_unknown(cell)
        return "" if is_blank else cell

    def _long_value(self, number: str, as_text: bool) -> str | bytes:
        parts = self._long_values[number]
        try:
            text = "".join(parts[str(part)] for part in range(1, max(len(parts), 1) + 1))
            content = base64.b64decode(text, validate=True)
            return content.decode() if as_text else content
        except (KeyError, ValueError):
            raise BadCellError(f"is missing or damaged in the sheet {LONG_VALUES!r}.") from None

    def _warn_of_lost_zeros(self, row: Row, column: Column, cell: float) -> None:
        start = f"The column {column.name} holds labels as numbers"
        if not any(warning.startswith(start) for warning in self.bundle.warnings):
            self.bundle.warnings.append(
                f"{start}, so {cell_text(cell)} ({row.place}) may have been {cell_text(cell)}0. "
                "Format such labels as text."
            )

    def _reject_repeated_columns(self, sheet: Sheet, header: int, used: dict[int, Column]) -> None:
        names = [column.name for column in used.values()]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            place = place_of_line(sheet.name, sheet.lines[header])
            self.bundle.errors.append(f"{place}: several columns hold {listed(twice)}.")


def unused_columns(sheet: Sheet, header: int, used: set[int]) -> dict[int, str]:
    """Return the headings, by index, of the non-empty columns that are not in `used`."""
    headings = [cell_text(cell) for cell in sheet.rows[header]]
    width = max(map(len, sheet.rows))
    return {
        index: "".join(headings[index : index + 1]) or f"column {index + 1}"
        for index in range(width)
        if index not in used
        if any(index < len(row) and row[index] != "" for row in sheet.rows[header + 1 :])
    }


def resolve_cycles(row: Row, reader: TableReader) -> None:
    """Set the row's run-out flag, and move each cycle count to the field that stores it.

    A count under "cycles" becomes N0 for a failure, and the count at the stop for a run-out.
    Missing or contradictory values are reported as errors.
    """
    values = row.values
    counts = {n: values.pop(n) for n in ("cycles", *CYCLE_FIELDS.values()) if n in values}
    counts = {name: count for name, count in counts.items() if count is not None}
    if not counts:
        reader.add_cell_error(row, "cycles", "", "needs a count, as no other column gives cycles.")
        return
    if (
        "cycles" in counts
        and len(counts) > 1
        and (life := counts.pop("cycles")) not in counts.values()
    ):
        message = "is none of the counts under cycles_n0 to cycles_n6. Correct it, or empty it."
        reader.add_cell_error(row, "cycles", life, message)
    flag = values.get("runout")
    runout_columns = [*row.marked_as_runout, *counts.keys() & {STOP}]
    if flag is False and runout_columns:
        reader.add_cell_error(
            row, "runout", "no", f"contradicts the run-out under {runout_columns[0]}."
        )
    elif (
        flag is None
        and not runout_columns
        and read_outcome(values.get("remarks") or "") in MAY_RUN_OUT
    ):
        message = "may mean a run-out. Put yes or no under runout."
        reader.add_cell_error(row, "remarks", values["remarks"], message)
    values["runout"] = bool(flag or runout_columns)
    if values["runout"] and STOP not in counts:
        stops = [n for n in counts if n in (row.marked_as_runout or FINAL_COUNT_COLUMNS)]
        if len(stops) == 1:
            counts[STOP] = counts.pop(stops[0])
        else:
            reader.add_cell_error(
                row, STOP, "", "needs the count at which this run-out was stopped."
            )
    if "cycles" in counts:
        counts[CYCLE_FIELDS["N0"]] = counts.pop("cycles")
    values |= counts
