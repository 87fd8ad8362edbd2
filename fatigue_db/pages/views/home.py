"""The home page: counts of the stored data, a plot of the newest tests, and recent evaluations."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html

from fatigue_db.accounts.access import public_readable
from fatigue_db.analysis.tables import evaluation_columns, evaluations_with_strength
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail
from fatigue_db.common import database
from fatigue_db.common.glossary import term_of
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.pages.catalogue.columns import count_columns, table_link
from fatigue_db.pages.catalogue.holdings import data_counts_by
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.sn_diagram import sn_diagram
from fatigue_db.records.models import FatigueTest, Series, Source
from fatigue_db.records.samples import read_columns, sample_of

MAX_PLOTTED_TESTS = 1500
RECENT_EVALUATIONS = 5


@public_readable
def home(request: HttpRequest) -> HttpResponse:
    by_table = data_counts_by("table")
    rows = [{"table": table} for table in (*CatalogueTable.values, None)]
    columns = {
        "table": TermColumn(term_of(Detail, "table"), lambda row: _table_link(row["table"])),
        **count_columns(lambda row: by_table[row["table"]]),
    }
    del columns["sources"]  # No room beside the plot.
    recent = list(evaluations_with_strength()[:RECENT_EVALUATIONS])
    context = {
        "source_count": Source.objects.count(),
        "series_count": sum(counts.series for counts in by_table.values()),
        "test_count": sum(counts.tests for counts in by_table.values()),
        "most_plotted": MAX_PLOTTED_TESTS,
        "figure": _newest_tests_figure(),
        "holdings": build_table(request, rows, columns, per_page=None),
        "recent": build_table(
            request, recent, evaluation_columns(), per_page=None, empty="None yet."
        ),
    }
    return render(request, "pages/home.html", context)


def _table_link(table: str | None) -> str:
    if table:
        return table_link(table)
    return format_html('<a href="{}?table=unknown">No detail assigned</a>', reverse("overview"))


def _newest_tests_figure() -> Figure | None:
    with database.snapshot():
        tests = read_columns(FatigueTest.objects.order_by("-pk")[:MAX_PLOTTED_TESTS])
        series = Series.objects.select_related("detail").in_bulk(set(tests["series"]))
    if not tests["id"]:
        return None
    tables = {
        pk: f"Table {s.detail.table}" if s.detail else "Unassigned" for pk, s in series.items()
    }
    sample = sample_of(tests, {pk: str(record) for pk, record in series.items()})
    return sn_diagram(sample, sample.lives(), groups=[tables[pk] for pk in tests["series"]])
