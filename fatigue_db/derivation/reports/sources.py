"""A derivation's sources: the weight of each, their citations, and those worth a review."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from evaluation.wording import listed
from fatigue_db.analysis import glossary as evaluation_glossary
from fatigue_db.derivation.content import Content, SourceEntry, strength_of
from fatigue_db.derivation.reports import glossary
from fatigue_db.derivation.reports.links import review_queue, still_there, with_series
from fatigue_db.derivation.rules import RULES
from fatigue_db.records.models import Source

MAX_TO_REVIEW = 10
# What a series lacks, by the rule. Any other rule lacks the value that it is named after.
NEEDS = {
    "assignment": "a person’s choice of the detail",
    "primary": "a check against the paper",
    "amplitude": "whether the amplitude was constant",
    "stress_place": "the section that the stress refers to",
    "stress_ratio": "the stress ratio R",
    "environment": "the temperature and any corrosion",
    "geometry": "the dimensions that the catalogue asks for",
    "conditions": "the values of the recipe’s further conditions",
}

Row = dict[str, Any]


def sources_report(content: Content) -> Row:
    """Return the template context for the sources. They are numbered as stored, the used first."""
    whole = content["subsets"][0]
    strength = strength_of(whole)
    there = still_there(Source, (entry["id"] for entry in content["sources"]))
    lost_to = _rules_by_source(content)

    def row_of(number: int, entry: SourceEntry) -> Row:
        row: Row = {**entry, "number": number, "exists": entry["id"] in there}
        if entry["n"]:
            row["share_text"] = f"{entry['n'] / whole['n'] * 100:.1f} %"
            row["bar"] = f"{entry['n'] / content['sources'][0]['n']:.1%}"
        else:
            row["rules"] = lost_to[entry["id"]]
        if strength and entry["without"]:
            row["change"] = entry["without"] - strength
            row["change_text"] = f"{row['change']:+z.1f}".replace("-", "−")
        return row

    rows = [row_of(number, entry) for number, entry in enumerate(content["sources"], 1)]
    used = [row for row in rows if row["n"]]
    moving = [row for row in used if row["without"]]
    waiting, series = content["to_review"], {entry["id"]: entry for entry in content["series"]}
    shared = [
        key for e in waiting[:1] for key in e["needs"] if all(key in o["needs"] for o in waiting)
    ]
    to_review = [
        {
            **entry,
            "exists": entry["source"] in there,
            "search_url": with_series("overview", entry["series"]),
            "needs": _in_words(key for key in entry["needs"] if key not in shared),
        }
        for entry in waiting[:MAX_TO_REVIEW]
    ]
    needs_differ = any(entry["needs"] for entry in to_review)
    return {
        "used": used,
        "unused": rows[len(used) :],
        "terms": (
            *(glossary.SOURCE, glossary.SERIES, evaluation_glossary.USED, glossary.SHARE),
            evaluation_glossary.MEAN_STRENGTH,
            *((glossary.WITHOUT, evaluation_glossary.CHANGE) if moving else ()),
        ),
        "weightiest": max(moving, key=lambda row: abs(row["change"]), default=None),
        "review_terms": (
            *(glossary.SOURCE, glossary.SERIES, glossary.GAIN),
            *([glossary.NEEDS] if needs_differ else []),
        ),
        "to_review": to_review,
        "shared_needs": _in_words(shared),
        "needs_differ": needs_differ,
        "more_to_review": max(len(waiting) - MAX_TO_REVIEW, 0),
        "review_gain": sum(entry["n"] for entry in waiting),
        "review_url": review_queue(series[pk] for entry in waiting for pk in entry["series"]),
    }


def _rules_by_source(content: Content) -> dict[int | None, list[str]]:
    """Return the titles of the rules that removed tests of each source."""
    source_of = {entry["id"]: entry["source"] for entry in content["series"]}
    titles = defaultdict(list)
    for step in content["funnel"]:
        removed = (*step["series_ids"]["failed"], *step["series_ids"]["not_reported"])
        for source in {source_of[pk] for pk in removed}:
            titles[source].append(step["title"])
    return titles


def _in_words(rules: Iterable[str]) -> str:
    """Say what a series lacks to meet these rules. A stored rule may be gone since."""
    titles = {key: rule.title.lower() for key, rule in RULES.items()}
    needs = [NEEDS.get(key) or f"the {titles.get(key, key)}" for key in rules]
    return listed(needs, most=len(needs))
