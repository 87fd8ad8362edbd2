"""Choose the detail category that applies to a series, and compute its size factor.

Details are passed in their JSON form, and a "row" is one category with its condition.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from fatigue_db.catalogue.clauses import Choices, known_choices
from fatigue_db.catalogue.conditions import (
    Judgement,
    ReasonKind,
    Truth,
    UndecidedReason,
    Values,
    choices_in,
    judge,
)
from fatigue_db.catalogue.interpolation import interpolated_row
from fatigue_db.catalogue.models import OWN_PREFIX
from fatigue_db.catalogue.rows import KINDS, JsonObject, corrected

POWER_LAW = re.compile(r"\((\d+)/(\w+)\)\^([\d.]+) for \2 > \1")
ECCENTRICITY = "with eccentricity divide by (1 + (6*e/t) * t^1.5/(t^1.5 + t2^1.5))"
# A series' numbers and choices, by the key of their property.
Properties = Mapping[str, float | str]


class Status(StrEnum):
    """Whether a series' properties decide its category.

    SETTLED: one row applies, or an interpolation between two. OPEN: an undecided condition could
    change the result. NOT_COVERED: every row's condition is false, or its limits are broken.
    NOT_LISTED: the detail has no rows.
    """

    SETTLED = "settled"
    OPEN = "open"
    NOT_COVERED = "not covered"
    NOT_LISTED = "not listed"


@dataclass(frozen=True)
class Known:
    """What a series reports of a detail's properties: numbers by symbol, and choices by key."""

    values: Values
    choices: Choices

    @classmethod
    def of(cls, detail: JsonObject, properties: Properties) -> Self:
        """Use only the detail's properties, because a symbol means other things elsewhere."""
        values = {
            entry["symbol"]: value
            for entry in symbol_entries(detail)
            if not isinstance(value := properties.get(entry["key"], ""), str)
        }
        return cls(values, known_choices(properties))

    def judge(self, condition: str, unsettled: str = "") -> Judgement:
        return judge(condition, self.values, unsettled, self.choices)

    def breaks(self, limit: str) -> bool:
        """Return whether a reported value breaks one limit. A negative size is within none."""
        judgement = self.judge(limit)
        causes = (reason.cause for reason in judgement.reasons)
        return judgement.truth is Truth.FAILS or ReasonKind.NEGATIVE in causes

    def broken(self, limits: Iterable[str]) -> list[str]:
        """Return each single limit in these rows' `limits` that a reported value breaks."""
        return list(filter(self.breaks, _single_limits(limits)))


@dataclass(frozen=True)
class Assignment:
    """The result of comparing a series' properties with a detail's category rows.

    `kept` are the rows that can apply; an interpolated one is not among `rows`. If the status is
    NOT_COVERED, they are those that would, but for their limits. `outranked` are rows whose
    condition is met, but which lose to a higher category. `forgone` are higher rows that the series
    misses only by their limits. `reasons` say why the status is OPEN.
    """

    status: Status
    rows: Sequence[JsonObject]
    kept: list[JsonObject]
    outranked: list[JsonObject]
    reasons: list[UndecidedReason]
    known: Known
    forgone: Sequence[JsonObject] = ()

    @property
    def values(self) -> Values:
        return self.known.values

    @property
    def size_factor(self) -> Truth:
        """Whether a size factor reduces the category, whichever of the kept rows applies."""
        truths = {size_factor_truth(row["size_factor"], self.values) for row in self.kept}
        return Truth.UNKNOWN if len(truths) > 1 else next(iter(truths), Truth.FAILS)

    @property
    def broken_limits(self) -> list[str]:
        """The limits of the kept rows that a reported property lies outside."""
        return self.known.broken(row["limits"] for row in self.kept)

    @property
    def unchecked_limits(self) -> list[str]:
        """The limits of the kept rows that are taken as met, because a value is not reported."""
        return [
            limit
            for limit in _single_limits(row["limits"] for row in self.kept)
            if self.known.judge(limit).truth is Truth.UNKNOWN and not self.known.breaks(limit)
        ]


def _single_limits(limits: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(part for text in limits for part in text.split(" and ") if part))


def symbol_entries(detail: JsonObject) -> list[JsonObject]:
    """Return the properties that a detail's symbols stand for. No curator's own is one."""
    return [entry for entry in detail["properties"] if not entry["key"].startswith(OWN_PREFIX)]


def deciding_choices(detail: JsonObject) -> set[str]:
    """Return the keys of the choices that a condition or a limit of the detail asks about."""
    entry = corrected(detail)
    texts = (row[name] for kind in KINDS for row in entry[kind] for name in ("condition", "limits"))
    return {key for text in texts for key in choices_in(text)}


def assign(detail: JsonObject, properties: Properties, *, proposed: bool = False) -> Assignment:
    """Decide which of a detail's current or proposed categories apply to these properties."""
    rows = corrected(detail)["proposed_categories" if proposed else "categories"]
    known = Known.of(detail, properties)
    by_conditions = _assign_by_conditions(rows, known)
    if not by_conditions.broken_limits:
        return by_conditions
    # A lower row may have wider limits.
    within = _assign_by_conditions([r for r in rows if not known.broken([r["limits"]])], known)
    if not within.kept:
        return replace(by_conditions, status=Status.NOT_COVERED, outranked=[], reasons=[])
    forgone = [row for row in by_conditions.kept if known.broken([row["limits"]])]
    return replace(within, rows=rows, forgone=forgone)


def _assign_by_conditions(rows: Sequence[JsonObject], known: Known) -> Assignment:
    judged = [(row, known.judge(row["condition"], row["unsettled_symbol"])) for row in rows]
    met_rows = [row for row, judgement in judged if judgement.truth is Truth.HOLDS]
    if between := interpolated_row(rows, known.values):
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
        known=known,
    )


def size_factor_conditions(size_factor: str) -> list[str]:
    """Return the condition of each part of a size factor.

    Parts are separated by semicolons. Each reads "FORMULA for CONDITION", or is only words and is
    returned whole.
    """
    return [part.split(" for ")[-1].strip() for part in size_factor.split(";") if part.strip()]


def size_factor_truth(size_factor: str, values: Values) -> Truth:
    """Return whether any part of the size factor applies to these values."""
    conditions = size_factor_conditions(size_factor.replace(ECCENTRICITY, "e > 0"))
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
