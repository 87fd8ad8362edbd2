"""The entry points for reading tests, which run the reader's steps in order."""

from typing import Any

from evaluation.wording import counted, listed
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.checks import check_rows, doubts
from fatigue_db.exchange.reading.choices import Choices
from fatigue_db.exchange.reading.header import find_header
from fatigue_db.exchange.reading.labels import continued_names, read_labels
from fatigue_db.exchange.reading.messages import Findings, mapped_columns, reading_notes
from fatigue_db.exchange.reading.own_layout import only_tests, series_warnings
from fatigue_db.exchange.reading.quantities import read_quantities
from fatigue_db.exchange.reading.result import ReadTests
from fatigue_db.exchange.reading.roles import STRESS_SOURCES, assign_roles
from fatigue_db.exchange.reading.runouts import check_named_criteria, read_lives, read_runouts
from fatigue_db.exchange.reading.sheet import Sheet, cell_text
from fatigue_db.exchange.reading.sheets import read_sheets
from fatigue_db.exchange.reading.stresses import read_stresses
from fatigue_db.exchange.reading.table import Table, read_table
from fatigue_db.exchange.reading.workbooks import which_sheet


def read_tests(content: bytes, choices: Choices | None = None) -> ReadTests:
    """Read the fatigue tests in a file, and require that all of them can be read.

    Parameters
    ----------
    content : bytes
        A CSV or text file, or an xlsx, xls or ods workbook.
    choices : Choices, optional
        Answers to earlier questions, and anything else that is to overrule the file.

    Returns
    -------
    ReadTests
        The tests, with stress ranges in MPa and lives in cycles.

    Raises
    ------
    UnreadableFileError
        If the file has any error, or leaves a question open.
    """
    tests = inspect_tests(content, choices)
    tests.require_certain()
    return tests


def inspect_tests(content: bytes, choices: Choices | None = None) -> ReadTests:
    """Read as much of a file's tests as possible, for a preview.

    Parameters
    ----------
    content : bytes
        A CSV or text file, or an xlsx, xls or ods workbook.
    choices : Choices, optional
        Answers to earlier questions, and anything else that is to overrule the file.

    Returns
    -------
    ReadTests
        The tests, with stress ranges in MPa and lives in cycles. Errors are in its `problems`,
        and open questions in its `questions`.

    Raises
    ------
    UnreadableFileError
        Only if there is no table to show.
    """
    choices = choices or Choices()
    return inspect_sheets(read_sheets(content, choices), choices)[0]


def inspect_sheets(sheets: list[Sheet], choices: Choices) -> tuple[ReadTests, Table]:
    """Return the tests in the sheets, as `inspect_tests` does, and the table that they are from."""
    sheets = [sheet for sheet in sheets if sheet.rows]
    series_messages, sheets = list(series_warnings(sheets)), only_tests(sheets)
    table, questions = _find_table(sheets)
    findings = Findings(table.lines, questions=questions)
    roles = assign_roles(table, choices, findings)
    check_rows(table, roles, findings)
    quantities = read_quantities(table, roles, choices, findings)
    stresses, stress_words = read_stresses(table, roles, quantities, choices, findings)
    columns: dict[str, list[Any]] = {**stresses, **read_lives(quantities, findings)}
    columns |= read_labels(roles, findings)
    if "criterion" in columns and "cycles" in quantities:
        check_named_criteria(quantities, columns["criterion"], findings)
    if "series" in roles:
        columns["series"] = continued_names(columns["series"], table, roles, findings)
    columns["runout"] = read_runouts(table, roles, quantities, columns, choices, findings)

    for problem in findings.problems:
        if problem.column is None:
            columns["stress_range"][problem.row] = None
    is_settled = choices.stress_is or not choices.columns.keys().isdisjoint(STRESS_SOURCES)
    if not table.header.headings and "stress_range" in roles and not is_settled:
        findings.warnings.append(
            f"The file has no headings, so {roles['stress_range'].label} is taken to hold stress "
            "ranges. Check that they are not amplitudes or maximum stresses."
        )
    mapping = mapped_columns(table, roles, findings)
    notes = reading_notes(table, roles, sheets, findings, stress_words)
    tests = ReadTests(
        columns,
        table.lines,
        f"Read {_counts_text(columns)}, as {stress_words} ({'; '.join(notes)}).",
        [*findings.warnings, *doubts(columns, table.lines), *series_messages],
        mapping,
        findings.problems_in_order(),
        findings.questions,
    )
    return tests, table


def _find_table(sheets: list[Sheet]) -> tuple[Table, list[Question]]:
    """Return the table of tests and, if several sheets have one, a question on which to read."""
    if not sheets:
        raise UnreadableFileError("The file is empty.")
    with_header = [(sheet, header) for sheet in sheets if (header := find_header(sheet))]
    if not with_header:
        first_row = " ".join(cell_text(cell) for cell in sheets[0].rows[0][:20])
        raise UnreadableFileError(
            "No line has the headings of a stress and of cycles, and there is no table of "
            f"numbers. The file begins with {first_row[:80]!r}. Name the columns stress_range (in "
            "MPa), cycles and runout."
        )
    named = [(sheet, header) for sheet, header in with_header if header.names_tests]
    tables = [read_table(sheet, header) for sheet, header in named or with_header]
    filled = [table for table in tables if table.rows]
    if not filled:
        line = tables[0].sheet.lines[tables[0].header.first]
        raise UnreadableFileError(f"There are no tests below the headings in line {line}.")
    visible = [table for table in filled if not table.sheet.hidden] or filled
    names = [table.sheet.name for table in visible]
    reason = f"The sheets {listed(map(repr, names))} may each hold tests."
    return visible[0], [which_sheet(reason, names)] if len(names) > 1 else []


def _counts_text(columns: dict[str, list[Any]]) -> str:
    """Return a phrase such as "8 failures and 2 run-outs in 2 series"."""
    flags = columns["runout"]
    counts = [counted(flags.count(False), "failure"), counted(flags.count(True), "run-out")]
    if unclear := flags.count(None):
        counts.append(counted(unclear, "unclear test"))
    series = set(columns.get("series", ())) - {""}
    return listed(counts) + (f" in {counted(len(series), 'series', 'series')}" if series else "")
