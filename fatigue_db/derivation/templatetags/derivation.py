"""The parts of pages that show what changed in a derivation, and curators' judgements."""

from typing import Any

from django import template

from fatigue_db.derivation.differences import differences
from fatigue_db.derivation.judgements import bases_of, history_of
from fatigue_db.derivation.models import Derivation

# A longer list is folded, except on paper, and one longer still is cut.
MAX_OPEN_ENTRIES = 6
MAX_SHOWN_ENTRIES = 500
LISTS = {
    "recipe": "Recipe and departures",
    "series": "Series of the evidence",
    "tests": "Tests within used series",
    "sources": "Sources of the evidence",
    "candidates": "Candidates that are not evidence",
    "catalogue": "Catalogue",
}

register = template.Library()


@register.inclusion_tag("derivation/_what_changed.html")
def what_changed(derivation: Derivation, printing: bool = False) -> dict[str, Any]:
    """Render what changed against the derivation before, or nothing if there is none."""
    if (found := differences(derivation)) is None:
        return {}
    lists = [
        {
            "key": key,
            "title": title,
            "size": len(entries),
            "is_open": printing or len(entries) <= MAX_OPEN_ENTRIES,
            "entries": entries[:MAX_SHOWN_ENTRIES],
            "more": max(len(entries) - MAX_SHOWN_ENTRIES, 0),
        }
        for key, title in LISTS.items()
        if (entries := found[key])
    ]
    return {
        "found": found,
        "lists": lists,
        "subsets_are_open": printing or len(found["subsets"]) <= MAX_OPEN_ENTRIES,
        "has_badge": found["evidence"]["before"] != found["evidence"]["after"],
        "previous": derivation.previous,
        "symbol": derivation.content["symbol"],
    }


@register.inclusion_tag("derivation/_judgements.html", takes_context=True)
def judged_categories(context: Any, subject_key: str) -> dict[str, Any]:
    """Render the judgements of a detail or a group, or nothing if it never had one."""
    judgements: list[Any] = list(history_of(subject_key))
    bases = bases_of(judgements)
    entries = [(judgement, bases[judgement.pk]) for judgement in judgements]
    current = (entry for entry in entries if entry[0].is_in_force)
    return {
        "in_force": sorted(current, key=lambda entry: entry[0].condition),
        "earlier": [entry for entry in entries if not entry[0].is_in_force],
        "user": context.get("user"),
    }


@register.inclusion_tag("derivation/_judgements.html", takes_context=True)
def judgements_of_derivation(context: Any, derivation: Derivation) -> dict[str, Any]:
    """Render the judgements of a finished derivation's subject, and the way to record one."""
    return {**judged_categories(context, derivation.subject_key), "derivation": derivation}
