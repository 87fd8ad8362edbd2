"""From a row of texts to a checked test, or to what is wrong in each cell."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError

from evaluation.sample import STOPPED
from evaluation.wording import listed
from fatigue_db.common.validation import errors_of
from fatigue_db.entry.grid.columns import FURTHER_COUNTS, LABELS, Row
from fatigue_db.entry.numbers import typed_count, typed_number
from fatigue_db.exchange import reading
from fatigue_db.exchange.reading.cells import is_unknown, split_runout_mark
from fatigue_db.records.choices import FailureLocation
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest

TEXTS = ("specimen", "remarks", "doubt")


def _or_refuse(read: Callable[[str], Any], advice: str) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        value = read(text)
        if value is None:
            raise ValidationError(f"“{text}” is not understood. Give {advice}.")
        return value

    return checked


def _location(text: str) -> str | None:
    location = reading.read_failure_location(text)
    return location if location in FailureLocation.values else None


def _ratio(text: str) -> float | None:
    # The reader has one infinity, and leaves R = 1 unexplained; the model's rule says why not.
    return float(text) if text in ("-inf", "1") else reading.read_stress_ratio(text)


def _cycles(text: str) -> tuple[int, bool]:
    count, is_marked = split_runout_mark(text)
    return typed_count(str(count)), is_marked


READERS: dict[str, Callable[[str], Any]] = {
    "stress_range": typed_number,
    "cycles": _cycles,
    "runout": _or_refuse(reading.read_runout_flag, "run-out or failure"),
    "criterion": _or_refuse(reading.read_criterion, "one of N0 to N6"),
    "stress_ratio": _or_refuse(_ratio, "a number other than 1, or inf"),
    "failure_location": _or_refuse(_location, listed(FailureLocation.values, "or")),
    "read_from": _or_refuse(reading.read_origin, "table or graph"),
    "retested": _or_refuse(reading.read_yes_no, "yes or no"),
    **dict.fromkeys(FURTHER_COUNTS, typed_count),
}


def checked_row(row: Row) -> tuple[FatigueTest, dict[str, str]]:
    """The test is sound only where there is no problem."""
    values: dict[str, Any] = {name: row.get(name, "") for name in TEXTS}
    problems = {}
    for name, read in READERS.items():
        text = row.get(name, "")
        # "?" is no value elsewhere, but must not turn a doubtful test into a failure.
        is_empty = text in ("", "-", "–") if name == "runout" else is_unknown(text)
        try:
            values[name] = None if is_empty else read(text)
        except ValidationError as error:
            problems[name] = " ".join(error.messages)
    for name in ("stress_range", "cycles"):
        if name not in problems and values[name] is None:
            problems[name] = "A test needs this value."
    life = _place_life(values, problems)
    test = FatigueTest(**values)
    unchecked = [*problems, *(() if life else (*CYCLE_FIELDS.values(), "runout"))]
    for name, causes in errors_of(test, unchecked).items():
        problems.setdefault(cell_of(name, life), " ".join(causes))
    return test, problems


def cell_of(field: str, life: str | None) -> str:
    """The column that shows a field of a test whose life stands in the field `life`."""
    return field if field in LABELS and field != life else "cycles"


def _place_life(values: dict[str, Any], problems: dict[str, str]) -> str | None:
    """Moves the cycles to their criterion's field, and names that."""
    (count, is_marked) = values.pop("cycles", None) or (None, False)
    criterion, flag = values.pop("criterion", None), values.get("runout")
    stopped = is_marked or criterion == STOPPED
    if stopped and flag is False:
        problems["runout"] = "This says failure, but the cycles or the criterion mark a run-out."
    values["runout"] = stopped or bool(flag)
    if problems.keys() & {"cycles", "criterion", "runout"}:
        return None
    life = CYCLE_FIELDS[STOPPED if values["runout"] else criterion or "N0"]
    if values.get(life) not in (None, count):
        problems[life] = "The column Cycles holds another count for this criterion."
    values[life] = count
    return life
