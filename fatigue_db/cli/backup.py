"""Write everything to one file: records, users, history, pictures and evaluations.

The site may stay in use. An earlier backup of that name is replaced; any other file is not.
"""

import argparse
import signal
import sys
from pathlib import Path

from fatigue_db.backup.errors import BackupError
from fatigue_db.backup.save import back_up
from fatigue_db.backup.summary import contents
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.startup import started
from fatigue_db.common.database import prepare_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="such as fatigue.backup")


def run(arguments: argparse.Namespace) -> None:
    # Turn SIGTERM into an exception, so that the unfinished file is removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with started():
        prepare_database()
        try:
            counts = back_up(arguments.file)
        except BackupError as error:
            raise CommandRefusedError(str(error)) from None
    print(f"Wrote {arguments.file}: {contents(counts)}.")
