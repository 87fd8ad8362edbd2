"""The error for a file that cannot be read, and the questions that it asks the user."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

MAX_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open and the user must decide.

    Attributes
    ----------
    key : str
        The key under which `Choices.from_dict` takes the answer, such as "stress_is".
    text : str
        The question, for the user.
    answers : mapping of str to str
        The label of each possible answer, by its value.
    free : bool
        True if `answers` are only suggestions, and other values are allowed.
    alternatives : mapping of str to mapping of str to str
        Answers under other keys, each of which settles the question too: like `answers`, by key.
    """

    key: str
    text: str
    answers: Mapping[str, str] = field(default_factory=dict)
    free: bool = False
    alternatives: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


class UnreadableFileError(ValueError):
    """A file has errors, or cannot be read until the user answers a question.

    Attributes
    ----------
    problems : tuple of str
        One message for each error.
    questions : tuple of Question
        The open questions.
    """

    def __init__(self, *problems: str, questions: Sequence[Question] = ()) -> None:
        self.problems = problems
        self.questions = tuple(questions)
        super().__init__(self.worded(lambda question: question.text))

    def worded(self, ask: Callable[[Question], str]) -> str:
        """Return the error message, with each question formatted by `ask`.

        The questions come first, then at most MAX_PROBLEMS_SHOWN errors, one on each line.
        """
        lines = [*map(ask, self.questions), *self.problems[:MAX_PROBLEMS_SHOWN]]
        if (hidden_count := len(self.problems) - MAX_PROBLEMS_SHOWN) > 0:
            lines.append(f"There are {hidden_count:,} more problems.")
        return "\n".join(lines)
