"""Describe a series' detail category in words and as JSON, for both pages and REST."""

from collections.abc import Iterable
from typing import Any

from evaluation.wording import listed
from fatigue_db.catalogue.categories import Assignment, JsonObject, Status, assign
from fatigue_db.catalogue.conditions import ReasonKind, Truth, Values, symbols_in, typeset
from fatigue_db.common.text import number_text

# A series' category as JSON: its status, summary, candidate rows and notes.
CategoryResult = dict[str, Any]
ROW_FIELDS = ("category", "starred", "condition", "wording", "slope", "size_factor")
SIZE_FACTOR_STATES = {Truth.HOLDS: "applies", Truth.UNKNOWN: "may apply", Truth.FAILS: None}
UNUSABLE_PROPERTY_LABELS = {
    ReasonKind.MISSING: "Not reported",
    ReasonKind.NEGATIVE: "Negative, and so not used",
    ReasonKind.ZERO_DIVISOR: "Zero, so that the ratio is undefined",
}
NOT_STORED = "The series’ properties were not stored with this evaluation."


def row_label(row: JsonObject) -> str:
    """Return a row's category as text, such as "80" or "36*"."""
    return f"{row['category']}{'*' if row['starred'] else ''}"


def labels(rows: Iterable[JsonObject]) -> list[str]:
    """Return the rows' distinct category labels in ascending order."""
    ascending = sorted(rows, key=lambda row: (row["category"], row["starred"]))
    return list(dict.fromkeys(map(row_label, ascending)))


def span(rows: Iterable[JsonObject]) -> str:
    """Summarise the rows' categories as "36*", "71 or 80" or "40 to 80"; empty without rows."""
    steps = labels(rows)
    return f"{steps[0]} to {steps[-1]}" if len(steps) > 2 else " or ".join(steps)


def undecided_span(rows: list[JsonObject]) -> str:
    """Summarise the categories of rows whose conditions are undecided.

    A single category is marked "(conditional)", because a bare number would look settled.
    """
    is_single = len(labels(rows)) == 1 and all(row["condition"] for row in rows)
    return f"{span(rows)} (conditional)" if is_single else span(rows)


def category_results(detail: JsonObject, properties: Values | None) -> dict[str, CategoryResult]:
    """Return the category results under the keys `current` and `proposed`.

    `properties` is None if they were not stored with an evaluation.
    """
    return {
        name: _category_result(
            detail, assign(detail, properties or {}, proposed=proposed), properties
        )
        for name, proposed in (("current", False), ("proposed", True))
    }


def main_category_result(detail: JsonObject, properties: Values | None) -> CategoryResult:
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
    """Return a category result in one line, with whether a size factor applies."""
    size_factor = result["size_factor"]
    return f"{result['summary']}{f'; size factor {size_factor}' if size_factor else ''}"


def mark_applicable_rows(
    detail: JsonObject, property_sets: Iterable[Values | None] = ()
) -> dict[str, Any]:
    """Return a copy of the detail for display, with a mark on each category row.

    `property_sets` has the properties of each series. The mark says whether the row applies to all
    of them, applies to some, or is only a candidate.
    """
    marked, series_properties = dict(detail), [properties or {} for properties in property_sets]
    for name, proposed in (("categories", False), ("proposed_categories", True)):
        assignments = [
            assign(detail, properties, proposed=proposed) for properties in series_properties
        ]
        marked[name] = [
            {
                **row,
                "shown_condition": typeset(row["condition"]),
                "mark": _row_mark(row, assignments),
            }
            for row in detail[name]
        ]
    return marked


def _row_mark(row: JsonObject, assignments: list[Assignment]) -> str:
    statuses = [assignment.status for assignment in assignments if row in assignment.kept]
    settled = statuses.count(Status.SETTLED)
    if settled:
        return "applies" if settled == len(assignments) else "applies to some"
    return "candidate" if statuses else ""


def _category_result(
    detail: JsonObject, assignment: Assignment, properties: Values | None
) -> CategoryResult:
    status, kept = assignment.status, assignment.kept
    summaries = {
        Status.SETTLED: span(kept),
        Status.OPEN: undecided_span(kept),
        Status.NOT_COVERED: "not covered",
        Status.NOT_LISTED: "none",
    }
    keys = {entry["symbol"]: entry["key"] for entry in detail["properties"]}
    return {
        "status": status.value,
        "category": kept[0]["category"] if status is Status.SETTLED else None,
        "summary": summaries[status],
        "candidates": [{name: row[name] for name in ROW_FIELDS} for row in kept],
        "open_properties": [
            keys.get(reason.subject, reason.subject)
            for reason in assignment.reasons
            if reason.cause is not ReasonKind.WORDED
        ],
        "open_conditions": _subjects(assignment, ReasonKind.WORDED),
        "size_factor": SIZE_FACTOR_STATES[assignment.size_factor],
        "notes": _status_notes(assignment)
        + _undecided_notes(detail, assignment, stored=properties is not None)
        + _size_factor_notes(assignment),
    }


def _status_notes(assignment: Assignment) -> list[str]:
    kept, notes = assignment.kept, []
    if assignment.status is Status.NOT_COVERED:
        notes.append(f"No row covers {_values_text(assignment.rows, assignment.values)}.")
    elif assignment.status is Status.SETTLED and kept[0]["condition"]:
        condition = typeset(kept[0]["condition"])
        notes.append(f"Settled by {_values_text(kept, assignment.values)}: {condition}.")
    elif len(labels(kept)) > 2:
        notes.append(f"Candidates: {listed(labels(kept), 'or')}.")
    elif assignment.status is Status.OPEN:
        cases = (f"{row_label(row)} for {typeset(row['condition'])}" for row in kept)
        notes.append(f"{'; '.join(cases)}.")
    notes += [
        f"The row of {row_label(row)} ({typeset(row['condition'])}) is met too; "
        "where rows overlap, the highest is shown."
        for row in assignment.outranked
    ]
    # A proposal may describe less than the detail covers, such as only centred plates.
    if wordings := dict.fromkeys(f"“{row['wording']}”" for row in kept if row["wording"]):
        notes.append(f"The proposal is for {listed(wordings, 'or')}.")
    return notes


def _undecided_notes(detail: JsonObject, assignment: Assignment, stored: bool) -> list[str]:
    names = {p["symbol"]: f"{p['symbol']} ({p['label'].lower()})" for p in detail["properties"]}
    notes = [
        f"{label}: {listed(names.get(symbol, symbol) for symbol in symbols)}."
        if stored
        else NOT_STORED
        for cause, label in UNUSABLE_PROPERTY_LABELS.items()
        if (symbols := _subjects(assignment, cause))
    ]
    if worded := _subjects(assignment, ReasonKind.WORDED):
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


def _values_text(rows: Iterable[JsonObject], values: Values) -> str:
    """List the values that the rows' conditions use, such as "l = 60 and t = 12"."""
    symbols = dict.fromkeys(symbol for row in rows for symbol in symbols_in(row["condition"]))
    return listed(f"{s} = {number_text(values[s])}" for s in symbols if s in values)
