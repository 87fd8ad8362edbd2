"""Filter sets that parse and validate the parameters of a search."""

from typing import Any

from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import HttpRequest

from evaluation.wording import listed
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.filters import StrictFilterSet, WordsFilter
from fatigue_db.records.models import FatigueTest, PreviousEvaluation, Series, Source
from fatigue_db.records.search.parameters import PARAMETERS, TESTS, IdsFilter
from fatigue_db.records.search.selection import Selection

TABLE_PARAMETERS = ("page", "sort")


class SourceFilter(StrictFilterSet):
    q = WordsFilter(
        label="words",
        help_text="Words that must all occur in authors, title, year, kind, publisher, DOI or "
        "remarks.",
    )

    class Meta:
        model = Source
        fields: list[str] = []


class SeriesFilter(StrictFilterSet):
    class Meta:
        model = Series
        fields: list[str] = []

    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        return PARAMETERS

    @property
    def selection(self) -> Selection:
        return Selection(self.given())

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return self.selection.series(queryset)

    def query_without_flagged_tests(self) -> str | None:
        """Return this search's query string with doubtful tests and duplicates excluded.

        A parameter that is already set is left as it is. Return None if both are set.
        """
        query = self.data.copy()
        missing = {name: "no" for name in ("doubtful", "duplicate") if name not in query}
        query.update(missing)
        return query.urlencode() if missing else None

    def described(self, subject: str) -> str:
        """Describe the search in words, starting with `subject`.

        For example: "3 series with detail 8.5-1; only their tests with stress ratio R > 0".
        """
        phrases = self.phrases()
        test_phrases = [phrases.pop(name) for name in self.selection.without("min_tests").on(TESTS)]
        words = f"{subject} with {'; '.join(phrases.values())}" if phrases else subject
        return (
            f"{words}; only their tests with {listed(test_phrases, most=len(test_phrases))}"
            if test_phrases
            else words
        )


class FatigueTestFilter(StrictFilterSet):
    """The tests that a search for series selects. `series` stands for that search's `id`."""

    class Meta:
        model = FatigueTest
        fields: list[str] = []

    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        return {
            "series" if name == "id" else name: parameter for name, parameter in PARAMETERS.items()
        }

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        conditions = {"id" if name == "series" else name: v for name, v in self.given().items()}
        return Selection(conditions).tests(queryset)


class PreviousEvaluationFilter(StrictFilterSet):
    series = IdsFilter("series", "series ID", "series")

    class Meta:
        model = PreviousEvaluation
        fields: list[str] = []


def page_search(request: HttpRequest, filter_class: type[StrictFilterSet]) -> StrictFilterSet:
    """Return the filter set for a page's URL, or raise BadRequest if a parameter is invalid."""
    parameters = request.GET.copy()
    search = filter_class(parameters)
    if errors := search.parameter_errors(ignoring=TABLE_PARAMETERS):
        raise BadRequest(flatten_errors(errors))
    for name in TABLE_PARAMETERS:
        parameters.pop(name, None)
    return search
