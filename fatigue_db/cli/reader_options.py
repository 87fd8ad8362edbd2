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
    add("--cells", metavar="RANGE", help="the block to read, such as A5:C20, E:G, 5:20 or all")
    add("--hidden-rows", metavar=values("hidden_rows"), help="for the hidden rows of a workbook")
    add(
        "--column",
        action="append",
        type=_role_and_column,
        metavar="ROLE=NAME",
        help="such as stress_range=Toe; NAME is a heading, a column's number or none",
    )
    add("--stress-is", metavar=values("stress_is"), help="what the stress column holds")
    add("--stress-unit", metavar="UNIT", help=listed(ANSWERS["stress_unit"], "or"))
    add("--stress-factor", metavar="MPA", help="the stress for 1 in the file, such as for 1 kN")
    add("--stress-scale", metavar=values("stress_scale"), help="whether these are logarithms")
    add("--stress-ratio", metavar="R", help="for the rows that have none")
    add("--cycles-unit", metavar="UNIT", help=listed(ANSWERS["cycles_unit"], "or"))
    add("--cycles-scale", metavar=values("cycles_scale"), help="whether these are logarithms")
    add("--cycle-columns", metavar=values("cycle_columns"), help="what several such columns are")
    if with_runout_flag:
        add("--runout-flag", metavar=values("runout_flag"), help="what yes, 1 or x means")
        add(
            "--runout-values",
            metavar="TEXT",
            help="the values or marks that mean a run-out, such as 'S|stopped', or none",
        )
        add("--runout-lines", metavar="7,12-14", help="the lines that hold run-outs, or none")
        add("--runout-from", metavar="N", help="tests with at least N cycles are run-outs")
    else:
        add("--limits-are", metavar=values("limits_are"), help="what a lower and upper stress are")
        add("--counts-are", metavar=values("counts_are"), help="whether they are running sums")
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
    answers = {question.key: question.answers, **question.alternatives}
    options = [
        listed((_option(key, value) for value in values), "or", most=12)
        if values
        else _option(key, "NUMBER")
        for key, values in answers.items()
    ]
    example = ", for example" if question.free and question.answers else ""
    return f"{question.text} Settle it with {'; or with '.join(options)}{example}."


def _option(key: str, value: str) -> str:
    """Return the option that gives this answer, quoted for a shell."""
    if key.startswith(COLUMN_KEY):
        return f"--column {key.removeprefix(COLUMN_KEY)}={shlex.quote(value)}"
    # Standing alone, a value such as "->" would be taken for an option.
    joint = "=" if value.startswith("-") and not value[1:].isdigit() else " "
    return f"--{key.replace('_', '-')}{joint}{shlex.quote(value)}"


def _role_and_column(text: str) -> tuple[str, str]:
    """Parse the ROLE=NAME of --column into a key and a value for `Choices.from_dict`."""
    role, _, name = text.partition("=")
    if not name.strip():
        raise argparse.ArgumentTypeError("give ROLE=NAME, such as stress_range=Toe")
    return COLUMN_KEY + role.strip().lower().replace("-", "_"), name
