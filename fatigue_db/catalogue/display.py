"""A series' category in words and as plain JSON, the same for pages and for REST."""

from collections.abc import Iterable
from typing import Any

from evaluation.wording import listed
from fatigue_db.catalogue.categories import Assignment, Entry, Status, assign
from fatigue_db.catalogue.conditions import Cause, Truth, Values, symbols_in, typeset
from fatigue_db.common.text import number_text


def row_label(row: Entry) -> str:
    return f"{row['category']}{'*' if row['starred'] else ''}"


def labels(rows: Iterable[Entry]) -> list[str]:
    """The distinct categories, rising."""
    rising = sorted(rows, key=lambda row: (row["category"], row["starred"]))
    return list(dict.fromkeys(map(row_label, rising)))


def span(rows: Iterable[Entry]) -> str:
    """Such as "36*", "71 or 80" or "40 to 80"; empty without rows."""
    steps = labels(rows)
    return f"{steps[0]} to {steps[-1]}" if len(steps) > 2 else " or ".join(steps)


def open_span(rows: list[Entry]) -> str:
    """The span of rows whose conditions are undecided. A lone number would look settled."""
    is_lone = len(labels(rows)) == 1 and all(row["condition"] for row in rows)
    return f"{span(rows)} (conditional)" if is_lone else span(rows)


Finding = dict[str, Any]
ROW_FIELDS = ("category", "starred", "condition", "wording", "slope", "size_factor")
SIZE_FACTOR_STATES = {Truth.HOLDS: "applies", Truth.UNKNOWN: "may apply", Truth.FAILS: None}
PROPERTY_FAULTS = {
    Cause.MISSING: "Not reported",
    Cause.NEGATIVE: "Negative, and so not used",
    Cause.ZERO_DIVISOR: "Zero, so that the ratio is undefined",
}
NOT_STORED = "The series’ properties were not stored with this evaluation."


def findings(detail: Entry, properties: Values | None) -> dict[str, Finding]:
    """Today's category and the proposed one. `properties` is None where they were not kept."""
    return {
        name: _finding(detail, assign(detail, properties or {}, proposed=proposed), properties)
        for name, proposed in (("current", False), ("proposed", True))
    }


def leading_finding(detail: Entry, properties: Values | None) -> Finding:
    """Today's category; for a detail that the standard lacks, the proposal, marked as such."""
    proposed = not detail["categories"]
    finding = _finding(detail, assign(detail, properties or {}, proposed=proposed), properties)
    if proposed and finding["status"] != Status.NOT_LISTED:
        finding["summary"] += " (proposed)"
    return finding


def in_brief(finding: Finding) -> str:
    size_factor = finding["size_factor"]
    return f"{finding['summary']}{f'; size factor {size_factor}' if size_factor else ''}"


def with_marks(detail: Entry, property_sets: Iterable[Values | None] = ()) -> dict[str, Any]:
    """The detail for showing, each row marked if it applies, or may apply, to these series."""
    marked, known = dict(detail), [properties or {} for properties in property_sets]
    for name, proposed in (("categories", False), ("proposed_categories", True)):
        assignments = [assign(detail, properties, proposed=proposed) for properties in known]
        marked[name] = [
            {**row, "shown_condition": typeset(row["condition"]), "mark": _mark(row, assignments)}
            for row in detail[name]
        ]
    return marked


def _mark(row: Entry, assignments: list[Assignment]) -> str:
    statuses = [assignment.status for assignment in assignments if row in assignment.kept]
    settled = statuses.count(Status.SETTLED)
    if settled:
        return "applies" if settled == len(assignments) else "applies to some"
    return "candidate" if statuses else ""


def _finding(detail: Entry, assignment: Assignment, properties: Values | None) -> Finding:
    status, kept = assignment.status, assignment.kept
    summaries = {
        Status.SETTLED: span(kept),
        Status.OPEN: open_span(kept),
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
            keys.get(doubt.subject, doubt.subject)
            for doubt in assignment.doubts
            if doubt.cause is not Cause.WORDED
        ],
        "open_conditions": _subjects(assignment, Cause.WORDED),
        "size_factor": SIZE_FACTOR_STATES[assignment.size_factor],
        "notes": _verdict_notes(assignment)
        + _doubt_notes(detail, assignment, stored=properties is not None)
        + _size_factor_notes(assignment),
    }


def _verdict_notes(assignment: Assignment) -> list[str]:
    kept, notes = assignment.kept, []
    if assignment.status is Status.NOT_COVERED:
        notes.append(f"No row covers {_given(assignment.rows, assignment.values)}.")
    elif assignment.status is Status.SETTLED and kept[0]["condition"]:
        condition = typeset(kept[0]["condition"])
        notes.append(f"Settled by {_given(kept, assignment.values)}: {condition}.")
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


def _doubt_notes(detail: Entry, assignment: Assignment, stored: bool) -> list[str]:
    names = {p["symbol"]: f"{p['symbol']} ({p['label'].lower()})" for p in detail["properties"]}
    notes = [
        f"{fault}: {listed(names.get(symbol, symbol) for symbol in symbols)}."
        if stored
        else NOT_STORED
        for cause, fault in PROPERTY_FAULTS.items()
        if (symbols := _subjects(assignment, cause))
    ]
    if worded := _subjects(assignment, Cause.WORDED):
        notes.append(f"No property settles {listed((f'“{text}”' for text in worded), 'or')}.")
    return notes


def _size_factor_notes(assignment: Assignment) -> list[str]:
    state = SIZE_FACTOR_STATES[assignment.size_factor]
    factors = dict.fromkeys(typeset(r["size_factor"]) for r in assignment.kept if r["size_factor"])
    if state is None:
        return []
    return [f"A size factor {state}: {'; '.join(factors)}. The category is shown unreduced."]


def _subjects(assignment: Assignment, cause: Cause) -> list[str]:
    return [doubt.subject for doubt in assignment.doubts if doubt.cause is cause]


def _given(rows: Iterable[Entry], values: Values) -> str:
    symbols = dict.fromkeys(symbol for row in rows for symbol in symbols_in(row["condition"]))
    return listed(f"{s} = {number_text(values[s])}" for s in symbols if s in values)
