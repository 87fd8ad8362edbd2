"""The tables of a derivation's subsets: their statistics, and their margins to the catalogue."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from evaluation.influences.verdict import change_text
from evaluation.resampling import MIN_SOURCES, coverage_note
from fatigue_db.analysis import glossary as evaluation_glossary
from fatigue_db.derivation.comparisons import PROPOSED, PUBLISHED, TODAY
from fatigue_db.derivation.content import Comparison, Subset
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.reports import glossary
from fatigue_db.derivation.reports.links import with_series
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.screening import MIN_FAILURES_TO_JUDGE

# More values of one kind are shown as their range.
MAX_LISTED_VALUES = 3
# The page says this in its own way.
SHOWN_ELSEWHERE = "indicative_evidence"

Row = dict[str, Any]


def subsets_report(derivation: Derivation) -> Row:
    """Return the template context for the subsets. The first of its `rows` is everything."""
    content, has_category = derivation.content, derivation.evidence == Evidence.VERIFIED
    rows = [_row(derivation, subset) for subset in content["subsets"]]
    strength = replace(evaluation_glossary.STRENGTH, label=f"{content['symbol']}c [MPa]")
    results = (
        *(glossary.SLOPE, glossary.FREE_SLOPE, evaluation_glossary.SCATTER, strength),
        *(glossary.INTERVAL, glossary.BETWEEN_SOURCES),
        *([evaluation_glossary.CATEGORY] if has_category else []),
    )
    evaluated = [row for row in rows if "result" in row]
    return {
        "rows": rows,
        "evaluated": evaluated,
        "has_category": has_category,
        "terms": (glossary.SUBSET, evaluation_glossary.USED, glossary.SOURCES, *results),
        "result_columns": len(results),
        "margin_terms": (
            *(glossary.SUBSET, strength),
            *(glossary.TODAY, glossary.PROPOSED, glossary.PUBLISHED),
        ),
        "coverage_notes": list(dict.fromkeys(filter(None, (row["coverage_note"] for row in rows)))),
        "lacks_interval": not all(row["interval"] for row in evaluated),
        "sources_for_interval": MIN_SOURCES,
        "refusals": _by_message(evaluated, _refusals),
        "category_notes": _by_message(evaluated, lambda row: [row["category_note"]]),
        "warnings": [
            (row["name"], messages) for row in evaluated if (messages := _warnings(row["result"]))
        ],
    }


def _row(derivation: Derivation, subset: Subset) -> Row:
    return {
        **subset,
        "search_url": with_series("overview", subset["series"]),
        "coverage_note": coverage_note(subset["sources"]) if subset.get("interval") else "",
        "category_note": _category_note(derivation, subset),
        "beside": {
            kind: _beside([one for one in subset["compared"] if one["kind"] == kind], subset)
            for kind in (TODAY, PROPOSED, PUBLISHED)
        },
    }


def _category_note(derivation: Derivation, subset: Subset) -> str:
    """Return why a verified subset's category is only the step below its Δσc, or ""."""
    if derivation.evidence != Evidence.VERIFIED or "result" not in subset:
        return ""
    if subset["n"] < MIN_FAILURES_TO_JUDGE:
        return f"Only the step below: it takes {MIN_FAILURES_TO_JUDGE} failures to support one."
    if derivation.subject.is_group:
        return "Only the step below: a group has no category of its own."
    if note := subset["result"].get("category_note"):
        return str(note).replace("Δσ", derivation.content["symbol"])
    if all(one["supported"] is None for one in subset["compared"]):
        return "Only the step below: these tests give no verdict on a category of the catalogue."
    return ""


def _beside(compared: list[Comparison], subset: Subset) -> list[Row]:
    """Return a line for each value, or a single one for their range if there are many."""
    compared = sorted(compared, key=lambda one: one["value"])
    if len(compared) <= MAX_LISTED_VALUES:
        return [_line([one], subset) | {"label": one["label"]} for one in reversed(compared)]
    line = _line(compared, subset)
    labels = "; ".join(f"{one['value']:.4g}: {one['label']}" for one in compared)
    return [line | {"label": f"{len(compared)} values", "title": labels}]


def _line(ascending: list[Comparison], subset: Subset) -> Row:
    ends = (ascending[0], ascending[-1])
    margins = (change_text(1 + one["margin"]) for one in ends if one["margin"] is not None)
    slopes = sorted({one["slope"] or subset["slope"] for one in ascending})
    qualifiers = []
    if slopes != [subset["slope"]]:
        qualifiers.append(f"m = {' or '.join(f'{slope:g}' for slope in slopes)}")
    if any(one["size_factor_applies"] for one in ascending):
        qualifiers.append("before its size factor")
    return {
        "value": " to ".join(dict.fromkeys(f"{one['value']:.4g}" for one in ends)),
        "margin": " to ".join(dict.fromkeys(margins)),
        "qualifier": ", ".join(qualifiers),
        "supported": ascending[0]["supported"] if len(ascending) == 1 else None,
    }


def _refusals(row: Row) -> list[str]:
    return [row["between_sources"].get("error", "")]


def _by_message(rows: list[Row], messages_of: Any) -> list[tuple[list[str], str]]:
    """Return each message with the names of its subsets; no names if it holds for all."""
    names = defaultdict(list)
    for row in rows:
        for message in filter(None, messages_of(row)):
            names[message].append(row["name"])
    return [(own if len(own) < len(rows) else [], message) for message, own in names.items()]


def _warnings(result: Row) -> list[str]:
    return [one["message"] for one in result["warnings"] if one["code"] != SHOWN_ELSEWHERE]
