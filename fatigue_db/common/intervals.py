"""Ranges of numbers in search parameters: 20..50, >0, >0 <=0.5, or a single number."""

import math
import operator
import re
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db.models import Q

from fatigue_db.common.text import number_text

NUMBER = r"[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?"
BOUND = rf"([<>]=?)\s*({NUMBER})"
LOOKUPS = {">": "gt", ">=": "gte", "<": "lt", "<=": "lte"}
COMPARISONS = {"gt": operator.gt, "gte": operator.ge, "lt": operator.lt, "lte": operator.le}
SIGNS = {">": ">", ">=": "≥", "<": "<", "<=": "≤"}
TO_ASCII = str.maketrans({"≥": ">=", "≤": "<=", "−": "-", "–": "-", "…": "..", "∞": "inf"})
MAX_BOUND = 1e18
EXAMPLES = "a number, a range such as 20..50, or bounds such as >0 or >0 <=0.5"


@dataclass(frozen=True)
class Interval:
    """A range of numbers. Each bound is an operator of LOOKUPS and a number, the lower first."""

    bounds: tuple[tuple[str, float], ...]

    def condition(self, path: str) -> Q:
        return Q(*((f"{path}__{LOOKUPS[sign]}", number) for sign, number in self.bounds))

    def __contains__(self, value: float) -> bool:
        return all(COMPARISONS[LOOKUPS[sign]](value, number) for sign, number in self.bounds)

    def __str__(self) -> str:
        if [sign for sign, _ in self.bounds] == [">=", "<="]:
            return " to ".join(dict.fromkeys(number_text(number) for _, number in self.bounds))
        return " and ".join(f"{SIGNS[sign]} {number_text(number)}" for sign, number in self.bounds)


class Infinite(Interval):
    """Matches both +∞ and −∞, which as stress ratios describe the same cycle."""

    def condition(self, path: str) -> Q:
        return Q((f"{path}__in", [-math.inf, math.inf]))

    def __contains__(self, value: float) -> bool:
        return math.isinf(value)

    def __str__(self) -> str:
        return "infinite"


def read_interval(text: str, may_be_infinite: bool = False) -> Interval:
    """Parse a number, a range or bounds. Raise ValidationError if the text is none of these."""
    plain = text.translate(TO_ASCII).strip().lower()
    if may_be_infinite and plain.lstrip("+-") == "inf":
        return Infinite(())
    bounds = sorted(((sign, float(n)) for sign, n in _bounds(plain)), reverse=True)
    if not bounds or len({sign[0] for sign, _ in bounds}) < len(bounds):
        advice = " Write a decimal point, and no thousands separator." if "," in text else ""
        raise ValidationError(f"“{text}” is not understood. Give {EXAMPLES}.{advice}")
    if any(abs(number) > MAX_BOUND for _, number in bounds):
        raise ValidationError(f"“{text}” is too large: the limit is {MAX_BOUND:g}.")
    if bounds[0][1] > bounds[-1][1]:
        raise ValidationError(f"“{text}” holds no number: its lower end exceeds its upper.")
    return Interval(tuple(bounds))


def _bounds(text: str) -> list[tuple[str, str]]:
    if match := re.fullmatch(rf"=?\s*({NUMBER})(?:\s*(?:\.\.|to|-)\s*({NUMBER}))?", text, re.A):
        # "1...5" may be 1 to 5, or 1 to 0.5.
        return [] if "..." in text else [(">=", match[1]), ("<=", match[2] or match[1])]
    if match := re.fullmatch(rf"({NUMBER})\s*\.\.", text, re.A):
        return [(">=", match[1])]
    if match := re.fullmatch(rf"\.\.(?!\.)\s*({NUMBER})", text, re.A):
        return [("<=", match[1])]
    if re.fullmatch(rf"{BOUND}(?:\s*(?:and\s*)?{BOUND})?", text, re.A):
        return re.findall(BOUND, text)
    return []
