"""Each process keeps one index, and brings it up to date before every use."""

import threading
import time
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from evaluation.arrays import Flags
from fatigue_db.common import database
from fatigue_db.common.id_lists import IdList
from fatigue_db.history.marks import Mark, changed_between, present_mark
from fatigue_db.records.models import Series, Source
from fatigue_db.records.search.copies import repeated_tests
from fatigue_db.records.search.index.build import read_frames
from fatigue_db.records.search.index.columns import Frame, Rows
from fatigue_db.records.search.parameters import RELATIONS, TESTS


class Index:
    """`series` are the IDs in rising order. `owners` has, for each row, its series' place there."""

    def __init__(self, frames: dict[str, Frame]) -> None:
        self.frames, self.series = frames, frames[""].series
        self.owners = {name: np.searchsorted(self.series, f.series) for name, f in frames.items()}

    def updated(self, series: Collection[int], sources: Collection[int]) -> Self:
        """After these records were added, changed or deleted."""
        cited = self.frames[RELATIONS[Source]]
        ids = list({*series, *cited.series[np.isin(cited.keys, list(sources))].tolist()})
        if not ids:
            return type(self)(self.frames)
        fresh = read_frames(IdList(ids))
        return type(self)({n: frame.replacing(ids, fresh[n]) for n, frame in self.frames.items()})

    def having(self, relation: str, rows: Flags) -> Flags:
        """The series that have any of these rows."""
        flags = np.zeros(len(self.series), bool)
        flags[self.owners[relation][rows]] = True
        return flags

    def sizes(self, tests: Flags) -> Rows:
        """How many of these tests each series has."""
        return np.bincount(self.owners[TESTS][tests], minlength=len(self.series))

    @cached_property
    def repeats(self) -> tuple[Rows, Rows]:
        """The rows of the tests that are reported twice or more, and the number of each one's
        group. A group stands together, its original first.
        """
        groups, keys = repeated_tests(), self.frames[TESTS].keys
        ids = np.fromiter(chain.from_iterable(groups), np.int64)
        numbers = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), np.intp))
        # The groups are read later than the tests, and may name newer ones.
        known, order = np.isin(ids, keys), np.argsort(keys, kind="stable")
        return order[np.searchsorted(keys, ids[known], sorter=order)], numbers[known]


# A change by raw SQL leaves no history, so everything is read again after this time.
MAX_AGE_SECONDS = 3600
MAX_CHANGES_FOLLOWED = 5000


@dataclass(frozen=True)
class _Kept:
    index: Index
    mark: Mark
    read_at: float

    @property
    def has_expired(self) -> bool:
        return time.monotonic() - self.read_at >= MAX_AGE_SECONDS


_kept: _Kept | None = None
_turn = threading.Lock()


def current_index() -> Index:
    """It holds every change that was saved before the call."""
    global _kept
    kept = _kept
    if kept and not kept.has_expired and kept.mark == present_mark():
        return kept.index
    with _turn, database.snapshot():
        _kept = _caught_up(_kept, present_mark())
        return _kept.index


def _caught_up(kept: _Kept | None, mark: Mark) -> _Kept:
    if kept and not kept.has_expired:
        if kept.mark == mark:
            return kept
        if changed := changed_between(kept.mark, mark, MAX_CHANGES_FOLLOWED):
            series, sources = (changed.get(model._meta.db_table, ()) for model in (Series, Source))
            return _Kept(kept.index.updated(series, sources), mark, kept.read_at)
    return _Kept(Index(read_frames()), mark, time.monotonic())
