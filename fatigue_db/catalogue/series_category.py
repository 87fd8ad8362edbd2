"""The category of a stored series."""

from typing import Any, Protocol

from fatigue_db.catalogue.display import ROW_FIELDS, findings
from fatigue_db.catalogue.models import Detail, DetailCategory

# Prefetched on a list of series, these spare series_category every query.
CATEGORY_RELATIONS = ("detail__categories", "detail__property_links__definition", "property_values")


class DescribedSeries(Protocol):
    """What is needed of a series, whose model the catalogue may not import."""

    @property
    def detail(self) -> Any: ...

    @property
    def property_values(self) -> Any: ...


def series_category(series: DescribedSeries) -> dict[str, Any] | None:
    """The findings `current` and `proposed` as plain JSON; None without a detail."""
    if series.detail is None:
        return None
    return findings(category_rows(series.detail), detail_values(series, series.detail))


def detail_values(series: DescribedSeries, detail: Detail) -> dict[str, float]:
    """The series' values of the detail's properties, by key."""
    keys = {definition.pk: definition.key for definition in detail.properties}
    held = series.property_values.all()
    return {keys[row.definition_id]: row.value for row in held if row.definition_id in keys}


def category_rows(detail: Detail) -> dict[str, Any]:
    """The part of a detail's JSON form that decides a category; cheap enough for long lists."""

    def plain(rows: list[DetailCategory]) -> list[dict[str, Any]]:
        return [{name: getattr(row, name) for name in ROW_FIELDS} for row in rows]

    return {
        "categories": plain(detail.current_categories),
        "proposed_categories": plain(detail.proposed_categories),
        "properties": [
            {"key": entry.key, "symbol": entry.symbol, "label": entry.label}
            for entry in detail.properties
        ],
    }
