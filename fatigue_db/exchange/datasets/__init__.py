"""The registry of published collections of tests that can be imported as they are."""

from collections.abc import Callable

from fatigue_db.exchange.datasets import wfd
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.reading import Sheet

# A reader takes a file's bytes and a function that returns its sheets (a JSON file has none).
# It returns None if it does not recognise the file.
Reader = Callable[[bytes, Callable[[], list[Sheet]]], Bundle | None]

# Tried in this order, on every file that is not one of our own.
DATASETS: tuple[Reader, ...] = (wfd.read,)


def read_dataset(content: bytes, sheets: Callable[[], list[Sheet]]) -> Bundle | None:
    """Return the records of the first data set that recognises the file, or None."""
    return next(filter(None, (read(content, sheets) for read in DATASETS)), None)
