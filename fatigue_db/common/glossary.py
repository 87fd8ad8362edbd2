"""Glossary terms: column headings with their explanations on the Fields page."""

from dataclasses import dataclass

from django.db import models
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString


@dataclass(frozen=True)
class Term:
    """A label with its explanation.

    `anchor` is its anchor on the Fields page. `name` is its key in the REST API, if it has one.
    """

    anchor: str
    label: str
    meaning: str
    name: str = ""
    choices: tuple[str, ...] = ()

    @property
    def url(self) -> str:
        return f"{reverse('fields')}#{self.anchor}"

    @property
    def link(self) -> SafeString:
        return format_html(
            '<a class="explain" href="{}" title="{}" aria-label="Explanation of {}">?</a>',
            self.url,
            self.meaning,
            self.label,
        )


def model_field(model: type[models.Model], name: str) -> models.Field:
    field = model._meta.get_field(name)
    assert isinstance(field, models.Field), f"{name} is a reverse relation"
    return field


def term_of(model: type[models.Model], name: str) -> Term:
    """Build a term from a model field's label, help text and choices."""
    field = model_field(model, name)
    return Term(
        anchor=f"{model._meta.db_table}-{name}",
        label=str(field.verbose_name),
        meaning=str(field.help_text),
        name=name,
        choices=tuple(str(label) for _, label in field.flatchoices),
    )
