"""Sortable, paginated tables whose headings link to their explanations."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import django_tables2 as tables
from django.db import models
from django.db.models import F, QuerySet
from django.db.models.functions import Lower, NullIf
from django.http import HttpRequest
from django_tables2.data import TableListData

from fatigue_db.common.glossary import Term, model_field, term_of
from fatigue_db.common.text import NOT_REPORTED, value_text

ROWS_PER_PAGE = 50


class TermColumn(tables.Column):
    """A column headed by a glossary term.

    `show` returns the cell for a row. `sort_by` is a query expression, and `style` is CSS classes.
    """

    empty_values = ()

    def __init__(
        self, term: Term, show: Callable[[Any], object], sort_by: Any = None, style: str = ""
    ) -> None:
        # Without an accessor, each row would fetch the attribute named like the column.
        super().__init__(accessor="pk", verbose_name=term.label, orderable=sort_by is not None)
        self.term, self.show, self.sort_by, self.style = term, show, sort_by, style

    def render(self, record: Any) -> str:
        shown = self.show(record)
        return shown if isinstance(shown, str) and shown else value_text(shown)

    def order(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        direction = self.sort_by.desc if is_descending else self.sort_by.asc
        # The primary key breaks ties, so that no row shows on two pages or on none.
        return queryset.order_by(direction(nulls_last=True), "pk"), True


def field_text(record: models.Model, name: str) -> str:
    """Return a field's value as display text, with the label in place of a stored choice."""
    value = getattr(record, name)
    labels = dict(model_field(type(record), name).flatchoices)
    return value_text(labels.get(value, value))


def sort_key(field: models.Field, expression: Any) -> Any:
    """Return the expression to sort by. Text ignores case, and empty text sorts as unknown."""
    if isinstance(field, models.CharField):
        return NullIf(Lower(expression), models.Value(""))
    return expression


def cell_style(field: models.Field) -> str:
    """Return the CSS class for a field's cells."""
    if isinstance(field, models.FloatField | models.IntegerField):
        return "number"
    return "prose" if (field.max_length or 0) > 200 else ""


def field_column(model: type[models.Model], name: str) -> TermColumn:
    """Return a sortable column for a model field."""
    field = model_field(model, name)
    return TermColumn(
        term_of(model, name),
        show=lambda record: field_text(record, name),
        sort_by=sort_key(field, F(name)),
        style=cell_style(field),
    )


def build_table(
    request: HttpRequest,
    rows: Iterable[Any],
    columns: dict[str, TermColumn],
    *,
    prefix: str = "",
    per_page: int | None = ROWS_PER_PAGE,
    empty: str = "Nothing to show.",
) -> tables.Table:
    """Return a table that is sorted and paginated as the URL's parameters say.

    `prefix` separates the parameters of several tables on one page. Only a queryset can be sorted;
    a list keeps its order.
    """
    if not isinstance(rows, QuerySet):
        for column in columns.values():
            column.orderable = False
    table = tables.Table(
        # django-tables2 would copy a bare sequence, and so compute every row of a lazy one.
        TableListData(rows) if isinstance(rows, Sequence) else rows,
        extra_columns=list(columns.items()),
        prefix=prefix,
        empty_text=empty,
    )
    if sort := request.GET.get(table.prefixed_order_by_field):
        table.order_by = [sort]
    if per_page:
        table.paginate(per_page=per_page)
        table.page = table.paginator.get_page(request.GET.get(table.prefixed_page_field))
    return table


def facts(record: Any, columns: Iterable[TermColumn]) -> dict[str, list[Any]]:
    """Split one record's cells into "known" (term, cell) pairs and "unknown" terms."""
    cells = [(column.term, column.render(record)) for column in columns]
    known = [(term, cell) for term, cell in cells if cell != NOT_REPORTED]
    return {"known": known, "unknown": [term for term, cell in cells if cell == NOT_REPORTED]}
