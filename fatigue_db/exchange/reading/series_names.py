"""Series that are named only in their first row, as merged cells leave them in a CSV file."""

from itertools import accumulate

from fatigue_db.exchange.reading.findings import Findings
from fatigue_db.exchange.reading.outcomes import BLANKS
from fatigue_db.exchange.reading.sheet import cell_text
from fatigue_db.exchange.reading.table import Column, Table


def continued_names(
    names: list[str], table: Table, roles: dict[str, Column], findings: Findings
) -> list[str]:
    """With the name from above in each empty cell, if the whole column is written that way."""
    column = roles["series"]
    if not _names_first_rows_only(column) or _may_be_named_between_tests(column, table):
        return names
    findings.convert(column, "a name also holds for the empty cells below it")
    if ratios := roles.get("stress_ratio"):
        below = (cell for cell, name in zip(ratios.cells, names, strict=True) if name in BLANKS)
        if ratios.filled and BLANKS.issuperset(below):
            findings.warnings.append(
                "R is given only where a series begins, and is not repeated for the tests below. "
                f"Fill in {ratios.label} if it holds for them too."
            )
    return list(accumulate(names, _own_or_above))


def _own_or_above(above: str, name: str) -> str:
    return above if name in BLANKS else name


def _names_first_rows_only(column: Column) -> bool:
    """Where a name stands in several rows, an empty cell is more likely a forgotten one."""
    empty = sum(map(column.cells.count, BLANKS))
    return column.cells[0] not in BLANKS and 0 < empty == len(column.cells) - len(column.filled)


def _may_be_named_between_tests(column: Column, table: Table) -> bool:
    """The tests below a skipped row that names their series would join the series before it."""
    skipped = {line for line in (*table.asides, *table.skipped) if line < table.lines[-1]}
    return any(
        cell_text(row[column.place]) not in (*BLANKS, column.heading)
        for line, row in zip(table.sheet.lines, table.sheet.rows, strict=True)
        if line in skipped and column.place < len(row)
    )
