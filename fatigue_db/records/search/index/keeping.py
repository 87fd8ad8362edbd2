"""Each process keeps one index, and brings it up to date before every use."""

import threading
import time
from dataclasses import dataclass

from fatigue_db.common import database
from fatigue_db.history.marks import Mark, changed_between, present_mark
from fatigue_db.records.models import Series, Source
from fatigue_db.records.search.index.reading import read_frames
from fatigue_db.records.search.index.whole import Index

# A change by raw SQL leaves no history, so everything is read again after this time.
LONGEST_KEPT_SECONDS = 3600
MOST_CHANGES_FOLLOWED = 5000


@dataclass(frozen=True)
class _Kept:
    index: Index
    mark: Mark
    read_at: float

    @property
    def has_expired(self) -> bool:
        return time.monotonic() - self.read_at >= LONGEST_KEPT_SECONDS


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
        if changed := changed_between(kept.mark, mark, MOST_CHANGES_FOLLOWED):
            series, sources = (changed.get(model._meta.db_table, ()) for model in (Series, Source))
            return _Kept(kept.index.updated(series, sources), mark, kept.read_at)
    return _Kept(Index(read_frames()), mark, time.monotonic())
