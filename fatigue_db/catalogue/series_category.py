"""Work out the detail category of a stored series."""

from typing import Any, Protocol

from fatigue_db.catalogue.display import category_results
from fatigue_db.catalogue.models import Detail, DetailCategory
from fatigue_db.catalogue.rows import ROW_FIELDS

# Prefetch these on a list of series, and series_category() makes no queries.
CATEGORY_RELATIONS = (
    *("detail__categories", "detail__property_links__definition"),
    *("proposed_detail__categories", "proposed_detail__property_links__definition"),
    *("property_values", "property_choices"),
)
NO_DETAIL: dict[str, Any] = {"categories": [], "proposed_categories": [], "properties": []}


class DescribedSeries(Protocol):
    """The attributes needed from a Series, which the catalogue may not import."""

    @property
    def detail(self) -> Any: ...

    @property
    def proposed_detail(self) -> Any: ...

    @property
    def property_values(self) -> Any: ...

    @property
    def property_choices(self) -> Any: ...


def series_category(series: DescribedSeries) -> dict[str, Any] | None:
    """Return the `current` and `proposed` category results as JSON, or None without any detail.

    A series that counts for a proposed detail too has that one's result under `proposed_detail`.
    """
    detail, other = series.detail, series.proposed_detail
    if detail is None and other is None:
        return None
    results = _results(series, detail) if detail else category_results(NO_DETAIL, {})
    if other:
        results["proposed_detail"] = {"code": other.code, **_results(series, other)["proposed"]}
    return results


def _results(series: DescribedSeries, detail: Detail) -> dict[str, Any]:
    return category_results(category_rows(detail), detail_values(series, detail))


def detail_values(series: DescribedSeries, detail: Detail) -> dict[str, float | str]:
    """Return the series' numbers and choices for the detail's properties, by key."""
    keys = {definition.pk: definition.key for definition in detail.all_properties}
    rows = list(series.property_values.all())
    if detail.choice_properties:
        rows += series.property_choices.all()
    return {keys[row.definition_id]: row.value for row in rows if row.definition_id in keys}


def category_rows(detail: Detail) -> dict[str, Any]:
    """Return the part of a detail's JSON form that decides a category.

    Unlike the full serializer, this is fast enough for long lists.
    """

    def as_json(rows: list[DetailCategory]) -> list[dict[str, Any]]:
        return [{name: getattr(row, name) for name in ROW_FIELDS} for row in rows]

    return {
        "categories": as_json(detail.current_categories),
        "proposed_categories": as_json(detail.proposed_categories),
        "properties": [
            {"key": entry.key, "symbol": entry.symbol, "label": entry.label}
            for entry in detail.properties
        ],
    }
