"""Which series an evaluation covers."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from evaluation.wording import counted, listed
from fatigue_db.common.errors import sentences
from fatigue_db.common.filters import MOST_VALUES
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.search import SeriesFilter


@dataclass(frozen=True)
class Scope:
    """Either the IDs of series, or the parameters of a search; an empty search is everything."""

    series: list[int] | None = None
    filter: dict[str, list[str]] | None = None

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def matching_series(self) -> QuerySet[Series]:
        if self.filter is None:
            return Series.objects.filter(pk__in=self.series or [])
        search = SeriesFilter.from_parameters(self.filter)
        # A filter that has lost its meaning, as when a detail is withdrawn, must not widen.
        return Series.objects.none() if search.problems() else search.qs

    def matching_tests(self) -> QuerySet[FatigueTest]:
        tests = FatigueTest.objects.filter(series__in=self.matching_series())
        return tests.order_by("series_id", "pk")

    def in_words(self, names: list[str] | None = None) -> str:
        """`names` are those of the series that were read; by default, those that match now."""
        if self.filter is None:
            return listed(names or self.matching_series().only("name", "subseries"))
        size = counted(len(names) if names else self.matching_series().count(), "series", "series")
        conditions = SeriesFilter.from_parameters(self.filter).in_words()
        return f"{size} with {conditions}" if conditions else f"All {size}"

    def check(self) -> None:
        """Raise ValidationError unless this names at least one series, and nothing unknown."""
        if (self.series is None) == (self.filter is None):
            raise ValidationError(
                "Give either series (a list of IDs) or filter (search parameters; {} is "
                "everything)" + ("." if self.series is None else ", but not both.")
            )
        if self.filter is None:
            self._check_ids(self.series or [])
        elif problems := SeriesFilter.from_parameters(self.filter).problems():
            raise ValidationError({"filter": sentences(problems)})
        elif not self.matching_series().exists():
            raise ValidationError({"filter": "No series matches, so there is nothing to evaluate."})

    def _check_ids(self, ids: list[int]) -> None:
        if not ids:
            raise ValidationError({"series": "Pick at least one series."})
        if len(ids) > MOST_VALUES:
            raise ValidationError({"series": f"Pick at most {MOST_VALUES:,}, or use a filter."})
        if missing := set(ids) - set(self.matching_series().values_list("pk", flat=True)):
            raise ValidationError(
                {"series": f"There is no series with the ID {listed(sorted(missing), 'or')}."}
            )
