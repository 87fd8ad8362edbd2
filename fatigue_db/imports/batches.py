"""Helpers for working in batches and reporting progress."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from fatigue_db.exchange.formats.bundle import SeriesDraft

Item = TypeVar("Item")
# A callback that takes the fraction of the work done, from 0 to 1.
Progress = Callable[[float], None]
RECORD_BATCH_SIZE = 500


def no_progress(share: float) -> None:
    """Ignore the progress, for a caller that shows none."""


def scaled_progress(progress: Progress, start: float, end: float) -> Progress:
    """Return a callback for one step, which maps its 0 to 1 onto `start` to `end` of `progress`."""
    return lambda share: progress(start + share * (end - start))


def batches(items: Iterable[Item], size: int = RECORD_BATCH_SIZE) -> Iterator[list[Item]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def with_progress(series: Sequence[SeriesDraft], progress: Progress) -> Iterator[SeriesDraft]:
    """Yield each series, and report the progress after it."""
    for done, draft in enumerate(series, start=1):
        yield draft
        progress(done / len(series))
