"""Add the records of a file to the database: a plain file of tests, the template workbook, an
export, or the open weld fatigue collection. All are added or none, and none that is there
already."""

import argparse
import atexit
import gc
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from django.db import DatabaseError
from tqdm import tqdm

from evaluation.wording import listed
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.reader_options import (
    add_reading_arguments,
    file_content,
    reading_choices,
    with_option,
)
from fatigue_db.cli.startup import start_with_database
from fatigue_db.common.errors import ConflictError
from fatigue_db.exchange.reading import Choices, UnreadableFileError
from fatigue_db.exchange.reading.workbooks import read_ahead

if TYPE_CHECKING:
    from fatigue_db.accounts.models import User
    from fatigue_db.imports.options import Options
    from fatigue_db.imports.report import Report

MAX_WARNINGS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        type=Path,
        nargs="*",
        metavar="FILE",
        help="one file; or S-N.json and parameter.json of the weld collection, or their folder",
    )
    add(
        "--collection",
        choices=["wfd"],
        help="download the open weld fatigue collection from figshare, instead of reading a FILE",
    )
    add("--dry-run", action="store_true", help="only check the file, and say what it would add")
    add("--json", action="store_true", help="print JSON, with the keys of the REST API")
    add("--user", metavar="NAME", help="the contributor or curator to enter the records under")
    add = parser.add_argument_group("for the series of a plain file").add_argument
    add("--name", default="", help="by default the file's name, or that in its series column")
    add("--source", type=int, metavar="ID", help="by default a new one that stands for the file")
    add("--detail", default="", metavar="CODE", help="such as 8.5-1; unassigned by default")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.files) == bool(arguments.collection):
        raise CommandRefusedError("Give either a file to import, or --collection wfd.")
    files = [(path.name, file_content(path)) for path in arguments.files if not path.is_dir()]
    try:
        choices = reading_choices(arguments)
    except UnreadableFileError as error:
        raise CommandRefusedError(str(error)) from None
    if len(files) == 1:
        read_ahead(files[0][1], choices.sheet)
    start_with_database()
    files += (file for path in arguments.files if path.is_dir() for file in _files_in(path))
    # The records are many small objects that live until the end. Garbage collection at the usual
    # rate, and again at exit, would take a tenth of the run time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        with _progress_bar() as progress:
            report, pk = _import(arguments, files, choices, progress)
    except ConflictError as error:
        raise CommandRefusedError(f"Nothing was imported. {error}") from None
    except DatabaseError as error:
        message = str(error).strip()
        raise CommandRefusedError(f"Nothing was imported. The database said: {message}") from None
    print(_as_json(report, pk, arguments.dry_run) if arguments.json else _as_text(report, pk))
    if not report.is_sound:
        raise CommandRefusedError(report.refusal().worded(with_option))


def _files_in(folder: Path) -> list[tuple[str, bytes]]:
    """Return the name and content of each of the collection's files in the folder."""
    from fatigue_db.exchange.datasets import WFD

    try:
        names = WFD.choose(path.name for path in folder.iterdir())
    except OSError as error:
        raise CommandRefusedError(f"Cannot read {folder}: {error.strerror}.") from None
    if not names:
        raise CommandRefusedError(
            f"{folder} is a folder without {WFD.file_names}. Name the file to import."
        )
    return [(name, file_content(folder / name)) for name in names]


def _import(
    arguments: argparse.Namespace,
    files: list[tuple[str, bytes]],
    choices: Choices,
    progress: Callable[[float], None],
) -> tuple["Report", int | None]:
    """Validate the files or the download, and store the records unless this is a dry run.

    Returns the report, and the import's ID or None if it was not stored.
    """
    from fatigue_db.exchange.datasets import COLLECTIONS, as_one_file
    from fatigue_db.imports import collections
    from fatigue_db.imports.batches import scaled_progress
    from fatigue_db.imports.dry_run import EXAMINE_SHARE, examine
    from fatigue_db.imports.figshare import DownloadError
    from fatigue_db.imports.models import Import
    from fatigue_db.imports.options import Options, storable_file_name
    from fatigue_db.imports.store import file_digest, store_without_queue

    options = Options(choices, arguments.name.strip(), arguments.source, arguments.detail.strip())
    job = Import(created_by=_user(arguments.user), options=options.as_json())
    if collection := COLLECTIONS.get(arguments.collection):
        _require_no_options(options)
        job.collection, job.file_name = collection.key, collection.name
        try:
            examined, job.digest = collections.download_and_examine(
                collection, arguments.dry_run, progress
            )
        except DownloadError as error:
            return _refusal(collections.failure_message(collection, error)), None
        progress = collections.after_download(progress)
    else:
        try:
            name, content = as_one_file([(storable_file_name(n), part) for n, part in files])
        except UnreadableFileError as error:
            return _refusal(str(error)), None
        job.file_name, job.digest = storable_file_name(name), file_digest(content)
        examined = examine(content, job.file_name, options, arguments.dry_run, progress)
    if arguments.dry_run or not examined.report.is_sound:
        return examined.report, None
    store_progress = scaled_progress(progress, EXAMINE_SHARE, 1)
    store_without_queue(
        job, examined.bundle, examined.report, examined.chosen_sources, store_progress
    )
    return examined.report, job.pk


def _require_no_options(options: "Options") -> None:
    values = options.as_json()
    if given := [*values.pop("choices"), *(key for key, value in values.items() if value)]:
        raise CommandRefusedError(f"A collection takes no {listed(given, 'or')}.")


def _refusal(problem: str) -> "Report":
    from fatigue_db.imports.report import Report

    return Report(problems=[problem], problem_count=1)


def _user(name: str | None) -> "User | None":
    """Return the active contributor or curator named by --user, or None if no name is given."""
    from fatigue_db.accounts.models import User

    if name is None:
        return None
    users = User.objects.filter(is_active=True)
    user = users.filter(username__iexact=name).first() if name.isprintable() else None
    if user is None or not user.is_contributor:
        raise CommandRefusedError(f"There is no active contributor or curator {name!r}.")
    return user


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    """Show a progress bar, and yield a function that sets it to a fraction from 0 to 1."""
    layout = "{percentage:3.0f} % |{bar}| {elapsed}"
    # disable=None shows the bar on a terminal only.
    with tqdm(total=1000, disable=None, leave=False, file=sys.stderr, bar_format=layout) as bar:
        yield lambda share: bar.update(round(1000 * share) - bar.n)


def _as_text(report: "Report", pk: int | None) -> str:
    lines = [report.reading, *(f"Warning: {w}" for w in report.warnings[:MAX_WARNINGS_SHOWN])]
    if (hidden := report.warning_count - MAX_WARNINGS_SHOWN) > 0:
        lines.append(
            f"There are {hidden:,} more warnings; --json lists up to {len(report.warnings)}."
        )
    if not report.is_sound:
        return "\n".join(filter(None, [*lines, "Nothing was imported."]))
    lines.append(report.summary(stored=pk is not None))
    if pk is not None and any(report.counts.values()):
        lines.append(f"A curator can undo it on the site, at /imports/{pk}/.")
    return "\n".join(lines)


def _as_json(report: "Report", pk: int | None, dry_run: bool) -> str:
    report_fields = {
        key: v for key, v in report.as_json().items() if key not in ("plain", "undone")
    }
    status_fields = {
        "id": pk,
        "dry_run": dry_run,
        "status": "done" if report.is_sound else "failed",
        "error": "" if report.is_sound else str(report.refusal()),
        "summary": report.summary(stored=pk is not None) if report.is_sound else "",
    }
    return json.dumps(status_fields | report_fields, indent=2)
