"""Draw the tests of a search on one S-N diagram."""

from dataclasses import dataclass

from fatigue_db.common.id_lists import IdList
from fatigue_db.plots.axes import Figure, stress_symbol
from fatigue_db.plots.grouped_diagram import grouped_diagram
from fatigue_db.plots.thinning import MAX_POINTS, PERIOD, SPREAD
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.samples import TestColumns, read_columns, sample_of
from fatigue_db.records.search.labels import (
    COLOURS,
    DEFAULT_COLOUR,
    UNLABELLED,
    label_tests,
    with_derived_columns,
)
from fatigue_db.records.search.matches import Matches

MAX_PLOTTED_TESTS = MAX_POINTS


@dataclass(frozen=True)
class SearchDiagram:
    """A search's figure and test counts. `plotted` is less than `total` if it was thinned."""

    figure: Figure | None
    plotted: int
    total: int


def tests_to_plot(matches: Matches) -> tuple[TestColumns, int]:
    """Return the tests to plot and the number that match. Too many are thinned evenly."""
    ids = matches.test_ids()
    total = len(ids)
    if total > MAX_PLOTTED_TESTS:
        ids = ids[ids * SPREAD % PERIOD < PERIOD * MAX_PLOTTED_TESTS // total]
    drawn = FatigueTest.objects.filter(IdList(ids.tolist()).holds("pk", by_index=True))
    return read_columns(drawn), total


def search_diagram(
    matches: Matches, colour: str = DEFAULT_COLOUR, title: str = ""
) -> SearchDiagram:
    """Draw the matching tests, coloured by the search parameter `colour`.

    `title` heads the legend, in place of the parameter's label.
    """
    tests, total = tests_to_plot(matches)
    plotted = Series.objects.filter(IdList(set(tests["series"])).holds("pk", by_index=True))
    series = list(plotted.values_list("pk", "name", "subseries", "detail__stress_kind"))
    if not series:
        return SearchDiagram(None, 0, total)
    # A series that was deleted between the two queries has no name any more.
    names = dict.fromkeys(tests["series"], "")
    names |= {pk: Series.full_name(name, subseries) for pk, name, subseries, _ in series}
    sample = sample_of(tests, names)
    lives = sample.lives(matches.selection.criterion)
    labels, order = label_tests(colour, with_derived_columns(tests, lives), names)
    figure = grouped_diagram(
        sample,
        lives,
        labels,
        order,
        title=title or COLOURS[colour],
        unlabelled=UNLABELLED.get(colour, "not reported"),
        symbol=stress_symbol(stress_kind for *_, stress_kind in series),
    )
    return SearchDiagram(figure, len(sample), total)
