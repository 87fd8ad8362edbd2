"""Sentences that say where in a file something is wrong."""

from collections.abc import Iterable

from django.core.exceptions import NON_FIELD_ERRORS

from fatigue_db.exchange.formats.bundle import SeriesDraft, Values, place_of_line
from fatigue_db.exchange.reading.messages import LONGEST_VALUE_SHOWN

MAX_SENTENCES = 200


class Sentences:
    """Keeps the first few and counts the rest, as a file may have a fault in every row."""

    def __init__(self, sentences: Iterable[str] = ()) -> None:
        self.first: list[str] = []
        self.count = 0
        self.extend(sentences)

    def extend(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            self.count += 1
            if len(self.first) < MAX_SENTENCES:
                self.first.append(sentence)


def place_of_test(draft: SeriesDraft, row: int) -> str:
    if not draft.test_lines:
        return f"{draft.place}.tests[{row}]"
    return place_of_line(draft.test_sheet, draft.test_lines[row])


def about_cell(place: str, name: str, values: Values, message: str, heading: str = "") -> str:
    """`heading` is the column's, where that is not the field's name."""
    if name == NON_FIELD_ERRORS:
        return about(place, message)
    value = values.get(name)
    if value is None:
        shown = "empty"
    elif isinstance(value, float):
        shown = f"{value:.15g}"
    else:
        shown = repr(value[:LONGEST_VALUE_SHOWN] if isinstance(value, str) else value)
    return about(f"{place}, column {heading or name}, {shown[: 2 * LONGEST_VALUE_SHOWN]}", message)


def about(place: str, message: str) -> str:
    return f"{place[:1].upper()}{place[1:]}: {message}"
