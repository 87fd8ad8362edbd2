"""Picks the collection's files from among others, and takes them out of a zip archive."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

from fatigue_db.exchange.decoding import MAX_FILE_BYTES
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.sheet import letters
from fatigue_db.exchange.reading.workbooks import ZIP

# A file's name and content.
File = tuple[str, bytes]

PARAMETER_FILE, TEST_FILE = "parameter.json", "S-N.json"
WORKBOOK_FILE = "Weld-Fatigue-Database.xlsx"
MAX_FILES = 20
# An xlsx or ods workbook is a zip archive too, and has one of these.
WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}


def choose(names: Iterable[str]) -> list[str]:
    """Return the files to read of those in a folder or a record, or none if it lacks them all.

    The workbook comes first, as its layout is known from a real copy. Then come both JSON files,
    a zip archive, and one JSON file, for which the reader names the other.
    """
    names = sorted(filter(_is_visible, names))
    tests = _matching(names, ".json", r"(weld\w*)?sn\d*")
    parameters = _matching(names, ".json", r"(weld\w*)?parameters?\d*")
    archives = _matching(names, ".zip", r"\w*(weld|fatigue|json|29254265)\w*")
    return (
        # No looser: a folder of downloads may hold someone's own “Weld fatigue results.xlsx”.
        _matching(names, ".xlsx", r"weldfatiguedata(base|set)v?\d*")[:1]
        or (tests + parameters if tests and parameters else [])
        or (archives or _matching(names, ".zip", r"\w*"))[:1]
        or tests + parameters
    )


def packed(files: Sequence[File]) -> bytes:
    """Return JSON files as one zip archive. The same files in any order give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for number, (name, content) in enumerate(sorted(files)):
            # A folder for each, as two may have one name.
            name = name if name.lower().endswith(".json") else f"{name}.json"
            archive.writestr(zipfile.ZipInfo(f"{number}/{name}"), content)
    return buffer.getvalue()


def unpacked(content: bytes) -> list[File]:
    """Return a zip archive's JSON files, or else the workbook or archive that `choose` picks.

    Return none for a workbook, and for anything that is no archive. Raise UnreadableFileError if
    the files are too large or damaged.
    """
    if not content.startswith(ZIP):
        return []
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return []
    names = list(filter(_is_visible, archive.namelist()))
    if WORKBOOK_MEMBERS.intersection(names):
        return []
    chosen = choose(names)
    if all(name.lower().endswith(".json") for name in chosen):
        chosen = [name for name in names if name.lower().endswith(".json")]
    wanted = set(chosen)
    members = [member for member in archive.infolist() if member.filename in wanted]
    if len(members) > MAX_FILES or sum(member.file_size for member in members) > MAX_FILE_BYTES:
        raise UnreadableFileError(
            f"The archive holds more than {MAX_FILES} JSON files, or more than "
            f"{MAX_FILE_BYTES // 10**6} MB unpacked."
        )
    return [(PurePosixPath(member.filename).name, _read(archive, member)) for member in members]


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        # zipfile puts no limit on what the other methods unpack at a time.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotImplementedError
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise UnreadableFileError(
            f"{member.filename!r} cannot be taken from the archive: it is damaged, has a "
            "password, or is packed in an unusual way. Unpack it yourself, or download it again."
        ) from None


def _is_visible(name: str) -> bool:
    """Return False for what macOS and Office leave beside a file."""
    return not PurePosixPath(name).name.startswith((".", "~$"))


def _matching(names: list[str], suffix: str, pattern: str) -> list[str]:
    """Return the names with this suffix whose letters and digits before it match the pattern."""
    return [
        name
        for name in names
        if (path := PurePosixPath(name)).suffix.lower() == suffix
        and re.fullmatch(pattern, letters(path.stem))
    ]
