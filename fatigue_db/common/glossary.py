"""Terms: what a column heading says, and the explanation that it leads to."""

from dataclasses import dataclass

from django.db import models
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString


@dataclass(frozen=True)
class Term:
    """`anchor` is its place on the page of fields; `name` is its key over REST, if it has one."""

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
    field = model_field(model, name)
    return Term(
        anchor=f"{model._meta.db_table}-{name}",
        label=str(field.verbose_name),
        meaning=str(field.help_text),
        name=name,
        choices=tuple(str(label) for _, label in field.flatchoices),
    )
