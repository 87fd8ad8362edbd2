"""Reads the question about an influence from a URL's query. The page and the REST API share it."""

import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import QueryDict

from evaluation import OptionError, Options
from evaluation.influences.failures import fixed_slope
from evaluation.influences.trend import LINEAR, LOGARITHMIC
from evaluation.wording import listed
from fatigue_db.analysis.forms import OptionsForm
from fatigue_db.analysis.submission import options_from
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.field_filters import OTHER_SPELLINGS, YES_NO
from fatigue_db.common.filters import ListField, RepeatedParameter
from fatigue_db.records.search.labels import COLOURS, is_number
from fatigue_db.records.search.scope import Scope
from fatigue_db.records.views.search import VIEW_PARAMETERS

CLASSES = "classes"
SCALES = (LINEAR, LOGARITHMIC, CLASSES)
OPTIONS = ("slope", "criterion", "runout_limit", "failure_location")
MAX_NAME_LENGTH = 60
SEARCH_PAGE = re.compile(r"/(?:api/v1/)?(?:series/(\d+)?|tables/[\w-]+)/?")


@dataclass(frozen=True)
class Question:
    """What to compare: the tests of `scope` by `field`, or with the selection `other`.

    Exactly one of `field` and `other` is set. `names` are the names of the two selections.
    """

    scope: Scope
    field: str | None
    other: Scope | None
    names: tuple[str, str]
    groups: list[str]
    reference: str | None
    scale: str | None
    same_sources: bool
    options: Options


class SearchField(forms.CharField):
    """Turns the query of a search, or the whole URL of a search or of a series, into a Scope."""

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value) or ""
        if "\0" in text:
            raise forms.ValidationError("A search cannot hold a NUL character.")
        if not text:
            return None
        scope = Scope(filter=search_parameters(text))
        try:
            scope.check()
        except forms.ValidationError as error:
            raise forms.ValidationError(error.messages) from None
        return scope

    def run_validators(self, value: Any) -> None:
        """Skip the validators of CharField, which do not apply to a Scope."""


def search_parameters(text: str) -> dict[str, list[str]]:
    """Return the parameters of a query string, or of the address of a search or a series."""
    if not text.startswith(("http://", "https://", "/")):
        return dict(QueryDict(text.removeprefix("?")).lists())
    try:
        url = urlsplit(text)
    except ValueError:
        url = urlsplit("")
    if not (page := SEARCH_PAGE.fullmatch(url.path)):
        raise forms.ValidationError("This is not the address of a search or of a series.")
    if page[1]:
        return {"id": [page[1]]}
    return {k: values for k, values in QueryDict(url.query).lists() if k not in VIEW_PARAMETERS}


def _criterion_of(*scopes: Scope | None) -> str | None:
    """Return the failure criterion that a selection asks for, which then applies to all tests.

    Raise OptionError if the selections ask for different ones.
    """
    named = sorted({scope.criterion for scope in scopes if scope and scope.criterion})
    if len(named) > 1:
        raise OptionError(
            "criterion",
            f"The selections ask for different failure criteria, {listed(named)}. Choose the one "
            "that holds for both.",
        )
    return named[0] if named else None


class QuestionForm(forms.Form):
    """Validates a question. `cleaned_data["question"]` is None if nothing is asked yet."""

    filter = SearchField(required=False)
    field = forms.CharField(required=False)
    other = SearchField(
        label="Or against a second selection",
        help_text="Paste the address of another search, or of a series.",
        required=False,
    )
    name = forms.CharField(label="Name of the first", max_length=MAX_NAME_LENGTH, required=False)
    other_name = forms.CharField(
        label="Name of the second", max_length=MAX_NAME_LENGTH, required=False
    )
    group = ListField(forms.CharField(), widget=RepeatedParameter, required=False)
    reference = forms.CharField(required=False)
    same_sources = forms.BooleanField(
        label="Only sources that hold a comparison",
        help_text="Those with failures in two or more groups, or at two or more values.",
        required=False,
    )
    scale = forms.ChoiceField(
        label="Scale",
        choices=[("", "as suits the field"), *((scale, scale) for scale in SCALES)],
        help_text="A trend in the value or in its logarithm, or groups of values.",
        required=False,
    )
    slope = forms.CharField(
        label="Slope m",
        help_text="Failures are moved along it. Left empty, the detail's slope, else 3.",
        max_length=30,
        required=False,
    )
    criterion, runout_limit, failure_location = map(OptionsForm.base_fields.get, OPTIONS[1:])

    def clean_field(self) -> str | None:
        field = self.cleaned_data["field"]
        if field and field not in COLOURS:
            raise forms.ValidationError(
                f"There is no field “{field}”. Name a parameter of a search that holds a number or "
                "a choice, such as plate_thickness, stress_ratio, treatment or year."
            )
        return field or None

    def clean_same_sources(self) -> bool:
        # A checkbox alone would take "no" for a tick.
        text = (self.data.get("same_sources") or "no").lower()
        text = {**OTHER_SPELLINGS, "on": "yes"}.get(text, text)
        if text not in YES_NO:
            raise forms.ValidationError("Give yes or no.")
        return YES_NO[text]

    def clean(self) -> dict[str, Any]:
        self._require_known_parameters()
        cleaned = self.cleaned_data
        if self.errors:
            return cleaned
        scope = cleaned["filter"] or Scope(filter={})
        chosen = {name: cleaned[name] for name in OPTIONS}
        try:
            chosen["slope"] = fixed_slope(chosen["slope"]) if chosen["slope"] else None
            chosen["criterion"] = chosen["criterion"] or _criterion_of(scope, cleaned["other"])
            options = options_from(chosen)
        except OptionError as error:
            raise forms.ValidationError({error.code: error.message}) from None
        field, other, names = (
            cleaned["field"],
            cleaned["other"],
            (cleaned["name"], cleaned["other_name"]),
        )
        if field and other:
            raise forms.ValidationError("Give a field or a second selection, but not both.")
        if cleaned["scale"] and not (field and is_number(field)):
            raise forms.ValidationError({"scale": "Only a number has a scale."})
        grouping = cleaned["group"], cleaned["reference"] or None, cleaned["scale"] or None
        question = Question(scope, field, other, names, *grouping, cleaned["same_sources"], options)
        return cleaned | {"question": question if field or other else None}

    def parameter_errors(self) -> dict[str, Any]:
        """Return the error messages by field, with the keys that the REST API uses."""
        renamed: dict[str, str] = {NON_FIELD_ERRORS: "non_field_errors"}
        return {renamed.get(name, name): list(messages) for name, messages in self.errors.items()}

    def causes(self) -> str:
        """Return all error messages as one text."""
        return flatten_errors(self.parameter_errors())

    def _require_known_parameters(self) -> None:
        data: Any = self.data
        for name, values in data.lists():
            if name not in self.fields:
                known = listed(self.fields, "or", 20)
                self.add_error(None, f"There is no parameter “{name}”. Use {known}.")
            elif len(values) > 1 and name != "group":
                self.add_error(name, "Give this parameter only once.")
