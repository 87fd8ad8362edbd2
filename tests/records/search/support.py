"""What a query selects, and the search page's counts beside the database's."""

from django.http import QueryDict

from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.facets import Facets
from fatigue_db.records.search.parameters import GROUPS


def selection_of(query):
    search = SeriesFilter(QueryDict(query) if isinstance(query, str) else query)
    assert search.parameter_errors() == {}, query
    return search.selection


def counts_shown_and_found(query):
    """For each choice of each facet: the count beside it, and what choosing it finds."""
    facets, shown, found = Facets(SeriesFilter(QueryDict(query))), [], []
    for group in GROUPS:
        for facet in facets.of_group(group):
            for option in facet.options:
                chosen = QueryDict(query, mutable=True)
                chosen[facet.name] = option.value
                selection = selection_of(chosen)
                rows = selection.tests() if group.slug == "tests" else selection.series()
                shown.append((facet.name, option.value, option.count))
                found.append((facet.name, option.value, rows.count()))
    return shown, found
