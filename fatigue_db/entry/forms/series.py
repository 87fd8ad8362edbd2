"""The form for a series with its sources, parts, properties, spectrum and picture.

Also the form's page layout, and the hidden field that keeps an uploaded picture until the form is
saved.
"""

import base64
import copy
import hashlib
from collections import defaultdict
from itertools import groupby
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.core.signing import BadSignature, Signer
from django.utils.text import capfirst

from evaluation import EvaluationError
from evaluation.spectrum import WRITTEN_BLOCK
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.forms import detail_choices
from fatigue_db.catalogue.models import Detail, DetailProperty, Property, newly_proposed_details
from fatigue_db.common.filters import id_field
from fatigue_db.common.glossary import term_of
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.forms.base import RecordForm, form_text, form_texts, number_field
from fatigue_db.exchange.reading import UnreadableFileError
from fatigue_db.exchange.reading.spectra import inspect_spectrum
from fatigue_db.records import sections, services
from fatigue_db.records.models import NUMBERED_PARTS, Picture, Series, Source
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.records.pictures import MAX_UPLOAD_BYTES, validate_picture
from fatigue_db.records.plausibility import series_warnings

PASTE_HINT = "Or paste a table with the headings stress_range and cycles."
PROPERTY_PREFIX = "property-"
POSITIONS = range(1, MAX_PARTS + 1)
RELATION_OF = {model: relation for relation, model in NUMBERED_PARTS.items()}
DEFAULT_PROPERTIES = ("plate_thickness", "plate_width")
# Fields that refer to other records, and that the form builds itself.
REFERENCES = ("detail", "proposed_detail", "sources")
# Prefixes of the text in the hidden picture field.
STORED_PREFIX, UPLOAD_PREFIX = "stored:", "data:"
SALT = "uploaded picture"


def spectrum_text(text: str) -> str:
    """Convert a pasted table to the text form in which a series stores its spectrum.

    A single line, or text that already has that form, is returned unchanged.
    """
    if "\n" not in text or WRITTEN_BLOCK.match(text):
        return text
    try:
        parsed = inspect_spectrum(text.encode())
        if parsed.warnings and not parsed.problems:
            # This field cannot show the reader's warnings, so they count as errors.
            raise ValidationError([*parsed.warnings, PASTE_HINT])
        return parsed.spectrum().as_text()
    except (UnreadableFileError, EvaluationError) as error:
        raise ValidationError([*str(error).splitlines(), PASTE_HINT]) from None


def fields_of(model: Any) -> list[str]:
    """Return the names of the model's fields on this form, except the REFERENCES."""
    entries = (entry for section in sections.SERIES_SECTIONS for entry in section.fields)
    return [name for owner, name in entries if owner is model and name not in REFERENCES]


def part_prefix(relation: str, position: int) -> str:
    return f"{relation}-{position}-"


def proposed_detail_field(stored: Detail | None) -> forms.Field:
    """Return the field that offers the newly proposed details, and the series' stored one."""
    term = term_of(Series, "proposed_detail")
    details = dict.fromkeys(filter(None, [*newly_proposed_details().filter(retired=False), stored]))
    return forms.ChoiceField(
        choices=[("", "none"), *((detail.code, str(detail)) for detail in details)],
        required=False,
        label=term.label,
        help_text=term.meaning,
    )


def property_field(definition: Property, stored_choice: str | None = None) -> forms.Field:
    """Return a property's field. It offers the stored choice even if the catalogue dropped it."""
    if not definition.choices:
        return number_field(label=definition.term.label, required=False)
    texts = dict.fromkeys(filter(None, [*definition.choices, stored_choice]))
    return forms.TypedChoiceField(
        choices=[("", "not reported"), *zip(texts, texts, strict=True)],
        empty_value=None,
        label=definition.term.label,
        required=False,
    )


class SourcesField(forms.Field):
    widget = forms.MultipleHiddenInput

    def clean(self, value: Any) -> list[Source]:
        ids = list(dict.fromkeys(id_field().clean(pk) for pk in value or ()))
        by_id = Source.objects.in_bulk(ids)
        if missing := [pk for pk in ids if pk not in by_id]:
            raise ValidationError(f"There is no source with the ID {missing[0]} any more.")
        if not ids:
            raise ValidationError(services.NEEDS_A_SOURCE)
        return [by_id[pk] for pk in ids]


class SeriesForm(RecordForm):
    def build(self) -> None:
        detail, sources = term_of(Series, "detail"), term_of(Series, "sources")
        current_code = self.record.detail.code if self.record.detail else ""
        self.fields["detail"] = forms.ChoiceField(
            choices=[("", "unassigned"), *detail_choices(current_code)],
            required=False,
            label=detail.label,
            help_text=detail.meaning,
        )
        self.fields["sources"] = SourcesField(label=sources.label, help_text=sources.meaning)
        self.fields["proposed_detail"] = proposed_detail_field(self.record.proposed_detail)
        self.add_fields(Series, fields_of(Series))
        placement: Any = self.fields["placement"]
        placement.choices = [("", "nothing"), *placement.choices[1:]]
        self.fields["spectrum"].help_text = f"{self.fields['spectrum'].help_text} {PASTE_HINT}"
        for relation, model in NUMBERED_PARTS.items():
            for position in POSITIONS:
                self.add_fields(model, fields_of(model), part_prefix(relation, position))
        self.properties = {PROPERTY_PREFIX + p.key: p for p in Property.objects.all()}
        chosen = self.record.property_choices.all() if self.record.pk else []
        stored_choices = {row.definition_id: row.value for row in chosen}
        for name, definition in self.properties.items():
            self.fields[name] = property_field(definition, stored_choices.get(definition.pk))
        self.fields["picture"] = forms.CharField(
            label="Picture", required=False, widget=forms.HiddenInput
        )
        self.upload_errors: list[str] = []
        if self.is_bound:
            self._take_upload()

    @classmethod
    def stored(cls, record: Series) -> Values:
        values = form_texts(record, fields_of(Series))
        if record.pk is None:
            return values
        for relation, model in NUMBERED_PARTS.items():
            for part in getattr(record, relation).all():
                values |= form_texts(part, fields_of(model), part_prefix(relation, part.position))
        for rows in (record.property_values, record.property_choices):
            for key, value in rows.values_list("definition__key", "value"):
                values[PROPERTY_PREFIX + key] = form_text(value)
        return values | {
            "detail": record.detail.code if record.detail else "",
            "proposed_detail": record.proposed_detail.code if record.proposed_detail else "",
            "sources": [str(link.source_id) for link in record.source_links.all()],
            "picture": encode_stored_picture(record),
        }

    @classmethod
    def sent(cls, post: Any) -> Values:
        return super().sent(post) | {"sources": post.getlist("sources")}

    def full_label(self, name: str) -> str:
        relation, _, suffix = name.partition("-")
        label = super().full_label(name)
        if relation not in NUMBERED_PARTS:
            return label
        return f"{label} ({NUMBERED_PARTS[relation]._meta.verbose_name} {suffix[0]})"

    def clean_picture(self) -> Picture | None:
        if self.upload_errors:
            raise ValidationError(self.upload_errors)
        return decode_picture(self.cleaned_data["picture"])

    def clean_spectrum(self) -> str:
        return spectrum_text(self.cleaned_data["spectrum"])

    def clean(self) -> None:
        series = self.checked = self.fill(copy.copy(self.record), fields_of(Series))
        self._set_details(series)
        numbered = {relation: self._parts(relation) for relation in NUMBERED_PARTS}
        values = {
            definition: value
            for name, definition in self.properties.items()
            if (value := self.cleaned_data.get(name)) is not None
        }
        numbers = {entry: value for entry, value in values.items() if not entry.choices}
        choices = {entry: value for entry, value in values.items() if entry.choices}
        errors = services.property_errors(series, numbers) | services.choice_errors(series, choices)
        for key, messages in errors.items():
            self.add_error(PROPERTY_PREFIX + key, ValidationError(messages))
        sources = self.cleaned_data.get("sources", [])
        rows = {relation: list(parts.values()) for relation, parts in numbered.items()}
        self.parts = services.SeriesParts(sources, rows, numbers, choices)
        stored, prefixes = self.record if self.record.pk else None, list(numbered["materials"])
        for warning in series_warnings(series, sources, rows["materials"], stored):
            prefix = "" if warning.row is None else prefixes[warning.row]
            self.add_warning(prefix + warning.field, warning.message)

    def save(self) -> Series:
        series: Series = self.checked
        services.save_series(series, self.parts)
        if image := self.cleaned_data["picture"]:
            Picture(series=series, content_type=image.content_type, content=image.content).save()
        else:
            Picture.objects.filter(series=series).delete()
        return series

    def _set_details(self, series: Series) -> None:
        """Set the series' detail and proposed detail. A new detail replaces a placement."""
        series.detail, series.proposed_detail = (
            Detail.objects.filter(code=self.cleaned_data.get(name)).first()
            for name in ("detail", "proposed_detail")
        )
        if series.detail and series.placement:
            if series.detail == self.record.detail:
                self.add_error("placement", "To place it here, choose “unassigned” as its detail.")
            series.placement = None

    def _parts(self, relation: str) -> dict[str, Any]:
        """Build the parts of this relation that have any value, keyed by their field prefix."""
        model = NUMBERED_PARTS[relation]
        names = fields_of(model)
        prefixes = (part_prefix(relation, position) for position in POSITIONS)
        return {
            prefix: self.fill(model(), names, prefix)
            for prefix in prefixes
            if any(self.data.get(prefix + name) for name in names)
        }

    def _take_upload(self) -> None:
        """Apply an upload or a removal of the picture to the hidden picture field."""
        self.data = data = dict(self.data)
        if data.pop("remove_picture", None):
            data["picture"] = ""
        if file := self.files.get("upload"):
            try:
                data["picture"] = encode_uploaded_picture(file)
            except ValidationError as error:
                self.upload_errors = error.messages


def encode_stored_picture(series: Series) -> str:
    """Return the hidden field's text for the series' stored picture, or "" if it has none."""
    picture = Picture.objects.filter(pk=series.pk).first() if series.pk else None
    if picture is None:
        return ""
    return f"{STORED_PREFIX}{series.pk}:{hashlib.sha256(bytes(picture.content)).hexdigest()[:12]}"


def encode_uploaded_picture(file: UploadedFile) -> str:
    """Validate an uploaded picture, and return it as signed text for the hidden field."""
    picture = validate_picture(file.read(MAX_UPLOAD_BYTES + 1))
    content = base64.b64encode(picture.content).decode()
    # Signed, so that it needs no second check, which would compress a photograph again.
    return Signer(salt=SALT).sign(f"{UPLOAD_PREFIX}{picture.content_type};base64,{content}")


def decode_picture(text: str) -> Picture | None:
    """Return the picture that the hidden field's text stands for, or None if it is empty."""
    if not text:
        return None
    try:
        if text.startswith(STORED_PREFIX):
            return Picture.objects.get(pk=int(text.split(":")[1]))
        kind, content = Signer(salt=SALT).unsign(text).removeprefix(UPLOAD_PREFIX).split(";base64,")
    except (BadSignature, Picture.DoesNotExist, ValueError):
        raise ValidationError("The picture is gone. Choose it again, or remove it.") from None
    return Picture(content_type=kind, content=base64.b64decode(content))


def preview_url(text: str) -> str:
    """Return a data URL for the picture in the hidden field, or "" if there is none."""
    try:
        picture = decode_picture(text)
    except ValidationError:
        return ""
    if picture is None:
        return ""
    return f"data:{picture.content_type};base64,{base64.b64encode(picture.content).decode()}"


def layout(form: SeriesForm) -> dict[str, Any]:
    """Return the template context that arranges the form's fields into sections."""
    properties_by_detail = defaultdict(
        list, {"": [PROPERTY_PREFIX + key for key in DEFAULT_PROPERTIES]}
    )
    links = DetailProperty.objects.exclude(definition__retired=True)
    for code, key in links.values_list("detail__code", "definition__key"):
        properties_by_detail[code].append(PROPERTY_PREFIX + key)
    codes = [form["detail"].value() or "", *filter(None, [form["proposed_detail"].value()])]
    detail_properties = {name for code in codes for name in properties_by_detail.get(code, [])}
    ids = [int(pk) for pk in form["sources"].value() or () if pk.isdecimal() and len(pk) < 19]
    by_id = Source.objects.in_bulk(ids)
    return {
        "tables": CatalogueTable.choices,
        "cited": [by_id[pk] for pk in dict.fromkeys(ids) if pk in by_id],
        "sections": [(section, _blocks(form, section)) for section in sections.SERIES_SECTIONS],
        "properties": [
            (form[name], name in detail_properties or bool(form[name].value()))
            for name, definition in form.properties.items()
            if not definition.retired or form[name].value() or form[name].errors
        ],
        "properties_of_detail": properties_by_detail,
        "picture": preview_url(form["picture"].value() or ""),
    }


def _blocks(form: SeriesForm, section: sections.Section) -> list[dict[str, Any]]:
    """Group a section's fields into blocks.

    A block with a `title` is a second or third part, and is collapsed while it is empty.
    """
    blocks: list[dict[str, Any]] = []
    for model, entries in groupby(section.fields, key=lambda entry: entry[0]):
        names = [name for _, name in entries if name not in ("detail", "sources")]
        prefixes = (
            [part_prefix(RELATION_OF[model], position) for position in POSITIONS]
            if model in RELATION_OF
            else [""]
        )
        first, *further = ([form[prefix + name] for name in names] for prefix in prefixes)
        if blocks:
            blocks[0]["fields"] += first
        else:
            blocks.append({"fields": first})
        blocks += [
            {
                "title": f"{capfirst(model._meta.verbose_name)} {position}",
                "fields": fields,
                "open": any(field.value() for field in fields),
            }
            for position, fields in enumerate(further, start=2)
        ]
    return blocks
