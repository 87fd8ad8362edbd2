"""The first screen: what the database holds."""

from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html

from fatigue_db.accounts.access import viewing
from fatigue_db.analysis.tables import evaluation_columns, listed_evaluations
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail
from fatigue_db.common.glossary import term_of
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.plots.sn_diagram import Figure, sn_diagram
from fatigue_db.records import sections
from fatigue_db.records.models import FatigueTest, Series, Source
from fatigue_db.records.samples import read_columns, sample_of

MOST_PLOTTED_TESTS = 1500
RECENT_EVALUATIONS = 5


@viewing
def home(request: HttpRequest) -> HttpResponse:
    holdings = _holdings()
    columns = {
        "table": TermColumn(term_of(Detail, "table"), _table_link),
        "series": TermColumn(sections.SERIES_COUNT, lambda row: row["series"], style="number"),
        "tests": TermColumn(sections.TEST_COUNT, lambda row: row["tests"], style="number"),
    }
    recent = list(listed_evaluations()[:RECENT_EVALUATIONS])
    context = {
        "source_count": Source.objects.count(),
        "series_count": sum(row["series"] for row in holdings),
        "test_count": sum(row["tests"] for row in holdings),
        "most_plotted": MOST_PLOTTED_TESTS,
        "figure": _newest_tests_figure(),
        "holdings": build_table(request, holdings, columns, per_page=None),
        "recent": build_table(
            request, recent, evaluation_columns(), per_page=None, empty="None yet."
        ),
    }
    return render(request, "pages/home.html", context)


def _holdings() -> list[dict[str, Any]]:
    series = dict(Series.objects.order_by().values_list("detail__table").annotate(Count("pk")))
    tests = dict(
        FatigueTest.objects.order_by().values_list("series__detail__table").annotate(Count("pk"))
    )
    return [
        {"table": table, "series": series.get(table, 0), "tests": tests.get(table, 0)}
        for table in (*CatalogueTable.values, None)
    ]


def _table_link(row: dict[str, Any]) -> str:
    if row["table"] is None:
        return "No detail assigned"
    label = CatalogueTable(row["table"]).label
    if not row["series"]:
        return str(label)
    return format_html('<a href="{}?table={}">{}</a>', reverse("overview"), row["table"], label)


def _newest_tests_figure() -> Figure | None:
    tests = read_columns(FatigueTest.objects.order_by("-pk")[:MOST_PLOTTED_TESTS])
    if not tests["id"]:
        return None
    series = Series.objects.select_related("detail").in_bulk(set(tests["series"]))
    tables = {
        pk: f"Table {s.detail.table}" if s.detail else "Unassigned" for pk, s in series.items()
    }
    sample = sample_of(tests, {pk: str(one) for pk, one in series.items()})
    return sn_diagram(sample, sample.lives(), groups=[tables[pk] for pk in tests["series"]])
