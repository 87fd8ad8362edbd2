"""The form in which a curator gives a verdict on a pair."""

from typing import Any

from django import forms

from fatigue_db.duplicates.models import MAX_REMARK_LENGTH, Status


class VerdictForm(forms.Form):
    status = forms.ChoiceField(choices=Status.choices)
    original = forms.IntegerField(required=False)
    remark = forms.CharField(max_length=MAX_REMARK_LENGTH, required=False)
    version = forms.CharField()

    def clean(self) -> dict[str, Any]:
        # One of the radio buttons is always sent, whichever button was pressed.
        if self.cleaned_data.get("status") != Status.CONFIRMED:
            self.cleaned_data["original"] = None
        return self.cleaned_data
