"""The open weld fatigue collection of Deng et al. (2025). See docs/weld-workbook.md."""

from collections.abc import Callable

from fatigue_db.exchange.datasets.wfd import files
from fatigue_db.exchange.datasets.wfd.reader import read_json_files, read_wfd
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.reading import Sheet, own_layout, read_sheets
from fatigue_db.exchange.reading.workbooks import SIGNATURES

__all__ = ["read", "read_wfd"]


def read(content: bytes, sheets: Callable[[], list[Sheet]]) -> Bundle | None:
    """Return the records of the workbook or of an archive, or None for any other file.

    One of the JSON files alone gives a bundle with an error that names the other.
    """
    if members := files.unpacked(content):
        name, inner = members[0]
        if name.lower().endswith(".xlsx"):
            return read_wfd(read_sheets(inner))
        # Downloading a whole record wraps its files in an archive, even if they are archives.
        return read_json_files(files.unpacked(inner) if name.lower().endswith(".zip") else members)
    if content.startswith(SIGNATURES):
        return None if own_layout.kind_of(sheets()) else read_wfd(sheets())
    return read_json_files([("", content)])
