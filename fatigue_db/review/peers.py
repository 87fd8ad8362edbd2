"""Compare the strength of each series with that of its peers: similar series of its group.

This only orders the review. Nothing is placed, changed or left out for its strength.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from evaluation import REFERENCE_CYCLES
from evaluation.arrays import Flags, Floats
from evaluation.options import DEFAULT_SLOPE
from fatigue_db.catalogue.groups import GROUPS, OUTSIDE, groups_of
from fatigue_db.catalogue.models import Detail
from fatigue_db.records.choices import MaterialFamily, StressConcept, Treatment
from fatigue_db.records.models import Material, PostTreatment, Series, SeriesSource
from fatigue_db.records.search.index import current_index
from fatigue_db.records.search.parameters import TESTS

# Amplitudes lie a factor of 2 off, and must be caught in spite of ordinary scatter.
FAR_OFF = 1.7
MIN_PAPERS = 5
MIN_FAILURES = 3
# Between these lives, a line of the usual slope describes the failures.
MIN_CYCLES, MAX_CYCLES = 1e4, 5e6
LOCAL_STRESSES = (StressConcept.HOT_SPOT, StressConcept.NOTCH)
NOT_STRENGTHENING = (Treatment.NONE, Treatment.GALVANISED)


class PeerGroup(NamedTuple):
    """Series that should be about equally strong. `key` is a group's, or a detail's code."""

    key: str
    treated: bool

    def __str__(self) -> str:
        name = GROUPS[self.key].name if self.key in GROUPS else f"Detail {self.key}"
        return f"{name}, {'treated' if self.treated else 'no treatment reported'}"


@dataclass(frozen=True)
class SeriesState:
    """What the order of the review needs to know about a series.

    `is_ordinary` is False if its own values or words explain an unusual strength.
    """

    paper: int | None
    peers: PeerGroup | None
    is_ordinary: bool
    is_placed: bool
    is_outside: bool
    is_trusted: bool

    @property
    def is_settled(self) -> bool:
        return self.is_placed and (self.is_outside or self.is_trusted)


class Strengths:
    """The state and strength of every series, and the median strength of each peer group."""

    def __init__(self) -> None:
        self._index = current_index()
        self.states = _read_states()
        self._slopes = dict(Detail.objects.exclude(slope=None).values_list("code", "slope"))
        columns: Any = self._index.frames[TESTS].columns
        self.stress: Floats = columns["stress_range"].values
        self.cycles: Floats = columns["life"].values
        self.runout: Flags = columns["runout"].where("exact", True)

    def slope(self, peers: PeerGroup) -> float:
        code = GROUPS[peers.key].details[0] if peers.key in GROUPS else peers.key
        return float(self._slopes.get(code, DEFAULT_SLOPE))

    def ratio(self, pk: int) -> float | None:
        """Return the series' strength over the median of its peers, or None if one is unknown."""
        peers = self.states[pk].peers
        if peers not in self.medians or pk not in self._strengths:
            return None
        return self._strengths[pk] / self.medians[peers]

    def tests_of(self, peers: PeerGroup, without_paper: int) -> Flags:
        """Return a mask of the tests of the peers in other papers."""
        ids = [
            pk
            for pk, state in self.states.items()
            if state.peers == peers and state.is_ordinary and state.paper != without_paper
        ]
        return np.isin(self._index.frames[TESTS].series, ids)

    @cached_property
    def test_counts(self) -> dict[int, int]:
        sizes = np.bincount(self._index.owners[TESTS], minlength=len(self._index.series))
        return defaultdict(int, zip(self._index.series.tolist(), sizes.tolist(), strict=True))

    @cached_property
    def medians(self) -> dict[PeerGroup, float]:
        """The median of the papers' medians, so that a large paper counts like any other."""
        by_paper: dict[PeerGroup, dict[int | None, list[float]]] = defaultdict(dict)
        for pk, strength in self._strengths.items():
            state = self.states[pk]
            if state.peers and state.is_ordinary:
                by_paper[state.peers].setdefault(state.paper, []).append(strength)
        return {
            peers: median(map(median, papers.values()))
            for peers, papers in by_paper.items()
            if len(papers) >= MIN_PAPERS
        }

    @cached_property
    def _strengths(self) -> dict[int, float]:
        """The mean strength at 2 million cycles of each series with peers and enough failures."""
        used = ~self.runout & (self.cycles >= MIN_CYCLES) & (self.cycles <= MAX_CYCLES)
        owners, size = self._index.owners[TESTS][used], len(self._index.series)
        counts = np.bincount(owners, minlength=size)
        log_stress, log_life = (
            (np.bincount(owners, np.log(values[used]), size) / np.maximum(counts, 1)).tolist()
            for values in (self.stress, self.cycles / REFERENCE_CYCLES)
        )
        ids = self._index.series.tolist()
        return {
            ids[row]: float(np.exp(log_stress[row] + log_life[row] / self.slope(state.peers)))
            for row in np.flatnonzero(counts >= MIN_FAILURES).tolist()
            if (state := self.states.get(ids[row])) and state.peers
        }


def _read_states() -> dict[int, SeriesState]:
    # In reverse, so that each series' first source is the one that stays.
    papers = dict(SeriesSource.objects.order_by("-pk").values_list("series", "source"))
    treatments = PostTreatment.objects.exclude(treatment__in=NOT_STRENGTHENING)
    treated = set(treatments.values_list("series", flat=True))
    other_metals = Material.objects.exclude(family=None).exclude(family=MaterialFamily.STEEL)
    unusual = set(other_metals.values_list("series", flat=True))
    for explained in (
        Series.objects.filter(constant_amplitude=False),
        Series.objects.filter(corrosive=True),
        Series.objects.filter(stress_concept__in=LOCAL_STRESSES),
        Series.objects.filter(suggestion__isnull=False).exclude(suggestion__warnings=[]),
    ):
        unusual.update(explained.values_list("pk", flat=True))
    rows = Series.objects.values_list(
        *("pk", "detail__code", "placement", "primary", "paper_check__lapsed"),
        *("suggestion__verdict", "suggestion__detail", "suggestion__group"),
    )
    states = {}
    for pk, code, placement, primary, lapsed, verdict, suggested_code, suggested_group in rows:
        place = code or placement or suggested_code or suggested_group or verdict
        states[pk] = SeriesState(
            paper=papers.get(pk),
            peers=PeerGroup(_group_key(place), pk in treated)
            if place and place != OUTSIDE
            else None,
            is_ordinary=pk not in unusual,
            is_placed=bool(code or placement),
            is_outside=place == OUTSIDE,
            is_trusted=bool(primary) or lapsed is False,
        )
    return states


@cache
def _group_key(place: str) -> str:
    """Return a group's own key. A detail gets that of its smallest group, which has more papers."""
    group = min(groups_of(place), key=lambda group: len(group.details), default=None)
    return group.key if group else place
