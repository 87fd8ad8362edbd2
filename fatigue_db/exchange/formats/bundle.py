"""Records read from a file, before they are validated and stored."""

from dataclasses import dataclass, field
from typing import Any

# Values by model field name, each in the field's Python type. A missing field is unknown.
Values = dict[str, Any]


@dataclass
class SourceDraft:
    """A source read from a file, not yet stored.

    Series in the same bundle cite it by `key`. `place` is its location in the file, for messages.
    `origin` identifies the record across editions of a published collection.
    """

    key: str
    values: Values
    place: str
    origin: str | None = None


@dataclass
class PropertyDraft:
    """A property that a curator added to the site that wrote the file.

    Series in the same bundle have values of it under `values["key"]`. `details` are codes.
    """

    values: Values
    details: list[str]
    place: str


@dataclass
class SeriesDraft:
    """A series with its tests, read from a file and not yet stored.

    `parts` has the keys of NUMBERED_PARTS. `properties` (numbers) and `choices` are by key.
    `sources` and a previous evaluation's "source" are keys of SourceDrafts. Test i is on line
    `test_lines[i]` of `test_sheet`, which is empty for a file without sheets. JSON has neither
    lines nor sheets.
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
    proposed_detail: str | None = None
    choices: dict[str, str] = field(default_factory=dict)


@dataclass
class Bundle:
    """All the records read from one file.

    `reading` describes how the file was read. If there is anything in `errors`, nothing may be
    imported.
    """

    reading: str
    sources: list[SourceDraft] = field(default_factory=list)
    series: list[SeriesDraft] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    # True if the reader has flagged doubtful tests itself, so the import need not warn about them.
    tests_are_judged: bool = False
    own_properties: list[PropertyDraft] = field(default_factory=list)


def place_of_line(sheet: str, line: int) -> str:
    """Return a location for messages, such as "Sheet 'Tests', line 7"."""
    return f"Sheet {sheet!r}, line {line}" if sheet else f"Line {line}"
