"""Reads the condition of a category, such as "l > 200 and 20 < t <= 30", into its clauses."""

import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

RELATIONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
RELATION = re.compile(f"({'|'.join(RELATIONS)})")
OPERAND = r"\d+(?:\.\d+)?|[A-Za-z][A-Za-z0-9]*"
QUANTITY = re.compile(rf"({OPERAND})(?:\s*([*/])\s*({OPERAND}))?")

# A number, or the symbol of a property.
Operand = Fraction | str


@dataclass(frozen=True)
class Quantity:
    """An operand, times or over a second one."""

    first: Operand
    second: Operand = Fraction(1)
    divides: bool = False

    @property
    def symbols(self) -> list[str]:
        return [operand for operand in (self.first, self.second) if isinstance(operand, str)]


@dataclass(frozen=True)
class Comparison:
    left: Quantity
    relation: str
    right: Quantity


@dataclass(frozen=True)
class Worded:
    """A clause that no property settles, such as "no restarts"."""

    text: str


Clause = Comparison | Worded
# Alternatives, each made of clauses that must all hold: "and" binds more tightly than "or".
Condition = tuple[tuple[Clause, ...], ...]


@lru_cache(maxsize=1024)
def parse(text: str) -> Condition:
    """An empty text has no clause, and so always holds.

    A comparison that cannot be read stays as words, which leaves its row open.
    """
    return tuple(
        tuple(clause for part in option.split(" and ") for clause in _clauses(part.strip()))
        for option in text.split(" or ")
    )


def symbols_in(text: str) -> list[str]:
    comparisons = [c for option in parse(text) for c in option if isinstance(c, Comparison)]
    return list(dict.fromkeys(s for c in comparisons for s in c.left.symbols + c.right.symbols))


def typeset(text: str) -> str:
    return text.replace("<=", "≤").replace(">=", "≥").replace("*", "·")


def _clauses(text: str) -> list[Clause]:
    """A chain gives one comparison for each of its links."""
    if not text:
        return []
    pieces = RELATION.split(text)
    relations = pieces[1::2]
    sides = [side for piece in pieces[::2] if (side := _quantity(piece.strip()))]
    if not relations or len(sides) <= len(relations):
        return [Worded(text)]
    return [Comparison(*link) for link in zip(sides, relations, sides[1:], strict=False)]


def _quantity(text: str) -> Quantity | None:
    found = QUANTITY.fullmatch(text)
    if found is None:
        return None
    first, sign, second = found.groups()
    return Quantity(_operand(first), _operand(second or "1"), divides=sign == "/")


def _operand(text: str) -> Operand:
    return Fraction(text) if text[0].isdigit() else text


Values = Mapping[str, float]


class Truth(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNKNOWN = "unknown"


class Cause(StrEnum):
    MISSING = "missing"
    NEGATIVE = "negative"
    ZERO_DIVISOR = "zero divisor"
    WORDED = "worded"


@dataclass(frozen=True)
class Doubt:
    """Why a condition stays open. `subject` is a symbol, or the words of a clause."""

    cause: Cause
    subject: str


@dataclass(frozen=True)
class Judgement:
    truth: Truth
    doubts: tuple[Doubt, ...] = ()


def judge(condition: str, values: Values) -> Judgement:
    options = (
        _combined((_judge_clause(clause, values) for clause in option), decisive=Truth.FAILS)
        for option in parse(condition)
    )
    return _combined(options, decisive=Truth.HOLDS)


def _combined(parts: Iterable[Judgement], decisive: Truth) -> Judgement:
    """One failure decides an "and", and one success an "or", however many parts are open."""
    doubts: list[Doubt] = []
    for part in parts:
        if part.truth is decisive:
            return part
        doubts += part.doubts
    if doubts:
        return Judgement(Truth.UNKNOWN, tuple(dict.fromkeys(doubts)))
    return Judgement(Truth.HOLDS if decisive is Truth.FAILS else Truth.FAILS)


def _judge_clause(clause: Clause, values: Values) -> Judgement:
    if isinstance(clause, Worded):
        return Judgement(Truth.UNKNOWN, (Doubt(Cause.WORDED, clause.text),))
    if doubts := _doubts(clause.left, values) + _doubts(clause.right, values):
        return Judgement(Truth.UNKNOWN, tuple(doubts))
    holds = RELATIONS[clause.relation](_size(clause.left, values), _size(clause.right, values))
    return Judgement(Truth.HOLDS if holds else Truth.FAILS)


def _doubts(quantity: Quantity, values: Values) -> list[Doubt]:
    doubts = []
    for symbol in quantity.symbols:
        if symbol not in values:
            doubts.append(Doubt(Cause.MISSING, symbol))
        elif values[symbol] < 0:
            # Conditions name only sizes. A slip of the sign must not earn the best category.
            doubts.append(Doubt(Cause.NEGATIVE, symbol))
    if not doubts and quantity.divides and _exact(quantity.second, values) == 0:
        doubts.append(Doubt(Cause.ZERO_DIVISOR, str(quantity.second)))
    return doubts


def _size(quantity: Quantity, values: Values) -> Fraction:
    first, second = _exact(quantity.first, values), _exact(quantity.second, values)
    return first / second if quantity.divides else first * second


def _exact(operand: Operand, values: Values) -> Fraction:
    # The decimal that was typed, not its binary neighbour: 4.2 / 6 must equal 0.7.
    return Fraction(str(values[operand])) if isinstance(operand, str) else operand
