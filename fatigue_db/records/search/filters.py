"""Filter sets that parse and validate the parameters of a search."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import BadRequest, ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, QueryDict
from drf_spectacular.utils import extend_schema_field

from evaluation.wording import listed
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.field_filters import REPORTED, Condition
from fatigue_db.common.filters import (
    MAX_UNLISTED_PARAMETERS,
    AnyOfFilter,
    CommaOrRepeated,
    StrictFilterSet,
    WordsFilter,
    did_you_mean,
    phrase,
)
from fatigue_db.records.models import FatigueTest, PreviousEvaluation, Series, Source
from fatigue_db.records.search.named_values import EXTRA_PREFIX, ExtraCondition, extra_names
from fatigue_db.records.search.names import (
    NOT,
    WITHOUT_OPPOSITE,
    is_negated,
    parameter_named,
    subject_of,
)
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


class _FieldNames(CommaOrRepeated):
    """Reads a list of parameters. The name of an extra value may have commas, so it comes last."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        names = []
        for value in data.getlist(name):
            plain, prefix, extra_name = value.partition(EXTRA_PREFIX)
            names += [*map(str.strip, plain.split(",")), prefix + extra_name]
        return names


@extend_schema_field(str)
class FieldsFilter(AnyOfFilter):
    """Names fields. Each becomes a condition of its own, so all of them must hold."""

    def __init__(self, label: str, help_text: str) -> None:
        super().__init__(
            item=forms.CharField(strip=False),
            widget=_FieldNames,
            validators=[_validate_fields],
            label=label,
            help_text=help_text,
        )


def _validate_fields(names: list[str]) -> None:
    if len(names) > MAX_UNLISTED_PARAMETERS:
        raise ValidationError(f"Name at most {MAX_UNLISTED_PARAMETERS} fields.")
    for name in names:
        parameter = _existing_parameter(name)
        if parameter is None:
            guess = did_you_mean(name, PARAMETERS)
            raise ValidationError(f"There is no field “{name}”. {guess}".strip())
        if not may_be_missing(parameter):
            raise ValidationError(f"“{name}” is no field that can be left unreported.")


def may_be_missing(parameter: Any) -> bool:
    """Return whether `reported` takes a parameter. Any field of a part is missing without one."""
    return isinstance(parameter, Condition) and (
        parameter.may_be_unknown or parameter.relation not in ("", TESTS)
    )


def _existing_parameter(name: str) -> Any:
    """Like `parameter_named`, but refuse an extra value that no series has: it may be a typo."""
    parameter = parameter_named(name)
    if isinstance(parameter, ExtraCondition) and not parameter.rows().exists():
        guess = did_you_mean(parameter.extra_name, extra_names(Series.objects.all()))
        raise ValidationError(
            f"No series has an extra value “{parameter.extra_name}”. {guess}".strip()
        )
    return parameter


FIELD_LISTS = {
    "reported": FieldsFilter(
        "Reported",
        "Parameters, such as plate_thickness, that must all have a value. Four kinds of parameter "
        "are not listed here: `not_` before a name finds the opposite (not_treatment=HFMI), "
        "`t0/ti` is a ratio of two properties by key or symbol, `extra.NAME` is an extra value, "
        "and `own_…` is a property that a curator added.",
    ),
    "not_reported": FieldsFilter("Not reported", "Parameters of which none may have a value."),
}


class SearchFilterSet(StrictFilterSet):
    """Reads the parameters of a search for series. `id_name` is what it calls their IDs."""

    id_name = "id"

    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        named = {cls.id_name if name == "id" else name: kind for name, kind in PARAMETERS.items()}
        return named | FIELD_LISTS

    @classmethod
    def unlisted_filter(cls, name: str) -> Any:
        subject = name.removeprefix(NOT)
        if subject in WITHOUT_OPPOSITE:
            raise ValidationError(f"There is no such parameter: {subject} has no opposite.")
        if subject in ("id", cls.id_name):
            return cls.base_filters.get(subject)
        return _existing_parameter(subject)

    @property
    def selection(self) -> Selection:
        conditions: dict[str, Any] = {}
        for name, value in self.given().items():
            if name in FIELD_LISTS:
                conditions |= {f"{name}:{field}": [REPORTED] for field in value}
            elif subject_of(name) == self.id_name:
                conditions[name.replace(self.id_name, "id")] = value
            else:
                conditions[name] = value
        return Selection(conditions)


class SeriesFilter(SearchFilterSet):
    class Meta:
        model = Series
        fields: list[str] = []

    def phrases(self) -> dict[str, str]:
        """Return a phrase for each condition of the selection, by the condition's name."""
        return {
            name: phrase(
                self.filters.get(name) or parameter_named(subject_of(name)), value, is_negated(name)
            )
            for name, value in self.selection.conditions.items()
        }

    def parameters_of(self, names: Iterable[str]) -> dict[str, list[str]]:
        """Return the parameters that give just these conditions of the selection."""
        parameters: dict[str, list[str]] = {}
        for name in names:
            field_list, _, field = name.partition(":")
            if field_list in FIELD_LISTS:
                parameters.setdefault(field_list, []).append(field)
            else:
                parameters[name] = self.data.getlist(name)
        return parameters

    def query_without(self, query: QueryDict, name: str) -> QueryDict:
        """Return a query that holds this search, without one condition or one whole parameter."""
        remaining = query.copy()
        field_list, _, field = name.partition(":")
        if name not in query and field_list in FIELD_LISTS:
            remaining.setlist(field_list, [f for f in self.given()[field_list] if f != field])
        remaining.pop(name, None)
        return remaining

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


class FatigueTestFilter(SearchFilterSet):
    """The tests that a search for series selects. `series` stands for that search's `id`."""

    id_name = "series"

    class Meta:
        model = FatigueTest
        fields: list[str] = []

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return self.selection.tests(queryset)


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
