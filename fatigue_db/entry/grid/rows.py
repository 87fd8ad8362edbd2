"""Parses and validates a grid row, giving a test and the errors in its cells."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError

from evaluation.sample import STOPPED
from evaluation.wording import listed
from fatigue_db.common.validation import errors_of
from fatigue_db.entry.grid.columns import FURTHER_COUNTS, LABELS, Row
from fatigue_db.entry.numbers import parse_typed_count, parse_typed_number
from fatigue_db.exchange import reading
from fatigue_db.exchange.reading.cells import is_unknown, split_runout_mark
from fatigue_db.records.choices import FailureLocation
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest

TEXTS = ("specimen", "remarks", "doubt")


def _strict_parser(read: Callable[[str], Any], advice: str) -> Callable[[str], Any]:
    """Wrap a parser so that it raises ValidationError with this advice in place of None."""

    def parse(text: str) -> Any:
        value = read(text)
        if value is None:
            raise ValidationError(f"“{text}” is not understood. Give {advice}.")
        return value

    return parse


def _location(text: str) -> str | None:
    location = reading.read_failure_location(text)
    return location if location in FailureLocation.values else None


def _ratio(text: str) -> float | None:
    # The file reader would turn -inf into inf, and reject R = 1 without saying why. Let both
    # through: the model's validation explains why R cannot be 1.
    return float(text) if text in ("-inf", "1") else reading.read_stress_ratio(text)


def _cycles(text: str) -> tuple[int, bool]:
    count, is_marked = split_runout_mark(text)
    return parse_typed_count(str(count)), is_marked


READERS: dict[str, Callable[[str], Any]] = {
    "stress_range": parse_typed_number,
    "cycles": _cycles,
    "runout": _strict_parser(reading.read_runout_flag, "run-out or failure"),
    "criterion": _strict_parser(reading.read_criterion, "one of N0 to N6"),
    "stress_ratio": _strict_parser(_ratio, "a number other than 1, or inf"),
    "failure_location": _strict_parser(_location, listed(FailureLocation.values, "or")),
    "read_from": _strict_parser(reading.read_origin, "table or graph"),
    "retested": _strict_parser(reading.read_yes_no, "yes or no"),
    **dict.fromkeys(FURTHER_COUNTS, parse_typed_count),
}


def parse_row(row: Row) -> tuple[FatigueTest, dict[str, str]]:
    """Return the row as an unsaved test, and its errors by column.

    The test is valid only if there are no errors.
    """
    values: dict[str, Any] = {name: row.get(name, "") for name in TEXTS}
    errors = {}
    for name, read in READERS.items():
        text = row.get(name, "")
        # "?" means unknown in other columns. In Run-out it is an error, as empty means a failure.
        is_empty = text in ("", "-", "–") if name == "runout" else is_unknown(text)
        try:
            values[name] = None if is_empty else read(text)
        except ValidationError as error:
            errors[name] = " ".join(error.messages)
    for name in ("stress_range", "cycles"):
        if name not in errors and values[name] is None:
            errors[name] = "A test needs this value."
    life_field = _assign_life_field(values, errors)
    test = FatigueTest(**values)
    unchecked = [*errors, *(() if life_field else (*CYCLE_FIELDS.values(), "runout"))]
    for name, messages in errors_of(test, unchecked).items():
        errors.setdefault(cell_of(name, life_field), " ".join(messages))
    return test, errors


def cell_of(field: str, life_field: str | None) -> str:
    """Return the grid column that shows a model field.

    `life_field` is the field that contains the test's life, which the column Cycles shows.
    """
    return field if field in LABELS and field != life_field else "cycles"


def _assign_life_field(values: dict[str, Any], errors: dict[str, str]) -> str | None:
    """Move the cycles to the field of their criterion, and return that field's name.

    Returns None if the cycles, criterion or run-out cell has an error.
    """
    (count, is_marked) = values.pop("cycles", None) or (None, False)
    criterion, flag = values.pop("criterion", None), values.get("runout")
    stopped = is_marked or criterion == STOPPED
    if stopped and flag is False:
        errors["runout"] = "This says failure, but the cycles or the criterion mark a run-out."
    values["runout"] = stopped or bool(flag)
    if errors.keys() & {"cycles", "criterion", "runout"}:
        return None
    life_field = CYCLE_FIELDS[STOPPED if values["runout"] else criterion or "N0"]
    if values.get(life_field) not in (None, count):
        errors[life_field] = "The column Cycles holds another count for this criterion."
    values[life_field] = count
    return life_field
