"""Views for the catalogue, one of its tables, one group and one detail."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.accounts.access import public_readable
from fatigue_db.catalogue.categories import size_factor_conditions
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.conditions import symbols_in
from fatigue_db.catalogue.display import table_notes
from fatigue_db.catalogue.groups import (
    GROUPS,
    DetailGroup,
    group_or_404,
    groups_across_tables,
    groups_of,
    groups_within,
)
from fatigue_db.catalogue.models import Detail, DetailCategory, Property
from fatigue_db.catalogue.sketches import detail_sketch
from fatigue_db.common.tables import build_table
from fatigue_db.derivation.views.lists import subject_context
from fatigue_db.pages.catalogue import columns
from fatigue_db.pages.catalogue.holdings import Holding, Holdings
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.records.columns import Columns, link
from fatigue_db.records.queries import series_for_list
from fatigue_db.records.search.diagram import search_diagram

STAR = "* May rise one step if the curve’s knee moves to 10 million cycles."


@public_readable
def catalogue_page(request: HttpRequest) -> HttpResponse:
    holdings, codes = Holdings(), defaultdict(list)
    for table, code in Detail.objects.values_list("table", "code"):
        codes[table].append(code)
    rows = columns.overview_rows(holdings)
    for row in (row for row in rows if "table" in row):
        row["details"] = len(codes[row["table"]])
        row["tested"] = sum(holdings.of(detail=code).tests > 0 for code in codes[row["table"]])
    context = {
        "table": build_table(request, rows, columns.table_columns(), per_page=None),
        "unknown": holdings.unknown(),
        "groups": _group_table(request, GROUPS.values(), holdings),
    }
    return render(request, "catalogue/index.html", context)


@public_readable
def table_page(request: HttpRequest, table: str) -> HttpResponse:
    if table not in CatalogueTable.values:
        raise Http404(f"The catalogue has no table “{table}”; its tables are 8.1 to 8.10.")
    holdings, details = Holdings(), list(_details().filter(table=table))
    codes = {detail.code for detail in details}
    groups = [group for group in GROUPS.values() if codes.intersection(group.details)]
    context = {
        "number": table,
        "title": CatalogueTable(table).label,
        "tables": CatalogueTable.choices,
        "held": holdings.within_table(table),
        "table": build_table(request, details, columns.detail_columns(holdings), per_page=None),
        "groups": _group_table(request, groups, holdings),
        "wider_groups": [group for group in groups_across_tables() if group in groups],
    }
    return render(request, "catalogue/table.html", context)


@public_readable
def group_page(request: HttpRequest, key: str) -> HttpResponse:
    group, holdings = group_or_404(key), Holdings()
    held = holdings.within_group(group)
    rows: list[dict[str, Any]] = [
        {"name": link(one), "sketch": detail_sketch(one), "held": holdings.just_detail(one.code)}
        for one in Detail.objects.filter(code__in=group.details)
    ]
    rows += [
        {"name": link(smaller), "held": holdings.just_groups(smaller)}
        for smaller in groups_within(group.details)
        if smaller != group
    ]
    rows.append({"name": "This group, with no more known", "held": holdings.just_groups(group)})
    rows.append(columns.total_row(held))
    context = {
        "group": group,
        "held": held,
        "to_review": held.suggested,
        "members": build_table(request, rows, columns.member_columns(), per_page=None),
        "diagram": search_diagram(held.assigned.matches, "group", title="Assigned"),
        "series": _series_table(request, held.assigned, columns.placed_series_columns()),
        **_suggested_context(request, held.suggested, of_group=True),
        **subject_context(key, held.assigned.tests + held.suggested.tests),
    }
    return render(request, "catalogue/group.html", context)


@public_readable
def detail_page(request: HttpRequest, code: str) -> HttpResponse:
    detail = _details().prefetch_related("reevaluations__details").filter(code=code).first()
    if detail is None:
        raise Http404(f"The catalogue has no detail “{code}”. A code looks like 8.5-1.")
    holdings, symbol = Holdings(), stress_symbol([detail.stress_kind])
    held, counting = holdings.just_detail(code), holdings.of(proposed_detail=code)
    diagram = search_diagram(held.assigned.matches, colour="name")
    context = {
        "detail": detail,
        "sketch": detail_sketch(detail),
        "symbol": symbol,
        "held": held,
        "to_review": holdings.of(suggested_detail=code),
        "groups": _group_table(request, groups_of(code), holdings),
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
        "series": _series_table(request, held.assigned, columns.series_columns(detail)),
        "counting": counting,
        "counting_diagram": counting.series and search_diagram(counting.matches, colour="name"),
        "counting_series": _series_table(
            request, counting, columns.series_columns(detail), "counting-"
        ),
        **_suggested_context(request, held.suggested, of_group=False),
        **subject_context(code, held.assigned.tests + held.suggested.tests + counting.tests),
    }
    return render(request, "catalogue/detail.html", context)


def _group_table(request: HttpRequest, groups: Iterable[DetailGroup], holdings: Holdings) -> Any:
    return build_table(request, list(groups), columns.group_columns(holdings), per_page=None)


def _series_table(
    request: HttpRequest, holding: Holding, table_columns: Columns, prefix: str = ""
) -> Any:
    """Return the table of a holding's series, or None if it has none."""
    if not holding.series:
        return None
    series = series_for_list(holding.matches.series())
    rows = series.prefetch_related("source_links__source", "property_values", "property_choices")
    return build_table(request, rows, table_columns, prefix=prefix)


def _suggested_context(request: HttpRequest, suggested: Holding, of_group: bool) -> dict[str, Any]:
    """Return the template context of the suggested series: their diagram and their table."""
    if not suggested.series:
        return {}
    # The title stays with the figure when it is downloaded.
    diagram = search_diagram(
        suggested.matches, "group" if of_group else "source", title="Only suggested"
    )
    table_columns = columns.suggested_series_columns(with_place=of_group)
    return {
        "suggested_diagram": diagram,
        "suggested_series": _series_table(request, suggested, table_columns, "suggested-"),
    }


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
