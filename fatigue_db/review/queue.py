"""The papers that wait for a review, with what matters most first."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from fatigue_db.duplicates.models import Pair
from fatigue_db.duplicates.models import Status as PairStatus
from fatigue_db.records.search import Selection
from fatigue_db.records.search.matches import Matches
from fatigue_db.review.models import SeriesEdit, Status
from fatigue_db.review.peers import FAR_OFF, Strengths


@dataclass
class WaitingPaper:
    """A source, and its series that match the search and are not settled.

    `far_off` has the ratios to their groups, and `disagreeing` the factors to their copies.
    `tests` leaves out the series that are suggested to be outside the catalogue.
    """

    id: int
    series: list[int] = field(default_factory=list)
    tests: int = 0
    far_off: dict[int, float] = field(default_factory=dict)
    disagreeing: dict[int, float] = field(default_factory=dict)
    proposals: set[int] = field(default_factory=set)

    @property
    def rank(self) -> tuple[float, int, int, int]:
        factors = (*self.far_off.values(), *self.disagreeing.values())
        worst = max((abs(math.log(factor)) for factor in factors), default=0)
        return -worst, -len(self.proposals), -self.tests, self.id

    @property
    def most_urgent_series(self) -> int:
        return next(iter((*self.disagreeing, *self.far_off, *self.series)))


class Queue:
    """The papers with unsettled series among those of a search.

    A series is settled once a person has placed it and, unless it is outside the catalogue, it is
    primary data or checked against its paper. Its paper is its first source.
    """

    def __init__(self, selection: Selection) -> None:
        self._selection, self.strengths = selection, Strengths()

    def is_far_off(self, pk: int) -> bool:
        state, ratio = self.strengths.states[pk], self.strengths.ratio(pk)
        return state.is_ordinary and ratio is not None and not 1 / FAR_OFF < ratio < FAR_OFF

    @cached_property
    def papers(self) -> list[WaitingPaper]:
        papers: dict[int, WaitingPaper] = {}
        factors, proposals = _factors_to_copies(), _proposals()
        for pk in Matches(self._selection).series().values_list("pk", flat=True):
            state = self.strengths.states.get(pk)
            if state is None or state.paper is None or (state.is_settled and pk not in proposals):
                continue
            paper = papers.setdefault(state.paper, WaitingPaper(state.paper))
            paper.series.append(pk)
            paper.proposals |= proposals.get(pk, set())
            if state.is_outside:
                continue
            paper.tests += self.strengths.test_counts[pk]
            if not state.is_trusted and self.is_far_off(pk):
                paper.far_off[pk] = self.strengths.ratio(pk) or 1
            if not state.is_trusted and pk in factors:
                paper.disagreeing[pk] = factors[pk]
        return sorted(papers.values(), key=lambda paper: paper.rank)

    def neighbours(self, pk: int) -> tuple[int | None, int | None, int | None]:
        """Return the ID of the paper before this one, its own place from 1, and the next paper.

        After the last paper, or one that does not wait, comes the first.
        """
        ids = [paper.id for paper in self.papers]
        if pk not in ids:
            return None, None, next(iter(ids), None)
        place = ids.index(pk)
        others = ids[place + 1 :] + ids[:place]
        return ids[place - 1] if place else None, place + 1, next(iter(others), None)


def _factors_to_copies() -> dict[int, float]:
    """Return each series' stresses over those of a copy that disagrees with it."""
    pairs = Pair.unrecorded.filter(current=True).exclude(status=PairStatus.DISMISSED)
    factors: dict[int, float] = {}
    for first, second, factor in pairs.exclude(factor=1).values_list("first", "second", "factor"):
        factors |= {first: 1 / factor, second: factor}
    return factors


def _proposals() -> dict[int, set[int]]:
    """Return the IDs of the proposals that wait, by series."""
    proposals = defaultdict(set)
    edits = SeriesEdit.objects.filter(decision__status=Status.PROPOSED)
    for series, decision in edits.values_list("series", "decision"):
        proposals[series].add(decision)
    return dict(proposals)
