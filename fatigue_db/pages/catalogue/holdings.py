"""Counts of the sources, series and tests stored for each catalogue table or detail."""

from collections import defaultdict
from typing import Any, NamedTuple

from django.db.models import Count, QuerySet

from fatigue_db.records.models import FatigueTest, Series, SeriesSource


class DataCounts(NamedTuple):
    sources: int = 0
    series: int = 0
    tests: int = 0


def data_counts_by(field: str, **detail_filters: Any) -> defaultdict[str | None, DataCounts]:
    """Count sources, series and tests, grouped by a field of the detail.

    The key None stands for series without a detail. `detail_filters` limits the details counted.
    """

    def counts(rows: QuerySet, path: str, count: Count) -> dict[str | None, int]:
        matching = rows.filter(
            **{f"{path}__{name}": value for name, value in detail_filters.items()}
        )
        return dict(matching.order_by().values_list(f"{path}__{field}").annotate(total=count))

    sources = counts(SeriesSource.objects.all(), "series__detail", Count("source", distinct=True))
    series = counts(Series.objects.all(), "detail", Count("pk"))
    tests = counts(FatigueTest.objects.all(), "series__detail", Count("pk"))
    by_value = {
        key: DataCounts(sources.get(key, 0), n, tests.get(key, 0)) for key, n in series.items()
    }
    return defaultdict(DataCounts, by_value)
