"""Filters that reject what they do not understand, so that a typo never widens a search."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict

from evaluation.wording import listed
from fatigue_db.common.text import is_blank, spellings

MAX_ID = 2**63 - 1
MAX_VALUES = 5000
MAX_SEARCH_LENGTH = 300
MAX_LISTED_PARAMETERS = 12
MAX_UNLISTED_PARAMETERS = 50


class RepeatedParameter(forms.MultipleHiddenInput):
    """Reads a repeated parameter without splitting at commas, as its values may contain them."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        return [value.strip() for value in data.getlist(name)]


class CommaOrRepeated(forms.MultipleHiddenInput):
    """Reads `detail=a,b` and `detail=a&detail=b` alike."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        return [part.strip() for value in data.getlist(name) for part in value.split(",")]


class ListField(forms.Field):
    """A list of values, each validated by the form field `item`."""

    widget = CommaOrRepeated

    def __init__(self, item: forms.Field, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.item = item

    def to_python(self, value: Any) -> list[Any]:
        if len(value) > MAX_VALUES:
            raise forms.ValidationError(f"Give at most {MAX_VALUES:,} values.")
        return [self.item.clean(part) for part in value if part]


class AnyOfFilter(django_filters.MultipleChoiceFilter):
    """Matches any of several values, each validated by the form field `item`."""

    field_class = ListField

    def filter(self, qs: QuerySet, value: list[Any]) -> QuerySet:
        if not value:
            return qs
        # A subquery, as a join would repeat a row that matches twice.
        matching = qs.model.objects.filter(**{f"{self.field_name}__in": value})
        return qs.filter(pk__in=matching.values("pk"))

    def in_words(self, values: list[Any]) -> str:
        return f"{self.label} {listed(values, 'or')}"

    def opposite_in_words(self, values: list[Any]) -> str:
        return f"{self.label} {none_of(values)}"


def none_of(values: Iterable[object]) -> str:
    """Return "not A", or "neither A, B nor C"."""
    distinct = list(dict.fromkeys(values))
    return f"not {distinct[0]}" if len(distinct) == 1 else f"neither {listed(distinct, 'nor', 20)}"


def id_field() -> forms.IntegerField:
    messages = dict.fromkeys(
        ("invalid", "min_value", "max_value"), "An ID is a positive whole number."
    )
    return forms.IntegerField(min_value=1, max_value=MAX_ID, error_messages=messages)


class WordsFilter(django_filters.CharFilter):
    """Matches rows whose search text contains every word, ignoring order, case and accents."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(field_name="search_text", max_length=MAX_SEARCH_LENGTH, **kwargs)

    def holds(self, word: str) -> Q:
        """Return the Q that matches rows containing one word."""
        return in_search_text(word)

    def filter(self, qs: QuerySet, value: str) -> QuerySet:
        words = dict.fromkeys(word.strip(",;") or word for word in (value or "").split())
        return qs.filter(*map(self.holds, words))


def in_search_text(word: str) -> Q:
    """Return the Q that matches rows whose search text contains any spelling of the word."""
    return Q(*(Q(search_text__contains=form) for form in spellings(word)), _connector=Q.OR)


class StrictFilterSet(django_filters.FilterSet):
    """A filter set that reports unknown, repeated and empty parameters, and describes itself."""

    base_filters: dict[str, Any]

    def __init__(self, data: QueryDict | None = None, *args: Any, **kwargs: Any) -> None:
        # Keep only the filters in use: copying over a hundred and making form fields is slow.
        self.base_filters = {
            name: filter_
            for name, filter_ in type(self).base_filters.items()
            if name in (data or ())
        }
        self._name_errors: dict[str, list[str]] = {}
        unlisted = [name for name in data or () if name not in self.base_filters]
        for name in unlisted[:MAX_UNLISTED_PARAMETERS]:
            try:
                if filter_ := self.unlisted_filter(name):
                    self.base_filters[name] = filter_
            except forms.ValidationError as error:
                self._name_errors[name] = error.messages
        for name in unlisted[MAX_UNLISTED_PARAMETERS:]:
            self._name_errors[name] = ["There are too many parameters."]
        super().__init__(data, *args, **kwargs)

    @classmethod
    def unlisted_filter(cls, name: str) -> Any:
        """Return the filter of a parameter that the class cannot list in advance, or None.

        Raise ValidationError to say what is wrong with the name.
        """
        return None

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, list[str]]) -> Any:
        """Build the filter set from a list of values for each parameter."""
        query = QueryDict(mutable=True)
        for name, values in parameters.items():
            query.setlist(name, values)
        return cls(query)

    def parameter_errors(self, ignoring: Iterable[str] = ()) -> dict[str, list[str]]:
        """Return the errors by parameter. `ignoring` names those that are not filters."""
        errors = {name: list(messages) for name, messages in self.errors.items()}
        known = sorted([*type(self).base_filters, *ignoring])
        for name, values in self.data.lists():
            filter_ = self.filters.get(name)
            if filter_ is None and name not in known:
                errors[name] = self._name_errors.get(name) or [
                    f"There is no such parameter. {_advice(name, known)}"
                ]
            elif len(values) > 1 and not isinstance(filter_, AnyOfFilter):
                errors[name] = ["Give this parameter only once."]
            # A search box may be sent empty.
            elif not isinstance(filter_, WordsFilter | None) and is_blank("".join(values)):
                errors[name] = ["Give a value, or leave the parameter out."]
        return errors

    def given(self) -> dict[str, Any]:
        """Return the cleaned value of each filter that is set and valid."""
        self.is_valid()
        return {name: v for name, v in self.form.cleaned_data.items() if v} if self.is_bound else {}

    def phrases(self) -> dict[str, str]:
        """Return a phrase that describes each filter that is set, by parameter."""
        return {name: phrase(self.filters[name], value) for name, value in self.given().items()}

    def in_words(self) -> str:
        """Return all conditions as one phrase, empty if there are none. They must be valid."""
        return "; ".join(self.phrases().values())


def phrase(filter_: Any, value: Any, negated: bool = False) -> str:
    """Describe one condition, or its opposite."""
    if describe := getattr(filter_, "opposite_in_words" if negated else "in_words", None):
        return str(describe(value))
    return f"{filter_.label} {'not ' * negated}“{value}”"


def _advice(name: str, known: list[str]) -> str:
    """Return a hint on what to use in place of an unknown parameter."""
    if not known:
        return "This address takes none."
    if len(known) <= MAX_LISTED_PARAMETERS:
        return f"Use {listed(known, 'or', MAX_LISTED_PARAMETERS)}."
    return f"{did_you_mean(name, known)}The REST reference lists them all."


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a question that offers the names most like this one, or "" if none is."""
    close = get_close_matches(name[:100], list(known))
    return f"Did you mean {listed(close, 'or')}? " if close else ""
