"""Querysets that fetch what a list shows, in a number of queries that does not grow with it."""

from django.db.models import Count, Exists, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from fatigue_db.records.models import FatigueTest, Picture, Series

SERIES_PARTS = (
    "source_links__source",
    "materials",
    "post_treatments",
    "weld_runs",
    "property_values__definition",
)


def listed_series(series: QuerySet[Series]) -> QuerySet[Series]:
    # A subquery counts only for the rows of a page, and no join elsewhere can inflate it.
    tests = FatigueTest.objects.filter(series=OuterRef("pk")).order_by()
    counts = tests.values("series").annotate(total=Count("pk")).values("total")
    return series.select_related("detail").annotate(  # type: ignore[no-redef]
        test_count=Coalesce(Subquery(counts), 0),
        has_picture=Exists(Picture.objects.filter(series=OuterRef("pk"))),
    )


def described_series(series: QuerySet[Series]) -> QuerySet[Series]:
    return listed_series(series).prefetch_related(*SERIES_PARTS)
