"""What a derivation is about: one detail, or a group of details."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.db.models import Q
from django.urls import reverse

from fatigue_db.catalogue.groups import GROUPS
from fatigue_db.environment import read_fixture
from fatigue_db.records.search.assignment import assigned_within, suggested_within


@dataclass(frozen=True)
class Subject:
    """`key` is a detail's code or a group's key. No group's key looks like a code."""

    key: str
    name: str
    codes: tuple[str, ...]

    def __str__(self) -> str:
        return self.name if self.is_group else f"{self.key} {self.name}"

    @property
    def is_group(self) -> bool:
        return self.key not in self.codes

    def get_absolute_url(self) -> str:
        return reverse("group" if self.is_group else "detail", args=[self.key])

    @property
    def assigned(self) -> Q:
        """Matches the series that a person gave to it."""
        return assigned_within(self.codes) | Q(proposed_detail__code__in=self.codes)

    @property
    def candidates(self) -> Q:
        """Matches the series that belong to it, by a person or by suggestion."""
        return self.assigned | suggested_within(self.codes)


@cache
def fixture_details() -> dict[str, dict[str, Any]]:
    return {entry["code"]: entry for entry in read_fixture("catalogue")["details"]}


@cache
def subjects() -> dict[str, Subject]:
    """Return every detail in the catalogue's order, and then every group, by key."""
    details = (Subject(code, entry["name"], (code,)) for code, entry in fixture_details().items())
    groups = (Subject(group.key, group.name, group.details) for group in GROUPS.values())
    return {subject.key: subject for subject in (*details, *groups)}
