"""What the reader has to say about a file, beside its values."""

from dataclasses import dataclass, field

from evaluation.wording import listed
from fatigue_db.exchange.errors import Question
from fatigue_db.exchange.reading.choices import ANSWERS
from fatigue_db.exchange.reading.sheet import Cell, Sheet, cell_text
from fatigue_db.exchange.reading.table import Column, Table

LONGEST_VALUE_SHOWN = 60


def shown_cell(cell: Cell) -> str:
    return "the empty cell" if cell == "" else repr(cell_text(cell)[:LONGEST_VALUE_SHOWN])


@dataclass(frozen=True, slots=True)
class Problem:
    """A cell that cannot be read. Where the whole row is at fault, `column` is None."""

    row: int
    line: int
    column: str | None
    heading: str
    value: str
    message: str


@dataclass(frozen=True)
class MappedColumn:
    """A column of the file. `reference` names it in the choices."""

    heading: str
    role: str | None
    conversion: str
    reference: str


@dataclass
class Findings:
    """Collects all, so that one attempt shows a user everything that is to be mended."""

    lines: list[int]
    problems: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    conversions: dict[int, list[str]] = field(default_factory=dict)

    def complain(self, name: str | None, column: Column, row: int, complaint: str) -> None:
        line, value = self.lines[row], cell_text(column.cells[row])
        shown = shown_cell(value)
        message = f"Line {line}, column {column.heading or column.place + 1}: {shown} {complaint}"
        self.problems.append(Problem(row, line, name, column.heading, value, message))

    def complain_of_row(self, row: int, value: str, complaint: str) -> None:
        line = self.lines[row]
        self.problems.append(Problem(row, line, None, "", value, f"Line {line} {complaint}"))

    def problems_in_order(self) -> list[Problem]:
        return sorted(self.problems, key=lambda problem: (problem.line, problem.message))

    def ask(self, key: str, text: str, answers: dict[str, str] | None = None) -> None:
        self.raise_question(Question(key, text, ANSWERS[key] if answers is None else answers))

    def raise_question(self, question: Question) -> None:
        if not self.has_asked(question.key):
            self.questions.append(question)

    def has_asked(self, key: str) -> bool:
        return any(question.key == key for question in self.questions)

    def convert(self, column: Column, words: str) -> None:
        self.conversions.setdefault(column.place, []).append(words)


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
