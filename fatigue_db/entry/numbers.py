"""Parses single numbers as people type them, with a decimal point or a decimal comma."""

import re

from django.core.exceptions import ValidationError

from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading import read_number


def parse_typed_number(text: str) -> float:
    """Parse a number, or raise ValidationError if the text is none or is ambiguous.

    A lone point is always a decimal point, as that is how the forms show a stored number.
    """
    point, comma = read_number(text, "point"), read_number(text, "comma")
    if point is not None and comma is not None and point != comma and "," in text:
        meanings = f"{plain_number(comma)} or {plain_number(point)}"
        raise ValidationError(f"“{text}” may mean {meanings}. Write one of these.")
    number = comma if point is None else point
    if number is None:
        raise ValidationError(f"“{text}” is not a number.")
    return number


def parse_typed_count(text: str) -> int:
    """Parse a whole number, or raise ValidationError.

    A count has no decimals, so "42.000" and "42,000" are both 42,000.
    """
    if re.fullmatch(r"[0-9]{1,18}", text):
        return int(text)
    # "112.000" typed with a zero too few or too many would otherwise be read as 112.
    if typo := re.fullmatch(r"([1-9][0-9]{0,2})[.,](00|0000)", text):
        raise ValidationError(f"“{text}” may mean {typo[1]} or {typo[1]}000. Write one of these.")
    readings = (read_number(text, mark) for mark in ("point", "comma"))
    numbers = [number for number in readings if number is not None]
    if not numbers:
        raise ValidationError(f"“{text}” is not a number.")
    if not max(numbers).is_integer():
        raise ValidationError(f"{number_text(max(numbers))} is not a whole number.")
    return int(max(numbers))


def plain_number(value: float) -> str:
    """Return text that parse_typed_number reads back as exactly this value."""
    return repr(value).removesuffix(".0")
