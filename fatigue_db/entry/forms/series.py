"""The form for a series with its sources, parts, properties and picture."""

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
from fatigue_db.catalogue.models import Detail, DetailProperty, Property
from fatigue_db.common.filters import id_field
from fatigue_db.common.glossary import term_of
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.forms.base import RecordForm, form_text, number_field, texts_of
from fatigue_db.exchange.reading import UnreadableFileError
from fatigue_db.exchange.reading.spectra import inspect_spectrum
from fatigue_db.records import sections, services
from fatigue_db.records.models import NUMBERED_PARTS, Picture, Series, Source
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.records.pictures import MAX_UPLOAD_BYTES, checked_picture
from fatigue_db.records.plausibility import series_doubts

PASTING = "Or paste a table with the headings stress_range and cycles."


def spectrum_text(given: str) -> str:
    """In the form that the series keeps. One that has this form stays as it was typed."""
    if "\n" not in given or WRITTEN_BLOCK.match(given):
        return given
    try:
        read = inspect_spectrum(given.encode())
        if read.warnings and not read.problems:
            # This form has no place for a warning, so it takes only what is certain.
            raise ValidationError([*read.warnings, PASTING])
        return read.spectrum().as_text()
    except (UnreadableFileError, EvaluationError) as error:
        raise ValidationError([*str(error).splitlines(), PASTING]) from None


PROPERTY_PREFIX = "property-"
POSITIONS = range(1, MAX_PARTS + 1)


def fields_of(model: Any) -> list[str]:
    every = (entry for section in sections.SERIES_SECTIONS for entry in section.fields)
    return [name for owner, name in every if owner is model and name not in ("detail", "sources")]


def part_prefix(relation: str, position: int) -> str:
    return f"{relation}-{position}-"


class SourcesField(forms.Field):
    widget = forms.MultipleHiddenInput

    def clean(self, value: Any) -> list[Source]:
        ids = list(dict.fromkeys(id_field().clean(pk) for pk in value or ()))
        found = Source.objects.in_bulk(ids)
        if missing := [pk for pk in ids if pk not in found]:
            raise ValidationError(f"There is no source with the ID {missing[0]} any more.")
        if not ids:
            raise ValidationError(services.NEEDS_A_SOURCE)
        return [found[pk] for pk in ids]


class SeriesForm(RecordForm):
    def build(self) -> None:
        detail, sources = term_of(Series, "detail"), term_of(Series, "sources")
        own_code = self.record.detail.code if self.record.detail else ""
        self.fields["detail"] = forms.ChoiceField(
            choices=[("", "unassigned"), *detail_choices(own_code)],
            required=False,
            label=detail.label,
            help_text=detail.meaning,
        )
        self.fields["sources"] = SourcesField(label=sources.label, help_text=sources.meaning)
        self.add_fields(Series, fields_of(Series))
        self.fields["spectrum"].help_text = f"{self.fields['spectrum'].help_text} {PASTING}"
        for relation, model in NUMBERED_PARTS.items():
            for position in POSITIONS:
                self.add_fields(model, fields_of(model), part_prefix(relation, position))
        self.properties = {PROPERTY_PREFIX + p.key: p for p in Property.objects.all()}
        for name, definition in self.properties.items():
            self.fields[name] = number_field(label=definition.term.label, required=False)
        self.fields["picture"] = forms.CharField(
            label="Picture", required=False, widget=forms.HiddenInput
        )
        self.upload_problems: list[str] = []
        if self.is_bound:
            self._take_upload()

    @classmethod
    def stored(cls, record: Series) -> Values:
        values = texts_of(record, fields_of(Series))
        if record.pk is None:
            return values
        for relation, model in NUMBERED_PARTS.items():
            for part in getattr(record, relation).all():
                values |= texts_of(part, fields_of(model), part_prefix(relation, part.position))
        for row in record.property_values.select_related("definition"):
            values[PROPERTY_PREFIX + row.definition.key] = form_text(row.value)
        return values | {
            "detail": record.detail.code if record.detail else "",
            "sources": [str(link.source_id) for link in record.source_links.all()],
            "picture": stored_picture(record),
        }

    @classmethod
    def sent(cls, post: Any) -> Values:
        return super().sent(post) | {"sources": post.getlist("sources")}

    def full_label(self, name: str) -> str:
        relation, _, rest = name.partition("-")
        label = super().full_label(name)
        if relation not in NUMBERED_PARTS:
            return label
        return f"{label} ({NUMBERED_PARTS[relation]._meta.verbose_name} {rest[0]})"

    def clean_picture(self) -> Picture | None:
        if self.upload_problems:
            raise ValidationError(self.upload_problems)
        return carried_picture(self.cleaned_data["picture"])

    def clean_spectrum(self) -> str:
        return spectrum_text(self.cleaned_data["spectrum"])

    def clean(self) -> None:
        series = self.checked = self.fill(copy.copy(self.record), fields_of(Series))
        series.detail = Detail.objects.filter(code=self.cleaned_data.get("detail")).first()
        numbered = {relation: self._parts(relation) for relation in NUMBERED_PARTS}
        values = {
            definition: value
            for name, definition in self.properties.items()
            if (value := self.cleaned_data.get(name)) is not None
        }
        for key, causes in services.property_errors(series, values).items():
            self.add_error(PROPERTY_PREFIX + key, ValidationError(causes))
        sources = self.cleaned_data.get("sources", [])
        rows = {relation: list(parts.values()) for relation, parts in numbered.items()}
        self.parts = services.SeriesParts(sources, rows, values)
        stored, prefixes = self.record if self.record.pk else None, list(numbered["materials"])
        for doubt in series_doubts(series, sources, rows["materials"], stored):
            prefix = "" if doubt.row is None else prefixes[doubt.row]
            self.doubt(prefix + doubt.field, doubt.message)

    def save(self) -> Series:
        series: Series = self.checked
        services.save_series(series, self.parts)
        if chosen := self.cleaned_data["picture"]:
            Picture(series=series, content_type=chosen.content_type, content=chosen.content).save()
        else:
            Picture.objects.filter(series=series).delete()
        return series

    def _parts(self, relation: str) -> dict[str, Any]:
        """Those with any value, by their prefix."""
        model = NUMBERED_PARTS[relation]
        names = fields_of(model)
        prefixes = (part_prefix(relation, position) for position in POSITIONS)
        return {
            prefix: self.fill(model(), names, prefix)
            for prefix in prefixes
            if any(self.data.get(prefix + name) for name in names)
        }

    def _take_upload(self) -> None:
        self.data = data = dict(self.data)
        if data.pop("remove_picture", None):
            data["picture"] = ""
        if file := self.files.get("upload"):
            try:
                data["picture"] = uploaded_picture(file)
            except ValidationError as error:
                self.upload_problems = error.messages


STORED, NEW = "stored:", "data:"
SALT = "uploaded picture"


def stored_picture(series: Series) -> str:
    picture = Picture.objects.filter(pk=series.pk).first() if series.pk else None
    if picture is None:
        return ""
    return f"{STORED}{series.pk}:{hashlib.sha256(bytes(picture.content)).hexdigest()[:12]}"


def uploaded_picture(file: UploadedFile) -> str:
    picture = checked_picture(file.read(MAX_UPLOAD_BYTES + 1))
    content = base64.b64encode(picture.content).decode()
    # Signed, so that it needs no second check, which would compress a photograph again.
    return Signer(salt=SALT).sign(f"{NEW}{picture.content_type};base64,{content}")


def carried_picture(text: str) -> Picture | None:
    if not text:
        return None
    try:
        if text.startswith(STORED):
            return Picture.objects.get(pk=int(text.split(":")[1]))
        kind, content = Signer(salt=SALT).unsign(text).removeprefix(NEW).split(";base64,")
    except (BadSignature, Picture.DoesNotExist, ValueError):
        raise ValidationError("The picture is gone. Choose it again, or remove it.") from None
    return Picture(content_type=kind, content=base64.b64decode(content))


def preview_address(text: str) -> str:
    try:
        picture = carried_picture(text)
    except ValidationError:
        return ""
    if picture is None:
        return ""
    return f"data:{picture.content_type};base64,{base64.b64encode(picture.content).decode()}"


RELATION_OF = {model: relation for relation, model in NUMBERED_PARTS.items()}
WITHOUT_A_DETAIL = ("plate_thickness", "plate_width")


def layout(form: SeriesForm) -> dict[str, Any]:
    of_detail = defaultdict(list, {"": [PROPERTY_PREFIX + key for key in WITHOUT_A_DETAIL]})
    for code, key in DetailProperty.objects.values_list("detail__code", "definition__key"):
        of_detail[code].append(PROPERTY_PREFIX + key)
    wanted = of_detail.get(form["detail"].value() or "", [])
    ids = [int(pk) for pk in form["sources"].value() or () if pk.isdecimal() and len(pk) < 19]
    found = Source.objects.in_bulk(ids)
    return {
        "tables": CatalogueTable.choices,
        "cited": [found[pk] for pk in dict.fromkeys(ids) if pk in found],
        "sections": [(section, _blocks(form, section)) for section in sections.SERIES_SECTIONS],
        "properties": [
            (form[name], name in wanted or bool(form[name].value())) for name in form.properties
        ],
        "properties_of_detail": of_detail,
        "picture": preview_address(form["picture"].value() or ""),
    }


def _blocks(form: SeriesForm, section: sections.Section) -> list[dict[str, Any]]:
    """A block with a `title` is a second or third part, folded while it is empty."""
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
