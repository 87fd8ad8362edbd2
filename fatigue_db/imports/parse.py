"""Parses a file into records: one of our formats, a published data set, or a plain table."""

from dataclasses import asdict, dataclass, field
from functools import cache
from typing import Any

from evaluation.wording import listed
from fatigue_db.exchange.datasets import read_dataset
from fatigue_db.exchange.decoding import MAX_FILE_BYTES, TOO_LARGE
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.formats.read import read_own_format
from fatigue_db.exchange.reading import ReadTests, Sheet, cell_text, read_sheets
from fatigue_db.exchange.reading.reader import inspect_sheets
from fatigue_db.exchange.reading.sheet import require_within_limits
from fatigue_db.exchange.reading.table import Table
from fatigue_db.imports.options import Options
from fatigue_db.imports.plain import SOURCE_KEY, plain_bundle
from fatigue_db.records.models import CYCLE_FIELDS

EXAMPLES, MAX_EXAMPLE_LENGTH = 4, 30
CHOICES_FOR_ANY_FILE = {"encoding", "separator", "sheet"}


@dataclass
class ParsedFile:
    """A file's records, in `bundle`. The other attributes describe a plain file.

    `headings` maps each field of a test to the heading of the column that it came from.
    """

    bundle: Bundle
    plain: bool = False
    columns: list[dict[str, Any]] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    chosen_sources: dict[str, int] = field(default_factory=dict)


def parse_file(content: bytes, file_name: str, options: Options) -> ParsedFile:
    """Parse a file in any supported format.

    Raise UnreadableFileError if nothing can be read. Other errors are in the bundle.
    """
    if len(content) > MAX_FILE_BYTES:
        raise UnreadableFileError(TOO_LARGE)
    sheets = cache(lambda: read_sheets(content, options.choices))
    try:
        # Data sets first: our own reader refuses all other JSON and archives.
        if bundle := read_dataset(content, sheets) or read_own_format(content, sheets):
            # JSON has no rows, so each series and test counts as one towards the limit.
            require_within_limits(sum(1 + len(draft.tests) for draft in bundle.series), 0, 0)
            bundle.errors[:0] = _unused_option_errors(options)
            return ParsedFile(bundle)
        return _plain(sheets(), file_name, options)
    finally:
        sheets.cache_clear()


def column_rows(read: ReadTests, table: Table) -> list[dict[str, Any]]:
    """Return how each column of a plain file was read, with its first cells as examples."""
    return [
        {
            **asdict(mapped),
            "examples": [cell_text(cell)[:MAX_EXAMPLE_LENGTH] for cell in column.cells[:EXAMPLES]],
        }
        for mapped, column in zip(read.mapping, table.columns, strict=True)
    ]


def _plain(sheets: list[Sheet], file_name: str, options: Options) -> ParsedFile:
    read, table = inspect_sheets(sheets, options.choices, with_sources=False)
    return ParsedFile(
        plain_bundle(read, table, file_name, options),
        plain=True,
        columns=column_rows(read, table),
        questions=read.questions,
        headings=_headings(read),
        chosen_sources={} if options.source is None else {SOURCE_KEY: options.source},
    )


def _headings(read: ReadTests) -> dict[str, str]:
    headings = {column.role: column.heading for column in read.mapping if column.role}
    for role in ("stress_amplitude", "stress_max", "stress"):
        if role in headings:
            headings.setdefault("stress_range", f"{headings[role]} (as a range)")
    return dict.fromkeys(CYCLE_FIELDS.values(), headings.get("cycles", "")) | headings


def _unused_option_errors(options: Options) -> list[str]:
    """Return an error if options for a plain file were sent with a self-describing file.

    Ignoring an option such as "these are amplitudes" would store what the user did not mean.
    """
    option_values = options.as_json()
    names = [key for key in option_values.pop("choices") if key not in CHOICES_FOR_ANY_FILE]
    names += (key for key, value in option_values.items() if value)
    message_start = "This file describes its own series, sources and units, so it takes no"
    return [f"{message_start} {listed(names, 'or')}."] if names else []
