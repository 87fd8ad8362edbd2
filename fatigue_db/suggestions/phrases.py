"""Finds the rules' phrases in a text. docs/suggestions.md describes how a phrase is written."""

import re
from collections.abc import Sequence
from typing import NamedTuple

# Each character keeps its place, so a match in the plain text quotes the original. Only the dotted
# capital I has a lower case of another length.
_PLAIN = str.maketrans(dict.fromkeys("-‐‑‒–—−_'‘’\"“”\t\r\n\xa0", " ") | {"İ": "i"})
# A gap holds no negation, or “cap … removed” would be found in “cap not removed”.
_GAP = r"(?: {1,3}(?!(?:not|never|nicht)\b)\w{1,20}){0,4}? {1,3}"
_SHORTHAND = {" … ": _GAP, " ": " {0,3}", "*": r"\w{0,20}"}
_UNBOUNDED = re.compile(r"(?<!\\)\+|\{\d*,\}")

_NEGATION_REACH = 60
_FILLER = (
    r"(?:an?|any|the|weld|welding|visible|significant|prior|initial|axial|ground|machined|milled) "
)
# “Without defects”, and “no defects or repairs”, but not “with and without defects”.
_NEGATED_BEFORE = re.compile(
    r"(?<!with and )(?<!with or )(?<!with/)(?<!mit und )"
    r"\b(?:non|not|never|nicht|(?:no|without|w/o|free (?:of|from)|absence of|ohne|kein\w{0,2})"
    rf"(?: \w{{1,20}} (?:or|nor|oder))?) {{1,3}}(?:{_FILLER}){{0,2}}$"
)
_NEGATED_AFTER = re.compile(
    r" {0,3}(?:free\b|frei|(?:(?:was|were|is|are) )?(?:not|never) (?:found|observed|seen|detected))"
)


class Span(NamedTuple):
    start: int
    end: int


def plain(text: str) -> str:
    """Return the text in lower case, with spaces for hyphens and quotes, and as long as it was."""
    return text.translate(_PLAIN).lower()


def compiled(phrases: Sequence[str]) -> re.Pattern[str]:
    """Return a pattern that finds any of the phrases, as whole words, in a plain text.

    Raise ValueError for a repetition without a limit: with none, the time of a search grows no
    faster than the text.
    """
    patterns = []
    for phrase in phrases:
        if _UNBOUNDED.search(phrase):
            raise ValueError(f"“{phrase}” repeats without a limit. Write {{1,9}} or the like.")
        patterns.append(re.sub(r" … | |\*", lambda match: _SHORTHAND[match[0]], phrase))
        try:
            re.compile(patterns[-1])
        except re.error as error:
            raise ValueError(f"“{phrase}” is not a valid phrase: {error.msg}.") from None
    return re.compile(rf"(?<!\w)(?=\w)(?:{'|'.join(patterns) or '(?!)'})(?!\w)")


class Phrases:
    """Words to look for, and longer phrases within which they mean something else."""

    def __init__(self, words: Sequence[str], not_in: Sequence[str] = ()) -> None:
        self._words, self._not_in = compiled(words), compiled(not_in)

    def first_in(self, text: str) -> Span | None:
        """Return the first place in a plain text where the words stand and are not negated."""
        if not (first := self._words.search(text)):
            return None
        exceptions = self._not_in.finditer(text)
        exception = next(exceptions, None)
        for match in self._words.finditer(text, first.start()):
            while exception and exception.end() <= match.start():
                exception = next(exceptions, None)
            span = Span(*match.span())
            if not (exception and exception.start() < span.end) and not _is_negated(text, span):
                return span
        return None


def _is_negated(text: str, span: Span) -> bool:
    return bool(
        _NEGATED_BEFORE.search(text, max(0, span.start - _NEGATION_REACH), span.start)
        or _NEGATED_AFTER.match(text, span.end)
    )
