"""Collects the reader's errors, warnings and questions, and describes how a file was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from evaluation.wording import listed
from fatigue_db.exchange.errors import Question
from fatigue_db.exchange.reading.choices import ANSWERS
from fatigue_db.exchange.reading.error_cells import NOT_CALCULATED
from fatigue_db.exchange.reading.sheet import Cell, Sheet, cell_text
from fatigue_db.exchange.reading.table import Column, Table

LONGEST_VALUE_SHOWN = 60
NO_RESULT = (
    "has no stored result. Open the workbook in a spreadsheet program, recalculate it "
    "(Ctrl+Shift+F9 in LibreOffice) and save it."
)


def shown_cell(cell: Cell) -> str:
    """Return the cell as a message quotes it, shortened if it is long."""
    return "the empty cell" if cell == "" else repr(cell_text(cell)[:LONGEST_VALUE_SHOWN])


@dataclass(frozen=True, slots=True)
class Problem:
    """An error in one cell or row of a file.

    Attributes
    ----------
    row : int
        The index of the test in `ReadTests.lines` and in each of `ReadTests.columns`.
    line : int
        The line in the file or sheet, from 1.
    column : str or None
        The role of the value that is affected, such as "cycles". None for the whole row.
    heading : str
        The column's heading in the file, or "".
    value : str
        The text that caused the error.
    message : str
        The full message for the user, including the line.
    """

    row: int
    line: int
    column: str | None
    heading: str
    value: str
    message: str


@dataclass(frozen=True)
class MappedColumn:
    """How one column of the file was read.

    Attributes
    ----------
    heading : str
        The heading, or a name such as "column 3" if there is none.
    role : str or None
        A key of ROLES, or None if the column has no role.
    conversion : str
        How the values were converted, such as "amplitudes, doubled", or "".
    reference : str
        The value that selects this column in `Choices.columns`.
    """

    heading: str
    role: str | None
    conversion: str
    reference: str


@dataclass
class Findings:
    """The errors, questions, warnings and notes collected while a table is read.

    Reading continues after an error, so that one attempt shows the user everything to correct.
    `lines` has the line number of each row. `problems` are the errors, `notes` are neutral remarks
    for the summary, and `conversions` is keyed by column index.
    """

    lines: list[int]
    problems: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    conversions: dict[int, list[str]] = field(default_factory=dict)

    def complain(self, name: str | None, column: Column, row: int, complaint: str) -> None:
        """Add an error about one cell. `name` is the affected role, or None for the whole row."""
        line, value = self.lines[row], cell_text(column.cells[row])
        shown = shown_cell(value)
        if value == NOT_CALCULATED:
            shown, complaint = "this formula", NO_RESULT
        message = f"Line {line}, column {column.heading or column.place + 1}: {shown} {complaint}"
        self.problems.append(Problem(row, line, name, column.heading, value, message))

    def complain_of_row(self, row: int, value: str, complaint: str) -> None:
        """Add an error about a whole row."""
        line = self.lines[row]
        self.problems.append(Problem(row, line, None, "", value, f"Line {line} {complaint}"))

    def problems_in_order(self) -> list[Problem]:
        return sorted(self.problems, key=lambda problem: (problem.line, problem.message))

    def ask(
        self,
        key: str,
        text: str,
        answers: dict[str, str] | None = None,
        alternatives: Mapping[str, Mapping[str, str]] | None = None,
        free: bool = False,
    ) -> None:
        """Add a Question. Its possible answers default to `ANSWERS[key]`."""
        answers = ANSWERS[key] if answers is None else answers
        others = {other: values for other, values in (alternatives or {}).items() if values}
        self.raise_question(Question(key, text, answers, free, others))

    def raise_question(self, question: Question) -> None:
        """Add a question, unless there is one with the same key. This raises no exception."""
        if not self.has_asked(question.key):
            self.questions.append(question)

    def has_asked(self, key: str) -> bool:
        return any(question.key == key for question in self.questions)

    def convert(self, column: Column, words: str) -> None:
        """Record, in words for the user, a conversion that was applied to the column."""
        self.conversions.setdefault(column.place, []).append(words)


def mapped_columns(
    table: Table, roles: dict[str, Column], findings: Findings
) -> list[MappedColumn]:
    """Return the role and the conversions of each column of the table."""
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
    """Return short phrases on how the table was read, and on what was not used.

    Conversions that the text `said` already mentions are left out.
    """
    notes = [table.sheet.description, *table.changes]
    if not table.header.headings:
        places = (f"{role} in {column.label}" for role, column in roles.items())
        notes.append(f"no headings: {listed(places)}" if roles else "no headings")
    elif (line := table.sheet.lines[table.header.first]) > 1:
        notes.append(f"headings in line {line}")
    unused = []
    for column in table.columns:
        name = column.heading or column.label
        if conversions := [w for w in findings.conversions.get(column.place, ()) if w not in said]:
            notes.append(f"{name}: {', '.join(conversions)}")
        elif column not in roles.values() and column.filled:
            unused.append(name)
    notes += findings.notes
    if unused:
        notes.append(f"not used: {listed(unused)}")
    if other_sheets := [repr(sheet.name) for sheet in sheets if sheet.name != table.sheet.name]:
        notes.append(f"sheets not read: {listed(other_sheets)}")
    return notes
