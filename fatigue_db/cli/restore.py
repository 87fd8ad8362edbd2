"""Fill the database from a backup of this or an earlier version. It is all or nothing."""

import argparse
from pathlib import Path

from fatigue_db.backup.errors import BackupError
from fatigue_db.backup.restore import restore
from fatigue_db.backup.summary import contents
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.startup import started


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="written by `fatigue-db backup`")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace all that the database holds"
    )


def run(arguments: argparse.Namespace) -> None:
    with started():
        try:
            header, counts = restore(arguments.file, arguments.overwrite)
        except BackupError as error:
            raise CommandRefusedError(f"{error} Nothing was changed.") from None
    print(f"Restored {arguments.file}, made at {header.made_at}: {contents(counts)}.")
