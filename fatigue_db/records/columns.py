"""The columns that show the records, in tables and on a record's own page."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import cache
from typing import Any
from urllib.parse import quote

from django.db import models
from django.db.models import F, OuterRef, Subquery
from django.db.models.functions import Lower
from django.utils.html import format_html, format_html_join

from fatigue_db.catalogue.models import Property
from fatigue_db.common.glossary import model_field, term_of
from fatigue_db.common.tables import TermColumn, cell_style, field_column, field_text, sort_key
from fatigue_db.common.text import NOT_REPORTED
from fatigue_db.records import sections
from fatigue_db.records.models import (
    CYCLE_FIELDS,
    PreviousEvaluation,
    PropertyValue,
    Series,
    Source,
)
from fatigue_db.records.models.parts import NumberedPart
from fatigue_db.records.pictures import picture_tag
from fatigue_db.records.published import recomputed, recomputed_columns

Columns = dict[str, TermColumn]


def link(record: Any, text: object = None) -> str:
    if record is None:
        return ""
    return format_html('<a href="{}">{}</a>', record.get_absolute_url(), text or record)


def lines(texts: Iterable[str]) -> str:
    rows = [(text,) for text in texts]
    if all(text == NOT_REPORTED for (text,) in rows):
        return ""
    return format_html_join("", "<div>{}</div>", rows)


def id_column() -> TermColumn:
    return TermColumn(sections.RECORD_ID, lambda record: str(record.pk), F("pk"), "number")


def series_column(of_child: bool = False) -> TermColumn:
    return TermColumn(
        term_of(Series, "name"),
        lambda record: link(record.series if of_child else record),
        Lower("series__name" if of_child else "name"),
        "name",
    )


def overview_columns() -> Columns:
    return {
        "pick": TermColumn(sections.PICK, _checkbox, style="pick"),
        "id": id_column(),
        "name": series_column(),
        "description": column_of(Series, "description"),
        "detail": column_of(Series, "detail"),
        "tests": TermColumn(sections.TEST_COUNT, lambda s: s.test_count, F("test_count"), "number"),
        "picture": TermColumn(sections.PICTURE, picture_tag),
    }


def matching_tests_column() -> TermColumn:
    """For series that carry `matching_count`."""
    return TermColumn(
        sections.TEST_COUNT,
        lambda series: f"{series.matching_count:,} of {series.test_count:,}",
        F("matching_count"),
        "number",
    )


def section_columns(section: sections.Section) -> Columns:
    return {name: column_of(model, name) for model, name in section.fields}


def published_columns() -> Columns:
    """For previous evaluations that come with their tests."""
    ours = cache(lambda row: asdict(recomputed(row)))
    return section_columns(sections.PREVIOUS) | recomputed_columns(ours)


def fatigue_test_columns(is_given: Callable[[str], bool]) -> Columns:
    """The tests' columns, without those of criteria and doubts that no test has."""
    return {
        name: column
        for name, column in section_columns(sections.TESTS).items()
        if name not in (*CYCLE_FIELDS.values(), "doubt") or is_given(name)
    }


def column_of(model: type[models.Model], name: str) -> TermColumn:
    term = term_of(model, name)
    if issubclass(model, NumberedPart):
        return _part_column(model, name)
    if (model, name) == (Series, "name"):
        return series_column()
    if (model, name) == (Series, "detail"):
        return TermColumn(term, _detail, F("detail__position"), "code")
    if (model, name) == (Series, "sources"):
        return TermColumn(term, lambda s: lines(map(link, s.cited_sources)), style="name")
    if (model, name) == (PreviousEvaluation, "source"):
        return TermColumn(term, lambda row: link(row.source), Lower("source__authors"), "name")
    if (model, name) == (Source, "title"):
        return TermColumn(term, lambda source: link(source, source.title), Lower("title"), "prose")
    if (model, name) == (Source, "doi"):
        return TermColumn(term, _doi, style="prose")
    if (model, name) == (Source, "url"):
        return TermColumn(term, _url, style="prose")
    return field_column(model, name)


def property_column(definition: Property) -> TermColumn:
    def value(series: Series) -> float | None:
        values = series.property_values.all()
        return next((row.value for row in values if row.definition_id == definition.pk), None)

    stored = PropertyValue.objects.filter(series=OuterRef("pk"), definition=definition)
    return TermColumn(definition.term, value, Subquery(stored.values("value")), "number")


def _part_column(model: Any, name: str) -> TermColumn:
    """One line for each part of a series; sorts by the first part."""
    relation = model.series.field.remote_field.related_name
    field = model_field(model, name)
    first = Subquery(model.objects.filter(series=OuterRef("pk")).values(name)[:1])
    return TermColumn(
        term_of(model, name),
        lambda series: lines(field_text(part, name) for part in getattr(series, relation).all()),
        sort_key(field, first),
        cell_style(field),
    )


def _checkbox(series: Series) -> str:
    return format_html(
        '<input type="checkbox" name="series" value="{}" form="picked" autocomplete="off" '
        'aria-label="Pick {}">',
        series.pk,
        series,
    )


def _detail(series: Series) -> str:
    if series.detail is None:
        return "unassigned"
    return format_html(
        '<a href="{}" title="{}">{}</a>',
        series.detail.get_absolute_url(),
        series.detail.name,
        series.detail.code,
    )


def _doi(source: Source) -> str:
    return _outside_link(f"https://doi.org/{quote(source.doi)}", source.doi)


def _url(source: Source) -> str:
    # A row written past validation must still not become a javascript: link.
    is_web = source.url.lower().startswith(("http://", "https://"))
    return _outside_link(source.url, source.url) if is_web else source.url


def _outside_link(address: str, text: str) -> str:
    return format_html('<a href="{}" rel="noreferrer">{}</a>', address, text) if text else ""
