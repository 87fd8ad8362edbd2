"""The list of sources, and the page of one source."""

from django.db.models import Count, F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.accounts.access import public_readable
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import TermColumn, build_table, facts
from fatigue_db.records import columns, sections
from fatigue_db.records.access import may_change
from fatigue_db.records.models import Source
from fatigue_db.records.queries import series_for_list
from fatigue_db.records.search import SourceFilter, page_search


@public_readable
def source_list(request: HttpRequest) -> HttpResponse:
    search = page_search(request, SourceFilter)
    table_columns = {"id": columns.id_column(), **columns.section_columns(sections.SOURCES)}
    del table_columns["url"], table_columns["remarks"]
    table_columns["series"] = TermColumn(
        sections.SERIES_COUNT, lambda source: source.series_count, F("series_count"), "number"
    )
    sources = search.qs.annotate(series_count=Count("series_links")).order_by("pk")
    empty = "No source has all these words." if search.in_words() else "There are no sources yet."
    table = build_table(request, sources, table_columns, empty=empty)
    return render(request, "records/sources.html", {"table": table})


@public_readable
def source_page(request: HttpRequest, pk: int) -> HttpResponse:
    source = record_or_404(Source.objects.all(), pk)
    fact_columns = columns.section_columns(sections.SOURCES)
    table_columns = columns.overview_columns()
    del fact_columns["title"], table_columns["pick"]
    context = {
        "source": source,
        "may_change": may_change(request.user, source),
        "facts": facts(source, fact_columns.values()),
        "table": build_table(
            request,
            series_for_list(source.series.all()),
            table_columns,
            empty="No series cites it yet.",
        ),
    }
    return render(request, "records/source.html", context)
