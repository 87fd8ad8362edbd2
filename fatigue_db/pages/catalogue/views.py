"""Views for the catalogue, one of its tables, and one detail."""

from collections import defaultdict
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.accounts.access import public_readable
from fatigue_db.catalogue.categories import size_factor_conditions
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.conditions import symbols_in
from fatigue_db.catalogue.display import table_notes
from fatigue_db.catalogue.models import Detail, DetailCategory, Property
from fatigue_db.catalogue.sketches import detail_sketch
from fatigue_db.common.tables import build_table
from fatigue_db.pages.catalogue import columns
from fatigue_db.pages.catalogue.holdings import data_counts_by
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.records.models import Series
from fatigue_db.records.queries import series_for_list
from fatigue_db.records.search import Selection
from fatigue_db.records.search.diagram import search_diagram
from fatigue_db.records.search.matches import Matches

STAR = "* May rise one step if the curve’s knee moves to 10 million cycles."


@public_readable
def catalogue_page(request: HttpRequest) -> HttpResponse:
    by_table, by_detail = data_counts_by("table"), data_counts_by("code")
    codes = defaultdict(list)
    for table, code in Detail.objects.values_list("table", "code"):
        codes[table].append(code)
    rows = [
        {
            "table": table,
            "details": len(codes[table]),
            "tested": sum(by_detail[code].tests > 0 for code in codes[table]),
            "held": by_table[table],
        }
        for table in CatalogueTable.values
    ]
    context = {
        "table": build_table(request, rows, columns.table_columns(), per_page=None),
        "unassigned": by_table[None],
    }
    return render(request, "catalogue/index.html", context)


@public_readable
def table_page(request: HttpRequest, table: str) -> HttpResponse:
    if table not in CatalogueTable.values:
        raise Http404(f"The catalogue has no table “{table}”; its tables are 8.1 to 8.10.")
    by_detail = data_counts_by("code", table=table)
    detail_columns = columns.detail_columns(by_detail)
    context = {
        "number": table,
        "title": CatalogueTable(table).label,
        "tables": CatalogueTable.choices,
        "series_count": sum(counts.series for counts in by_detail.values()),
        "table": build_table(
            request, list(_details().filter(table=table)), detail_columns, per_page=None
        ),
    }
    return render(request, "catalogue/table.html", context)


@public_readable
def detail_page(request: HttpRequest, code: str) -> HttpResponse:
    detail = _details().prefetch_related("reevaluations__details").filter(code=code).first()
    if detail is None:
        raise Http404(f"The catalogue has no detail “{code}”. A code looks like 8.5-1.")
    series = Series.objects.filter(detail=detail)
    symbol = stress_symbol([detail.stress_kind])
    diagram = search_diagram(Matches(Selection({"detail": [code]})), colour="name")
    context = {
        "detail": detail,
        "sketch": detail_sketch(detail),
        "symbol": symbol,
        "held": data_counts_by("code", code=code)[code],
        "unassigned_count": Series.objects.filter(
            detail=None, joint_type=detail.joint_type
        ).count(),
        "search": urlencode({"detail": code}),
        "diagram": diagram,
        "figure": diagram.figure,
        "current": _category_table(request, detail.current_categories),
        "proposed": _category_table(request, detail.proposed_categories),
        "current_notes": _footnotes(detail.current_categories),
        "proposed_notes": _footnotes(detail.proposed_categories),
        "symbols": _properties_in_use(detail),
        "reevaluations": build_table(
            request,
            list(detail.reevaluations.all()),
            columns.reevaluation_columns(detail, symbol),
            per_page=None,
        ),
        "series": build_table(
            request,
            series_for_list(series).prefetch_related("source_links__source", "property_values"),
            columns.series_columns(detail),
        ),
    }
    return render(request, "catalogue/detail.html", context)


def _details() -> QuerySet[Detail]:
    return Detail.objects.prefetch_related("categories", "property_links__definition")


def _category_table(request: HttpRequest, rows: list[DetailCategory]) -> Any:
    return build_table(request, rows, columns.category_columns(rows), per_page=None)


def _footnotes(rows: list[DetailCategory]) -> list[str]:
    star = [STAR] if any(row.starred for row in rows) else []
    return star + table_notes([vars(row) for row in rows])


def _properties_in_use(detail: Detail) -> list[Property]:
    """Return the detail's properties that a condition, a limit or a size factor refers to.

    If a size factor is given in words, all of them are returned.
    """
    rows = detail.categories.all()
    factors = [text for row in rows for text in size_factor_conditions(row.size_factor)]
    if not all(map(symbols_in, factors)):
        return detail.properties
    texts = (*factors, *(text for row in rows for text in (row.condition, row.limits)))
    # To list an unsettled symbol with its property's label would be to settle it.
    used = {s for text in texts for s in symbols_in(text)} - {row.unsettled_symbol for row in rows}
    return [entry for entry in detail.properties if entry.symbol in used]
