"""Evaluates the tests of a user's file by the same computation as a stored evaluation."""

from evaluation import Options
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.outcomes import compute_outcome
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.catalogue.models import Detail
from fatigue_db.duplicates.pooling import Overlaps
from fatigue_db.exchange.reading import ReadTests
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.sn_diagram import with_background_tests
from fatigue_db.records.models import Series
from fatigue_db.records.samples import sample_of
from fatigue_db.records.search import Selection
from fatigue_db.records.search.diagram import SearchDiagram, tests_to_plot
from fatigue_db.records.search.matches import Matches

DEFAULT_SERIES_NAME = "Your tests"


def series_names(tests: ReadTests) -> list[str]:
    """Return the name of each test's series."""
    return [
        name or DEFAULT_SERIES_NAME for name in tests.columns.get("series", [""] * len(tests.lines))
    ]


def unsaved_outcome(
    tests: ReadTests, series: str, detail: Detail | None, options: Options
) -> Outcome:
    """Evaluate the named series, or all tests if `series` is "". May raise UnreadableFileError."""
    if options.criterion is None:
        tests.require_one_row_for_each_specimen()
    names = series_names(tests)
    rows = [row for row, name in enumerate(names) if series in ("", name)]
    ratios = tests.columns.get("stress_ratio", [None] * len(names))
    snapshot = Snapshot.from_sample(
        tests.sample(rows),
        ids=[tests.lines[row] for row in rows],
        series_names=[names[row] for row in rows],
        ratios=[ratios[row] for row in rows],
        detail=detail,
    )
    return compute_outcome(snapshot, options, {}, Overlaps([]))


def with_stored_tests(figure: Figure, detail: Detail) -> SearchDiagram:
    """Return the figure with the detail's stored tests drawn behind the user's own."""
    tests, total = tests_to_plot(Matches(Selection({"detail": [detail.code]})))
    if not tests["id"]:
        return SearchDiagram(figure, 0, total)
    stored = Series.objects.filter(pk__in=set(tests["series"])).only("name", "subseries")
    names = dict.fromkeys(tests["series"], "") | {series.pk: str(series) for series in stored}
    sample = sample_of(tests, names)
    figure = with_background_tests(figure, sample, f"Stored tests of {detail.code}")
    return SearchDiagram(figure, len(sample), total)
