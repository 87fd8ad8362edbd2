"""Helpers shared by the readers of spectra and of stress paths, whose rows are not tests."""

from collections.abc import Callable, Iterable

from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.blocks import table_to_read, tables_in
from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.choices import Choices
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.sheet import Sheet, cell_text
from fatigue_db.exchange.reading.sheets import read_sheets
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Table

# The phrases in the messages of `check_rows` that call a row a test.
PHRASES = ("without a test", "looks like a test", "or a test that", "use the test")


def find_table(
    content: bytes,
    choices: Choices,
    is_named: Callable[[Table], bool],
    empty: str,
    advice: str,
    prepare: Callable[[Sheet], Sheet] | None = None,
) -> tuple[Table, list[Question]]:
    """Return the file's table and a question if several sheets have one or rows are hidden.

    Tables for which `is_named` is true are preferred, then those on visible sheets. If there is no
    table, raises UnreadableFileError with the message `empty` (or that a column is missing),
    followed by `advice`. `prepare` may rewrite each sheet first.
    """
    sheets = [sheet for sheet in read_sheets(content, choices) if sheet.rows]
    sheets = list(map(prepare, sheets)) if prepare else sheets
    tables = [table for table in tables_in(sheets, choices) if table.rows]
    if not tables:
        raise UnreadableFileError(f"{_single_column_error(sheets) or empty} {advice}")
    tables = [table for table in tables if is_named(table)] or tables
    return table_to_read(tables, choices, "each hold a table")


def _single_column_error(sheets: list[Sheet]) -> str | None:
    """Return an error message if a sheet has only one column of numbers, else None."""
    for sheet in sheets:
        numbers = [
            (line, place, cell)
            for line, row in zip(sheet.lines, sheet.rows[:SAMPLED_CELLS], strict=False)
            for place, cell in enumerate(row)
            if looks_numeric(cell)
        ]
        if len({place for _, place, _ in numbers}) == 1:
            line, _, cell = numbers[0]
            return (
                "A column is missing: there is only one column of numbers, with "
                f"{cell_text(cell)!r} in line {line}."
            )
    return None


def reworded(sentences: Iterable[str], row: str) -> list[str]:
    """Return the messages with "test" replaced by `row`, the name of a row, such as "block"."""
    changed = []
    for sentence in sentences:
        for phrase in PHRASES:
            sentence = sentence.replace(phrase, phrase.replace("test", row))
        changed.append(sentence)
    return changed


def problems_of(findings: Findings, row: str) -> list[str]:
    """Return the error messages in order of line, with "test" replaced by `row`."""
    return reworded((problem.message for problem in findings.problems_in_order()), row)
