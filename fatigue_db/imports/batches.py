"""Long work in steps of a bounded size, and how far it has come."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from fatigue_db.exchange.formats.bundle import SeriesDraft

Item = TypeVar("Item")
# Takes the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]
RECORD_BATCH_SIZE = 500


def unwatched(share: float) -> None:
    """For a caller that shows no progress."""


def stretch(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + share * (end - start))


def batches(items: Iterable[Item], size: int = RECORD_BATCH_SIZE) -> Iterator[list[Item]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def watched(series: Sequence[SeriesDraft], progress: Progress) -> Iterator[SeriesDraft]:
    for done, draft in enumerate(series, start=1):
        yield draft
        progress(done / len(series))
