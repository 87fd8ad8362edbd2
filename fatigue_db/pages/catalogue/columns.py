"""The columns of the catalogue's tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from operator import itemgetter
from typing import Any

from django.urls import reverse
from django.utils.html import format_html, format_html_join

from evaluation.wording import counted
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
from fatigue_db.catalogue.groups import GROUPS, DetailGroup, groups_of
from fatigue_db.catalogue.models import Detail, DetailCategory, Reevaluation
from fatigue_db.catalogue.series_category import category_rows, detail_values
from fatigue_db.catalogue.sketches import detail_sketch
from fatigue_db.common.glossary import term_of
from fatigue_db.common.tables import TermColumn, field_column
from fatigue_db.common.text import count_text
from fatigue_db.pages.catalogue import glossary
from fatigue_db.pages.catalogue.holdings import Held, Holding, Holdings
from fatigue_db.records.columns import Columns, column_of, lines, link, overview_columns
from fatigue_db.records.models import Series
from fatigue_db.records.search.assignment import WARNING_KINDS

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


def holding_link(holding: Holding, brief: bool = False) -> str:
    """Return the number of tests as a link to their search, above their series and sources."""
    if not holding.series:
        return "0"
    tests, series = count_text(holding.tests), counted(holding.series, "series", "series")
    url = f"{reverse('overview')}?{holding.search}"
    if brief:
        return format_html('<a href="{}" title="In {}">{}</a>', url, series, tests)
    more = f"{series}, {counted(holding.sources, 'source')}"
    return format_html('<a href="{}">{}</a> <div class="muted small">{}</div>', url, tests, more)


def count_columns(held_by: Callable[[Any], Held], brief: bool = False) -> Columns:
    """Return the columns of assigned and of suggested tests. `held_by` gives a row's holdings."""
    return {
        "assigned": TermColumn(
            glossary.ASSIGNED, lambda r: holding_link(held_by(r).assigned, brief), style="number"
        ),
        "suggested": TermColumn(
            glossary.SUGGESTED, lambda r: holding_link(held_by(r).suggested, brief), style="number"
        ),
    }


def overview_rows(holdings: Holdings) -> list[dict[str, Any]]:
    """Return a row for each catalogue table, for what lies beside them, and for their total."""
    groups = format_html('<a href="{}#groups">Groups across tables</a>', reverse("catalogue"))
    return [
        *(
            {"table": table, "name": table_link(table), "held": holdings.within_table(table)}
            for table in CatalogueTable.values
        ),
        {"name": groups, "held": holdings.across_tables()},
        {"name": "Outside the catalogue", "held": holdings.outside()},
        total_row(holdings.total()),
    ]


def total_row(held: Held) -> dict[str, Any]:
    return {"name": format_html("<b>{}</b>", "Total"), "held": held}


def table_columns(brief: bool = False) -> Columns:
    """Return the columns for `overview_rows`. Unless `brief`, the rows need their details too."""
    name = TermColumn(term_of(Detail, "table"), itemgetter("name"), style="name")
    terms = (
        {} if brief else {"details": glossary.DETAIL_COUNT, "tested": glossary.DETAILS_WITH_DATA}
    )
    details = {
        key: TermColumn(term, partial(_cell_or_blank, key), style="number")
        for key, term in terms.items()
    }
    return {"table": name, **details, **count_columns(itemgetter("held"), brief)}


def _cell_or_blank(key: str, row: Mapping[str, Any]) -> Any:
    # A dash would say "not reported".
    return row.get(key, " ")


def group_columns(holdings: Holdings) -> Columns:
    """Return the columns for a list of groups."""

    def details(group: DetailGroup) -> str:
        links = ((reverse("detail", args=[code]), code) for code in group.details)
        return format_html_join(", ", '<a href="{}">{}</a>', links)

    return {
        "group": TermColumn(glossary.GROUP, link, style="name"),
        "details": TermColumn(glossary.GROUP_DETAILS, details),
        **count_columns(holdings.just_groups),
    }


def member_columns() -> Columns:
    """Return the columns for what lies within a group: rows with `name`, `held` and `sketch`."""
    return {
        "name": TermColumn(glossary.PLACE, itemgetter("name"), style="name"),
        "sketch": TermColumn(glossary.SKETCH, partial(_cell_or_blank, "sketch")),
        **count_columns(itemgetter("held")),
    }


def detail_columns(holdings: Holdings) -> Columns:
    """Return the columns for the details of one table."""

    def name(detail: Detail) -> str:
        return f"{detail.name} (withdrawn)" if detail.retired else detail.name

    def categories(detail: Detail, kind: str) -> str:
        rows = category_rows(detail)[kind]
        remarks = (text for field, text in ROW_REMARKS.items() if any(row[field] for row in rows))
        return lines([undecided_span(rows) or "none", *remarks])

    def assigned(detail: Detail) -> str:
        also = holdings.of(proposed_detail=detail.code)
        return _with_more(holdings.just_detail(detail.code).assigned, also, "as proposed")

    def suggested(detail: Detail) -> str:
        also = holdings.just_groups(*groups_of(detail.code)).suggested
        return _with_more(holdings.just_detail(detail.code).suggested, also, "for its groups")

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
        "assigned": TermColumn(glossary.ASSIGNED, assigned, style="number"),
        "suggested": TermColumn(glossary.SUGGESTED, suggested, style="number"),
    }


def _with_more(holding: Holding, more: Holding, whose: str) -> str:
    """Return a holding's cell, with a line for tests that are counted in another row."""
    if not more.series:
        return holding_link(holding)
    return format_html(
        '<div>{}</div> <div class="muted small">({} {})</div>',
        holding_link(holding),
        holding_link(more, brief=True),
        whose,
    )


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

    return {
        **_series_basics(),
        "current": TermColumn(
            glossary.CURRENT, lambda s: category_summary(categories_of(s)["current"])
        ),
        "proposed": TermColumn(
            glossary.PROPOSED, lambda s: category_summary(categories_of(s)["proposed"])
        ),
        "grounds": TermColumn(glossary.GROUNDS, grounds, style="prose"),
    }


def _series_basics() -> Columns:
    overview = overview_columns()
    return {
        "name": overview["name"],
        "sources": column_of(Series, "sources"),
        "tests": overview["tests"],
    }


def placed_series_columns() -> Columns:
    """Return the columns for the series that people put within a group."""
    place = TermColumn(glossary.PLACE, lambda s: link(s.detail or GROUPS.get(s.placement)))
    return {**_series_basics(), "place": place}


def suggested_series_columns(with_place: bool) -> Columns:
    """Return the columns for series with a suggestion, and for the words that it rests on."""

    def place(series: Series) -> str:
        suggestion = series.suggestion
        return link(suggestion.detail_group or Detail(code=suggestion.detail), suggestion.detail)

    def words(series: Series) -> str:
        quoted = dict.fromkeys((g["words"], g["field"]) for g in series.suggestion.grounds)
        return format_html_join("", '<div>“{}” <span class="muted small">{}</span></div>', quoted)

    def warnings(series: Series) -> str:
        noted = series.suggestion.warnings
        return lines(f"{WARNING_KINDS.get(w['kind'], w['kind'])}: “{w['words']}”" for w in noted)

    return {
        **_series_basics(),
        **({"place": TermColumn(glossary.PLACE, place)} if with_place else {}),
        "words": TermColumn(glossary.WORDS, words, style="prose"),
        "warnings": TermColumn(glossary.WARNINGS, warnings),
    }
