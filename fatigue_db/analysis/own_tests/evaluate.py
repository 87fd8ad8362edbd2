"""Evaluates the tests of a user's file by the same computation as a stored evaluation."""

from dataclasses import replace

from evaluation import Options
from fatigue_db.analysis.facts import SeriesFacts, described_facts
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.outcomes import compute_outcome
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.catalogue.models import Detail
from fatigue_db.duplicates.pooling import Overlaps
from fatigue_db.exchange.reading import ReadTests
from fatigue_db.exchange.reading.result import SeriesDescription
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
        series=_series_of([names[row] for row in rows], tests.descriptions_of(rows), detail),
        ratios=[ratios[row] for row in rows],
    )
    return compute_outcome(snapshot, options, {}, Overlaps([]))


def _series_of(
    names: list[str], descriptions: list[SeriesDescription], chosen: Detail | None
) -> list[SeriesFacts]:
    """Return the facts of each test's series.

    The chosen detail gives the default slope, and is the detail of a series that names none.
    """
    details = Detail.objects.in_bulk({d.detail for d in descriptions} - {None}, field_name="code")
    keys = list(zip(names, descriptions, strict=True))
    facts: dict[tuple[str, SeriesDescription], SeriesFacts] = {}
    for pk, (name, described) in enumerate(dict.fromkeys(keys)):
        detail = details.get(described.detail, chosen)
        facts[name, described] = described_facts(
            pk,
            name,
            replace(described, detail=detail.code if detail else None),
            chosen.slope if chosen else None,
            detail.stress_kind if detail else None,
        ) | {"published": []}
    return [facts[key] for key in keys]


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
