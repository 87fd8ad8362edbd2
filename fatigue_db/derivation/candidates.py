"""Reads all that a derivation needs of its candidates, in a fixed number of queries."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from django.db.models import BooleanField, ExpressionWrapper, Min

from evaluation import Sample
from evaluation.arrays import Flags, Integers
from evaluation.options import DEFAULT_RUNOUT_LIMIT
from evaluation.sample import Lives
from fatigue_db.analysis.facts import SeriesFacts, properties_of
from fatigue_db.analysis.queries import Citations, catalogue_entries, take_snapshot, with_citations
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.catalogue.categories import Assignment, assign
from fatigue_db.catalogue.groups import GROUPS
from fatigue_db.common.id_lists import IdList
from fatigue_db.derivation.subjects import Subject
from fatigue_db.duplicates.pooling import Overlaps
from fatigue_db.records.models import Series
from fatigue_db.records.search.copies import repeated_tests
from fatigue_db.records.search.scope import Scope

THICKNESSES = ("plate_thickness", "wall_thickness", "chord_thickness", "rib_thickness")


@dataclass(frozen=True)
class Candidate:
    """A series that may be evidence. `detail` is the assigned one, or else the suggested one."""

    facts: SeriesFacts
    detail: str | None
    proposed_detail: str | None
    primary: bool | None
    checked: bool
    scale: str | None
    stress_location: str
    yield_strength: float | None
    warnings: list[dict[str, str]]
    # Whether a person gave it to the subject at hand.
    assigned: bool = False
    _assignments: dict[tuple[str, bool], Assignment] = field(default_factory=dict, init=False)

    @property
    def id(self) -> int:
        return self.facts["id"]

    @property
    def source(self) -> int | None:
        """The ID of its first source, to which it belongs."""
        return next(iter(self.facts["source_ids"]), None)

    @property
    def thickness(self) -> float | None:
        known = self.facts["properties"]
        return next((known[key] for key in THICKNESSES if key in known), None)

    @property
    def is_vouched_for(self) -> bool:
        return self.assigned and bool(self.primary or self.checked)

    def assignment(self, entry: Mapping[str, Any], proposed: bool) -> Assignment:
        """Return which of today's or the proposed categories of a detail apply to it."""
        # The rules, the subsets and the comparisons all ask.
        if (key := (entry["code"], proposed)) not in self._assignments:
            values = properties_of(self.facts) or {}
            self._assignments[key] = assign(entry, values, proposed=proposed)
        return self._assignments[key]


@dataclass(frozen=True)
class Candidates:
    """The candidates of one subject. A row is a position in `data.tests`.

    `entries` are the catalogue's, by code. `repeated` are groups of test IDs that are suspected or
    confirmed to be one test.
    """

    subject: Subject
    series: list[Candidate]
    data: Snapshot
    citations: Citations
    entries: Mapping[str, dict[str, Any]]
    overlaps: Overlaps
    repeated: list[list[int]]

    @cached_property
    def sample(self) -> Sample:
        return self.data.sample()

    @cached_property
    def lives(self) -> Lives:
        return self.sample.lives(None)

    @cached_property
    def is_failure(self) -> Flags:
        """For each row, whether an evaluation by "prediction" counts it."""
        return ~self.lives.runout & (self.lives.cycles <= DEFAULT_RUNOUT_LIMIT)

    @cached_property
    def owner(self) -> Integers:
        """For each row, the position of its series."""
        return np.searchsorted([one.id for one in self.series], self.data.tests["series"])

    def holding(self, rows: Flags) -> list[Candidate]:
        """Return the series that hold any of these rows."""
        return [self.series[position] for position in np.unique(self.owner[rows]).tolist()]

    def by_row(self, values: Iterable[Any], kind: Any = bool) -> Any:
        """Spread a value for each series over its rows."""
        return np.fromiter(values, kind, len(self.series))[self.owner]

    def rows_matching(self, tests: Any) -> Flags:
        """Return which rows are among a queryset of tests."""
        theirs = tests.filter(IdList(one.id for one in self.series).holds("series", by_index=True))
        return np.isin(self.data.tests["id"], list(theirs.order_by().values_list("pk", flat=True)))


def count_sources(series: Iterable[Candidate]) -> int:
    """Count first sources. Series without a source add none."""
    return len({one.source for one in series} - {None})


@dataclass(frozen=True)
class Pool:
    """The candidates of several subjects, each series read once.

    `members` says for each subject's series, by ID, whether a person assigned it.
    """

    members: dict[Subject, dict[int, bool]]
    series: dict[int, Candidate]
    data: Snapshot
    citations: Citations
    entries: dict[str, dict[str, Any]]
    overlaps: Overlaps
    repeated: list[list[int]]

    @classmethod
    def read(cls, subjects: Iterable[Subject]) -> Self:
        """Read the candidates. Call it in a database snapshot."""
        subjects = list(subjects)
        # One query is cheaper than one for each of the many subjects without a series.
        named = _codes_named() if len(subjects) > 1 else None
        members = {
            s: _members(s) if named is None or named & set(s.codes) else {} for s in subjects
        }
        scope = Scope(sorted({pk for found in members.values() for pk in found}))
        data, citations = with_citations(take_snapshot(scope), scope)
        series = _candidates(data.series)
        codes = {code for subject in members for code in subject.codes}
        codes |= {one.detail for one in series.values() if one.detail}
        tests = data.tests["id"]
        repeated = repeated_tests() if tests else []
        entries = catalogue_entries(codes)
        return cls(members, series, data, citations, entries, Overlaps(tests), repeated)

    def of(self, subject: Subject) -> Candidates:
        """Return a subject's candidates. A series without tests is none."""
        owners, members = self.data.tests["series"], self.members[subject]
        data = self.data.part(
            [
                row
                for pk in sorted(members)
                for row in range(bisect_left(owners, pk), bisect_right(owners, pk))
            ]
        )
        series = [replace(self.series[f["id"]], assigned=members[f["id"]]) for f in data.series]
        overlaps = self.overlaps.among(data.tests["id"])
        return Candidates(
            subject, series, data, self.citations, self.entries, overlaps, self.repeated
        )


def _codes_named() -> set[str]:
    """Return every detail that a series may belong to, by a person's word or by suggestion."""
    fields = ("detail__code", "proposed_detail__code", "placement")
    rows = Series.objects.order_by().values_list(*fields, "suggestion__detail", "suggestion__group")
    keys = {key for row in rows.distinct() for key in row if key}
    return keys.union(*(GROUPS[key].details for key in keys & GROUPS.keys()))


def _members(subject: Subject) -> dict[int, bool]:
    by_person = ExpressionWrapper(subject.assigned, BooleanField())
    rows = Series.objects.filter(subject.candidates).values_list("pk", by_person)
    return {pk: bool(assigned) for pk, assigned in rows}


def _candidates(series: list[SeriesFacts]) -> dict[int, Candidate]:
    facts = {one["id"]: one for one in series}
    stored = Series.objects.filter(IdList(facts).holds("pk", by_index=True)).order_by()
    yields = dict(stored.values_list("pk").annotate(lowest=Min("materials__yield_min")))
    rows = stored.values(
        *("pk", "placement", "proposed_detail__code", "primary", "paper_check__lapsed", "scale"),
        *("stress_location", "suggestion__detail", "suggestion__warnings"),
    )
    return {
        (pk := row["pk"]): Candidate(
            facts[pk],
            facts[pk]["traits"]["detail"]
            or (None if row["placement"] else row["suggestion__detail"] or None),
            row["proposed_detail__code"],
            row["primary"],
            row["paper_check__lapsed"] is False,
            row["scale"],
            row["stress_location"],
            yields[pk],
            row["suggestion__warnings"] or [],
        )
        for row in rows
    }
