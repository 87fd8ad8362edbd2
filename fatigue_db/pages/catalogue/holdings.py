"""What the database holds for the catalogue's tables, groups and details.

Every count is that of a search, so it equals what its link finds.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import urlencode

from fatigue_db.catalogue.groups import OUTSIDE, DetailGroup, groups_across_tables
from fatigue_db.common.field_filters import UNKNOWN
from fatigue_db.records.models import Verdict
from fatigue_db.records.search import Selection
from fatigue_db.records.search.matches import Matches

IN_A_URL: dict[Any, str] = {True: "yes", False: "no", None: UNKNOWN}


@dataclass(frozen=True)
class Holding:
    """The matches of one search, and its query string."""

    matches: Matches

    @property
    def search(self) -> str:
        conditions = self.matches.selection.conditions.items()
        return urlencode(
            {name: ",".join(IN_A_URL.get(v, v) for v in values) for name, values in conditions},
            safe=",",
        )

    @property
    def sources(self) -> int:
        return self.matches.source_count

    @property
    def series(self) -> int:
        return self.matches.series_count

    @property
    def tests(self) -> int:
        return self.matches.test_count


class Held(NamedTuple):
    """What people have assigned to a place, and what the rules suggest for it."""

    assigned: Holding
    suggested: Holding


class Holdings:
    """Counts for one page, which all share one reading of the index."""

    def __init__(self) -> None:
        self._everything = Matches(Selection())

    def of(self, **conditions: Any) -> Holding:
        """Return the holding of a search. Each condition is a value or a list of them."""
        matches = self._everything
        for name, value in conditions.items():
            matches = matches.replacing(name, value if isinstance(value, list) else [value])
        return Holding(matches)

    def just_detail(self, code: str) -> Held:
        """Leave out its groups: they are evidence for the group, not for each of its details."""
        return Held(self.of(detail=code), self.of(suggested_detail=code, suggestion=Verdict.DETAIL))

    def just_groups(self, *groups: DetailGroup) -> Held:
        """Leave out their details, and the smaller groups within them."""
        keys = [group.key for group in groups]
        return Held(self.of(placement=keys), self.of(suggested_group=keys))

    def within_group(self, group: DetailGroup) -> Held:
        return self._apart(group=group.key)

    def within_table(self, table: str) -> Held:
        return self._apart(within_table=table)

    def across_tables(self) -> Held:
        return self.just_groups(*groups_across_tables())

    def outside(self) -> Held:
        return Held(self.of(placement=OUTSIDE), self.of(suggestion=Verdict.OUTSIDE))

    def total(self) -> Held:
        """All but `unknown`: the tables, the groups across them, and what is outside."""
        return Held(self.of(assigned=True), self.of(suggestion=Verdict.values))

    def unknown(self) -> Holding:
        """The open series for which the rules suggest nothing."""
        return self.of(suggestion=None)

    def suggested_in_catalogue(self) -> Holding:
        return self.of(suggestion=[Verdict.DETAIL, Verdict.GROUP])

    def _apart(self, **conditions: str) -> Held:
        return Held(self.of(**conditions, assigned=True), self.of(**conditions, assigned=False))
