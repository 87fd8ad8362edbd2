"""The forms for a new evaluation and its options."""

import json
from collections.abc import Mapping
from typing import Any

from django import forms

from evaluation import CRITERIA, METHODS
from evaluation.methods import DEFAULT_METHOD
from evaluation.methods.base import ADJUSTED, BOUNDS
from evaluation.options import DEFAULT_RUNOUT_LIMIT
from evaluation.sample import FAILURE_CRITERIA
from fatigue_db.analysis import glossary
from fatigue_db.analysis.models import Evaluation, Mode
from fatigue_db.analysis.submission import MAX_REASON_LENGTH
from fatigue_db.common.filters import id_field
from fatigue_db.common.glossary import Term, term_of
from fatigue_db.records.choices import FailureLocation

USE_PREFIX, REASON_PREFIX = "use-", "reason-"
PRESET_LIMIT = f"{DEFAULT_RUNOUT_LIMIT / 1e6:g}e6"
# For options.js, which shows only what belongs to the chosen method.
METHOD_DESCRIPTIONS = {
    name: {"about": f"{method.title}. {method.when_to_use}", "options": method.options}
    for name, method in METHODS.items()
}


def _field_kwargs(term: Term, **overrides: Any) -> dict[str, Any]:
    return {"label": term.label, "help_text": term.meaning, "required": False, **overrides}


class OptionsForm(forms.Form):
    """The options of an evaluation.

    Numbers stay text here: evaluation.Options validates them, as it does for every other input.
    """

    method = forms.ChoiceField(
        choices=[(name, name) for name in METHODS],
        widget=forms.Select({"data-methods": json.dumps(METHOD_DESCRIPTIONS)}),
        **_field_kwargs(glossary.METHOD, initial=DEFAULT_METHOD),
    )
    criterion = forms.ChoiceField(
        choices=[
            ("", glossary.DEFAULT_WORDS["criterion"]),
            *((c, f"{c}: {CRITERIA[c]}") for c in FAILURE_CRITERIA),
        ],
        **_field_kwargs(glossary.CRITERION),
    )
    runout_limit = forms.CharField(
        max_length=30, **_field_kwargs(glossary.RUNOUT_LIMIT, initial=PRESET_LIMIT)
    )
    slope = forms.CharField(max_length=30, **_field_kwargs(glossary.SLOPE))
    failure_location = forms.ChoiceField(
        choices=[("", glossary.DEFAULT_WORDS["failure_location"]), *FailureLocation.choices],
        **_field_kwargs(glossary.FAILURE_LOCATION),
    )
    known_s = forms.CharField(max_length=30, **_field_kwargs(glossary.KNOWN_S))
    survival = forms.CharField(max_length=30, **_field_kwargs(glossary.SURVIVAL))
    confidence = forms.CharField(max_length=30, **_field_kwargs(glossary.CONFIDENCE))
    bound = forms.ChoiceField(
        choices=[(name, name) for name in BOUNDS], **_field_kwargs(glossary.BOUND, initial=ADJUSTED)
    )

    def choices(self) -> dict[str, Any]:
        """Return the chosen options, for submission.options_from.

        A preset value is dropped if the method takes no such option, as the user did not choose it.
        """
        chosen = {name: self.cleaned_data[name] for name in OptionsForm.base_fields}
        method = METHODS[chosen["method"] or DEFAULT_METHOD]
        for name, preset in (("runout_limit", PRESET_LIMIT), ("bound", ADJUSTED)):
            if chosen[name] == preset and not method.takes(name):
                del chosen[name]
        return chosen


class EvaluationForm(OptionsForm):
    """The options and mode of a new evaluation, and the tests to leave out."""

    mode = forms.ChoiceField(
        label="Evaluate",
        choices=Mode,
        initial=Mode.POOLED,
        help_text=term_of(Evaluation, "mode").meaning,
    )
    field_order = ["mode"]

    def unticked(self) -> dict[int, str]:
        """Return the reason typed for each unticked test, by test ID.

        A browser sends nothing for an unticked box, so the reason field shows that a test was
        listed. A test that was added to the series meanwhile is thus not taken as unticked.
        """
        return {
            id_field().clean(name.removeprefix(REASON_PREFIX)): str(self.data[name]).strip()
            for name in self.data
            if name.startswith(REASON_PREFIX)
            and USE_PREFIX + name.removeprefix(REASON_PREFIX) not in self.data
        }

    def clean(self) -> dict[str, Any]:
        if any(map(reason_error, self.unticked().values())):
            raise forms.ValidationError("Give each unticked test a reason; they are marked below.")
        return self.cleaned_data


def reason_error(reason: str) -> str:
    """Return the error message for an invalid reason to leave a test out, or "" if it is valid."""
    if not reason:
        return "Say why this test is left out."
    if len(reason) > MAX_REASON_LENGTH or "\0" in reason:
        return f"Give plain text of at most {MAX_REASON_LENGTH} characters."
    return ""


def initial_values(mode: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the form's initial values for a stored evaluation's mode and options."""
    numbers = {name: f"{v:.15g}" for name, v in options.items() if isinstance(v, int | float)}
    set_options = {name: value for name, value in options.items() if value is not None}
    return {"mode": mode, **set_options, **numbers}
