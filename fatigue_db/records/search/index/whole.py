"""The index of one state of the database. It never changes, so threads can share it."""

from collections.abc import Collection
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from evaluation.arrays import Flags
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import Source
from fatigue_db.records.search.copies import repeated_tests
from fatigue_db.records.search.index.columns import Rows
from fatigue_db.records.search.index.frames import Frame
from fatigue_db.records.search.index.reading import read_frames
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
