"""What a query selects, and the search page's counts beside the database's."""

from django.http import QueryDict

from fatigue_db.catalogue.models import Detail
from fatigue_db.records.models import FatigueTest, Series, Suggestion
from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.facets import Facets
from fatigue_db.records.search.matches import Matches
from fatigue_db.records.search.parameters import GROUPS


def selection_of(query):
    search = SeriesFilter(QueryDict(query) if isinstance(query, str) else query)
    assert search.parameter_errors() == {}, query
    return search.selection


def agreed_names(query):
    """The names of the series that the database and the index both find."""
    selection = selection_of(query)
    names = set(selection.series().values_list("name", flat=True))
    assert set(Matches(selection).series().values_list("name", flat=True)) == names, query
    return names


def series_with(name, suggested="", tests=1, detail=None, warnings=(), **fields):
    """Store a series with this suggestion, whatever the rules would make of it."""
    detail = detail and Detail.objects.get(code=detail)
    series = Series.objects.create(name=name, detail=detail, **fields)
    FatigueTest.objects.bulk_create(
        FatigueTest(series=series, stress_range=100 + n, cycles_n4=10**6) for n in range(tests)
    )
    verdict = "detail" if suggested[:1] == "8" else "outside" if suggested == "outside" else "group"
    Suggestion.objects.update_or_create(
        series=series,
        defaults={
            "verdict": verdict if suggested else None,
            "detail": suggested if verdict == "detail" else "",
            "group": suggested if verdict == "group" else "",
            "grounds": [{"words": f"<u>{name}", "field": "Description", "rule": "a rule"}],
            "warnings": [
                {"kind": kind, "words": '"kind": "spectrum"', "field": "Description", "rule": "r"}
                for kind in warnings
            ],
        },
    )
    return series


def store_every_standing():
    """Replace the starter data with series of every standing, each of a different size."""
    Series.objects.all().delete()
    series_with("assigned", "butt", 1, detail="8.4-6", warnings=["defects"])
    series_with("placed", "8.4-6", 2, placement="cruciform-toe")
    series_with("ruled out", "8.4-6", 4, placement="outside")
    series_with("for the detail", "8.4-6", 8, warnings=["corrosion", "local stress"])
    series_with("for the group", "transverse-attachment", 16)
    series_with("across tables", "cruciform", 32)
    series_with("for the root", "cruciform-root", 64)
    series_with("outside", "outside", 3)
    series_with("abstained", "", 5)


def counts_shown_and_found(query):
    """For each choice of each facet: the count beside it, and what choosing it finds."""
    facets, shown, found = Facets(SeriesFilter(QueryDict(query))), [], []
    for group in GROUPS:
        for facet in facets.of_group(group):
            for option in facet.options:
                chosen = QueryDict(query, mutable=True)
                if option.name or facet.is_negated:
                    chosen.appendlist(option.name or facet.name, option.value)
                else:
                    chosen[facet.name] = option.value
                selection = selection_of(chosen)
                rows = selection.tests() if group.slug == "tests" else selection.series()
                shown.append((facet.name, option.value, option.count))
                found.append((facet.name, option.value, rows.count()))
    return shown, found
