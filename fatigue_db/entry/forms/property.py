"""The form for a property that a curator adds to details."""

import copy
from typing import Any

from django import forms

from fatigue_db.catalogue.forms import detail_choices
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.forms.base import RecordForm, form_texts
from fatigue_db.records import own_properties

TEXTS = ("label", "symbol", "unit")


class PropertyForm(RecordForm):
    def build(self) -> None:
        self.add_fields(Property, TEXTS)
        self.fields["choices"] = forms.CharField(
            label="Choices",
            help_text="One on each line, such as “sawn” and “flame cut”.",
            widget=forms.Textarea({"rows": 4}),
            required=False,
        )
        linked = self.record.details if self.record.pk else []
        retired = [(detail.code, str(detail)) for detail in linked if detail.retired]
        self.fields["details"] = forms.MultipleChoiceField(
            label="Details",
            choices=[*detail_choices(), *([("Retired", retired)] if retired else [])],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
        if self.record.pk:
            self.fields["retired"] = forms.BooleanField(
                label="Retired",
                help_text="Series keep their values, but it is not offered for others.",
                widget=forms.CheckboxInput({"data-in-draft": True}),
                required=False,
            )

    @classmethod
    def stored(cls, record: Property) -> Values:
        return form_texts(record, TEXTS) | {
            "choices": "\n".join(record.choices),
            "details": [detail.code for detail in record.details] if record.pk else [],
            "retired": "on" if record.retired else "",
        }

    @classmethod
    def sent(cls, post: Any) -> Values:
        return super().sent(post) | {"details": post.getlist("details")}

    def clean(self) -> None:
        values = self.cleaned_data
        definition = self.checked = copy.copy(self.record)
        for name in TEXTS:
            setattr(definition, name, values.get(name, ""))
        lines = (line.strip() for line in values.get("choices", "").splitlines())
        definition.choices = list(filter(None, lines))
        definition.retired = values.get("retired", False)
        self.details = list(Detail.objects.filter(code__in=values.get("details", [])))
        for name, messages in own_properties.property_errors(definition, self.details).items():
            if name not in self.errors:
                self.add_error(name if name in self.fields else None, messages)

    def save(self) -> Property:
        definition: Property = self.checked
        own_properties.save_property(definition, self.details)
        return definition
