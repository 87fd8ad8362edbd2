"""The user's choices on how to read a file, and the roles that a column can have."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from evaluation import CRITERIA
from evaluation.wording import listed
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.cells import read_stress_ratio
from fatigue_db.exchange.reading.headings import CYCLE_UNITS, STRESS_UNITS
from fatigue_db.exchange.reading.numbers import read_number

COLUMN_KEY = "column."
# As a value in `Choices.columns`: no column has this role.
NO_COLUMN = "none"
# As the value of `Choices.cells`: the table is one block.
ALL_CELLS = "all"
# In `Choices.runout_values`: what separates the values, and what stands for an empty cell.
VALUE_SEPARATOR, EMPTY_CELL = "|", "(empty)"
# Such as "A5:C20", "E:G" or "5:20". An end that is left out is open.
CELL_RANGE = re.compile(r"([A-Z]{0,3})(\d{0,7}) ?[:-] ?([A-Z]{0,3})(\d{0,7})", re.I | re.ASCII)
LINE_RANGE = re.compile(r" ?(\d{1,7})(?: ?[-:–] ?(\d{1,7}))? ?", re.ASCII)
CRITERION_ROLES = {f"cycles_{name.lower()}": name for name in CRITERIA}
CYCLE_ROLES = ("cycles", *CRITERION_ROLES)
STRESS_ROLES = {
    "stress_range": "stress range",
    "stress_amplitude": "stress amplitude",
    "stress_max": "maximum stress",
    "stress_min": "minimum stress",
    "stress_mean": "mean stress",
    "stress": "stress",
}
QUANTITY_ROLES = (*STRESS_ROLES, *CYCLE_ROLES)
# What a column can contain, with a label for each role.
ROLES = {
    **STRESS_ROLES,
    "stress_ratio": "stress ratio",
    "cycles": "cycles",
    **{role: f"cycles for {name}" for role, name in CRITERION_ROLES.items()},
    "runout": "run-out flag",
    "specimen": "specimen",
    "series": "series",
    "source": "source",
    "criterion": "criterion",
    "failure_location": "failure location",
    "read_from": "read from",
    "retested": "retested",
    "remarks": "remarks",
    "count": "count of specimens or repeats",
}
SCALES = {"linear": "plain numbers", "log10": "logarithms to base 10", "ln": "natural logarithms"}
# The choices that have a fixed list of values, each with its label.
ANSWERS: dict[str, dict[str, str]] = {
    "separator": {
        **{name: f"{name}s" for name in ("comma", "semicolon", "tab", "bar", "space")},
        "latex": "ampersands, as in LaTeX",
    },
    "decimal": {"point": "a point, as in 1,234.5", "comma": "a comma, as in 1.234,5"},
    "stress_is": {
        "range": "ranges (maximum minus minimum)",
        "amplitude": "amplitudes (half the range)",
        "maximum": "maximum stresses",
        "peak": "the largest stress of each cycle, in tension or compression, without its sign",
    },
    "stress_unit": {name: name for name in STRESS_UNITS},
    "cycles_unit": {name: unit.words for name, unit in CYCLE_UNITS.items()},
    "runout_flag": {"runout": "yes or 1 is a run-out", "failure": "yes or 1 is a failure"},
    "stress_scale": SCALES,
    "cycles_scale": SCALES,
    "cycle_columns": {
        "one": "only one column is read; the others change nothing",
        "replicates": "each count is a further specimen or block at the row's stress",
        "series": "each column is a series of its own",
        "criteria": "N1, N2 and so on are failure criteria of one specimen",
    },
    "limits_are": {
        "classes": "the limits of each class of stresses; the upper one is used",
        "extremes": "the minimum and maximum stress of each cycle",
    },
    "counts_are": {"each": "those of each block", "cumulative": "running sums from the top"},
    "hidden_rows": {"read": "read them like the others", "skip": "leave them out"},
}
# The choices that are numbers, besides the stress ratio.
POSITIVE_NUMBERS = ("stress_factor", "runout_from")


@dataclass(frozen=True)
class Choices:
    """The user's choices on how to read a file.

    A value overrules what the file says, and None leaves the decision to the reader. An invalid
    value raises UnreadableFileError. ANSWERS lists the values of the choices that have a fixed set.

    Parameters
    ----------
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    separator : {"comma", "semicolon", "tab", "bar", "space", "latex"}, optional
        What separates the cells of a text file.
    sheet : str, optional
        The name of a workbook's sheet.
    decimal : {"point", "comma"}, optional
        The decimal mark.
    stress_is : {"range", "amplitude", "maximum", "peak"}, optional
        What the stress column contains. A peak is the largest absolute stress of a cycle.
    stress_unit : str, optional
        The unit of the file's stresses, such as "MPa" or "ksi". If only some of their headings name
        a known unit, it applies to the others. The same holds for `cycles_unit`.
    stress_ratio : float, optional
        The stress ratio R of the tests that have none.
    cycles_unit : str, optional
        The unit of the file's cycles, such as "cycles" or "thousands".
    runout_flag : {"runout", "failure"}, optional
        What yes or 1 means in the run-out column.
    columns : mapping of str to str, optional
        For a key of ROLES, a heading, a column's number (from "1"), or NO_COLUMN.
    cells : str, optional
        The block of the sheet to read, such as "A5:C20", the columns "E:G" or the lines "5:20".
        "all" reads the table as one block, whatever stands between its rows.
    hidden_rows : {"read", "skip"}, optional
        What to do with the rows that a workbook hides.
    cycle_columns : {"one", "replicates", "series", "criteria"}, optional
        What several columns of cycles beside one stress are.
    stress_scale, cycles_scale : {"linear", "log10", "ln"}, optional
        Whether the stresses or the cycles are given as logarithms.
    stress_factor : float, optional
        The stress in MPa for 1 in the file, whose "stresses" may be forces or strains.
    runout_values : str, optional
        The values or marks that mean a run-out, separated by "|"; "(empty)" for an empty cell, or
        "none". Other values that the reader does not know then mean a failure.
    runout_lines : str, optional
        The lines whose tests are run-outs, such as "7,12-14", or "none".
    runout_from : float, optional
        Tests with at least this many cycles are run-outs.
    limits_are : {"classes", "extremes"}, optional
        What a lower and an upper stress in a spectrum are.
    counts_are : {"each", "cumulative"}, optional
        Whether a spectrum counts the cycles of each block, or those of it and all larger ones.
    """

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    stress_is: str | None = None
    stress_unit: str | None = None
    stress_ratio: float | None = None
    cycles_unit: str | None = None
    runout_flag: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    cells: str | None = None
    hidden_rows: str | None = None
    cycle_columns: str | None = None
    stress_scale: str | None = None
    cycles_scale: str | None = None
    stress_factor: float | None = None
    runout_values: str | None = None
    runout_lines: str | None = None
    runout_from: float | None = None
    limits_are: str | None = None
    counts_are: str | None = None

    def __post_init__(self) -> None:
        for key, answers in ANSWERS.items():
            if (value := getattr(self, key)) is not None and value not in answers:
                raise _invalid_choice_error(key, value, listed(answers, "or"))
        for role in self.columns:
            if role not in ROLES:
                raise _invalid_choice_error(
                    "a column's role", role, listed(ROLES, "or", most=len(ROLES))
                )
        if self.stress_ratio is not None and read_stress_ratio(str(self.stress_ratio)) is None:
            raise _invalid_choice_error(
                "stress_ratio", self.stress_ratio, "a number other than 1, or inf"
            )
        for key in POSITIVE_NUMBERS:
            if (number := getattr(self, key)) is not None and not 0 < number < 1e15:
                raise _invalid_choice_error(key, number, "a number above 0")
        if self.stress_factor and self.stress_unit:
            raise UnreadableFileError("Give a unit of stress or a stress factor, but not both.")
        if self.cell_range and not CELL_RANGE.fullmatch(self.cell_range):
            raise _invalid_choice_error("cells", self.cells, "a range such as A5:C20, E:G or 5:20")
        line_ranges(self.runout_lines)

    @classmethod
    def from_dict(cls, values: Mapping[str, str]) -> Self:
        """Return the choices in a flat mapping of strings, such as form data.

        Columns have keys such as "column.cycles". Empty values and unknown keys are ignored.
        """
        filled = {key: str(values[key]).strip() for key in values if values[key] is not None}
        filled = {key: text for key, text in filled.items() if text}
        given: dict[str, Any] = {name: filled.get(name) for name in _scalar_keys()}
        for key, answers in ANSWERS.items():
            spellings = {answer.casefold(): answer for answer in answers}
            given[key] = spellings.get(filled.get(key, "").casefold(), given[key])
        given |= {key: _number(key, filled[key]) for key in POSITIVE_NUMBERS if key in filled}
        ratio_text = filled.get("stress_ratio", "")
        ratio = read_stress_ratio(ratio_text)
        if ratio_text and ratio is None:
            raise _invalid_choice_error("stress_ratio", ratio_text, "a number other than 1, or inf")
        columns = {
            key.removeprefix(COLUMN_KEY): text
            for key, text in filled.items()
            if key.startswith(COLUMN_KEY)
        }
        given |= {"stress_ratio": ratio, "columns": columns}
        return cls(**given)

    @property
    def cell_range(self) -> str | None:
        """The `cells`, if they name a block and not the whole table."""
        return self.cells if self.cells and self.cells.casefold() != ALL_CELLS else None

    @property
    def runout_marks(self) -> set[str]:
        """The `runout_values` in lower case, also as one value in case it holds the separator."""
        text = (self.runout_values or "").casefold()
        parts = {part.strip() for part in (text, *text.split(VALUE_SEPARATOR))}
        return set() if text == NO_COLUMN else parts - {""}

    def as_dict(self) -> dict[str, str]:
        """Return the choices that are set, in the form that `from_dict` takes."""
        plain = {key: getattr(self, key) for key in _scalar_keys()}
        flat = {key: str(value) for key, value in plain.items() if value is not None}
        return flat | {COLUMN_KEY + role: name for role, name in self.columns.items()}


def line_ranges(text: str | None) -> list[range]:
    """Parse lines such as "7,12-14", or raise UnreadableFileError. "none" gives no range."""
    if not text or text.casefold() == NO_COLUMN:
        return []
    ranges = []
    for part in text.split(","):
        match = LINE_RANGE.fullmatch(part)
        if not match or not (lines := range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise _invalid_choice_error("runout_lines", text, "lines such as 7,12-14, or none")
        ranges.append(lines)
    return ranges


def lines_text(lines: Iterable[int]) -> str:
    """Return the lines in the form that `line_ranges` parses."""
    runs: list[list[int]] = []
    for line in sorted(set(lines)):
        if runs and runs[-1][1] == line - 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


def _number(key: str, text: str) -> float:
    """Parse a number with either decimal mark. "1,250" may be two numbers, so it is refused."""
    point, comma = read_number(text, "point"), read_number(text, "comma")
    # A factor such as 1.125 is usual, and a run-out after 500.000 = 500 cycles is not.
    if point is not None and (comma in (None, point) or (key == "stress_factor" and "." in text)):
        return point
    if point is None and comma is not None:
        return comma
    raise _invalid_choice_error(key, text, "a number such as 2.5 or 5e6")


def _scalar_keys() -> list[str]:
    return [choice.name for choice in fields(Choices) if choice.name != "columns"]


def _invalid_choice_error(key: str, value: object, allowed: str) -> UnreadableFileError:
    return UnreadableFileError(
        f"{value!r} will not do for {key.replace('_', ' ')}: give {allowed}."
    )
