"""Choose the detail category that applies to a series, and compute its size factor.

Details are passed in their JSON form, and a "row" is one category with its condition.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from fatigue_db.catalogue.conditions import Judgement, Truth, UndecidedReason, Values, judge
from fatigue_db.catalogue.interpolation import interpolated_row
from fatigue_db.catalogue.rows import JsonObject, corrected

POWER_LAW = re.compile(r"\((\d+)/(\w+)\)\^([\d.]+) for \2 > \1")
ECCENTRICITY = "with eccentricity divide by (1 + (6*e/t) * t^1.5/(t^1.5 + t2^1.5))"


class Status(StrEnum):
    """Whether a series' properties decide its category.

    SETTLED: one row applies, or an interpolation between two. OPEN: an undecided condition could
    change the result. NOT_COVERED: every row's condition is false. NOT_LISTED: the detail has no
    rows.
    """

    SETTLED = "settled"
    OPEN = "open"
    NOT_COVERED = "not covered"
    NOT_LISTED = "not listed"


@dataclass(frozen=True)
class Assignment:
    """The result of comparing a series' properties with a detail's category rows.

    `kept` are the rows that can apply; an interpolated one is not among `rows`. `outranked` are
    rows whose condition is met, but which lose to a higher category. `reasons` say why the status
    is OPEN.
    """

    status: Status
    rows: Sequence[JsonObject]
    kept: list[JsonObject]
    outranked: list[JsonObject]
    reasons: list[UndecidedReason]
    values: Values

    @property
    def size_factor(self) -> Truth:
        """Whether a size factor reduces the category, whichever of the kept rows applies."""
        truths = {size_factor_truth(row["size_factor"], self.values) for row in self.kept}
        return Truth.UNKNOWN if len(truths) > 1 else next(iter(truths), Truth.FAILS)

    @property
    def broken_limits(self) -> list[str]:
        """The limits of the kept rows that a reported property lies outside."""
        return limits_broken((row["limits"] for row in self.kept), self.values)


def limits_broken(limits: Iterable[str], values: Values) -> list[str]:
    """Return each comparison in these rows' `limits` that the values, by symbol, break."""
    parts = dict.fromkeys(part for text in limits for part in text.split(" and "))
    return [part for part in parts if judge(part, values).truth is Truth.FAILS]


def values_by_symbol(detail: JsonObject, properties: Values) -> Values:
    """Return those of the properties, given by key, that the detail has."""
    return {
        entry["symbol"]: properties[entry["key"]]
        for entry in detail["properties"]
        if entry["key"] in properties
    }


def assign(detail: JsonObject, properties: Values, *, proposed: bool = False) -> Assignment:
    """Decide which of a detail's current or proposed categories apply to these properties.

    `properties` maps property keys to values. Only the detail's own properties are used, because a
    symbol can mean different things in different details.
    """
    rows = corrected(detail)["proposed_categories" if proposed else "categories"]
    values = values_by_symbol(detail, properties)
    judged: list[tuple[JsonObject, Judgement]] = [
        (row, judge(row["condition"], values, row["unsettled_symbol"])) for row in rows
    ]
    met_rows = [row for row, judgement in judged if judgement.truth is Truth.HOLDS]
    if between := interpolated_row(rows, values):
        met_rows.append(between)
    # Where rows overlap, the higher one is the special case; otherwise it could never apply.
    best = max(met_rows, key=lambda row: row["category"], default=None)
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
        outranked=[row for row in met_rows if row is not best],
        reasons=list(dict.fromkeys(d for _, judgement in undecided for d in judgement.reasons)),
        values=values,
    )


def size_factor_conditions(size_factor: str) -> list[str]:
    """Return the condition of each part of a size factor.

    Parts are separated by semicolons. Each reads "FORMULA for CONDITION", or is only words and is
    returned whole.
    """
    return [part.split(" for ")[-1].strip() for part in size_factor.split(";") if part.strip()]


def size_factor_truth(size_factor: str, values: Values) -> Truth:
    """Return whether any part of the size factor applies to these values."""
    conditions = size_factor_conditions(size_factor)
    return judge(" or ".join(conditions), values).truth if conditions else Truth.FAILS


def size_factor(formula: str, values: Values) -> tuple[float, list[str]]:
    """Return the product of a size factor's computable parts, and the other parts.

    A part cannot be computed if a dimension is missing or its formula is not a known one.
    """
    factor, uncomputed = 1.0, []
    for part in filter(None, map(str.strip, formula.split(";"))):
        if (part_factor := _size_factor_part(part, values)) is None:
            uncomputed.append(part)
        else:
            factor *= part_factor
    return factor, uncomputed


def _size_factor_part(part: str, values: Values) -> float | None:
    """Compute one part of a size factor, or return None if that is not possible."""
    if law := POWER_LAW.fullmatch(part):
        size = values.get(law[2], 0)
        return min(float(law[1]) / size, 1) ** float(law[3]) if size > 0 else None
    if part != ECCENTRICITY or "e" not in values:
        return None
    offset, thin, thick = abs(values["e"]), values.get("t", 0), values.get("t2", 0)
    if offset and min(thin, thick) <= 0:
        return None
    return 1 / (1 + 6 * offset * thin**0.5 / (thin**1.5 + thick**1.5)) if offset else 1
