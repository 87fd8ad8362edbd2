"""The tag for templates/imports/collection_offer.html, which the first page includes too."""

from typing import Any

from django import template

from fatigue_db.exchange.datasets import COLLECTIONS
from fatigue_db.imports.collections import CollectionState, state_of

register = template.Library()


@register.simple_tag
def collections_to_offer(user: Any) -> list[CollectionState]:
    """Return the collections that the site lacks, if the user may add them."""
    if not getattr(user, "is_curator", False):
        return []
    return [state for state in map(state_of, COLLECTIONS.values()) if not state.is_present]
