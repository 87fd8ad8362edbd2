"""A form for a record and its parts. Its fields, and all its rules, come from the models."""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.db import models

from fatigue_db.common.glossary import model_field
from fatigue_db.common.validation import errors_of
from fatigue_db.entry.conflicts import OtherEdit, Values, merge
from fatigue_db.entry.numbers import plain_number, typed_count, typed_number

MAX_LINE_LENGTH = 500
FLAGS = {"yes": True, "no": False}


class TypedField(forms.CharField):
    """Text that `read` turns into a value. Empty is unknown."""

    def __init__(self, read: Callable[[str], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.read = read

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        return self.read(text) if text else None


def number_field(read: Callable[[str], Any] = typed_number, **words: Any) -> forms.Field:
    # Not type="number", which drops a decimal comma or refuses it, by the browser's language.
    return TypedField(read, widget=forms.TextInput({"class": "number"}), **words)


def form_field(field: models.Field) -> forms.Field:
    words: Values = {"label": field.verbose_name, "help_text": field.help_text, "required": False}
    if field.choices or isinstance(field, models.BooleanField):
        options = [("", "not reported"), *(field.flatchoices or zip(FLAGS, FLAGS, strict=True))]
        read = str if field.choices else FLAGS.get
        return forms.TypedChoiceField(choices=options, coerce=read, empty_value=None, **words)
    if isinstance(field, models.CharField):
        is_long = (field.max_length or 0) > MAX_LINE_LENGTH
        return forms.CharField(widget=forms.Textarea({"rows": 2}) if is_long else None, **words)
    return number_field(
        typed_number if isinstance(field, models.FloatField) else typed_count, **words
    )


def form_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return plain_number(value)
    return "" if value is None else same_line_ends(str(value)).strip()


def same_line_ends(text: str) -> str:
    """Browsers send every line end as CR LF."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def texts_of(record: models.Model, names: Iterable[str], prefix: str = "") -> Values:
    return {prefix + name: form_text(getattr(record, name)) for name in names}


class RecordForm(forms.Form):
    """Validation leaves the unsaved record in `checked`, and its doubts in `doubts`."""

    use_required_attribute = False
    checked: Any

    def __init__(self, record: Any, data: Values | None = None, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.record = record
        self.doubts: list[tuple[str, str]] = []
        self.build()
        self._keep_line_breaks()

    def build(self) -> None:
        raise NotImplementedError

    @classmethod
    def stored(cls, record: Any) -> Values:
        """The record as the form would show it."""
        raise NotImplementedError

    @classmethod
    def sent(cls, post: Any) -> Values:
        return {name: same_line_ends(post[name]).strip() for name in post}

    def save(self) -> Any:
        self.checked.save()
        return self.checked

    def merged(self, opened: Values, theirs: Values) -> tuple[Values, list[OtherEdit]]:
        labels = {name: self.full_label(name) for name in self.fields if name in opened | theirs}
        return merge(opened, dict(self.data), theirs, labels)

    def full_label(self, name: str) -> str:
        return str(self.fields[name].label)

    def add_fields(self, model: Any, names: Iterable[str], prefix: str = "") -> None:
        self.fields |= {prefix + name: form_field(model_field(model, name)) for name in names}

    def fill(self, record: Any, names: Iterable[str], prefix: str = "") -> Any:
        """Put the values into the record, and the model's objections at their fields."""
        names = list(names)
        for name in names:
            if prefix + name in self.cleaned_data:
                setattr(record, name, self.cleaned_data[prefix + name])
        readable = [name for name in names if prefix + name not in self.errors]
        others = [field.name for field in record._meta.fields if field.name not in readable]
        for name, causes in errors_of(record, others).items():
            self.add_error(prefix + name if name in names else None, forms.ValidationError(causes))
        return record

    def doubt(self, name: str, message: str) -> None:
        self.doubts.append((name, message))

    @property
    def doubts_key(self) -> str:
        """What a confirmation sends back, so that it covers no doubt that comes up later."""
        return hashlib.sha256(repr(self.doubts).encode()).hexdigest()[:20]

    def is_ready(self) -> bool:
        return self.is_valid() and (not self.doubts or self.data.get("confirm") == self.doubts_key)

    def _keep_line_breaks(self) -> None:
        """An import or REST may store them in any text, and a one-line box would drop them."""
        shown = self.data if self.is_bound else self.initial
        for name, field in self.fields.items():
            if isinstance(field.widget, forms.TextInput) and "\n" in str(shown.get(name)):
                field.widget = forms.Textarea({"rows": 2})
