"""Column definitions that display records, in tables and on a record's own page."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import cache
from typing import Any
from urllib.parse import quote

from django.db import models
from django.db.models import F, OuterRef, Subquery
from django.db.models.functions import Lower
from django.utils.html import format_html, format_html_join

from fatigue_db.catalogue.groups import GROUPS
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.glossary import model_field, term_of
from fatigue_db.common.tables import TermColumn, cell_style, field_column, field_text, sort_key
from fatigue_db.common.text import NOT_REPORTED
from fatigue_db.records import sections
from fatigue_db.records.models import (
    CYCLE_FIELDS,
    PreviousEvaluation,
    PropertyChoice,
    PropertyValue,
    Series,
    Source,
)
from fatigue_db.records.models.parts import NumberedPart
from fatigue_db.records.pictures import picture_tag
from fatigue_db.records.published import recomputed, recomputed_columns

Columns = dict[str, TermColumn]


def link(record: Any, text: object = None) -> str:
    """Return an HTML link to a record's page, or "" for None."""
    if record is None:
        return ""
    return format_html('<a href="{}">{}</a>', record.get_absolute_url(), text or record)


def lines(texts: Iterable[str]) -> str:
    """Return HTML with one line for each text, or "" if none of them is reported."""
    rows = [(text,) for text in texts]
    if all(text == NOT_REPORTED for (text,) in rows):
        return ""
    return format_html_join("", "<div>{}</div>", rows)


def id_column() -> TermColumn:
    return TermColumn(sections.RECORD_ID, lambda record: str(record.pk), F("pk"), "number")


def series_column(of_child: bool = False) -> TermColumn:
    """Return the column that links to a series. Set `of_child` if the rows belong to a series."""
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
    """Return the "4 of 10" tests column, for series annotated with `matching_count`."""
    return TermColumn(
        sections.TEST_COUNT,
        lambda series: f"{series.matching_count:,} of {series.test_count:,}",
        F("matching_count"),
        "number",
    )


def section_columns(section: sections.Section) -> Columns:
    return {name: column_of(model, name) for model, name in section.fields}


def published_columns() -> Columns:
    """Return the columns of previous evaluations, including our recomputed values.

    Fetch the rows with `prefetch_for_recomputing`.
    """
    recomputed_values = cache(lambda row: asdict(recomputed(row)))
    return section_columns(sections.PREVIOUS) | recomputed_columns(recomputed_values)


def fatigue_test_columns(is_given: Callable[[str], bool]) -> Columns:
    """Return the columns of a table of tests.

    The cycle and doubt columns are included only if `is_given(name)`: some test has a value there.
    """
    return {
        name: column
        for name, column in section_columns(sections.TESTS).items()
        if name not in (*CYCLE_FIELDS.values(), "doubt") or is_given(name)
    }


def column_of(model: type[models.Model], name: str) -> TermColumn:
    """Return the column that displays a model field."""
    term = term_of(model, name)
    if issubclass(model, NumberedPart):
        return _part_column(model, name)
    if (model, name) == (Series, "name"):
        return series_column()
    if (model, name) == (Series, "detail"):
        return TermColumn(term, _detail_link, F("detail__position"), "code")
    if (model, name) == (Series, "proposed_detail"):
        return TermColumn(
            term, lambda s: _code_link(s.proposed_detail), F("proposed_detail__position"), "code"
        )
    if (model, name) == (Series, "sources"):
        return TermColumn(term, lambda s: lines(map(link, s.cited_sources)), style="name")
    if (model, name) == (PreviousEvaluation, "source"):
        return TermColumn(term, lambda row: link(row.source), Lower("source__authors"), "name")
    if (model, name) == (Source, "title"):
        return TermColumn(term, lambda source: link(source, source.title), Lower("title"), "prose")
    if (model, name) == (Source, "doi"):
        return TermColumn(term, _doi_link, style="prose")
    if (model, name) == (Source, "url"):
        return TermColumn(term, _url_link, style="prose")
    return field_column(model, name)


def property_column(definition: Property) -> TermColumn:
    """Return the column with each series' value of a property."""
    model: Any = PropertyChoice if definition.choices else PropertyValue

    def value(series: Series) -> float | str | None:
        rows: Any = series.property_choices if definition.choices else series.property_values
        return next((row.value for row in rows.all() if row.definition_id == definition.pk), None)

    stored = model.objects.filter(series=OuterRef("pk"), definition=definition).values("value")
    style = "" if definition.choices else "number"
    return TermColumn(definition.term, value, Subquery(stored), style)


def _part_column(model: Any, name: str) -> TermColumn:
    """Return a column with one line for each part of a series. It sorts by the first part."""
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


def _detail_link(series: Series) -> str:
    """Return the detail, or else where a person placed the series, or else the suggestion."""
    if series.detail:
        return _code_link(series.detail)
    if series.placement:
        return link(GROUPS.get(series.placement)) or series.get_placement_display()
    suggestion = getattr(series, "suggestion", None)
    if not (suggestion and suggestion.verdict):
        return "unassigned"
    return format_html('unassigned <div class="muted small">suggested: {}</div>', suggestion.place)


def _code_link(detail: Detail | None) -> str:
    if detail is None:
        return ""
    url = detail.get_absolute_url()
    return format_html('<a href="{}" title="{}">{}</a>', url, detail.name, detail.code)


def _doi_link(source: Source) -> str:
    return _external_link(f"https://doi.org/{quote(source.doi)}", source.doi)


def _url_link(source: Source) -> str:
    # Even a row that bypassed validation must not become a javascript: link.
    is_web = source.url.lower().startswith(("http://", "https://"))
    return _external_link(source.url, source.url) if is_web else source.url


def _external_link(url: str, text: str) -> str:
    return format_html('<a href="{}" rel="noreferrer">{}</a>', url, text) if text else ""
