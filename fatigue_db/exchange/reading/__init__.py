"""Reads fatigue tests from CSV files, text files and workbooks, without a database.

`read_tests` and `inspect_tests` return a file's tests, and `read_sheets` its raw cells. The other
`read_` functions each parse one cell. docs/files.md lists what the reader understands.
"""

import sys

from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading._released import register_released_modules
from fatigue_db.exchange.reading.cells import (
    read_criterion,
    read_cycles,
    read_origin,
    read_stress_ratio,
)
from fatigue_db.exchange.reading.choices import ANSWERS, NO_COLUMN, ROLES, Choices
from fatigue_db.exchange.reading.labels import read_failure_location
from fatigue_db.exchange.reading.messages import MappedColumn, Problem
from fatigue_db.exchange.reading.numbers import read_number
from fatigue_db.exchange.reading.reader import inspect_tests, read_tests
from fatigue_db.exchange.reading.result import ReadTests
from fatigue_db.exchange.reading.runout_words import read_runout_flag, read_yes_no
from fatigue_db.exchange.reading.sheet import Cell, Sheet, cell_text
from fatigue_db.exchange.reading.sheets import read_sheets

__all__ = [
    "ANSWERS",
    "NO_COLUMN",
    "ROLES",
    "Cell",
    "Choices",
    "MappedColumn",
    "Problem",
    "Question",
    "ReadTests",
    "Sheet",
    "UnreadableFileError",
    "cell_text",
    "inspect_tests",
    "read_criterion",
    "read_cycles",
    "read_failure_location",
    "read_number",
    "read_origin",
    "read_runout_flag",
    "read_sheets",
    "read_stress_ratio",
    "read_tests",
    "read_yes_no",
]

register_released_modules(sys.modules[__name__])
