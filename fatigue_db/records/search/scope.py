"""The scope of an evaluation: which series and tests it covers."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from django.core.exceptions import BadRequest, ValidationError
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.http import urlencode

from evaluation.wording import counted, listed
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.filters import MAX_VALUES, id_field
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.search import Selection, SeriesFilter


@dataclass(frozen=True)
class Scope:
    """Either a list of series IDs or the parameters of a search. An empty search selects all."""

    series: list[int] | None = None
    filter: dict[str, list[str]] | None = None

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def as_search(self) -> str:
        """Return the scope as the query string of the search page."""
        ids = {"id": ",".join(map(str, self.series or ()))}
        return urlencode(ids if self.filter is None else self.filter, doseq=True)

    @cached_property
    def _search(self) -> SeriesFilter:
        search: SeriesFilter = SeriesFilter.from_parameters(self.filter or {})
        return search

    @cached_property
    def selection(self) -> Selection | None:
        """The scope's conditions, or None if it selects nothing.

        A stored filter that is no longer valid selects nothing, so that it cannot match too much.
        """
        if self.filter is None:
            return Selection({"id": self.series}) if self.series else None
        return None if self._search.parameter_errors() else self._search.selection

    @property
    def criterion(self) -> str | None:
        """The failure criterion that the filter asks for, which presets the option."""
        return self.selection.criterion if self.selection else None

    def matching_series(self) -> QuerySet[Series]:
        return self.selection.series() if self.selection else Series.objects.none()

    def matching_tests(self) -> QuerySet[FatigueTest]:
        tests = self.selection.tests() if self.selection else FatigueTest.objects.none()
        return tests.order_by("series_id", "pk")

    def in_words(self, names: list[str] | None = None) -> str:
        """Describe the scope in words.

        `names` are the names of the series that were evaluated; by default, of those that match
        now.
        """
        if self.filter is None:
            return listed(names or self.matching_series().only("name", "subseries"))
        size = counted(len(names) if names else self.matching_series().count(), "series", "series")
        return self._search.described(size) if self._search.given() else f"All {size}"

    def check(self) -> None:
        """Raise ValidationError unless the scope is valid and selects at least one series."""
        if (self.series is None) == (self.filter is None):
            raise ValidationError(
                "Give either series (a list of IDs) or filter (search parameters; {} is "
                "everything)" + ("." if self.series is None else ", but not both.")
            )
        if self.filter is None:
            self._check_ids(self.series or [])
        elif errors := self._search.parameter_errors():
            raise ValidationError({"filter": flatten_errors(errors)})
        elif not self.matching_series().exists():
            raise ValidationError({"filter": "No series matches, so there is nothing to evaluate."})

    def _check_ids(self, ids: list[int]) -> None:
        if not ids:
            raise ValidationError({"series": "Pick at least one series."})
        if len(ids) > MAX_VALUES:
            raise ValidationError({"series": f"Pick at most {MAX_VALUES:,}, or use a filter."})
        if missing := set(ids) - set(self.matching_series().values_list("pk", flat=True)):
            raise ValidationError(
                {"series": f"There is no series with the ID {listed(sorted(missing), 'or')}."}
            )


def requested_scope(query: QueryDict) -> Scope:
    """Parse a scope from a query string, or raise BadRequest.

    The query has either `series=1&series=2`, or `filter=` with an encoded search. `tests=`, also an
    encoded search, narrows the tests of the given series.
    """
    try:
        if unknown := sorted(set(query) - {"series", "filter", "tests"}):
            raise ValidationError(f"There is no parameter “{unknown[0]}”. Use series or filter.")
        if any(len(query.getlist(name)) > 1 for name in ("filter", "tests")):
            raise ValidationError("Give filter and tests only once.")
        if "tests" in query and ("filter" in query or "series" not in query):
            raise ValidationError("The parameter tests goes with series, and not with filter.")
        ids = [id_field().clean(pk) for pk in query.getlist("series")]
        searches = {
            name: dict(QueryDict(query.get(name)).lists()) if name in query else None
            for name in ("filter", "tests")
        }
    except ValidationError as error:
        raise BadRequest(" ".join(error.messages)) from None
    if searches["tests"]:
        return Scope(filter={**searches["tests"], "id": list(map(str, ids))})
    return Scope(ids or None, searches["filter"])
