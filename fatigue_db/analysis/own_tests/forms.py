"""A user's own tests, pasted or as a file, with the options of their evaluation."""

from typing import Any

from django import forms

from evaluation import OptionError
from fatigue_db.analysis.forms import OptionsForm
from fatigue_db.analysis.submission import options_from
from fatigue_db.catalogue.forms import detail_choices
from fatigue_db.exchange.forms import MAX_FILE_BYTES, file_field, pasted_content, text_field

MAX_TESTS = 5000
BEYOND_THE_PAGE = "For more, use the command fatigue-db evaluate, or import the file."
TOO_LARGE = f"This page takes {MAX_FILE_BYTES // 10**6} MB. {BEYOND_THE_PAGE}"


class OwnTestsForm(OptionsForm):
    """Validation leaves the bytes to read under `content`, and an Options under `options`."""

    text = text_field("Paste your tests", "stress_range\tcycles\trunout")
    file = file_field()
    detail = forms.ChoiceField(
        label="Show over the stored tests of",
        help_text="They are only drawn, and do not enter the result. The detail's slope becomes "
        "the default.",
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        detail: Any = self.fields["detail"]
        detail.choices = [("", "No detail"), *detail_choices()]

    @property
    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in OptionsForm.base_fields]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        try:
            given["options"] = options_from(self.choices())
        except OptionError as error:
            self.add_error(error.code, error.message)
        given["content"] = pasted_content(given, "tests", TOO_LARGE)
        return given
