"""Finds the table of a sheet, or of the block of it that the user chose."""

from bisect import bisect_left
from dataclasses import replace
from itertools import zip_longest

from evaluation.wording import counted, listed
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.choices import ANSWERS, CELL_RANGE, Choices, lines_text
from fatigue_db.exchange.reading.header import Header, find_header, is_heading_row
from fatigue_db.exchange.reading.sheet import MAX_COLUMNS, Cell, Sheet, column_index
from fatigue_db.exchange.reading.table import MAX_NOTES_READ, Table, line_text, read_table
from fatigue_db.exchange.reading.workbooks import which_sheet

# A table with a test in each column has one row for each quantity.
MAX_TRANSPOSED_ROWS = 30

Row = list[Cell]


def tables_in(sheets: list[Sheet], choices: Choices) -> list[Table]:
    """Return the table of each sheet that has one."""
    found = [(sheet, _table_in(sheet, choices)) for sheet in sheets]
    tables = [table for _, table in found if table]
    if not tables and choices.cell_range:
        raise UnreadableFileError(f"There is no table of numbers in the cells {choices.cells}.")
    rows = [row for sheet, table in found if not table for row in sheet.rows[:MAX_NOTES_READ]]
    for table in tables:
        table.elsewhere += map(line_text, rows[:MAX_NOTES_READ])
    return tables


def table_to_read(
    tables: list[Table], choices: Choices, cause: str
) -> tuple[Table, list[Question]]:
    """Return the first visible table, and a question if there are several or rows are hidden.

    `cause` ends the sentence on several sheets, as "each hold a table" does.
    """
    visible = [table for table in tables if not table.sheet.hidden] or tables
    names = [table.sheet.name for table in visible]
    if len(names) > 1:
        return visible[0], [which_sheet(f"The sheets {listed(map(repr, names))} {cause}.", names)]
    return visible[0], _hidden_row_questions(visible[0], choices)


def _hidden_row_questions(table: Table, choices: Choices) -> list[Question]:
    """Return the question whether to read the table's hidden rows, if it has any."""
    if choices.hidden_rows or not (lines := table.sheet.hidden_lines.intersection(table.lines)):
        return []
    text = (
        f"The sheet has {counted(len(lines), 'hidden row')}, by a filter or by hand: line "
        f"{listed(lines_text(lines).split(','))}. What is to be done with them?"
    )
    return [Question("hidden_rows", text, ANSWERS["hidden_rows"])]


def _table_in(sheet: Sheet, choices: Choices) -> Table | None:
    changes: list[str] = []
    elsewhere: list[str] = []
    if choices.cell_range:
        sheet, elsewhere = _cropped(sheet, choices.cell_range)
        changes.append(f"only the cells {choices.cells}")
    header = find_header(sheet)
    if not (header and header.names_tests) and (turned := _transposed(sheet)):
        sheet, header = turned, find_header(turned)
        changes.append("one column for each test")
    if header is None:
        return None
    table = replace(read_table(sheet, header), changes=changes, elsewhere=elsewhere)
    if choices.hidden_rows and (hidden := sheet.hidden_lines.intersection(table.lines)):
        is_skipped = choices.hidden_rows == "skip"
        changes.append(
            f"{counted(len(hidden), 'hidden row')} {'left out' if is_skipped else 'read'}"
        )
        if is_skipped:
            return table.with_rows([n for n, line in enumerate(table.lines) if line not in hidden])
    return table


def _cropped(sheet: Sheet, cells: str) -> tuple[Sheet, list[str]]:
    """Return the block `cells` of the sheet, and the titles of other blocks.

    The block keeps what gives it its meaning: the titles and footnotes of the whole sheet and, if
    it has no headings, the nearest ones above it.
    """
    match = CELL_RANGE.fullmatch(cells)
    assert match, "Choices has checked it"
    left = column_index(match[1] or "A")
    right = column_index(match[3]) + 1 if match[3] else MAX_COLUMNS
    start = bisect_left(sheet.lines, int(match[2] or 0))
    end = bisect_left(sheet.lines, int(match[4]) + 1) if match[4] else len(sheet.rows)
    whole = find_header(sheet) or Header([], 0, 0)
    last_number = next(
        (n for n in reversed(range(len(sheet.rows))) if any(map(looks_numeric, sheet.rows[n]))), 0
    )
    footnotes = range(last_number + 1, len(sheet.rows))

    def part(indexes: list[int]) -> Sheet:
        rows, lines = [], []
        for index in indexes:
            row = sheet.rows[index]
            is_note = (index < whole.first or index in footnotes) and len(row) - row.count("") == 1
            kept: Row = row if is_note else [*[""] * left, *row[left:right]]
            if kept.count("") < len(kept):
                rows.append(kept)
                lines.append(sheet.lines[index])
        return replace(sheet, rows=rows, lines=lines)

    inside = [*range(start, end), *(n for n in footnotes if n >= end)] if start < end else []
    own = find_header(block := part(inside))
    titles = range(min(start, whole.first))
    if not inside or (own and own.headings and start >= whole.end):
        return block, [line_text(sheet.rows[index]) for index in titles]
    above = [*titles, *(n for n in _nearest_headings(sheet, whole, start) if n < start)]
    return part([*above, *inside]), []


def _nearest_headings(sheet: Sheet, whole: Header, start: int) -> range:
    """Return the indexes of the last heading rows above the row `start`."""
    for index in reversed(range(whole.end, start)):
        if is_heading_row(sheet.rows[index]):
            header = find_header(replace(sheet, rows=sheet.rows[index:]))
            return range(index, index + (header.end if header else 1))
    return range(whole.first, whole.end)


def _transposed(sheet: Sheet) -> Sheet | None:
    """Return the sheet with rows for columns, if its headings stand in its first column."""
    if len(sheet.rows) > MAX_TRANSPOSED_ROWS or sheet.separator == "space":
        return None
    wide = [n for n, row in enumerate(sheet.rows) if sum(map(looks_numeric, row)) > 1]
    if not wide:
        return None
    place = next(at for at, cell in enumerate(sheet.rows[wide[0]]) if cell != "")
    body = [n for n, row in enumerate(sheet.rows) if len(row) - row.count("") > 1]
    columns = zip_longest(*(sheet.rows[n][place:] for n in body), fillvalue="")
    rows: list[Row] = [list(column) for column in columns if any(cell != "" for cell in column)]
    if not is_heading_row(rows[0]):
        return None
    titles = [n for n in range(len(sheet.rows)) if n not in body]
    return replace(
        sheet,
        rows=[*(sheet.rows[n] for n in titles), *rows],
        lines=[*(sheet.lines[n] for n in titles), *[sheet.lines[wide[0]]] * len(rows)],
        separator=None,
    )
