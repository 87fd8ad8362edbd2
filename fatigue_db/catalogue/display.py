"""Describe a series' detail category in words and as JSON, for both pages and REST."""

from collections.abc import Iterable
from typing import Any

from evaluation.wording import listed
from fatigue_db.catalogue.categories import (
    Assignment,
    Known,
    Properties,
    Status,
    assign,
    symbol_entries,
)
from fatigue_db.catalogue.clauses import choice_properties, clauses
from fatigue_db.catalogue.conditions import ReasonKind, Truth, choices_in, symbols_in, typeset
from fatigue_db.catalogue.interpolation import category_text, interpolation_rule
from fatigue_db.catalogue.rows import ROW_FIELDS, JsonObject, corrected
from fatigue_db.common.text import number_text

# A series' category as JSON: its status, summary, candidate rows and notes.
CategoryResult = dict[str, Any]
SIZE_FACTOR_STATES = {Truth.HOLDS: "applies", Truth.UNKNOWN: "may apply", Truth.FAILS: None}
UNUSABLE_PROPERTY_LABELS = {
    ReasonKind.MISSING: "Not reported",
    ReasonKind.NEGATIVE: "Negative, and so not used",
    ReasonKind.ZERO_DIVISOR: "Zero, so that the ratio is undefined",
}
# A pooled evaluation may have thousands of series.
MAX_WORKINGS = 10
MAX_UNCHECKED_LIMITS = 3
NOT_STORED = "The series’ properties were not stored with this evaluation."
CORRECTED = "The catalogue was corrected after this evaluation; the corrected entry is shown."


def row_label(row: JsonObject) -> str:
    """Return a row's category as text, such as "80", "36*" or "67.5"."""
    return f"{category_text(row['category'])}{'*' if row['starred'] else ''}"


def cap_text(row: JsonObject) -> str:
    """Return a row's cap as text, such as "160 with m = 5"; empty if it has none."""
    return f"{row['cap_category']} with m = {row['cap_slope']:g}" if row["cap_category"] else ""


def labels(rows: Iterable[JsonObject]) -> list[str]:
    """Return the rows' distinct category labels in ascending order."""
    ascending = sorted(rows, key=lambda row: (row["category"], row["starred"]))
    return list(dict.fromkeys(map(row_label, ascending)))


def span(rows: list[JsonObject]) -> str:
    """Summarise the rows' categories as "36*", "71 or 80" or "40 to 80"; empty without rows."""
    steps = labels(rows)
    is_range = len(steps) > 2 or sum(row["interpolated"] for row in rows) > 1
    return f"{steps[0]} to {steps[-1]}" if is_range else " or ".join(steps)


def undecided_span(rows: list[JsonObject]) -> str:
    """Summarise the categories of rows whose conditions are undecided.

    A single category is marked "(conditional)", because a bare number would look settled.
    """
    is_single = len(labels(rows)) == 1 and all(row["condition"] for row in rows)
    return f"{span(rows)} (conditional)" if is_single else span(rows)


def category_results(
    detail: JsonObject, properties: Properties | None
) -> dict[str, CategoryResult]:
    """Return the category results under the keys `current` and `proposed`.

    `properties` is None if they were not stored with an evaluation.
    """
    return {
        name: _category_result(
            detail, assign(detail, properties or {}, proposed=proposed), properties
        )
        for name, proposed in (("current", False), ("proposed", True))
    }


def main_category_result(detail: JsonObject, properties: Properties | None) -> CategoryResult:
    """Return the current category result, or the proposed one if the standard lacks the detail.

    A proposed category is marked "(proposed)" in its summary.
    """
    proposed = not detail["categories"]
    result = _category_result(
        detail, assign(detail, properties or {}, proposed=proposed), properties
    )
    if proposed and result["status"] != Status.NOT_LISTED:
        result["summary"] += " (proposed)"
    return result


def category_summary(result: CategoryResult) -> str:
    """Return a category result in one line, with whatever qualifies its number."""
    return "; ".join([result["summary"], *result["qualifiers"]])


def mark_applicable_rows(
    detail: JsonObject, property_sets: Iterable[Properties | None] = ()
) -> dict[str, Any]:
    """Return a copy of the detail for display, with a mark on each category row.

    `property_sets` has the properties of each series. The mark says whether the row applies to all
    of them, applies to some, is an end of their interpolation, or is only a candidate.
    """
    detail = corrected(detail)
    marked, series_properties = dict(detail), [properties or {} for properties in property_sets]
    for name, proposed in (("categories", False), ("proposed_categories", True)):
        assignments = [
            assign(detail, properties, proposed=proposed) for properties in series_properties
        ]
        marked[name] = [
            {
                **row,
                "shown_condition": typeset(row["condition"]),
                "shown_cap": cap_text(row),
                "mark": _row_mark(row, assignments),
            }
            for row in detail[name]
        ]
        workings = (row.get("working") for a in _covered(assignments) for row in a.kept)
        marked[f"{name}_notes"] = [
            *table_notes(detail[name]),
            *list(dict.fromkeys(filter(None, workings)))[:MAX_WORKINGS],
        ]
    return marked


def table_notes(rows: list[JsonObject]) -> list[str]:
    """Return what holds for a detail's current or proposed rows, whatever the series."""
    notes = [interpolation_rule(rows)]
    are_shared = len({row["limits"] for row in rows}) == 1
    for row in rows:
        if row["limits"]:
            whose = "" if are_shared else f" of {row_label(row)} ({typeset(row['condition'])})"
            notes.append(f"Limits{whose}: {typeset(row['limits']).replace(' and ', '; ')}.")
    notes += _unsettled_notes(row["unsettled_symbol"] for row in rows)
    notes += (row["note"] for row in rows)
    return list(dict.fromkeys(filter(None, notes)))


def caveats(assignment: Assignment) -> list[str]:
    """Return what must be said wherever the assignment's category is shown or drawn."""
    kept, unsettled = assignment.kept, _subjects(assignment, ReasonKind.UNSETTLED)
    notes = [row.get("working") for row in kept]
    notes += (f"The curve is capped by that of {cap_text(r)}." for r in kept if r["cap_category"])
    if broken := assignment.broken_limits:
        notes.append(f"Outside the category’s limits {_limits_text(broken, assignment.known)}.")
    notes += _unsettled_notes(unsettled)
    # A row with an unsettled symbol can hold without it, and its note is then beside the point.
    notes += (row["note"] for row in kept if unsettled or not row["unsettled_symbol"])
    return list(dict.fromkeys(filter(None, notes)))


def _unsettled_notes(symbols: Iterable[str]) -> list[str]:
    return [
        f"The meaning of {symbol} is not settled, so no property decides a comparison with it."
        for symbol in symbols
        if symbol
    ]


def _covered(assignments: list[Assignment]) -> list[Assignment]:
    return [one for one in assignments if one.status is not Status.NOT_COVERED]


def _row_mark(row: JsonObject, assignments: list[Assignment]) -> str:
    covered = _covered(assignments)
    statuses = [assignment.status for assignment in covered if row in assignment.kept]
    settled = statuses.count(Status.SETTLED)
    if settled:
        return "applies" if settled == len(assignments) else "applies to some"
    if row["interpolated"] and any("working" in r for a in covered for r in a.kept):
        return "interpolated from"
    return "candidate" if statuses else ""


def _category_result(
    detail: JsonObject, assignment: Assignment, properties: Properties | None
) -> CategoryResult:
    status, kept = assignment.status, assignment.kept
    summaries = {
        Status.SETTLED: span(kept),
        Status.OPEN: undecided_span(kept),
        Status.NOT_COVERED: "not covered",
        Status.NOT_LISTED: "none",
    }
    keys = {entry["symbol"]: entry["key"] for entry in symbol_entries(detail)}
    size_factor = SIZE_FACTOR_STATES[assignment.size_factor]
    working = next((row["working"] for row in kept if "working" in row), None)
    qualifiers = [
        *(["interpolated"] if working else []),
        *([f"size factor {size_factor}"] if size_factor else []),
        *(f"capped by {cap_text(row)}" for row in kept if row["cap_category"]),
    ]
    if assignment.broken_limits:
        # No number is shown, so nothing else is left to qualify.
        qualifiers = ["outside its limits"]
    return {
        "status": status.value,
        "category": kept[0]["category"] if status is Status.SETTLED else None,
        "summary": summaries[status],
        "candidates": [{name: row[name] for name in ROW_FIELDS} for row in kept],
        "open_properties": [
            keys.get(reason.subject, reason.subject)
            for reason in assignment.reasons
            if reason.cause in UNUSABLE_PROPERTY_LABELS
        ],
        "open_choices": _subjects(assignment, ReasonKind.NOT_CHOSEN),
        "open_conditions": _subjects(assignment, ReasonKind.WORDED),
        "unsettled_symbols": _subjects(assignment, ReasonKind.UNSETTLED),
        "size_factor": size_factor,
        "interpolation": working,
        "broken_limits": assignment.broken_limits,
        "unchecked_limits": assignment.unchecked_limits,
        "qualifiers": qualifiers,
        "notes": _status_notes(assignment)
        + _undecided_notes(detail, assignment, stored=properties is not None)
        + caveats(assignment)
        + _limit_notes(assignment, stored=properties is not None)
        + _size_factor_notes(assignment)
        + ([CORRECTED] if corrected(detail).get("corrected") else []),
    }


def _status_notes(assignment: Assignment) -> list[str]:
    kept, notes = assignment.kept, []
    if assignment.status is Status.NOT_COVERED:
        if not kept:
            conditions = (row["condition"] for row in assignment.rows)
            notes.append(f"No row covers {_values_text(conditions, assignment.known)}.")
    elif assignment.status is Status.SETTLED and (condition := kept[0]["condition"]):
        values = {s: v for s, v in assignment.values.items() if s != kept[0]["unsettled_symbol"]}
        # "general case" rests on no value of its own, but on those that rule out the other rows.
        rows = kept if symbols_in(condition) or choices_in(condition) else assignment.rows
        conditions = (row["condition"] for row in rows)
        if grounds := _values_text(conditions, Known(values, assignment.known.choices)):
            notes.append(f"Settled by {grounds}: {typeset(condition)}.")
    elif len(labels(kept)) > 2:
        notes.append(f"Candidates: {listed(labels(kept), 'or')}.")
    elif assignment.status is Status.OPEN:
        cases = (f"{row_label(row)} for {typeset(row['condition'])}" for row in kept)
        notes += filter(None, (f"{'; '.join(cases)}.", interpolation_rule(kept)))
    notes += [
        f"The row of {row_label(row)} ({typeset(row['condition'])}) is met too; "
        "where rows overlap, the highest is shown."
        for row in assignment.outranked
    ]
    # A proposal may describe less than the detail covers, such as only centred plates.
    if wordings := dict.fromkeys(f"“{row['wording']}”" for row in kept if row["wording"]):
        notes.append(f"The proposal is for {listed(wordings, 'or')}.")
    return notes


def _limit_notes(assignment: Assignment, stored: bool) -> list[str]:
    known = assignment.known
    if assignment.broken_limits:
        return [f"Within them, it would be {span(assignment.kept)}."]
    notes = [
        f"The row of {row_label(row)} does not apply, by its limits "
        f"{_limits_text(known.broken([row['limits']]), known)}."
        for row in assignment.forgone
    ]
    if stored and (unchecked := assignment.unchecked_limits):
        limits = listed(map(typeset, unchecked), most=MAX_UNCHECKED_LIMITS)
        notes.append(f"Limits taken as met, as a value is not reported: {limits}.")
    return notes


def _undecided_notes(detail: JsonObject, assignment: Assignment, stored: bool) -> list[str]:
    names = {p["symbol"]: f"{p['symbol']} ({p['label'].lower()})" for p in symbol_entries(detail)}
    notes = [
        f"{label}: {listed(names.get(symbol, symbol) for symbol in symbols)}."
        if stored
        else NOT_STORED
        for cause, label in UNUSABLE_PROPERTY_LABELS.items()
        if (symbols := _subjects(assignment, cause))
    ]
    if keys := _subjects(assignment, ReasonKind.NOT_CHOSEN):
        options = (
            f"{_choice_name(k)} ({listed(choice_properties()[k].choices, 'or')})" for k in keys
        )
        notes.append(f"Not chosen: {listed(options)}.")
    if worded := [t for t in _subjects(assignment, ReasonKind.WORDED) if t not in clauses()]:
        notes.append(f"No property settles {listed((f'“{text}”' for text in worded), 'or')}.")
    return notes


def _size_factor_notes(assignment: Assignment) -> list[str]:
    state = SIZE_FACTOR_STATES[assignment.size_factor]
    factors = dict.fromkeys(typeset(r["size_factor"]) for r in assignment.kept if r["size_factor"])
    if state is None:
        return []
    return [f"A size factor {state}: {'; '.join(factors)}. The category is shown unreduced."]


def _subjects(assignment: Assignment, cause: ReasonKind) -> list[str]:
    return [reason.subject for reason in assignment.reasons if reason.cause is cause]


def _choice_name(key: str) -> str:
    label = choice_properties()[key].label
    return label[0].lower() + label[1:]


def _limits_text(broken: list[str], known: Known) -> str:
    """Name limits and the values that break them, such as "(t0 ≤ 8): t0 = 40"."""
    return f"({typeset('; '.join(broken))}): {_values_text(broken, known)}"


def _values_text(conditions: Iterable[str], known: Known) -> str:
    """List the values that the conditions use, such as "l = 60 and t = 12"."""
    text = " and ".join(conditions)
    values, choices = known.values, known.choices
    parts = [f"{s} = {number_text(values[s])}" for s in symbols_in(text) if s in values]
    parts += (f"{_choice_name(key)} “{choices[key]}”" for key in choices_in(text) if key in choices)
    return listed(parts, most=len(parts))
