"""Which of a detail's categories a series has. Details come in their JSON form."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from fatigue_db.catalogue.conditions import Doubt, Judgement, Truth, Values, judge

Entry = Mapping[str, Any]


class Status(StrEnum):
    SETTLED = "settled"
    OPEN = "open"
    NOT_COVERED = "not covered"
    NOT_LISTED = "not listed"


@dataclass(frozen=True)
class Assignment:
    """`kept` are the rows that can apply; `outranked` are those met beside a higher one."""

    status: Status
    rows: Sequence[Entry]
    kept: list[Entry]
    outranked: list[Entry]
    doubts: list[Doubt]
    values: Values

    @property
    def size_factor(self) -> Truth:
        """Whether a size factor reduces the category, whichever of the kept rows applies."""
        truths = {size_factor_truth(row["size_factor"], self.values) for row in self.kept}
        return Truth.UNKNOWN if len(truths) > 1 else next(iter(truths), Truth.FAILS)


def assign(detail: Entry, properties: Values, *, proposed: bool = False) -> Assignment:
    """`properties` go by key. Only the detail's own count, since a symbol has several meanings."""
    rows = detail["proposed_categories" if proposed else "categories"]
    values = {
        entry["symbol"]: properties[entry["key"]]
        for entry in detail["properties"]
        if entry["key"] in properties
    }
    judged: list[tuple[Entry, Judgement]] = [(r, judge(r["condition"], values)) for r in rows]
    met = [row for row, judgement in judged if judgement.truth is Truth.HOLDS]
    # Where rows overlap, the higher one is the special case and would otherwise be void.
    best = max(met, key=lambda row: row["category"], default=None)
    undecided = [
        (row, judgement)
        for row, judgement in judged
        if judgement.truth is Truth.UNKNOWN and (not best or row["category"] > best["category"])
    ]
    if undecided:
        status = Status.OPEN
    elif best:
        status = Status.SETTLED
    else:
        status = Status.NOT_COVERED if rows else Status.NOT_LISTED
    return Assignment(
        status,
        rows,
        kept=[row for row, _ in undecided] + ([best] if best else []),
        outranked=[row for row in met if row is not best],
        doubts=list(dict.fromkeys(d for _, judgement in undecided for d in judgement.doubts)),
        values=values,
    )


def size_factor_conditions(size_factor: str) -> list[str]:
    """Each part reads "FORMULA for CONDITION", or else is wholly in words."""
    return [part.split(" for ")[-1].strip() for part in size_factor.split(";") if part.strip()]


def size_factor_truth(size_factor: str, values: Values) -> Truth:
    conditions = size_factor_conditions(size_factor)
    return judge(" or ".join(conditions), values).truth if conditions else Truth.FAILS


POWER_LAW = re.compile(r"\((\d+)/(\w+)\)\^([\d.]+) for \2 > \1")
ECCENTRICITY = "with eccentricity divide by (1 + (6*e/t) * t^1.5/(t^1.5 + t2^1.5))"


def size_factor(formula: str, values: Values) -> tuple[float, list[str]]:
    """The product of the parts that can be computed, and the parts that lack a dimension."""
    factor, lacking = 1.0, []
    for part in filter(None, map(str.strip, formula.split(";"))):
        if (own := _value(part, values)) is None:
            lacking.append(part)
        else:
            factor *= own
    return factor, lacking


def _value(part: str, values: Values) -> float | None:
    if law := POWER_LAW.fullmatch(part):
        size = values.get(law[2], 0)
        return min(float(law[1]) / size, 1) ** float(law[3]) if size > 0 else None
    if part != ECCENTRICITY or "e" not in values:
        return None
    offset, thin, thick = abs(values["e"]), values.get("t", 0), values.get("t2", 0)
    if offset and min(thin, thick) <= 0:
        return None
    return 1 / (1 + 6 * offset * thin**0.5 / (thin**1.5 + thick**1.5)) if offset else 1
