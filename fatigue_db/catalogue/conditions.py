"""Parse and evaluate a category's condition, such as "l > 200 and 20 < t <= 30".

A condition is true, false or unknown. An unknown result includes the reasons.
"""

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
# Property values, by symbol or by key.
Values = Mapping[str, float]


@dataclass(frozen=True)
class Quantity:
    """One side of a comparison: an operand multiplied or divided by a second one."""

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
class TextClause:
    """A clause in words, such as "no restarts", which no property can decide."""

    text: str


Clause = Comparison | TextClause
# Alternatives, each made of clauses that must all be true: "and" binds more tightly than "or".
Condition = tuple[tuple[Clause, ...], ...]


@lru_cache(maxsize=1024)
def parse(text: str) -> Condition:
    """Split a condition into its "or" alternatives, and each of those into its "and" clauses.

    An empty text has no clauses, so it is always true. A comparison that cannot be parsed becomes a
    `TextClause`, which evaluates to unknown.
    """
    return tuple(
        tuple(
            clause for part in alternative.split(" and ") for clause in _parse_clauses(part.strip())
        )
        for alternative in text.split(" or ")
    )


def symbols_in(text: str) -> list[str]:
    """Return the distinct property symbols in a condition's comparisons, in order."""
    comparisons = [c for option in parse(text) for c in option if isinstance(c, Comparison)]
    return list(dict.fromkeys(s for c in comparisons for s in c.left.symbols + c.right.symbols))


def typeset(text: str) -> str:
    """Replace ASCII operators with their mathematical signs, for display."""
    return text.replace("<=", "≤").replace(">=", "≥").replace("*", "·")


def _parse_clauses(text: str) -> list[Clause]:
    """Parse the text between two "and"s. A chain such as "20 < t <= 30" gives two clauses."""
    if not text:
        return []
    pieces = RELATION.split(text)
    relations = pieces[1::2]
    sides = [side for piece in pieces[::2] if (side := _parse_quantity(piece.strip()))]
    if not relations or len(sides) <= len(relations):
        return [TextClause(text)]
    return [Comparison(*link) for link in zip(sides, relations, sides[1:], strict=False)]


def _parse_quantity(text: str) -> Quantity | None:
    match = QUANTITY.fullmatch(text)
    if match is None:
        return None
    first, sign, second = match.groups()
    return Quantity(_parse_operand(first), _parse_operand(second or "1"), divides=sign == "/")


def _parse_operand(text: str) -> Operand:
    return Fraction(text) if text[0].isdigit() else text


class Truth(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNKNOWN = "unknown"


class ReasonKind(StrEnum):
    """The kinds of reason why a condition cannot be decided."""

    MISSING = "missing"
    NEGATIVE = "negative"
    ZERO_DIVISOR = "zero divisor"
    WORDED = "worded"
    UNSETTLED = "unsettled"


@dataclass(frozen=True)
class UndecidedReason:
    """One reason why a condition cannot be decided.

    `subject` is a property's symbol, or the text of a clause in words.
    """

    cause: ReasonKind
    subject: str


@dataclass(frozen=True)
class Judgement:
    """The result of evaluating a condition, with the reasons if it is unknown."""

    truth: Truth
    reasons: tuple[UndecidedReason, ...] = ()


def judge(condition: str, values: Values, unsettled: str = "") -> Judgement:
    """Evaluate a condition for property values that are keyed by symbol.

    A comparison with the symbol `unsettled` is unknown, whatever the values.
    """
    alternatives = (
        _combine((_judge_clause(c, values, unsettled) for c in alternative), decisive=Truth.FAILS)
        for alternative in parse(condition)
    )
    return _combine(alternatives, decisive=Truth.HOLDS)


def value_of(quantity: Quantity, values: Values) -> Fraction | None:
    """Return the quantity's exact value, or None if the values do not give one."""
    return None if _obstacles(quantity, values) else _compute(quantity, values)


def _combine(parts: Iterable[Judgement], decisive: Truth) -> Judgement:
    """Combine the parts of an "and" or an "or".

    One `decisive` part (false for "and", true for "or") decides the result, however many other
    parts are unknown.
    """
    reasons: list[UndecidedReason] = []
    for part in parts:
        if part.truth is decisive:
            return part
        reasons += part.reasons
    if reasons:
        return Judgement(Truth.UNKNOWN, tuple(dict.fromkeys(reasons)))
    return Judgement(Truth.HOLDS if decisive is Truth.FAILS else Truth.FAILS)


def _judge_clause(clause: Clause, values: Values, unsettled: str) -> Judgement:
    if isinstance(clause, TextClause):
        return Judgement(Truth.UNKNOWN, (UndecidedReason(ReasonKind.WORDED, clause.text),))
    if unsettled in clause.left.symbols + clause.right.symbols:
        return Judgement(Truth.UNKNOWN, (UndecidedReason(ReasonKind.UNSETTLED, unsettled),))
    if reasons := _obstacles(clause.left, values) + _obstacles(clause.right, values):
        return Judgement(Truth.UNKNOWN, tuple(reasons))
    is_true = RELATIONS[clause.relation](
        _compute(clause.left, values), _compute(clause.right, values)
    )
    return Judgement(Truth.HOLDS if is_true else Truth.FAILS)


def _obstacles(quantity: Quantity, values: Values) -> list[UndecidedReason]:
    """Return the reasons why a quantity cannot be computed, if there are any."""
    reasons = []
    for symbol in quantity.symbols:
        if symbol not in values:
            reasons.append(UndecidedReason(ReasonKind.MISSING, symbol))
        elif values[symbol] < 0:
            # Conditions name only sizes. A sign error must not earn the best category.
            reasons.append(UndecidedReason(ReasonKind.NEGATIVE, symbol))
    if not reasons and quantity.divides and _exact_value(quantity.second, values) == 0:
        reasons.append(UndecidedReason(ReasonKind.ZERO_DIVISOR, str(quantity.second)))
    return reasons


def _compute(quantity: Quantity, values: Values) -> Fraction:
    first, second = _exact_value(quantity.first, values), _exact_value(quantity.second, values)
    return first / second if quantity.divides else first * second


def _exact_value(operand: Operand, values: Values) -> Fraction:
    # Use the decimal that was typed, not the nearest float: 4.2 / 6 must equal 0.7.
    return Fraction(str(values[operand])) if isinstance(operand, str) else operand
