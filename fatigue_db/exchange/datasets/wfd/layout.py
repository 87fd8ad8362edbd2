"""Finds and reads the workbook's two tables, and reports what does not fit their layout."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, NamedTuple

from evaluation.wording import listed
from fatigue_db.common.fields import MAX_QUANTITY, MIN_POSITIVE
from fatigue_db.exchange.datasets.wfd.phrases import number
from fatigue_db.exchange.reading.messages import LONGEST_VALUE_SHOWN
from fatigue_db.exchange.reading.sheet import Cell, Sheet, cell_text
from fatigue_db.records.models.fatigue_test import MAX_CYCLES

ID = "dataset_id"
PARAMETER_SHEET, TEST_SHEET = "parameter", "S-N"
LIFE, STRESS, RUNOUT = "Fatigue Life", "Stress Range (MPa)", "Runout"
TEST_COLUMNS = (ID, LIFE, STRESS, RUNOUT)
MISSING = ("", "-", "-.")
MAX_HEADER_ROWS = 5
MAX_ID = 10**12


class Column(StrEnum):
    """The headings of the parameters that are mapped to fields.

    A heading includes its unit, so it must match in full.
    """

    TITLE = "Title"
    DOI = "DOI"
    AUTHORS = "Authors"
    PUBLICATION = "Publication"
    YEAR = "Year"
    MATERIAL = "Base Material"
    YIELD = "Base Yield Strength (MPa)"
    TENSILE = "Base Ultimate Tensile Strength (MPa)"
    FILLER = "Weld Material"
    PROCESSING = "Processing"
    JOINT = "Welding Joint"
    METHOD = "Welding Method"
    SPECIMEN = "Fatigue Specimen Type"
    THICKNESS = "Fatigue Specimen Thickness (mm)"
    TEST_TYPE = "Fatigue Test Type"
    TEMPERATURE = "Fatigue Test Temperature (°C)"
    ENVIRONMENT = "Fatigue Test Environment"
    RATIO = "Load Ratio"
    FREQUENCY = "Frequency (Hz)"
    CONTROL = "Fatigue Test Control"
    LOCATION = "Failure Location"


class Parameters(dict[str, str]):
    """The texts of one data set, by heading. An unreported value is absent and reads as ""."""

    line: int

    def __missing__(self, heading: str) -> str:
        return ""


class Point(NamedTuple):
    """One test from the S-N sheet. `stress` is the stress range in MPa."""

    line: int
    life: float
    stress: float
    runout: bool


@dataclass(frozen=True)
class Table:
    """A sheet, and the index of its heading row."""

    sheet: Sheet
    header: int
    # What messages call it, its rows and its columns.
    kind: ClassVar[str] = "sheet"
    row_noun: ClassVar[str] = "line"
    column_noun: ClassVar[str] = "column"

    @property
    def title(self) -> str:
        return f"{self.kind.capitalize()} {self.sheet.name!r}"

    @property
    def headings(self) -> list[str]:
        return [cell_text(cell) for cell in self.sheet.rows[self.header]]

    def has(self, heading: str) -> bool:
        return heading.casefold() in map(str.casefold, self.headings)

    def names(self, known_headings: Collection[str]) -> list[str]:
        """Return a name for each column. Known headings are returned in their usual case."""
        usual = {name.casefold(): str(name) for name in known_headings}
        names = [usual.get(name.casefold(), name) for name in self.headings]
        names += [""] * (max(map(len, self.sheet.rows)) - len(names))
        return [name or f"Column {position}" for position, name in enumerate(names, start=1)]

    def records(
        self, known_headings: Collection[str] = (ID,)
    ) -> Iterator[tuple[int, dict[str, Cell]]]:
        """Yield each row's line number and its cells by column name."""
        names, first = self.names(known_headings), self.header + 1
        for line, row in zip(self.sheet.lines[first:], self.sheet.rows[first:], strict=True):
            yield line, dict(zip(names, row, strict=False))

    def row_number(self, line: int) -> int:
        """Return the number by which a user finds a line in the file."""
        return line

    def place(self, line: int) -> str:
        return f"{self.title}, line {line}"

    def label(self, heading: str) -> str:
        """Return a column's name in the file, in quotes."""
        return repr(str(heading))


def table_of(sheet: Sheet) -> Table | None:
    """Return the sheet as a table, or None if none of its first rows has the ID heading."""
    tables = (Table(sheet, row) for row in range(min(MAX_HEADER_ROWS, len(sheet.rows))))
    return next((table for table in tables if table.has(ID)), None)


def heading_errors(table: Table, needed: Collection[str], others_allowed: bool) -> Iterator[str]:
    """Yield an error for each missing or repeated heading.

    Unless `others_allowed`, each further column that is not empty is an error too.
    """
    place = table.place(table.sheet.lines[table.header])
    counts = Counter(name.casefold() for name in table.headings if name)
    if absent := [table.label(name) for name in needed if name.casefold() not in counts]:
        yield f"{place} lacks {listed(absent, 'and')}: this edition is not known."
    for name in (name for name, count in counts.items() if count > 1):
        yield f"{place} has the heading {name!r} more than once."
    if not others_allowed:
        for column, name in enumerate(table.names(needed)):
            cells = (
                row[column] for row in table.sheet.rows[table.header + 1 :] if column < len(row)
            )
            if name in needed or all(cell == "" for cell in cells):
                continue
            yield (
                f"{place} has a new {table.column_noun}, {table.label(name)}, which may change "
                "what the tests mean."
            )


def read_parameters(table: Table, errors: list[str]) -> dict[int, Parameters]:
    """Return the parameters by data set ID. Append an error to `errors` for each bad row."""
    by_id: dict[int, Parameters] = {}
    for line, row in table.records((ID, *Column)):
        if (key := _whole_number(row.get(ID, ""))) is None:
            errors.append(_cell_error(table, line, row, ID, "a whole number"))
        elif key in by_id:
            first = f"{table.row_noun} {table.row_number(by_id[key].line)}"
            errors.append(f"{table.place(line)} repeats {ID} {key} of {first}.")
        else:
            texts = ((name, cell_text(cell)) for name, cell in row.items())
            by_id[key] = Parameters(pair for pair in texts if pair[1] not in MISSING)
            by_id[key].line = line
    return by_id


def read_points(table: Table, errors: list[str]) -> dict[int, list[Point]]:
    """Return the tests by data set ID. Append an error to `errors` for each bad cell."""
    by_id: dict[int, list[Point]] = {}
    for line, row in table.records(TEST_COLUMNS):
        key, flag = _whole_number(row.get(ID, "")), _whole_number(row.get(RUNOUT, ""))
        life, stress = _number(row.get(LIFE, "")), _number(row.get(STRESS, ""))
        checks = (
            (ID, key is not None, "a whole number"),
            (LIFE, 1 <= life <= MAX_CYCLES, "a number of cycles"),
            (STRESS, MIN_POSITIVE <= stress <= MAX_QUANTITY, "a stress range above zero"),
            (RUNOUT, flag in (0, 1), "0 (failure) or 1 (run-out)"),
        )
        row_errors = [
            _cell_error(table, line, row, name, expected)
            for name, is_valid, expected in checks
            if not is_valid
        ]
        errors += row_errors
        if key is not None and not row_errors:
            by_id.setdefault(key, []).append(Point(line, life, stress, flag == 1))
    return by_id


def data_set_ids(table: Table) -> set[int | None]:
    return {_whole_number(row.get(ID, "")) for _, row in table.records()}


def _number(cell: Cell) -> float:
    value = number(cell) if isinstance(cell, str) else cell
    return math.nan if value is None else float(value)


def _whole_number(cell: Cell) -> int | None:
    value = _number(cell)
    return int(value) if value.is_integer() and 0 <= value <= MAX_ID else None


def _cell_error(table: Table, line: int, row: dict[str, Cell], name: str, expected: str) -> str:
    place = f"{table.place(line)}, {table.column_noun} {table.label(name)}"
    return f"{place}: {cell_text(row.get(name, ''))[:LONGEST_VALUE_SHOWN]!r} is not {expected}."
