"""Builds error and warning messages that name a location in the file."""

from collections.abc import Iterable

from django.core.exceptions import NON_FIELD_ERRORS

from fatigue_db.exchange.formats.bundle import SeriesDraft, Values, place_of_line
from fatigue_db.exchange.reading.messages import LONGEST_VALUE_SHOWN

MAX_MESSAGES = 200


class MessageList:
    """Keeps the first messages and counts them all, as a file may have an error in every row."""

    def __init__(self, messages: Iterable[str] = ()) -> None:
        self.first: list[str] = []
        self.count = 0
        self.extend(messages)

    def extend(self, messages: Iterable[str]) -> None:
        for message in messages:
            self.count += 1
            if len(self.first) < MAX_MESSAGES:
                self.first.append(message)


def place_of_test(draft: SeriesDraft, row: int) -> str:
    """Return the location of a series' test: its line, or its path in a JSON file."""
    if not draft.test_lines:
        return f"{draft.place}.tests[{row}]"
    return place_of_line(draft.test_sheet, draft.test_lines[row])


def cell_message(place: str, name: str, values: Values, message: str, heading: str = "") -> str:
    """Return the message, prefixed with the location, column and value of the field `name`.

    Pass `heading` if the file's column is not named after the field.
    """
    if name == NON_FIELD_ERRORS:
        return located_message(place, message)
    value = values.get(name)
    if value is None:
        shown = "empty"
    elif isinstance(value, float):
        shown = f"{value:.15g}"
    else:
        shown = repr(value[:LONGEST_VALUE_SHOWN] if isinstance(value, str) else value)
    return located_message(
        f"{place}, column {heading or name}, {shown[: 2 * LONGEST_VALUE_SHOWN]}", message
    )


def located_message(place: str, message: str) -> str:
    """Return the message, prefixed with its location in the file."""
    return f"{place[:1].upper()}{place[1:]}: {message}"
