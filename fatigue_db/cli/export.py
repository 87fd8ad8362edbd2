"""Write the records of a search, an evaluation or a derivation to a file. Its ending gives the
format: .csv, .xlsx or .json, or .bib for the sources as BibTeX."""

import argparse
import os
import secrets
from collections.abc import Collection, Iterator
from pathlib import Path

from django.db import DatabaseError

from evaluation.wording import counted, listed
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.startup import start_with_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an existing one is replaced")
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--filter",
        action="append",
        default=[],
        metavar="QUERY",
        help='search parameters as in an address, such as "detail=8.5-1&runout=no"; by default, '
        "everything is exported",
    )
    group.add_argument("--evaluation", type=int, metavar="ID", help="as .xlsx or .json")
    group.add_argument("--derivation", type=int, metavar="ID", help="as .xlsx or .json")
    group.add_argument(
        "--template", action="store_true", help="the empty workbook to fill in and import"
    )


def run(arguments: argparse.Namespace) -> None:
    start_with_database()
    from fatigue_db.common.errors import ConflictError
    from fatigue_db.exchange.formats.workbook import TooManyRowsError
    from fatigue_db.exchange.formats.write_xlsx import write_template

    path: Path = arguments.file
    try:
        if arguments.template:
            _require_extension(path, ["xlsx"])
            chunks, summary = write_template(), "the template, to fill in and import."
        elif arguments.derivation is not None:
            chunks, summary = _export_derivation(path, arguments.derivation)
        elif arguments.evaluation is None:
            chunks, summary = _export_search(path, arguments.filter)
        else:
            chunks, summary = _export_evaluation(path, arguments.evaluation)
        _write_atomically(path, chunks)
    except (ConflictError, TooManyRowsError) as error:
        raise CommandRefusedError(str(error)) from None
    except DatabaseError as error:
        raise CommandRefusedError(f"The database cannot be read: {str(error).strip()}") from None
    except OSError as error:
        raise CommandRefusedError(f"Cannot write {path}: {error.strerror or error}.") from None
    print(f"Wrote {path}: {summary}")


def _require_extension(path: Path, extensions: Collection[str]) -> str:
    """Return the path's file extension. Raise CommandRefusedError if it is not an allowed one."""
    extension = path.suffix.lower().removeprefix(".")
    if extension not in extensions:
        allowed = listed((f".{extension}" for extension in extensions), "or")
        raise CommandRefusedError(f"The name {path.name!r} gives no format. End it with {allowed}.")
    return extension


def _export_search(path: Path, queries: list[str]) -> tuple[Iterator[bytes], str]:
    """Return the file's chunks and a summary, for the records that match the queries."""
    from django.core.exceptions import TooManyFieldsSent
    from django.http import QueryDict

    from fatigue_db.common.errors import flatten_errors, too_large_message
    from fatigue_db.exports.downloads import WRITERS, search_file
    from fatigue_db.records.search import SeriesFilter

    extension = _require_extension(path, WRITERS)
    query = "&".join(text.removeprefix("?") for text in queries).encode(errors="replace").decode()
    if "%00" in query:
        raise CommandRefusedError("The filter contains a NUL character.")
    try:
        search = SeriesFilter(QueryDict(query))
    except TooManyFieldsSent:
        raise CommandRefusedError(too_large_message()) from None
    if errors := search.parameter_errors():
        raise CommandRefusedError(f"The filter is not understood. {flatten_errors(errors)}")
    series = search.selection.series()
    if search.given() and not series.exists():
        raise CommandRefusedError("No series matches the filter, so nothing was written.")
    summary = counted(series.count(), "series", "series")
    if extension == "bib":
        summary = f"the sources of {summary}."
    else:
        summary += f" with {counted(search.selection.tests().count(), 'test')}."
    if extension == "csv" and (pictures := series.filter(picture__isnull=False).count()):
        summary += f" It lacks {counted(pictures, 'picture')}; xlsx and JSON hold them."
    return search_file(search, extension), summary


def _export_evaluation(path: Path, pk: int) -> tuple[Iterator[bytes], str]:
    """Return the file's chunks and a summary, for one evaluation."""
    from fatigue_db.analysis.models import Evaluation
    from fatigue_db.exports.evaluations import WRITERS, evaluation_file

    extension = _require_extension(path, WRITERS)
    evaluation = Evaluation.objects.filter(pk=pk).first()
    if evaluation is None:
        raise CommandRefusedError(f"There is no evaluation with the ID {pk}.")
    return evaluation_file(evaluation, extension), f"evaluation {pk} ({evaluation.status})."


def _export_derivation(path: Path, pk: int) -> tuple[Iterator[bytes], str]:
    """Return the file's chunks and a summary, for one derivation."""
    from fatigue_db.derivation.models import Derivation
    from fatigue_db.exports.derivations import WRITERS, derivation_file

    extension = _require_extension(path, WRITERS)
    derivation = Derivation.objects.filter(pk=pk).first()
    if derivation is None:
        raise CommandRefusedError(f"There is no derivation with the ID {pk}.")
    summary = f"derivation {pk} ({derivation.evidence} evidence)."
    return derivation_file(derivation, extension), summary


def _write_atomically(path: Path, chunks: Iterator[bytes]) -> None:
    """Write to a temporary file, and rename it to `path` once it is complete."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise CommandRefusedError(f"Cannot write {path}: it is no ordinary file.")
    partial = target.with_name(f".export-{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
