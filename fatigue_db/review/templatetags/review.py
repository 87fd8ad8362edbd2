"""Filters that put a suggestion into words, for the review and for the page of a series."""

from django import template

from evaluation.wording import listed
from fatigue_db.records.models import Suggestion
from fatigue_db.records.search.assignment import WARNING_KINDS

register = template.Library()


@register.filter
def grounds(suggestion: Suggestion) -> str:
    """Return the words that a suggestion rests on, each with its field."""
    return listed(dict.fromkeys(f"“{g['words']}” ({g['field']})" for g in suggestion.grounds))


@register.filter
def words_of_warning(suggestion: Suggestion | None) -> list[tuple[str, str]]:
    """Return the label of each kind of warning, with its words."""
    warnings = suggestion.warnings if suggestion else []
    return list(dict.fromkeys((WARNING_KINDS[w["kind"]], w["words"]) for w in warnings))
