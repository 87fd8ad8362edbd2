"""The columns of the catalogue's tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from django.urls import reverse
from django.utils.html import format_html

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.conditions import typeset
from fatigue_db.catalogue.display import (
    CategoryResult,
    cap_text,
    category_results,
    category_summary,
    row_label,
    undecided_span,
)
from fatigue_db.catalogue.models import Detail, DetailCategory, Reevaluation
from fatigue_db.catalogue.series_category import category_rows, detail_values
from fatigue_db.catalogue.sketches import detail_sketch
from fatigue_db.common.glossary import Term, term_of
from fatigue_db.common.tables import TermColumn, field_column
from fatigue_db.common.text import count_text
from fatigue_db.pages.catalogue import glossary
from fatigue_db.pages.catalogue.holdings import DataCounts
from fatigue_db.records import sections
from fatigue_db.records.columns import Columns, column_of, lines, link, overview_columns
from fatigue_db.records.models import Series

# What a table's page says below a detail's categories, by the field of a row that calls for it.
ROW_REMARKS = {
    "interpolated": "interpolated",
    "size_factor": "with size factor",
    "cap_category": "with a cap",
}


def table_link(table: str) -> str:
    """Return an HTML link to the page of a catalogue table."""
    url = reverse("catalogue-table", args=[table])
    return format_html('<a href="{}">{}</a>', url, CatalogueTable(table).label)


def count_columns(counts_of: Callable[[Any], DataCounts]) -> Columns:
    """Return the columns that count sources, series and tests. `counts_of` gives a row's counts."""

    def count(term: Term, name: str) -> TermColumn:
        return TermColumn(
            term, lambda row: count_text(getattr(counts_of(row), name)), style="number"
        )

    return {
        "sources": count(glossary.SOURCE_COUNT, "sources"),
        "series": count(sections.SERIES_COUNT, "series"),
        "tests": count(sections.TEST_COUNT, "tests"),
    }


def table_columns() -> Columns:
    """Return the columns for the list of catalogue tables."""
    return {
        "table": TermColumn(
            term_of(Detail, "table"), lambda r: table_link(r["table"]), style="name"
        ),
        "details": TermColumn(glossary.DETAIL_COUNT, lambda row: row["details"], style="number"),
        "tested": TermColumn(glossary.DETAILS_WITH_DATA, lambda row: row["tested"], style="number"),
        **count_columns(lambda row: row["held"]),
    }


def detail_columns(counts: Mapping[str | None, DataCounts]) -> Columns:
    """Return the columns for the details of one table. `counts` is keyed by detail code."""

    def name(detail: Detail) -> str:
        return f"{detail.name} (withdrawn)" if detail.retired else detail.name

    def categories(detail: Detail, kind: str) -> str:
        rows = category_rows(detail)[kind]
        remarks = (text for field, text in ROW_REMARKS.items() if any(row[field] for row in rows))
        return lines([undecided_span(rows) or "none", *remarks])

    return {
        "code": TermColumn(term_of(Detail, "code"), lambda d: link(d, d.code), style="code strong"),
        "sketch": TermColumn(glossary.SKETCH, detail_sketch),
        "name": TermColumn(term_of(Detail, "name"), name, style="name"),
        "current": TermColumn(
            glossary.CURRENT, lambda d: categories(d, "categories"), style="steps"
        ),
        "proposed": TermColumn(
            glossary.PROPOSED, lambda d: categories(d, "proposed_categories"), style="steps"
        ),
        **count_columns(lambda detail: counts[detail.code]),
    }


def category_columns(rows: list[DetailCategory]) -> Columns:
    """Return the columns for a detail's categories.

    Columns that are empty in every row are left out, except the condition.
    """

    def text_column(name: str, show: Callable[[DetailCategory], str], style: str) -> TermColumn:
        return TermColumn(term_of(DetailCategory, name), show, style=style)

    columns = {name: field_column(DetailCategory, name) for name in glossary.CATEGORY_FIELDS} | {
        "category": text_column("category", lambda row: row_label(vars(row)), "number strong"),
        "condition": text_column(
            "condition", lambda row: typeset(row.condition) or "none", "prose"
        ),
        "size_factor": text_column("size_factor", lambda row: typeset(row.size_factor), "prose"),
        "cap_category": text_column("cap_category", lambda row: cap_text(vars(row)), "prose"),
    }
    return {
        name: column
        for name, column in columns.items()
        if name == "condition" or any(getattr(row, name) for row in rows)
    }


def reevaluation_columns(detail: Detail, symbol: str) -> Columns:
    """Return the columns for a detail's published re-evaluations. `symbol` is its stress symbol."""

    def others(row: Reevaluation) -> str:
        return lines(link(other, other.code) for other in row.details.all() if other != detail)

    columns = {name: field_column(Reevaluation, name) for name in glossary.REEVALUATION_FIELDS}
    for name in columns:
        if name.endswith("_count"):
            columns[name].show = partial(_count_of, name)
    strength = replace(term_of(Reevaluation, "strength"), label=f"{symbol}c [MPa]")
    return columns | {
        "strength": TermColumn(strength, lambda row: row.strength, style="number strong"),
        "others": TermColumn(glossary.ALSO_COVERS, others, style="code"),
    }


def _count_of(name: str, row: Reevaluation) -> str:
    return count_text(getattr(row, name))


def series_columns(detail: Detail) -> Columns:
    """Return the columns for a detail's series, with the category that applies to each."""
    rows = category_rows(detail)
    leading = "current" if rows["categories"] else "proposed"

    @cache
    def categories_of(series: Series) -> dict[str, CategoryResult]:
        return category_results(rows, detail_values(series, detail))

    def grounds(series: Series) -> str:
        found = categories_of(series)
        notes = found[leading]["notes"]
        if leading == "current" and (working := found["proposed"]["interpolation"]):
            notes = [*notes, f"Proposed: {working}"]
        return " ".join(notes)

    overview = overview_columns()
    return {
        "name": overview["name"],
        "sources": column_of(Series, "sources"),
        "tests": overview["tests"],
        "current": TermColumn(
            glossary.CURRENT, lambda s: category_summary(categories_of(s)["current"])
        ),
        "proposed": TermColumn(
            glossary.PROPOSED, lambda s: category_summary(categories_of(s)["proposed"])
        ),
        "grounds": TermColumn(glossary.GROUNDS, grounds, style="prose"),
    }
