"""Reads the condition of a category, such as "l > 200 and 20 < t <= 30", into its clauses."""

import operator
import re
from dataclasses import dataclass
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
