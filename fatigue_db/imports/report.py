"""The report of an import, which the page, the REST API and the command all show."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any, Self

from evaluation.wording import counted, listed
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.formats.bundle import SeriesDraft
from fatigue_db.imports.matching import Matches
from fatigue_db.imports.messages import MAX_MESSAGES, MessageList

MAX_SERIES_LISTED = 50
DUPLICATES_SHOWN_FIRST = 3
NOUNS = {"sources": ("source",), "series": ("series", "series"), "tests": ("test",)}


def _zero_counts() -> dict[str, int]:
    return dict.fromkeys([*NOUNS, "runouts"], 0)


@dataclass
class Report:
    """What an import found in a file, and what it added or would add.

    `counts` are the new records. `series` lists the file's first series, each with an `id` if it
    was already stored. `problems` (the errors) and `warnings` contain only the first messages;
    `problem_count` and `warning_count` are the totals.
    """

    reading: str = ""
    plain: bool = False
    columns: list[dict[str, Any]] = field(default_factory=list)
    questions: list[dict[str, Any]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    problem_count: int = 0
    warnings: list[str] = field(default_factory=list)
    warning_count: int = 0
    counts: dict[str, int] = field(default_factory=_zero_counts)
    already_there: dict[str, int] = field(default_factory=_zero_counts)
    series: list[dict[str, Any]] = field(default_factory=list)
    undone: dict[str, int] | None = None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(**stored)

    @property
    def is_sound(self) -> bool:
        """Whether the file can be imported: it has no errors and no open questions."""
        return not (self.problem_count or self.questions)

    def set_errors(self, errors: MessageList) -> None:
        self.problems, self.problem_count = errors.first, errors.count

    def warn(self, messages: Iterable[str]) -> None:
        added = MessageList(messages)
        self.warnings = (self.warnings + added.first)[:MAX_MESSAGES]
        self.warning_count += added.count

    def warn_of_duplicates(self, messages: Iterable[str]) -> None:
        """Add warnings about duplicates: a few before the other warnings, and the rest after.

        Hundreds of them at the top would hide every other warning.
        """
        iterator = iter(messages)
        first, later = list(islice(iterator, DUPLICATES_SHOWN_FIRST)), list(iterator)
        if len(later) > 1:
            first.append(f"{len(later):,} more warnings about repeated tests follow the others.")
        self.warnings[:0] = first
        self.warning_count += len(first)
        self.warn(later)

    def set_matches(self, matches: Matches) -> None:
        """Set the counts of new and already stored records, and the list of series."""
        series = matches.bundle.series
        self.counts = _counts(len(matches.new_sources()), matches.new_series())
        self.already_there = _counts(len(matches.sources), [series[p] for p in matches.series])
        self.series = [
            {
                "name": draft_name(draft),
                "tests": len(draft.tests),
                "runouts": _runouts(draft),
                "id": matches.series.get(index),
            }
            for index, draft in enumerate(series[:MAX_SERIES_LISTED])
        ]

    def refusal(self) -> UnreadableFileError:
        """Return the report's errors and questions as an exception."""
        # Pad to the full count: the exception says how many errors it does not show.
        unseen = [""] * (self.problem_count - len(self.problems))
        questions = [Question(**question) for question in self.questions]
        return UnreadableFileError(*self.problems, *unseen, questions=questions)

    def summary(self, stored: bool) -> str:
        if new := in_words(self.counts):
            sentence = f"{'Imported' if stored else 'An import would add'} {new}."
        else:
            sentence = "Nothing was added." if stored else "An import would add nothing."
        old = in_words(self.already_there)
        return f"{sentence} Already there: {old}." if old else sentence

    def as_json(self) -> dict[str, Any]:
        return {name: _storable(value) for name, value in asdict(self).items()}


def draft_name(draft: SeriesDraft) -> str:
    return " / ".join(filter(None, (draft.values.get(name) for name in ("name", "subseries"))))


def in_words(counts: dict[str, int]) -> str:
    """Return counts as text, such as "2 series and 9 tests (8 failures, 1 run-out)"."""
    words = listed(counted(counts[key], *noun) for key, noun in NOUNS.items() if counts.get(key))
    if not counts.get("tests") or "runouts" not in counts:
        return words
    failures = counted(counts["tests"] - counts["runouts"], "failure")
    return f"{words} ({failures}, {counted(counts['runouts'], 'run-out')})"


def _counts(sources: int, series: list[SeriesDraft]) -> dict[str, int]:
    return {
        "sources": sources,
        "series": len(series),
        "tests": sum(len(draft.tests) for draft in series),
        "runouts": sum(map(_runouts, series)),
    }


def _runouts(draft: SeriesDraft) -> int:
    return sum(bool(test.get("runout")) for test in draft.tests)


def storable_text(text: str) -> str:
    """Replace NUL and lone surrogates with "?".

    PostgreSQL accepts neither, and a message may quote them from a file.
    """
    return text.encode(errors="replace").decode().replace("\0", "?")


def _storable(value: Any) -> Any:
    if isinstance(value, dict):
        return {storable_text(key): _storable(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_storable(inner) for inner in value]
    return storable_text(value) if isinstance(value, str) else value
