"""The forms for a source, and for a previous evaluation."""

import copy
from typing import Any

from django import forms

from fatigue_db.common.glossary import term_of
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.forms.base import RecordForm, form_texts
from fatigue_db.records import sections
from fatigue_db.records.models import PreviousEvaluation, Source
from fatigue_db.records.plausibility import source_warnings
from fatigue_db.records.services import lock_sources

SOURCE_FIELDS = [name for _, name in sections.SOURCES.fields]
PREVIOUS_FIELDS = [name for _, name in sections.PREVIOUS.fields if name != "source"]


class SourceForm(RecordForm):
    def build(self) -> None:
        self.add_fields(Source, SOURCE_FIELDS)
        self.fields["url"].widget = forms.TextInput()
        self.similar: list[Source] = []

    @classmethod
    def stored(cls, record: Source) -> Values:
        return form_texts(record, SOURCE_FIELDS)

    def clean(self) -> None:
        self.checked = self.fill(copy.copy(self.record), SOURCE_FIELDS)
        for similar_source, warning in source_warnings(
            self.checked, self.record if self.record.pk else None
        ):
            self.similar.append(similar_source)
            self.add_warning(warning.field, warning.message)


class PreviousEvaluationForm(RecordForm):
    def build(self) -> None:
        term = term_of(PreviousEvaluation, "source")
        self.fields["source"] = forms.ModelChoiceField(
            Source.objects.order_by("authors", "year"),
            required=False,
            empty_label="not reported",
            label=term.label,
            help_text=term.meaning,
        )
        self.fields["source"].label_from_instance = (  # type: ignore[attr-defined]
            lambda source: f"{source}: {source.title[:70]}"
        )
        self.add_fields(PreviousEvaluation, PREVIOUS_FIELDS)

    @classmethod
    def stored(cls, record: PreviousEvaluation) -> Values:
        return {"source": str(record.source_id or ""), **form_texts(record, PREVIOUS_FIELDS)}

    def clean(self) -> None:
        self.checked = self.fill(copy.copy(self.record), PREVIOUS_FIELDS)
        self.checked.source = self.cleaned_data.get("source")
        if not self.errors and not (self.checked.strength_50 or self.checked.strength_95):
            self.add_warning("strength_95", "No strength is given.")

    def save(self) -> Any:
        lock_sources([self.checked.source] if self.checked.source else [])
        return super().save()
