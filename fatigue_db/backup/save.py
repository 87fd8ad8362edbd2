"""Writes a backup from one database snapshot, while others go on reading and writing."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.db import connection
from django.utils import timezone

from fatigue_db import __version__
from fatigue_db.backup import archive
from fatigue_db.backup.archive import Header, Heading, Row
from fatigue_db.backup.errors import BackupError
from fatigue_db.backup.rows import read_rows
from fatigue_db.backup.schema import (
    Migrations,
    ModelClass,
    stored_fields,
    tables_to_back_up,
    tables_with_data,
)
from fatigue_db.common.database import last_ids, snapshot


def back_up(path: Path) -> Counter[str]:
    """Write a backup to `path`, and return the number of rows of each table.

    It replaces an earlier backup, but no other file. Raise BackupError if it cannot be written.
    """
    counts: Counter[str] = Counter()
    try:
        replacing = _is_existing_backup(path)
        with _atomic_write(path) as file, snapshot():
            migrations = Migrations(connection)
            tables = tables_to_back_up(migrations.current_tables())
            # Someone on a new machine who meant `restore` must not lose the only copy.
            if replacing and not tables_with_data(tables):
                raise BackupError(
                    f"The database is empty, so the backup {path} is not replaced. To fill the "
                    "database from it, use `fatigue-db restore`."
                )
            header = Header(
                __version__, timezone.now().isoformat(), connection.vendor, migrations.applied
            )
            archive.write(file, header, _entries(tables, counts))
    except OSError as error:
        raise BackupError(f"{path} cannot be written: {error.strerror or error}.") from None
    return counts


def _entries(tables: dict[str, ModelClass], counts: Counter[str]) -> Iterator[Heading | Row]:
    """Yield each table's heading and rows, and count the rows in `counts`."""
    last_id_by_table = last_ids()
    for name, model in tables.items():
        yield Heading(name, list(stored_fields(model)), last_id_by_table.get(name, 0))
        for row in read_rows(model):
            counts[name] += 1
            yield row


def _is_existing_backup(path: Path) -> bool:
    """Return True if `path` is a backup, and False if it is missing or empty.

    Raise BackupError for anything else, which must not be overwritten.
    """
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return False
    if path.is_file():
        with path.open("rb") as file:
            if archive.is_backup(file):
                return True
    raise BackupError(f"{path} exists and is not a backup, so it is not replaced. Name a new file.")


@contextmanager
def _atomic_write(path: Path) -> Iterator[IO[bytes]]:
    """Yield a temporary file that replaces `path` only if the block succeeds."""
    target = Path(os.path.realpath(path))
    # Only its owner may read a file from mkstemp.
    handle, partial = tempfile.mkstemp(".partial", ".fatigue-db-", target.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(handle)
        Path(partial).replace(target)
    finally:
        Path(partial).unlink(missing_ok=True)
