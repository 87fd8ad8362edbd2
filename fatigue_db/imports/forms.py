"""The form for the name, source and detail of the series in a plain file."""

from typing import Any

from django import forms

from fatigue_db.catalogue.forms import detail_choices
from fatigue_db.exchange.reading import Choices
from fatigue_db.imports.options import MAX_NAME_LENGTH, Options
from fatigue_db.records.models import Source

MAX_TITLE_SHOWN = 70


class LabelsForm(forms.Form):
    name = forms.CharField(
        label="Name of the series",
        help_text="Left empty, the file's name or its series column gives it. With a name, that "
        "column gives the subseries.",
        max_length=MAX_NAME_LENGTH,
        required=False,
    )
    source = forms.TypedChoiceField(
        help_text="The publication that reports the tests. Without one, a source is made that "
        "stands for the file.",
        coerce=int,
        empty_value=None,
        required=False,
    )
    detail = forms.ChoiceField(help_text="It can also be assigned later.", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        fields["source"].choices = _source_choices
        fields["detail"].choices = lambda: [("", "Unassigned"), *detail_choices()]

    def options(self, choices: Choices) -> Options:
        return Options(choices, **self.cleaned_data)


def _source_choices() -> list[tuple[int | str, str]]:
    sources = Source.objects.only("authors", "title", "year")
    choices = [(source.pk, f"{source}: {source.title[:MAX_TITLE_SHOWN]}") for source in sources]
    choices.sort(key=lambda choice: choice[1].casefold())
    return [("", "Not known yet"), *choices]
