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

from fatigue_db.catalogue.clauses import Choices, clauses

RELATIONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
RELATION = re.compile(f"({'|'.join(RELATIONS)})")
# The overlap of two braces is one property, whose symbol is written as a ratio.
SYMBOL = r"q/p|[A-Za-z][A-Za-z0-9]*"
DIFFERENCE = re.compile(rf"\(({SYMBOL}) - ({SYMBOL})\)")
OPERAND = rf"-?\d+(?:\.\d+)?|{SYMBOL}|\((?:{SYMBOL}) - (?:{SYMBOL})\)"
QUANTITY = re.compile(rf"({OPERAND})(?:\s*([*/])\s*({OPERAND}))?")
# A node's eccentricity in its plane has a sign. An offset counts by its size, to either side.
SIGNED_SYMBOLS, OFFSET_SYMBOLS = ("eip",), ("e", "eop")


@dataclass(frozen=True)
class Difference:
    """One property less another, such as "(b0 - bi)"."""

    first: str
    second: str


# A number, the symbol of a property, or a difference.
Operand = Fraction | str | Difference
# The values of properties that are numbers, by symbol.
Values = Mapping[str, float]


@dataclass(frozen=True)
class Quantity:
    """One side of a comparison: an operand multiplied or divided by a second one."""

    first: Operand
    second: Operand = Fraction(1)
    divides: bool = False

    @property
    def symbols(self) -> list[str]:
        symbols = []
        for operand in (self.first, self.second):
            if isinstance(operand, Difference):
                symbols += [operand.first, operand.second]
            elif isinstance(operand, str):
                symbols.append(operand)
        return symbols


@dataclass(frozen=True)
class Comparison:
    left: Quantity
    relation: str
    right: Quantity


@dataclass(frozen=True)
class TextClause:
    """A clause in words, such as "no restarts", which only a series' choices can decide."""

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


def choices_in(text: str) -> list[str]:
    """Return the distinct keys of the choices that decide a condition's clauses in words."""
    worded = [c.text for option in parse(text) for c in option if isinstance(c, TextClause)]
    return list(dict.fromkeys(key for words in worded for key in clauses().get(words, ())))


def typeset(text: str) -> str:
    """Replace ASCII operators with their mathematical signs, for display."""
    text = re.sub(r"(?<!\w)-", "−", text)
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
    if difference := DIFFERENCE.fullmatch(text):
        return Difference(*difference.groups())
    return text if text[0].isalpha() else Fraction(text)


class Truth(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNKNOWN = "unknown"


class ReasonKind(StrEnum):
    """The kinds of reason why a condition cannot be decided."""

    MISSING = "missing"
    NEGATIVE = "negative"
    ZERO_DIVISOR = "zero divisor"
    NOT_CHOSEN = "not chosen"
    WORDED = "worded"
    UNSETTLED = "unsettled"


@dataclass(frozen=True)
class UndecidedReason:
    """One reason why a condition cannot be decided.

    `subject` is a property's symbol, the key of a choice, or the text of a clause in words.
    """

    cause: ReasonKind
    subject: str


@dataclass(frozen=True)
class Judgement:
    """The result of evaluating a condition, with the reasons if it is unknown."""

    truth: Truth
    reasons: tuple[UndecidedReason, ...] = ()


def judge(
    condition: str, values: Values, unsettled: str = "", choices: Choices | None = None
) -> Judgement:
    """Evaluate a condition for a series' numbers, by symbol, and its choices, by key.

    A comparison with the symbol `unsettled` is unknown, whatever the values.
    """

    def judge_clause(clause: Clause) -> Judgement:
        if isinstance(clause, TextClause):
            return _judge_words(clause.text, choices or {})
        return _judge_comparison(clause, values, unsettled)

    alternatives = (
        _combine(map(judge_clause, alternative), decisive=Truth.FAILS)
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


def _judge_words(text: str, choices: Choices) -> Judgement:
    worded = UndecidedReason(ReasonKind.WORDED, text)
    if (met_by := clauses().get(text)) is None:
        return Judgement(Truth.UNKNOWN, (worded,))
    if any(choices[key] not in met_by[key] for key in met_by if key in choices):
        return Judgement(Truth.FAILS)
    missing = [UndecidedReason(ReasonKind.NOT_CHOSEN, key) for key in met_by if key not in choices]
    return Judgement(Truth.UNKNOWN, (worded, *missing)) if missing else Judgement(Truth.HOLDS)


def _judge_comparison(clause: Comparison, values: Values, unsettled: str) -> Judgement:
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
        elif values[symbol] < 0 and symbol not in SIGNED_SYMBOLS + OFFSET_SYMBOLS:
            # The others are sizes. A sign error must not earn the best category.
            reasons.append(UndecidedReason(ReasonKind.NEGATIVE, symbol))
    if not reasons and quantity.divides and _exact_value(quantity.second, values) == 0:
        reasons.append(UndecidedReason(ReasonKind.ZERO_DIVISOR, str(quantity.second)))
    return reasons


def _compute(quantity: Quantity, values: Values) -> Fraction:
    first, second = _exact_value(quantity.first, values), _exact_value(quantity.second, values)
    return first / second if quantity.divides else first * second


def _exact_value(operand: Operand, values: Values) -> Fraction:
    if isinstance(operand, Difference):
        return _exact_value(operand.first, values) - _exact_value(operand.second, values)
    if isinstance(operand, Fraction):
        return operand
    # Use the decimal that was typed, not the nearest float: 4.2 / 6 must equal 0.7.
    value = Fraction(str(values[operand]))
    return abs(value) if operand in OFFSET_SYMBOLS else value
