"""Factories for model fields, and the field that stores a record's search text.

A field's label, unit, meaning and limits are declared once. They feed validation, database
constraints, tables, the Fields page and the OpenAPI schema.

An unknown value is NULL or empty text, never zero or "no".
"""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import (
    MaxValueValidator,
    MinValueValidator,
    ProhibitNullCharactersValidator,
)
from django.db import models

from fatigue_db.common.text import spellings

MAX_QUANTITY = 1e9
MIN_POSITIVE = 1e-6
MAX_REMARK_LENGTH = 10_000


def with_unit(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label


def refuse_nan(value: float) -> None:
    # NaN passes every test of a limit, as all comparisons with it are false.
    if math.isnan(value):
        raise ValidationError("Enter a number, or leave the field empty if it is unknown.")


def quantity(
    label: str,
    unit: str,
    meaning: str,
    low: float = MIN_POSITIVE,
    high: float = MAX_QUANTITY,
    required: bool = False,
) -> "models.FloatField[Any, Any]":
    """Return a float field with a unit and inclusive limits. By default it must be positive."""
    return models.FloatField(
        with_unit(label, unit),
        help_text=meaning,
        null=not required,
        blank=not required,
        validators=[refuse_nan, MinValueValidator(low), MaxValueValidator(high)],
    )


def count(
    label: str, meaning: str, low: int = 1, high: int = 10**9, required: bool = False
) -> "models.BigIntegerField[Any, Any]":
    """Return an integer field with inclusive limits."""
    return models.BigIntegerField(
        label,
        help_text=meaning,
        null=not required,
        blank=not required,
        validators=[MinValueValidator(low), MaxValueValidator(high)],
    )


def line(
    label: str, meaning: str, length: int = 200, required: bool = False
) -> "models.CharField[str, str]":
    """Return a text field of at most `length` characters."""
    return models.CharField(
        label,
        help_text=meaning,
        max_length=length,
        blank=not required,
        validators=[ProhibitNullCharactersValidator()],
    )


def paragraph(label: str, meaning: str) -> "models.CharField[str, str]":
    """Return an optional text field that is long enough for remarks."""
    return line(label, meaning, MAX_REMARK_LENGTH)


def choice(
    label: str, meaning: str, choices: type[models.TextChoices], required: bool = False
) -> "models.CharField[Any, Any]":
    return models.CharField(
        label,
        help_text=meaning,
        max_length=40,
        choices=choices.choices,
        null=not required,
        blank=not required,
    )


def yes_no(label: str, meaning: str) -> "models.BooleanField[Any, bool | None]":
    """Return a boolean field in which NULL means unknown."""
    return models.BooleanField(label, help_text=meaning, null=True, blank=True)


class SearchTextField(models.TextField):
    """Stores the text of the fields `of` without case or accents, for searching.

    It is refreshed on every save and bulk_create. It is needed because SQLite ignores case in ASCII
    only, and neither database finds Hölbling by "holbling".
    """

    def __init__(self, *args: Any, of: tuple[str, ...], **kwargs: Any) -> None:
        self.of = of
        super().__init__(*args, **{**kwargs, "editable": False, "blank": True})

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "of": self.of}

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        values = (getattr(model_instance, name) for name in self.of)
        text = "\n".join(form for value in values if value for form in spellings(str(value)))
        setattr(model_instance, self.attname, text)
        return text
