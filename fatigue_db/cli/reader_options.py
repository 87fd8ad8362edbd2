"""Options and output shared by the commands that read a user's file."""

import argparse
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path

from evaluation.wording import listed
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.exchange.decoding import MAX_FILE_BYTES
from fatigue_db.exchange.reading import ANSWERS, Choices, Question
from fatigue_db.exchange.reading.choices import COLUMN_KEY


def file_content(path: Path) -> bytes:
    """Return the file's bytes. Of a file that is too large, read just enough to reject it."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise CommandRefusedError(f"Cannot read {path}: {error.strerror}.") from None


def add_reading_arguments(parser: argparse.ArgumentParser, with_runout_flag: bool = True) -> None:
    """Add the options that set the reader's Choices."""
    add = parser.add_argument_group("how to read the file, where it leaves that open").add_argument

    def values(key: str) -> str:
        return "|".join(ANSWERS[key])

    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add(
        "--column",
        action="append",
        type=_role_and_column,
        metavar="ROLE=NAME",
        help="such as stress_range=Toe; NAME is a heading, a column's number or none",
    )
    add("--stress-is", metavar=values("stress_is"), help="what the stress column holds")
    add("--stress-unit", metavar="UNIT", help=listed(ANSWERS["stress_unit"], "or"))
    add("--stress-ratio", metavar="R", help="for the rows that have none")
    add("--cycles-unit", metavar="UNIT", help=listed(ANSWERS["cycles_unit"], "or"))
    if with_runout_flag:
        add("--runout-flag", metavar=values("runout_flag"), help="what yes, 1 or x means")
    add("--decimal", metavar=values("decimal"), help="the decimal mark")
    add("--separator", metavar=values("separator"), help="what parts the cells of a text file")
    add("--encoding", metavar="NAME", help="such as cp1251, where the file is not in Unicode")


def reading_choices(arguments: argparse.Namespace) -> Choices:
    """Return the Choices given by the options of `add_reading_arguments`."""
    return Choices.from_dict(vars(arguments) | dict(arguments.column or ()))


def print_reading(reading: str, warnings: Iterable[str], to_stderr: bool) -> None:
    """Print how the file was read, and its warnings.

    Set `to_stderr` when standard output is reserved for JSON.
    """
    for line in (reading, *(f"Warning: {warning}" for warning in warnings)):
        print(line, file=sys.stderr if to_stderr else sys.stdout)


def with_option(question: Question) -> str:
    """Return the question's text, followed by the command-line options that answer it."""
    role = question.key.removeprefix(COLUMN_KEY)
    flag, prefix = ("column", f"{role}=") if role != question.key else (role.replace("_", "-"), "")
    options = listed((f"--{flag} {prefix}{shlex.quote(a)}" for a in question.answers), "or")
    return f"{question.text} Settle it with {options}{', for example' if question.free else ''}."


def _role_and_column(text: str) -> tuple[str, str]:
    """Parse the ROLE=NAME of --column into a key and a value for `Choices.from_dict`."""
    role, _, name = text.partition("=")
    if not name.strip():
        raise argparse.ArgumentTypeError("give ROLE=NAME, such as stress_range=Toe")
    return COLUMN_KEY + role.strip().lower().replace("-", "_"), name
