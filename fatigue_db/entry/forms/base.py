"""The base form for a record and its parts. Its fields and validation come from the models."""

import hashlib
from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.db import models

from fatigue_db.common.glossary import model_field
from fatigue_db.common.validation import errors_of
from fatigue_db.entry.conflicts import OtherEdit, Values, merge
from fatigue_db.entry.numbers import parse_typed_count, parse_typed_number, plain_number

MAX_LINE_LENGTH = 500
FLAGS = {"yes": True, "no": False}


class ParsedField(forms.CharField):
    """A text input that `read` parses into a value. Empty input gives None, for unknown."""

    def __init__(self, read: Callable[[str], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.read = read

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        return self.read(text) if text else None


def number_field(read: Callable[[str], Any] = parse_typed_number, **options: Any) -> forms.Field:
    # Not type="number", which drops or rejects a decimal comma, depending on the browser's locale.
    return ParsedField(read, widget=forms.TextInput({"class": "number"}), **options)


def form_field(field: models.Field) -> forms.Field:
    """Return an optional form field for a model field. The model validates its value later."""
    kwargs: Values = {"label": field.verbose_name, "help_text": field.help_text, "required": False}
    if field.choices or isinstance(field, models.BooleanField):
        options = [("", "not reported"), *(field.flatchoices or zip(FLAGS, FLAGS, strict=True))]
        read = str if field.choices else FLAGS.get
        return forms.TypedChoiceField(choices=options, coerce=read, empty_value=None, **kwargs)
    if isinstance(field, models.CharField):
        is_long = (field.max_length or 0) > MAX_LINE_LENGTH
        return forms.CharField(widget=forms.Textarea({"rows": 2}) if is_long else None, **kwargs)
    return number_field(
        parse_typed_number if isinstance(field, models.FloatField) else parse_typed_count, **kwargs
    )


def form_text(value: Any) -> str:
    """Return a stored value as the text that its form field shows."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return plain_number(value)
    return "" if value is None else normalise_line_ends(str(value)).strip()


def normalise_line_ends(text: str) -> str:
    """Convert all line ends to LF. Browsers send every line end as CR LF."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def form_texts(record: models.Model, names: Iterable[str], prefix: str = "") -> Values:
    """Return the form text of each named field of the record, keyed by prefix and name."""
    return {prefix + name: form_text(getattr(record, name)) for name in names}


class RecordForm(forms.Form):
    """The base of the entry forms.

    Validation leaves the unsaved record in `checked`, and its warnings in `warnings` as (field,
    message) pairs. The user must confirm the warnings before the record is saved.
    """

    use_required_attribute = False
    checked: Any

    def __init__(self, record: Any, data: Values | None = None, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.record = record
        self.warnings: list[tuple[str, str]] = []
        self.build()
        self._keep_line_breaks()

    def build(self) -> None:
        """Add the form's fields and set up its state."""
        raise NotImplementedError

    @classmethod
    def stored(cls, record: Any) -> Values:
        """Return the record's values as the form shows them."""
        raise NotImplementedError

    @classmethod
    def sent(cls, post: Any) -> Values:
        """Return the submitted values, normalised so that they compare with those of `stored`."""
        return {name: normalise_line_ends(post[name]).strip() for name in post}

    def save(self) -> Any:
        self.checked.save()
        return self.checked

    def merged(self, opened: Values, theirs: Values) -> tuple[Values, list[OtherEdit]]:
        """Merge the submitted values with those that someone else has saved. See `merge`."""
        labels = {name: self.full_label(name) for name in self.fields if name in opened | theirs}
        return merge(opened, dict(self.data), theirs, labels)

    def full_label(self, name: str) -> str:
        """Return a label that identifies the field outside its section of the form."""
        return str(self.fields[name].label)

    def add_fields(self, model: Any, names: Iterable[str], prefix: str = "") -> None:
        self.fields |= {prefix + name: form_field(model_field(model, name)) for name in names}

    def fill(self, record: Any, names: Iterable[str], prefix: str = "") -> Any:
        """Copy the cleaned values into the record, and add its validation errors to the form."""
        names = list(names)
        for name in names:
            if prefix + name in self.cleaned_data:
                setattr(record, name, self.cleaned_data[prefix + name])
        parsed = [name for name in names if prefix + name not in self.errors]
        excluded = [field.name for field in record._meta.fields if field.name not in parsed]
        for name, messages in errors_of(record, excluded).items():
            self.add_error(
                prefix + name if name in names else None, forms.ValidationError(messages)
            )
        return record

    def add_warning(self, name: str, message: str) -> None:
        """Add a warning for a field."""
        self.warnings.append((name, message))

    @property
    def warnings_key(self) -> str:
        """A hash of the warnings. A confirmation sends it back, and so covers only these."""
        return hashlib.sha256(repr(self.warnings).encode()).hexdigest()[:20]

    def is_ready(self) -> bool:
        """Return whether the form is valid and any warnings are confirmed."""
        return self.is_valid() and (
            not self.warnings or self.data.get("confirm") == self.warnings_key
        )

    def _keep_line_breaks(self) -> None:
        """Use a textarea for any value with line breaks, which a one-line input would drop.

        An import or the REST API may store line breaks in any text field.
        """
        values = self.data if self.is_bound else self.initial
        for name, field in self.fields.items():
            if isinstance(field.widget, forms.TextInput) and "\n" in str(values.get(name)):
                field.widget = forms.Textarea({"rows": 2})
