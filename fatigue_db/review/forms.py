"""The review page's form. It parses what was typed, and DecisionRequestSerializer validates it."""

from collections.abc import Iterable
from typing import Any

from django import forms

from fatigue_db.catalogue.models import Property
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.glossary import model_field
from fatigue_db.entry.forms.base import FLAGS, form_field, number_field
from fatigue_db.records.models import FatigueTest, PostTreatment, Series
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.review.changes import SERIES_FIELDS, TEST_FIELDS
from fatigue_db.review.models import MAX_REMARK_LENGTH

UNKNOWN = "unknown"
TREATMENTS = tuple(f"treatment-{position}" for position in range(1, MAX_PARTS + 1))
# The fields that the page's script fills in. They go to the serializer as they are.
COMMANDS = ("accept_suggestion", "detail", "placement", "checked", "confirm")


def _choice_field(label: Any, options: Iterable[tuple[Any, Any]]) -> forms.Field:
    choices = [("", "leave as it is"), *options, (UNKNOWN, "not reported")]
    return forms.ChoiceField(label=label, choices=choices, required=False)


class DecisionForm(forms.Form):
    """An empty field changes nothing."""

    stress_factor = number_field(label="Factor", required=False)
    remark = forms.CharField(label="Remark", max_length=MAX_REMARK_LENGTH, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        options = model_field(PostTreatment, "treatment").flatchoices
        self.fields[TREATMENTS[0]] = _choice_field("Post-treatment", options)
        for name in TREATMENTS[1:]:
            self.fields[name] = forms.ChoiceField(
                label=f"Post-treatment {name[-1]}", choices=[("", ""), *options], required=False
            )
        for model, names in ((Series, SERIES_FIELDS), (FatigueTest, TEST_FIELDS)):
            for name in names:
                field: Any = form_field(model_field(model, name))
                is_choice = isinstance(field, forms.ChoiceField)
                field.help_text = ""
                self.fields[name] = (
                    _choice_field(field.label, field.choices[1:]) if is_choice else field
                )
        self.properties = {
            f"{'choices' if p.choices else 'properties'}.{p.key}": p for p in Property.objects.all()
        }
        for name, definition in self.properties.items():
            label = definition.term.label
            self.fields[name] = (
                _choice_field(label, ((choice, choice) for choice in definition.choices))
                if definition.choices
                else number_field(label=label, required=False)
            )

    def value_fields(self) -> list[forms.BoundField]:
        names = (TREATMENTS[0], *SERIES_FIELDS, *TEST_FIELDS, *TREATMENTS[1:])
        return [self[name] for name in names]

    def property_fields(self) -> list[tuple[forms.BoundField, Property]]:
        return [(self[name], definition) for name, definition in self.properties.items()]

    def clean(self) -> None:
        first, *further = (self.cleaned_data.get(name) for name in TREATMENTS)
        if any(further) and first in ("", UNKNOWN):
            self.add_error(TREATMENTS[0], "Name the first treatment too.")

    def errors_in_words(self) -> str:
        return flatten_errors({self[name].label: list(e) for name, e in self.errors.items()})

    def request_data(self) -> dict[str, Any]:
        """Return the form as the data of a DecisionRequestSerializer."""
        given = {name: v for name, v in self.cleaned_data.items() if v not in ("", None)}
        treatments = [given.pop(name) for name in TREATMENTS if name in given]
        data: dict[str, Any] = {"properties": {}, "choices": {}}
        for name, value in given.items():
            kind, _, key = name.rpartition(".")
            is_unknown = value == UNKNOWN and name != "remark"
            (data[kind] if kind else data)[key] = None if is_unknown else value
        if data.get("constant_amplitude"):
            data["constant_amplitude"] = FLAGS[data["constant_amplitude"]]
        if treatments:
            data["post_treatments"] = [value for value in treatments if value != UNKNOWN]
        posted: Any = self.data
        commands = {name: posted[name] or None for name in COMMANDS if name in posted}
        return (
            data | commands | {"series": posted.getlist("series"), "versions": versions_in(posted)}
        )


def versions_in(posted: Any) -> dict[str, str]:
    """Return the versions that the page's script sent, by series ID."""
    return dict(zip(posted.getlist("series"), posted.getlist("version"), strict=False))
