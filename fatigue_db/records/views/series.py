"""The page of one series."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.accounts.access import public_readable
from fatigue_db.catalogue.display import mark_applicable_rows
from fatigue_db.catalogue.serializers import DetailSerializer
from fatigue_db.catalogue.series_category import CATEGORY_RELATIONS, detail_values, series_category
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import build_table, facts
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.plots.sn_diagram import sn_diagram
from fatigue_db.records import columns, sections
from fatigue_db.records.access import may_change
from fatigue_db.records.models import Series
from fatigue_db.records.pictures import picture_response, picture_tag
from fatigue_db.records.published import prefetch_for_recomputing
from fatigue_db.records.queries import series_with_parts
from fatigue_db.records.samples import by_name, read_columns, sample_of

TESTS_PER_PAGE = 200


@public_readable
def series_page(request: HttpRequest, pk: int) -> HttpResponse:
    queryset = series_with_parts(Series.objects.all()).prefetch_related(*CATEGORY_RELATIONS)
    series = record_or_404(queryset, pk)
    tests = read_columns(series.tests.all())
    sample = sample_of(tests, {series.pk: str(series)}, spectra={series.pk: series.spectrum})
    sample = sample.at_equivalent_range(series.usual_slope)
    symbol = stress_symbol([series.detail and series.detail.stress_kind])
    context = {
        "series": series,
        "may_change": may_change(request.user, series),
        "picture": picture_tag(series),
        "detail": _marked_detail(series),
        "category": series_category(series),
        "figure": sn_diagram(sample, sample.lives(), symbol=symbol) if len(sample) else None,
        "runouts": sum(tests["runout"]),
        "failures": len(sample) - sum(tests["runout"]),
        "sections": [_section_facts(series, section) for section in sections.SERIES_SECTIONS],
        "extra": sorted(series.extra.items()),
        "tests": build_table(
            request,
            series.tests.all(),
            columns.fatigue_test_columns(lambda name: any(by_name(tests)[name])),
            per_page=TESTS_PER_PAGE,
            empty="This series has no tests yet.",
        ),
        "previous": build_table(
            request,
            prefetch_for_recomputing(series.previous_evaluations.all()),
            columns.published_columns(),
            prefix="previous-",
        ),
    }
    return render(request, "records/series.html", context)


@public_readable
def series_picture(request: HttpRequest, pk: int) -> HttpResponse:
    return picture_response(record_or_404(Series.objects.all(), pk).pk)


def _marked_detail(series: Series) -> dict[str, Any] | None:
    if series.detail is None:
        return None
    return mark_applicable_rows(
        DetailSerializer(series.detail).data, [detail_values(series, series.detail)]
    )


def _section_facts(series: Series, section: sections.Section) -> dict[str, Any]:
    fact_columns = columns.section_columns(section)
    if section is sections.PROPERTIES:
        details = filter(None, (series.detail, series.proposed_detail))
        defined = [definition for detail in details for definition in detail.all_properties]
        reported = [
            row.definition
            for row in (*series.property_values.all(), *series.property_choices.all())
        ]
        fact_columns = {
            p.key: columns.property_column(p) for p in defined + reported
        } | fact_columns
    if section is sections.GENERAL:
        # These two are already in the page's heading.
        del fact_columns["name"], fact_columns["description"]
        # Most series have neither, which is no gap in the source.
        for name in ("placement", "proposed_detail"):
            if not getattr(series, name):
                del fact_columns[name]
    return {"title": section.title, **facts(series, fact_columns.values())}
