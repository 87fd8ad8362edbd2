"""Queries on series that several apps share, each in a fixed number of queries."""

from collections.abc import Collection

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from fatigue_db.catalogue.models import Property
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import (
    FatigueTest,
    Picture,
    PropertyChoice,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
)

SERIES_PARTS = (
    "source_links__source",
    "materials",
    "post_treatments",
    "weld_runs",
    "property_values__definition",
    "property_choices__definition",
)


def test_count_subquery(tests: QuerySet[FatigueTest]) -> Coalesce:
    """Return an expression that counts how many of these tests belong to each series."""
    # A subquery counts only for the rows of a page, and no join elsewhere can inflate it.
    series_tests = tests.filter(series=OuterRef("pk")).order_by().values("series")
    return Coalesce(Subquery(series_tests.annotate(total=Count("pk")).values("total")), 0)


def series_for_list(series: QuerySet[Series]) -> QuerySet[Series]:
    """Add what a list of series shows: the details, suggestion, `test_count` and `has_picture`."""
    series = series.select_related("detail", "proposed_detail", "suggestion")
    return series.annotate(  # type: ignore[no-redef]
        test_count=test_count_subquery(FatigueTest.objects.all()),
        has_picture=Exists(Picture.objects.filter(series=OuterRef("pk"))),
    )


def series_with_parts(series: QuerySet[Series]) -> QuerySet[Series]:
    """Add what `series_for_list` does, and prefetch the sources, parts and property values."""
    return series_for_list(series).prefetch_related(*SERIES_PARTS)


def properties_in_use(series: QuerySet[Series]) -> QuerySet[Property]:
    """Return the numbers and choices of which any of these series has a value."""
    numbers, choices = (
        model.objects.filter(series__in=series.values("pk")).values("definition")
        for model in (PropertyValue, PropertyChoice)
    )
    return Property.objects.filter(Q(pk__in=numbers) | Q(pk__in=choices))


def affected_series(model: type, ids: list[int], new: set[int]) -> Collection[int]:
    """Return the IDs of the series that changed or cite a changed source, for `records_changed`."""
    if model is Series:
        return ids
    # Skip new sources: a series that cites one has changed too.
    if model is Source and (older := set(ids) - new):
        links = SeriesSource.objects.filter(IdList(older).holds("source", by_index=True))
        return set(links.values_list("series", flat=True))
    return ()
