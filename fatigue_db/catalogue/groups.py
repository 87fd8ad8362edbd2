"""Groups of details that a short description of the specimens cannot tell apart."""

from dataclasses import dataclass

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


def groups_of(code: str) -> list[DetailGroup]:
    """Return the groups that the detail with this code belongs to."""
    return [group for group in GROUPS.values() if code in group.details]
