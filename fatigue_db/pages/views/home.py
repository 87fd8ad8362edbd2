"""The home page: counts of the stored data, a plot of the newest tests, and recent evaluations."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.accounts.access import public_readable
from fatigue_db.analysis.tables import evaluation_columns, evaluations_with_strength
from fatigue_db.catalogue.groups import OUTSIDE
from fatigue_db.common import database
from fatigue_db.common.tables import build_table
from fatigue_db.pages.catalogue.columns import overview_rows, table_columns
from fatigue_db.pages.catalogue.holdings import Holdings
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.sn_diagram import sn_diagram
from fatigue_db.records.models import FatigueTest, Series, Source
from fatigue_db.records.samples import read_columns, sample_of

MAX_PLOTTED_TESTS = 1500
RECENT_EVALUATIONS = 5


@public_readable
def home(request: HttpRequest) -> HttpResponse:
    holdings = Holdings()
    everything, columns = holdings.of(), table_columns(brief=True)
    recent = list(evaluations_with_strength()[:RECENT_EVALUATIONS])
    context = {
        "source_count": Source.objects.count(),
        "series_count": everything.series,
        "test_count": everything.tests,
        "unknown": holdings.unknown(),
        "to_review": holdings.suggested_in_catalogue(),
        "most_plotted": MAX_PLOTTED_TESTS,
        "figure": _newest_tests_figure(),
        "holdings": build_table(request, overview_rows(holdings), columns, per_page=None),
        "recent": build_table(
            request, recent, evaluation_columns(), per_page=None, empty="None yet."
        ),
    }
    return render(request, "pages/home.html", context)


def _legend_entry(series: Series) -> str:
    if series.detail:
        return f"Table {series.detail.table}"
    if series.placement:
        return "Outside the catalogue" if series.placement == OUTSIDE else "Placed in a group"
    return "Unassigned"


def _newest_tests_figure() -> Figure | None:
    with database.snapshot():
        tests = read_columns(FatigueTest.objects.order_by("-pk")[:MAX_PLOTTED_TESTS])
        series = Series.objects.select_related("detail").in_bulk(set(tests["series"]))
    if not tests["id"]:
        return None
    tables = {pk: _legend_entry(record) for pk, record in series.items()}
    sample = sample_of(tests, {pk: str(record) for pk, record in series.items()})
    return sn_diagram(sample, sample.lives(), groups=[tables[pk] for pk in tests["series"]])
