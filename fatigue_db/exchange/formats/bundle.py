"""Records read from a file, not yet checked against the models' rules or stored."""

from dataclasses import dataclass, field
from typing import Any

# By the name of a model's field, in its Python type. A field that is left out is unknown.
Values = dict[str, Any]


@dataclass
class SourceDraft:
    """`key` is what series of the same bundle cite it by. `place` is where it stands in the file.

    `origin` identifies the record across editions of a published collection.
    """

    key: str
    values: Values
    place: str
    origin: str | None = None


@dataclass
class SeriesDraft:
    """`parts` has the keys of NUMBERED_PARTS, and `properties` those of the catalogue.

    A previous evaluation's "source" is a key. Test i stands in line `test_lines[i]` of
    `test_sheet`, which is empty for a file without sheets. JSON has neither.
    """

    values: Values
    place: str
    sources: list[str] = field(default_factory=list)
    detail: str | None = None
    parts: dict[str, list[Values]] = field(default_factory=dict)
    properties: dict[str, float] = field(default_factory=dict)
    previous_evaluations: list[Values] = field(default_factory=list)
    picture: bytes | None = None
    tests: list[Values] = field(default_factory=list)
    test_lines: list[int] = field(default_factory=list)
    test_sheet: str = ""
    origin: str | None = None


@dataclass
class Bundle:
    """`reading` says how the file was read. With any of `problems`, nothing may be imported."""

    reading: str
    sources: list[SourceDraft] = field(default_factory=list)
    series: list[SeriesDraft] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    # True if the reader has flagged the doubtful tests itself, so the import need not warn of them.
    tests_are_judged: bool = False


def place_of_line(sheet: str, line: int) -> str:
    return f"Sheet {sheet!r}, line {line}" if sheet else f"Line {line}"
