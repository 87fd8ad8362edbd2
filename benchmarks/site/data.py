"""Workbooks to import: the open one or a made-up one of its size, and multiples of either."""

from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from python_calamine import CalamineWorkbook

from fatigue_db.exchange.datasets.wfd.layout import (
    ID,
    PARAMETER_SHEET,
    TEST_COLUMNS,
    TEST_SHEET,
    Column,
)

Sheets = dict[str, list[list[Any]]]
SOURCES, SERIES, TESTS = 1353, 4753, 45_315
ID_STEP = 100_000
MADE_UP = {
    Column.MATERIAL: ("S355 steel", "S690 steel", "Q345 steel", "AA6061 aluminium alloy", "-"),
    Column.JOINT: ("Butt Joint", "Cruciform joint", "T-joint", "Lap joint", "Transverse stiffener"),
    Column.PROCESSING: ("-", "-", "As-welded", "HFMI", "TIG dressing"),
    Column.YIELD: ("355", "460", "690", "-"),
    Column.THICKNESS: ("3", "6", "10", "12", "20", "40", "-"),
    Column.TEST_TYPE: ("Axial", "Axial", "Bending"),
    Column.RATIO: ("0.1", "0.1", "0", "-1", "0.5", "-"),
    Column.LOCATION: ("Weld toe", "Weld root", "-"),
}


def read(path: Path) -> Sheets:
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def made_up() -> Sheets:
    random = np.random.default_rng(1993)
    headings = [ID, *Column]
    parameters: list[list[Any]] = [["", "Metadata"], list(map(str, headings))]
    for number in range(SERIES):
        paper = number % SOURCES
        texts = {name: str(random.choice(values)) for name, values in MADE_UP.items()}
        # The timed search looks for "fatigue", as most real titles have it.
        texts[Column.TITLE] = f"Made-up fatigue paper {paper}"
        texts[Column.YEAR] = str(1990 + paper % 35)
        parameters.append([number + 1, *(texts.get(name, "-") for name in Column)])
    series = np.sort(np.append(np.arange(SERIES), random.integers(0, SERIES, TESTS - SERIES)))
    strength = random.uniform(50, 200, SERIES)[series]
    stress = (strength * random.uniform(0.9, 3.5, TESTS)).round(1)
    cycles = (2e6 * (strength / stress) ** 3 * 10 ** random.normal(0, 0.2, TESTS)).round()
    tests = np.column_stack([series + 1, np.minimum(cycles, 3e6), stress, cycles >= 3e6])
    return {PARAMETER_SHEET: parameters, TEST_SHEET: [list(TEST_COLUMNS), *tests.tolist()]}


def write(sheets: Sheets, times: int, path: Path) -> None:
    """Write a workbook with `times` copies of the sheets' rows.

    Each copy after the first has its own papers, and its stresses and lives are shifted at random.
    """
    random = np.random.default_rng(times)
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet, line = book.add_worksheet(name), 0
            header = next(place for place, row in enumerate(rows) if ID in row)
            for copy in range(times):
                factors = random.uniform(0.8, 1.25, ID_STEP)
                for row in rows[header + 1 if copy else 0 :]:
                    cells = dict(zip(rows[header], row, strict=False))
                    own = _copied(cells, copy, factors, random) if copy else row
                    sheet.write_row(line, 0, own)
                    line += 1


def _copied(cells: dict[str, Any], copy: int, factors: Any, random: np.random.Generator) -> Any:
    _, life, stress, runout = TEST_COLUMNS
    if Column.TITLE in cells:
        cells |= {Column.TITLE: f"{cells[Column.TITLE]} ({copy})", Column.DOI: "-"}
        cells[Column.AUTHORS] = "-"
    if stress in cells:
        cells[stress] = round(cells[stress] * factors[int(cells[ID])], 2)
        if not cells[runout]:
            cells[life] = max(round(cells[life] * 10 ** random.normal(0, 0.15)), 1)
    cells[ID] += copy * ID_STEP
    return list(cells.values())
