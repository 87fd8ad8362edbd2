"""The user's choices on how to read a file, and the roles that a column can have."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Self

from evaluation import CRITERIA
from evaluation.wording import listed
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.cells import read_stress_ratio
from fatigue_db.exchange.reading.headings import CYCLE_UNITS, STRESS_UNITS

COLUMN_KEY = "column."
# As a value in `Choices.columns`: no column has this role.
NO_COLUMN = "none"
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
    "criterion": "criterion",
    "failure_location": "failure location",
    "read_from": "read from",
    "retested": "retested",
    "remarks": "remarks",
}
# The choices that have a fixed list of values, each with its label.
ANSWERS: dict[str, dict[str, str]] = {
    "separator": {name: f"{name}s" for name in ("comma", "semicolon", "tab", "bar", "space")},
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
}


@dataclass(frozen=True)
class Choices:
    """The user's choices on how to read a file.

    A value overrules what the file says, and None leaves the decision to the reader. An invalid
    value raises UnreadableFileError. ANSWERS lists the values of the choices that have a fixed set.

    Parameters
    ----------
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    separator : {"comma", "semicolon", "tab", "bar", "space"}, optional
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

    @classmethod
    def from_dict(cls, values: Mapping[str, str]) -> Self:
        """Return the choices in a flat mapping of strings, such as form data.

        Columns have keys such as "column.cycles". Empty values and unknown keys are ignored.
        """
        filled = {key: str(values[key]).strip() for key in values if values[key] is not None}
        filled = {key: text for key, text in filled.items() if text}
        texts = {name: filled.get(name) for name in _scalar_keys() if name != "stress_ratio"}
        for key, answers in ANSWERS.items():
            spellings = {answer.casefold(): answer for answer in answers}
            texts[key] = spellings.get(filled.get(key, "").casefold(), texts[key])
        ratio_text = filled.get("stress_ratio", "")
        ratio = read_stress_ratio(ratio_text)
        if ratio_text and ratio is None:
            raise _invalid_choice_error("stress_ratio", ratio_text, "a number other than 1, or inf")
        columns = {
            key.removeprefix(COLUMN_KEY): text
            for key, text in filled.items()
            if key.startswith(COLUMN_KEY)
        }
        return cls(**texts, stress_ratio=ratio, columns=columns)

    def as_dict(self) -> dict[str, str]:
        """Return the choices that are set, in the form that `from_dict` takes."""
        plain = {key: getattr(self, key) for key in _scalar_keys()}
        flat = {key: str(value) for key, value in plain.items() if value is not None}
        return flat | {COLUMN_KEY + role: name for role, name in self.columns.items()}


def _scalar_keys() -> list[str]:
    return [choice.name for choice in fields(Choices) if choice.name != "columns"]


def _invalid_choice_error(key: str, value: object, allowed: str) -> UnreadableFileError:
    return UnreadableFileError(
        f"{value!r} will not do for {key.replace('_', ' ')}: give {allowed}."
    )
