"""The entry points for reading tests, which run the reader's steps in order."""

from typing import Any

from evaluation.wording import counted, listed
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.blocks import table_to_read, tables_in
from fatigue_db.exchange.reading.checks import check_rows, doubts, last_counts
from fatigue_db.exchange.reading.choices import Choices
from fatigue_db.exchange.reading.labels import continued_names, read_labels
from fatigue_db.exchange.reading.leftovers import (
    ask_about_further_lives,
    check_remarks,
    count_column,
    read_counts,
)
from fatigue_db.exchange.reading.messages import Findings, mapped_columns, reading_notes
from fatigue_db.exchange.reading.own_layout import (
    described_series,
    kind_of,
    only_tests,
    series_warnings,
)
from fatigue_db.exchange.reading.quantities import ask_about_small_numbers, read_quantities
from fatigue_db.exchange.reading.result import ReadTests
from fatigue_db.exchange.reading.roles import STRESS_SOURCES, assign_roles
from fatigue_db.exchange.reading.runouts import check_named_criteria, read_lives, read_runouts
from fatigue_db.exchange.reading.sections import ask_about_blocks, section_series
from fatigue_db.exchange.reading.sheet import Sheet, cell_text, require_within_limits
from fatigue_db.exchange.reading.sheets import read_sheets
from fatigue_db.exchange.reading.sources import read_sources
from fatigue_db.exchange.reading.stacking import check_shared_flags, stacked
from fatigue_db.exchange.reading.stresses import read_stresses
from fatigue_db.exchange.reading.table import Column, Table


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


def inspect_tests(
    content: bytes, choices: Choices | None = None, *, with_sources: bool = True
) -> ReadTests:
    """Read as much of a file's tests as possible, for a preview.

    Parameters
    ----------
    content : bytes
        A CSV or text file, or an xlsx, xls or ods workbook.
    choices : Choices, optional
        Answers to earlier questions, and anything else that is to overrule the file.
    with_sources : bool, default True
        Whether to look for each test's source. If not, such a column is reported as unused.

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
    return inspect_sheets(read_sheets(content, choices), choices, with_sources=with_sources)[0]


def inspect_sheets(
    sheets: list[Sheet], choices: Choices, *, with_sources: bool = True
) -> tuple[ReadTests, Table]:
    """Return the tests in the sheets, as `inspect_tests` does, and the table that they are from."""
    sheets = [sheet for sheet in sheets if sheet.rows]
    is_ours, whole_sheets = kind_of(sheets) is not None, sheets
    series_messages, sheets = list(series_warnings(sheets)), only_tests(sheets)
    table, questions = _find_table(sheets, choices)
    if not is_ours:
        table, layout_questions = stacked(table, choices)
        questions += layout_questions
    findings = Findings(table.lines, questions=questions)
    roles = assign_roles(table, choices, findings)
    check_rows(table, roles, findings, reads_sections=True)
    columns, stress_words = _read_columns(table, roles, choices, findings)
    _account_for_the_rest(table, roles, columns, choices, findings)
    counts = _specimen_counts(table, roles, columns, choices, findings)
    series = columns.get("series", ())
    if with_sources and (sources := read_sources(table, roles, series, choices, findings)):
        columns["source"] = sources
    for problem in findings.problems:
        if problem.column is None:
            columns["stress_range"][problem.row] = None
    mapping = mapped_columns(table, roles, findings)
    notes = reading_notes(table, roles, sheets, findings, stress_words)
    if counts and not findings.problems:
        require_within_limits(sum(counts), 0, 0)
        rows = [row for row, count in enumerate(counts) for _ in range(count)]
        table = table.with_rows(rows)
        columns = {role: [values[row] for row in rows] for role, values in columns.items()}
    descriptions, unread = (
        described_series(whole_sheets, table.lines, columns.get("series", ()))
        if is_ours
        else ([], [])
    )
    if with_sources and "source" not in choices.columns and any(d.source for d in descriptions):
        columns["source"] = [described.source or "" for described in descriptions]
    tests = ReadTests(
        columns,
        table.lines,
        f"Read {_counts_text(columns)}, as {stress_words} ({'; '.join(notes)}).",
        [*findings.warnings, *doubts(columns, table.lines), *series_messages, *unread],
        mapping,
        findings.problems_in_order(),
        findings.questions,
        descriptions,
    )
    return tests, table


def _read_columns(
    table: Table, roles: dict[str, Column], choices: Choices, findings: Findings
) -> tuple[dict[str, list[Any]], str]:
    """Return the `columns` of ReadTests, and words on what the stress ranges come from."""
    quantities = read_quantities(table, roles, choices, findings)
    ask_about_small_numbers(table, quantities, choices, findings)
    stresses, stress_words = read_stresses(table, roles, quantities, choices, findings)
    columns: dict[str, list[Any]] = {**stresses, **read_lives(quantities, findings)}
    columns |= read_labels(roles, findings)
    if "criterion" in columns and "cycles" in quantities:
        check_named_criteria(quantities, columns["criterion"], findings)
    if "series" in roles:
        columns["series"] = continued_names(columns["series"], table, roles, findings)
    elif "series" not in choices.columns and (names := section_series(table, findings)):
        columns["series"] = names
    columns["runout"] = read_runouts(table, roles, quantities, columns, choices, findings)
    return columns, stress_words


def _account_for_the_rest(
    table: Table,
    roles: dict[str, Column],
    columns: dict[str, list[Any]],
    choices: Choices,
    findings: Findings,
) -> None:
    """Ask or warn about whatever has not been read, and could change the result."""
    ask_about_further_lives(table, roles, choices, findings)
    check_remarks(table, roles, findings)
    cycles = last_counts(columns)
    check_shared_flags(table, roles, columns["runout"], cycles, choices, findings)
    tests = zip(cycles, columns["runout"], strict=True)
    lives = [None if is_runout else life for life, is_runout in tests]
    ratios = columns.get("stress_ratio")
    ask_about_blocks(table, columns["stress_range"], lives, ratios, choices, findings)
    stress = roles.get("stress_range")
    if stress is None or choices.stress_is:
        return
    if stress.meaning.role == "stress_amplitude":
        findings.warnings.append(f"{stress.label} is read as ranges, but names amplitudes.")
    elif stress.meaning.role is None and choices.columns.keys().isdisjoint(STRESS_SOURCES):
        cause = "No heading names the stress" if stress.heading else "The file has no headings"
        findings.warnings.append(
            f"{cause}, so {stress.label} is taken to hold stress ranges. Check that they are not "
            "amplitudes or maximum stresses."
        )


def _specimen_counts(
    table: Table,
    roles: dict[str, Column],
    columns: dict[str, list[Any]],
    choices: Choices,
    findings: Findings,
) -> list[int] | None:
    """Return how many specimens each row stands for, if a column says so. It gets the role."""
    column = count_column(table, roles, last_counts(columns), columns["runout"], choices, findings)
    if column is None:
        return None
    roles["count"] = column
    return read_counts(column, findings)


def _find_table(sheets: list[Sheet], choices: Choices) -> tuple[Table, list[Question]]:
    """Return the table of tests and a question if several sheets have one or rows are hidden."""
    if not sheets:
        raise UnreadableFileError("The file is empty.")
    tables = tables_in(sheets, choices)
    if not tables:
        first_row = " ".join(cell_text(cell) for cell in sheets[0].rows[0][:20])
        raise UnreadableFileError(
            "No line has the headings of a stress and of cycles, and there is no table of "
            f"numbers. The file begins with {first_row[:80]!r}. Name the columns stress_range (in "
            "MPa), cycles and runout."
        )
    tables = [table for table in tables if table.header.names_tests] or tables
    filled = [table for table in tables if table.rows]
    if not filled:
        line = tables[0].sheet.lines[tables[0].header.first]
        raise UnreadableFileError(f"There are no tests below the headings in line {line}.")
    return table_to_read(filled, choices, "may each hold tests")


def _counts_text(columns: dict[str, list[Any]]) -> str:
    """Return a phrase such as "8 failures and 2 run-outs in 2 series"."""
    flags = columns["runout"]
    counts = [counted(flags.count(False), "failure"), counted(flags.count(True), "run-out")]
    if unclear := flags.count(None):
        counts.append(counted(unclear, "unclear test"))
    series = set(columns.get("series", ())) - {""}
    sources = set(columns.get("source", ())) - {""}
    return (
        listed(counts)
        + (f" in {counted(len(series), 'series', 'series')}" if series else "")
        + (f" from {len(sources):,} sources" if len(sources) > 1 else "")
    )
