"""From the sheets of an export or a filled template to rows of values."""

import base64
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from evaluation.sample import STOPPED
from evaluation.wording import listed
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.bundle import Bundle, Values, place_of_line
from fatigue_db.exchange.formats.cells import NUMERIC, BadCellError, decimal_mark, value_of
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
ERRORS = {"#N/A", "#NV", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#FORMULA!"}


@dataclass(slots=True)
class Row:
    """`values` has the filled cells, with None for those that say "unknown" or cannot be read."""

    sheet: str
    line: int
    values: Values = field(default_factory=dict)
    marked_as_runout: tuple[str, ...] = ()
    is_sound: bool = True

    @property
    def place(self) -> str:
        return place_of_line(self.sheet, self.line)


class TableReader:
    """With `exact`, text keeps its spaces and odd letters, as an export's must."""

    def __init__(self, sheets: list[Sheet], bundle: Bundle, exact: bool) -> None:
        self.bundle, self.exact = bundle, exact
        # A CSV file holds every text in its own cell, even one that looks like a reference.
        self._follows_references = exact and not sheets[0].separator
        self._long_values: dict[str, dict[str, str]] = defaultdict(dict)
        for row in sheet.rows[1:] if (sheet := sheet_named(sheets, LONG_VALUES)) else ():
            number, part, piece = map(cell_text, [*row, "", ""][:3])
            self._long_values[number][part] = piece

    def complain(self, row: Row, column: str, value: Any, complaint: str) -> None:
        self.bundle.problems.append(
            f"{row.place}, column {column}: {shown_cell(value)} {complaint}"
        )
        row.is_sound = False

    def header(self, sheet: Sheet, known: list[Column]) -> tuple[int, dict[int, Column]]:
        """The row with the headings, which titles may have pushed down, and its known columns."""
        names = {letters(text): c for c in known for text in (c.label, c.label.split(" [")[0])}
        names |= {letters(text): c for c in known for text in (c.name, c.heading)}
        found = []
        for row in sheet.rows[:MAX_TITLE_ROWS]:
            own = {}
            for place, heading in enumerate(map(cell_text, row)):
                if heading.lower().startswith("extra:") and columns.EXTRA in known:
                    own[place] = columns.extra_column(heading[len("extra:") :].strip())
                elif letters(heading) in names:
                    own[place] = names[letters(heading)]
            found.append(own)
        return max(enumerate(found), key=lambda pair: len(set(pair[1].values())))

    def rows(self, sheet: Sheet, header: int, used: dict[int, Column]) -> Iterator[Row]:
        """Those with a filled cell in one of the columns."""
        body = list(zip(sheet.lines[header + 1 :], sheet.rows[header + 1 :], strict=True))
        self._require_each_once(sheet, header, used)
        numeric = [place for place, column in used.items() if column.kind in NUMERIC]
        typed = {c[p] for _, c in body for p in numeric if p < len(c) and isinstance(c[p], str)}
        mark = "point" if sheet.separator == "comma" else decimal_mark(map(str, typed))
        read: dict[tuple[int, Cell], Any] = {}
        for line, cells in body:
            row = Row(sheet.name, line)
            for place, cell in enumerate(cells):
                if (cell == "" and (line, place) not in sheet.untidied) or place not in used:
                    continue
                column = used[place]
                try:
                    if column.kind in (Kind.TEXT, Kind.KEY):
                        text = sheet.untidied.get((line, place), cell) if self.exact else cell
                        if value := self._text(text, column, row):
                            row.values[column.name] = value
                    elif cell != "":
                        if column.name.startswith("cycles") and split_runout_mark(cell)[1]:
                            cell = split_runout_mark(cell)[0]
                            row.marked_as_runout += (column.name,)
                        if (place, cell) not in read:
                            read[place, cell] = value_of(cell, column, mark)
                        row.values[column.name] = read[place, cell]
                except BadCellError as error:
                    row.values[column.name] = None
                    self.complain(row, cell_text(sheet.rows[header][place]), cell, str(error))
            if row.values:
                yield row

    def _text(self, cell: Cell, column: Column, row: Row) -> str | bytes:
        if not isinstance(cell, str):
            if not cell.is_integer() and column.name in ("specimen", "series", "name"):
                self._warn_of_lost_zeros(row, column, cell)
            return cell_text(cell)
        if self._follows_references and (reference := REFERENCE.search(cell)):
            return self._long_value(reference[1], as_text=column is not columns.PICTURE)
        if not self.exact and cell in ERRORS:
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

    def _require_each_once(self, sheet: Sheet, header: int, used: dict[int, Column]) -> None:
        names = [column.name for column in used.values()]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            place = place_of_line(sheet.name, sheet.lines[header])
            self.bundle.problems.append(f"{place}: several columns hold {listed(twice)}.")


def unused_columns(sheet: Sheet, header: int, used: set[int]) -> dict[int, str]:
    """Those that hold something, with their headings."""
    headings = [cell_text(cell) for cell in sheet.rows[header]]
    width = max(map(len, sheet.rows))
    return {
        place: "".join(headings[place : place + 1]) or f"column {place + 1}"
        for place in range(width)
        if place not in used
        if any(place < len(row) and row[place] != "" for row in sheet.rows[header + 1 :])
    }


STOP = CYCLE_FIELDS[STOPPED]
# A run-out cannot have reached these, so its one count there is that of its stop.
FINAL = ("cycles", CYCLE_FIELDS["N0"], CYCLE_FIELDS["N4"])
MAY_RUN_OUT = (Outcome.RUNOUT, Outcome.UNCLEAR)


def settle_cycles(row: Row, reader: TableReader) -> None:
    values = row.values
    counts = {n: values.pop(n) for n in ("cycles", *CYCLE_FIELDS.values()) if n in values}
    counts = {name: count for name, count in counts.items() if count is not None}
    if not counts:
        reader.complain(row, "cycles", "", "needs a count, as no other column gives cycles.")
        return
    if (
        "cycles" in counts
        and len(counts) > 1
        and (life := counts.pop("cycles")) not in counts.values()
    ):
        complaint = "is none of the counts under cycles_n0 to cycles_n6. Correct it, or empty it."
        reader.complain(row, "cycles", life, complaint)
    flag = values.get("runout")
    signs = [*row.marked_as_runout, *counts.keys() & {STOP}]
    if flag is False and signs:
        reader.complain(row, "runout", "no", f"contradicts the run-out under {signs[0]}.")
    elif flag is None and not signs and read_outcome(values.get("remarks") or "") in MAY_RUN_OUT:
        complaint = "may mean a run-out. Put yes or no under runout."
        reader.complain(row, "remarks", values["remarks"], complaint)
    values["runout"] = bool(flag or signs)
    if values["runout"] and STOP not in counts:
        stops = [n for n in counts if n in (row.marked_as_runout or FINAL)]
        if len(stops) == 1:
            counts[STOP] = counts.pop(stops[0])
        else:
            reader.complain(row, STOP, "", "needs the count at which this run-out was stopped.")
    if "cycles" in counts:
        counts[CYCLE_FIELDS["N0"]] = counts.pop("cycles")
    values |= counts
