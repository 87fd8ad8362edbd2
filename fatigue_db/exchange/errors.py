"""A file that cannot be read with certainty."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

MAX_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Question:
    """What the file leaves open. An answer is given under `key` in the choices.

    `answers` maps each value to its label. With `free`, they are only the likely ones.
    """

    key: str
    text: str
    answers: Mapping[str, str] = field(default_factory=dict)
    free: bool = False


class UnreadableFileError(ValueError):
    """Holds one sentence for each problem, and the open questions."""

    def __init__(self, *problems: str, questions: Sequence[Question] = ()) -> None:
        self.problems = problems
        self.questions = tuple(questions)
        super().__init__(self.worded(lambda question: question.text))

    def worded(self, ask: Callable[[Question], str]) -> str:
        """The message, with each question put in the caller's words."""
        shown = [*map(ask, self.questions), *self.problems[:MAX_PROBLEMS_SHOWN]]
        if (hidden := len(self.problems) - MAX_PROBLEMS_SHOWN) > 0:
            shown.append(f"There are {hidden:,} more problems.")
        return "\n".join(shown)
