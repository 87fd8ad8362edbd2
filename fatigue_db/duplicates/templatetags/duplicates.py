"""The tag for templates/duplicates/of_series.html, as `records` must not import this app."""

from django import template

from fatigue_db.duplicates.models import Pair, Status, current_pairs, involving_series
from fatigue_db.records.models import Series

register = template.Library()


@register.simple_tag
def duplicates_of(series: Series) -> list[tuple[Pair, Series]]:
    """Return the series' suspected and confirmed pairs, each with the other series."""
    pairs = current_pairs().filter(involving_series([series.pk])).exclude(status=Status.DISMISSED)
    return [(pair, pair.second if pair.first_id == series.pk else pair.first) for pair in pairs]
