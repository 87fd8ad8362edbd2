"""Tells the user how a table was read, whether it holds tests or a spectrum."""

from evaluation.wording import listed
from fatigue_db.exchange.reading.findings import Findings, MappedColumn
from fatigue_db.exchange.reading.sheet import Sheet
from fatigue_db.exchange.reading.table import Column, Table


def mapped_columns(
    table: Table, roles: dict[str, Column], findings: Findings
) -> list[MappedColumn]:
    role_at = {column.place: role for role, column in roles.items()}
    return [
        MappedColumn(
            column.heading or f"column {column.place + 1}",
            role_at.get(column.place),
            "; ".join(findings.conversions.get(column.place, ())),
            column.reference,
        )
        for column in table.columns
    ]


def reading_notes(
    table: Table, roles: dict[str, Column], sheets: list[Sheet], findings: Findings, said: str
) -> list[str]:
    notes = [table.sheet.description]
    if not table.header.headings:
        places = (f"{role} in {column.label}" for role, column in roles.items())
        notes.append(f"no headings: {listed(places)}" if roles else "no headings")
    elif (line := table.sheet.lines[table.header.first]) > 1:
        notes.append(f"headings in line {line}")
    unused = []
    for column in table.columns:
        name = column.heading or column.label
        if news := [w for w in findings.conversions.get(column.place, ()) if w not in said]:
            notes.append(f"{name}: {', '.join(news)}")
        elif column not in roles.values() and column.filled:
            unused.append(name)
    notes += findings.notes
    if unused:
        notes.append(f"not used: {listed(unused)}")
    if others := [repr(sheet.name) for sheet in sheets if sheet is not table.sheet]:
        notes.append(f"sheets not read: {listed(others)}")
    return notes
