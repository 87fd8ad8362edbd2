"""The stored tests of a detail, in grey behind a user's own."""

from fatigue_db.catalogue.models import Detail
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.backdrop import with_backdrop
from fatigue_db.records.models import Series
from fatigue_db.records.samples import sample_of
from fatigue_db.records.search import Selection
from fatigue_db.records.search.diagram import SearchDiagram, tests_to_plot
from fatigue_db.records.search.matches import Matches


def over_stored_tests(figure: Figure, detail: Detail) -> SearchDiagram:
    tests, total = tests_to_plot(Matches(Selection({"detail": [detail.code]})))
    if not tests["id"]:
        return SearchDiagram(figure, 0, total)
    stored = Series.objects.filter(pk__in=set(tests["series"])).only("name", "subseries")
    names = dict.fromkeys(tests["series"], "") | {series.pk: str(series) for series in stored}
    sample = sample_of(tests, names)
    figure = with_backdrop(figure, sample, f"Stored tests of {detail.code}")
    return SearchDiagram(figure, len(sample), total)
