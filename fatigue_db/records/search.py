"""Filters on the records. The same ones serve pages, REST lists and evaluations."""

import django_filters
from django.core.exceptions import BadRequest
from django.http import HttpRequest
from drf_spectacular.utils import extend_schema_field

from fatigue_db.catalogue.search import detail_filter, table_filter
from fatigue_db.common.errors import sentences
from fatigue_db.common.filters import AnyOfFilter, StrictFilterSet, WordsFilter, id_field
from fatigue_db.records.models import FatigueTest, PreviousEvaluation, Series, Source

TABLE_PARAMETERS = ("page", "sort")


@extend_schema_field(int)
class IdsFilter(AnyOfFilter):
    def __init__(self, field_name: str, label: str, of: str) -> None:
        super().__init__(field_name, item=id_field(), label=label, help_text=f"IDs of {of}.")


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
    id = IdsFilter("pk", "ID", "series")
    name = django_filters.CharFilter(label="name", help_text="The exact name of the series.")
    table = table_filter("detail__table")
    detail = detail_filter("detail__code")
    source = IdsFilter("sources", "source ID", "sources")
    q = WordsFilter(
        label="words",
        help_text="Words that must all occur in name, subseries, description or remarks.",
    )

    class Meta:
        model = Series
        fields: list[str] = []


class FatigueTestFilter(StrictFilterSet):
    series = IdsFilter("series", "series ID", "series")

    class Meta:
        model = FatigueTest
        fields: list[str] = []


class PreviousEvaluationFilter(FatigueTestFilter):
    class Meta:
        model = PreviousEvaluation
        fields: list[str] = []


def page_search(request: HttpRequest, filter_class: type[StrictFilterSet]) -> StrictFilterSet:
    """The search in a page's address. One that cannot be understood is refused."""
    parameters = request.GET.copy()
    search = filter_class(parameters)
    if problems := search.problems(ignoring=TABLE_PARAMETERS):
        raise BadRequest(sentences(problems))
    for name in TABLE_PARAMETERS:
        parameters.pop(name, None)
    return search
