"""A detail's rows of categories as JSON, and the correction of those that evaluations stored."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from fatigue_db.catalogue.models import DetailCategory
from fatigue_db.environment import read_fixture

JsonObject = Mapping[str, Any]

# The fields of a row that decide or qualify a category.
ROW_FIELDS = (
    *("category", "starred", "condition", "wording", "slope", "size_factor", "interpolated"),
    *("cap_category", "cap_slope", "limits", "unsettled_symbol", "note"),
)
# The keys of a detail's rows in its JSON form, and in the fixture.
KINDS = {"categories": "categories", "proposed_categories": "proposed"}


def corrected(detail: JsonObject) -> JsonObject:
    """Return a detail's JSON form with rows that can be relied on.

    An evaluation keeps a copy of its details. The copies of release 0.1.0 have known faults, and
    are recognised by the fields that they lack. They get the fixture's rows, and the key
    `corrected` says whether these differ. Any other detail is returned as it is.
    """
    if all("interpolated" in row for kind in KINDS for row in detail[kind]):
        return detail
    stored = {kind: [_complete(row) for row in detail[kind]] for kind in KINDS}
    rows = _fixture_rows().get(detail["code"], stored)
    return {**detail, **rows, "corrected": _meaning(rows) != _meaning(stored)}


@cache
def _fixture_rows() -> dict[str, dict[str, list[JsonObject]]]:
    return {
        entry["code"]: {
            kind: [_complete(row) for row in entry.get(key, ())] for kind, key in KINDS.items()
        }
        for entry in read_fixture("catalogue")["details"]
    }


def _complete(row: JsonObject) -> JsonObject:
    """Return the row with the model's default for each field that it lacks."""
    model = DetailCategory(**row)
    return {name: getattr(model, name) for name in (*ROW_FIELDS, "basis")}


def _meaning(rows: JsonObject) -> list[list[Any]]:
    return [[kind, *(row[name] for name in ROW_FIELDS)] for kind in KINDS for row in rows[kind]]
