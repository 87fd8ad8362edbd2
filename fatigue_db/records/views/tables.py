"""Tables across all series: the overview, and one for each category of fields."""

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation.wording import counted, listed
from fatigue_db.accounts.access import viewing
from fatigue_db.catalogue.models import Property
from fatigue_db.common.filters import StrictFilterSet
from fatigue_db.common.tables import build_table
from fatigue_db.records import columns, sections
from fatigue_db.records.models import PropertyValue, Series
from fatigue_db.records.queries import described_series, listed_series
from fatigue_db.records.search import SeriesFilter, page_search


@viewing
def overview(request: HttpRequest) -> HttpResponse:
    search = page_search(request, SeriesFilter)
    return _page(request, search, None, listed_series(search.qs), columns.overview_columns())


@viewing
def section_table(request: HttpRequest, slug: str) -> HttpResponse:
    section = sections.TABLE_SECTIONS.get(slug)
    if section is None:
        raise Http404(f"There is no such table: choose {listed(sections.TABLE_SECTIONS, 'or')}.")
    search = page_search(request, SeriesFilter)
    of_series = section.row_model is Series
    shown = {"id": columns.id_column(), "name": columns.series_column(of_child=not of_series)}
    if section is sections.PROPERTIES:
        held = PropertyValue.objects.filter(series__in=search.qs).values("definition")
        shown["detail"] = columns.column_of(Series, "detail")
        shown |= {p.key: columns.property_column(p) for p in Property.objects.filter(pk__in=held)}
    shown |= columns.section_columns(section)
    if of_series:
        rows: QuerySet = described_series(search.qs)
    else:
        rows = section.row_model._default_manager.filter(series__in=search.qs).select_related(
            "series", *(["source"] if section is sections.PREVIOUS else [])
        )
    return _page(request, search, section, rows, shown)


def _page(
    request: HttpRequest,
    search: StrictFilterSet,
    section: sections.Section | None,
    rows: QuerySet,
    shown: columns.Columns,
) -> HttpResponse:
    conditions = search.in_words()
    empty = "Nothing matches this search." if conditions else "The database holds none yet."
    table = build_table(request, rows, shown, empty=empty)
    of_series, row_count = rows.model is Series, table.paginator.count
    row_name = str(rows.model._meta.verbose_name)
    context = {
        "table": table,
        "rows_in_words": "" if of_series else counted(row_count, row_name),
        "section": section,
        "sections": sections.TABLE_SECTIONS.values(),
        "series_count": row_count if of_series else search.qs.count(),
        "conditions": conditions,
        "search_query": search.data.urlencode(),
        "other_conditions": [
            (name, value) for name, values in search.data.lists() for value in values if name != "q"
        ],
    }
    return render(request, "records/table.html", context)
