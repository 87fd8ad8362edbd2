"""Short ways to read a typed file."""

from pathlib import Path

from fatigue_db.exchange.reading import Choices, inspect_tests, read_tests

INPUTS = Path(__file__).with_name("inputs")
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
