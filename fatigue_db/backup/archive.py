"""The backup file format: gzipped JSON lines.

A file contains a header, then each table's heading and rows, and last a checksum.
"""

import gzip
import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import IO, Any

from fatigue_db.backup.errors import BackupError

FORMAT = "fatigue-db backup"
FORMAT_VERSION = 1
# Every version starts like this, so that an older program can tell a newer backup from no backup.
FILE_PREFIX = f'{{"format":"{FORMAT}",'.encode()
MAX_LINE_LENGTH = 2**30
COMPRESSION_LEVEL = 4
GZIP_ERRORS = (EOFError, gzip.BadGzipFile, zlib.error)

Row = list[Any]


@dataclass(frozen=True)
class Header:
    """The first line of a backup: what made it, when, and with which migrations applied."""

    software_version: str
    made_at: str
    database: str
    migrations: list[str]


@dataclass(frozen=True)
class Heading:
    """The line before a table's rows.

    `last_id` is the highest ID ever assigned, which may be that of a deleted row.
    """

    table: str
    columns: list[str]
    last_id: int


def write(file: IO[bytes], header: Header, entries: Iterable[Heading | Row]) -> None:
    """Write a backup: the header, the headings and rows in `entries`, and the checksum."""
    digest = hashlib.sha256()
    with gzip.GzipFile("", "wb", COMPRESSION_LEVEL, file) as packed:

        def write_line(value: object) -> None:
            line = json.dumps(value, separators=(",", ":"), allow_nan=False).encode() + b"\n"
            if len(line) > MAX_LINE_LENGTH:
                raise BackupError(f"A row is larger than {MAX_LINE_LENGTH:,} bytes, the limit.")
            digest.update(line)
            packed.write(line)

        write_line({"format": FORMAT, "version": FORMAT_VERSION, **asdict(header)})
        for entry in entries:
            write_line(asdict(entry) if isinstance(entry, Heading) else entry)
        write_line({"sha256": digest.hexdigest()})


def is_backup(file: IO[bytes]) -> bool:
    """Return whether the file starts like a backup. It may still be damaged further on."""
    file.seek(0)
    try:
        unpacker = zlib.decompressobj(wbits=31)
        return unpacker.decompress(file.read(4096), len(FILE_PREFIX)) == FILE_PREFIX
    except zlib.error:
        return False


class Archive:
    """A backup opened for reading. `name` is the file's name in error messages."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.file, self.name = file, name
        if not is_backup(file):
            raise BackupError(
                f"{name} is not a backup of Fatigue DB, or its beginning is damaged. "
                "To add the records of a table or an export, use `fatigue-db import`."
            )
        first = self._parse(next(self._lines()))
        if first.get("version") != FORMAT_VERSION:
            raise self.too_new(first.get("software_version"), f"format {first.get('version')}")
        del first["format"], first["version"]
        self.header: Header = self._build(Header, first)
        if not _is_list_of_names(self.header.migrations):
            raise self.damaged("its header lists no migrations")

    def entries(self) -> Iterator[Heading | Row]:
        """Yield each table's heading and then its rows, from the start of the file.

        The checksum is compared last, so trust nothing until the iterator has ended.
        """
        lines = self._lines()
        digest = hashlib.sha256(next(lines))
        width = None
        for line in lines:
            value = self._parse(line)
            if isinstance(value, list) and len(value) == width:
                yield value
            elif isinstance(value, dict) and "sha256" in value:
                if value["sha256"] != digest.hexdigest() or next(lines, None):
                    raise self.damaged("its checksum does not match its content")
                return
            else:
                heading = self._build(Heading, value)
                if not _is_list_of_names(heading.columns) or not isinstance(heading.last_id, int):
                    raise self.damaged("a table's heading cannot be read")
                width = len(heading.columns)
                yield heading
            digest.update(line)
        raise self.damaged("it is cut short")

    def damaged(self, reason: str) -> BackupError:
        """Return the error to raise for a damaged file."""
        return BackupError(f"{self.name} is damaged: {reason}.")

    def too_new(self, version: object, evidence: str) -> BackupError:
        """Return the error to raise for a backup from a newer version, as `evidence` shows."""
        return BackupError(
            f"{self.name} was made by a newer Fatigue DB (version {version}, with {evidence}). "
            "Install that version or a later one."
        )

    def _lines(self) -> Iterator[bytes]:
        self.file.seek(0)
        try:
            with gzip.GzipFile(fileobj=self.file, mode="rb") as packed:
                while line := packed.readline(MAX_LINE_LENGTH):
                    yield line
        except GZIP_ERRORS as error:
            is_truncated = isinstance(error, EOFError)
            raise self.damaged(
                "it is cut short" if is_truncated else "it cannot be unpacked"
            ) from None

    def _parse(self, line: bytes) -> Any:
        try:
            return json.loads(line)
        except (ValueError, RecursionError):
            raise self.damaged("a line cannot be read") from None

    def _build(self, kind: type, value: Any) -> Any:
        try:
            return kind(**value)
        except TypeError:
            raise self.damaged("a line is out of place") from None


def _is_list_of_names(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, str) for v in value)
