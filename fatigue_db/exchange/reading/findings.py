"""What the reader has to say about a file, beside its values."""

from dataclasses import dataclass, field

from fatigue_db.exchange.errors import Question
from fatigue_db.exchange.reading.choices import ANSWERS
from fatigue_db.exchange.reading.sheet import Cell, cell_text
from fatigue_db.exchange.reading.table import Column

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
