"""Groups of details that a short description of the specimens cannot tell apart."""

from collections.abc import Collection
from dataclasses import dataclass

from django.http import Http404
from django.urls import reverse

from fatigue_db.environment import read_fixture

# The placement of a series that belongs to no detail of the catalogue.
OUTSIDE = "outside"


@dataclass(frozen=True)
class DetailGroup:
    key: str
    name: str
    details: tuple[str, ...]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("group", args=[self.key])


GROUPS = {
    entry["key"]: DetailGroup(entry["key"], entry["name"], tuple(entry["details"]))
    for entry in read_fixture("groups")
}
PLACEMENTS = [
    *((group.key, group.name) for group in GROUPS.values()),
    (OUTSIDE, "outside the catalogue"),
]


def _codes_by_table() -> dict[str, list[str]]:
    codes: dict[str, list[str]] = {}
    for entry in read_fixture("catalogue")["details"]:
        codes.setdefault(entry["code"].partition("-")[0], []).append(entry["code"])
    return codes


TABLE_DETAILS = _codes_by_table()


def groups_of(code: str) -> list[DetailGroup]:
    """Return the groups that the detail with this code belongs to."""
    return [group for group in GROUPS.values() if code in group.details]


def groups_within(codes: Collection[str]) -> list[DetailGroup]:
    """Return the groups that have no detail but these. A group lies within its own details."""
    return [group for group in GROUPS.values() if set(group.details) <= set(codes)]


def groups_across_tables() -> list[DetailGroup]:
    """Return the groups that lie within no single table."""
    within = {group for codes in TABLE_DETAILS.values() for group in groups_within(codes)}
    return [group for group in GROUPS.values() if group not in within]


def group_or_404(key: str) -> DetailGroup:
    if key not in GROUPS:
        raise Http404(f"There is no group of details “{key}”. A key looks like cover-plate.")
    return GROUPS[key]
