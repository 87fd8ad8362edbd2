"""The form for a user's own tests, pasted or uploaded, and the options of their evaluation."""

from typing import Any

from django import forms

from evaluation import OptionError
from fatigue_db.analysis.forms import OptionsForm
from fatigue_db.analysis.submission import options_from
from fatigue_db.catalogue.forms import detail_choices
from fatigue_db.exchange.forms import MAX_FILE_BYTES, file_field, pasted_content, text_field

MAX_TESTS = 5000
LARGE_FILE_ADVICE = "For more, use the command fatigue-db evaluate, or import the file."
TOO_LARGE = f"This page takes {MAX_FILE_BYTES // 10**6} MB. {LARGE_FILE_ADVICE}"


class OwnTestsForm(OptionsForm):
    """Takes tests and options. `cleaned_data` gains `content` (bytes) and `options` (Options)."""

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
        cleaned = self.cleaned_data
        if self.errors:
            return cleaned
        try:
            cleaned["options"] = options_from(self.choices())
        except OptionError as error:
            self.add_error(error.code, error.message)
        cleaned["content"] = pasted_content(cleaned, "tests", TOO_LARGE)
        return cleaned
