"""The search index and its cache. Each process has one, and updates it before every use."""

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
from fatigue_db.history.marks import HistoryMark, changed_between, current_mark
from fatigue_db.records.models import Series, Source
from fatigue_db.records.search.copies import repeated_tests
from fatigue_db.records.search.index.build import read_frames
from fatigue_db.records.search.index.columns import Frame, Rows
from fatigue_db.records.search.parameters import RELATIONS, TESTS

# A change by raw SQL leaves no history, so everything is read again after this time.
MAX_AGE_SECONDS = 3600
MAX_INCREMENTAL_CHANGES = 5000


class Index:
    """One frame for each relation.

    `series` are the series IDs in ascending order. `owners[relation]` gives, for each row, the
    position of its series in `series`.
    """

    def __init__(self, frames: dict[str, Frame]) -> None:
        self.frames, self.series = frames, frames[""].series
        self.owners = {name: np.searchsorted(self.series, f.series) for name, f in frames.items()}

    def updated(self, series: Collection[int], sources: Collection[int]) -> Self:
        """Return a new index in which these added, changed or deleted records are up to date."""
        cited = self.frames[RELATIONS[Source]]
        ids = list({*series, *cited.series[np.isin(cited.keys, list(sources))].tolist()})
        if not ids:
            return type(self)(self.frames)
        fresh = read_frames(IdList(ids))
        return type(self)({n: frame.replacing(ids, fresh[n]) for n, frame in self.frames.items()})

    def having(self, relation: str, rows: Flags) -> Flags:
        """Return a mask of the series that have any of these rows."""
        flags = np.zeros(len(self.series), bool)
        flags[self.owners[relation][rows]] = True
        return flags

    def sizes(self, tests: Flags) -> Rows:
        """Return how many of these tests each series has."""
        return np.bincount(self.owners[TESTS][tests], minlength=len(self.series))

    @cached_property
    def repeats(self) -> tuple[Rows, Rows]:
        """The rows of the tests that are reported more than once, and each row's group number.

        The rows of a group are adjacent, with the original first.
        """
        groups, keys = repeated_tests(), self.frames[TESTS].keys
        ids = np.fromiter(chain.from_iterable(groups), np.int64)
        group_numbers = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), np.intp))
        # The groups are read later than the tests, and may name newer ones.
        indexed, order = np.isin(ids, keys), np.argsort(keys, kind="stable")
        return order[np.searchsorted(keys, ids[indexed], sorter=order)], group_numbers[indexed]


@dataclass(frozen=True)
class _CachedIndex:
    index: Index
    mark: HistoryMark
    read_at: float

    @property
    def has_expired(self) -> bool:
        return time.monotonic() - self.read_at >= MAX_AGE_SECONDS


_kept: _CachedIndex | None = None
_refresh_lock = threading.Lock()


def current_index() -> Index:
    """Return the index, including every change that the history recorded before the call."""
    global _kept
    cached = _kept
    if cached and not cached.has_expired and cached.mark == current_mark():
        return cached.index
    with _refresh_lock, database.snapshot():
        _kept = _refresh(_kept, current_mark())
        return _kept.index


def _refresh(cached: _CachedIndex | None, mark: HistoryMark) -> _CachedIndex:
    """Read only the changed records if the history identifies them, and otherwise everything."""
    if cached and not cached.has_expired:
        if cached.mark == mark:
            return cached
        if changed := changed_between(cached.mark, mark, MAX_INCREMENTAL_CHANGES):
            series, sources = (changed.get(model._meta.db_table, ()) for model in (Series, Source))
            return _CachedIndex(cached.index.updated(series, sources), mark, cached.read_at)
    return _CachedIndex(Index(read_frames()), mark, time.monotonic())
