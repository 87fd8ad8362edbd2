"""Short ways to read a typed file."""

from pathlib import Path

from fatigue_db.exchange.reading import Choices, UnreadableFileError, inspect_tests, read_tests

INPUTS = Path(__file__).with_name("inputs")
REPORTED = Path(__file__).with_name("reported")
# NIST Special Publication 811, appendix B.
MPA_PER_KSI = 6.894757


def _arguments(content, choices):
    flat = {key.replace("column_", "column."): value for key, value in choices.items()}
    return content if isinstance(content, bytes) else content.encode(), Choices.from_dict(flat)


def read(content, **choices):
    return read_tests(*_arguments(content, choices))


def inspect(content, **choices):
    return inspect_tests(*_arguments(content, choices))


def asked(content, **choices):
    return [question.key for question in inspect(content, **choices).questions]


def complaints(content, **choices):
    return [(problem.line, problem.value) for problem in inspect(content, **choices).problems]


def readings(content, reader=inspect_tests, answers=None, depth=4):
    """Yield each complete reading that a user can reach by taking the answers that are offered."""
    answers = answers or {}
    try:
        result = reader(*_arguments(content, answers))
    except UnreadableFileError:
        return
    if not result.questions and not result.problems:
        yield result
    for question in result.questions[:1] if depth else ():
        for key, values in {question.key: question.answers, **question.alternatives}.items():
            for value in values:
                yield from readings(content, reader, answers | {key: value}, depth - 1)
