"""The open weld fatigue workbook of Deng et al. (2025). See docs/weld-workbook.md."""

from collections.abc import Callable

from fatigue_db.exchange.datasets.wfd.reader import read_wfd
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.reading import Sheet
from fatigue_db.exchange.reading.workbooks import SIGNATURES

__all__ = ["read", "read_wfd"]


def read(content: bytes, sheets: Callable[[], list[Sheet]]) -> Bundle | None:
    """Return the workbook's records, or None for any other file."""
    return read_wfd(sheets()) if content.startswith(SIGNATURES) else None
