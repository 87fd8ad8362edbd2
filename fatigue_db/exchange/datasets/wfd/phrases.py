"""Finds words and numbers in the workbook's free text."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import TypeVar

Meaning = TypeVar("Meaning")
DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("®™", " "))
# No cell of the workbook is half as long. The limit bounds the time that a pattern can take.
MAX_TEXT_LENGTH = 500
# A number has no comma: in this workbook commas separate list items, as in "315,700".
UNSIGNED = r"\d{1,16}(?:\.\d{0,20})?(?:e[-+]?\d{1,2})?"


@lru_cache(maxsize=4096)
def normalised(text: str) -> str:
    """Return the text in lower case, with one kind of dash and no final full stop or comma.

    Return "" if it is too long to map.
    """
    if len(text) > MAX_TEXT_LENGTH:
        return ""
    return " ".join(text.translate(DASHES).lower().split()).rstrip(".,")


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Return the text normalised as by `normalised`, and with hyphens as spaces."""
    return " ".join(unicodedata.normalize("NFKC", normalised(text)).replace("-", " ").split())


def matches(pattern: str, text: str) -> bool:
    """Return whether the pattern matches at the start of any word."""
    return _word_start_pattern(pattern).search(text) is not None


def mentioned(patterns: Mapping[Meaning, str], text: str) -> list[Meaning]:
    """Return the meanings whose pattern matches at the start of a word, in text order."""
    match_by_meaning = {
        meaning: _word_start_pattern(pattern).search(text) for meaning, pattern in patterns.items()
    }
    starts = {meaning: match.start() for meaning, match in match_by_meaning.items() if match}
    return sorted(starts, key=starts.__getitem__)


@cache
def _word_start_pattern(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})")


def single(meanings: list[Meaning]) -> Meaning | None:
    """Return the meaning if there is exactly one, or else None."""
    return meanings[0] if len(meanings) == 1 else None


def number(text: str, unit: str = "") -> float | None:
    """Return the text as a number, or None. The number may be followed by `unit`."""
    match = re.fullmatch(rf"(-?{UNSIGNED}) ?(?:{unit})?", normalised(text))
    return float(match[1]) if match else None


def span(text: str, unit: str, low: float, high: float) -> tuple[float, float] | None:
    """Return the ends of a range such as "5–20", or a single value twice.

    Return None for other text, and for values outside `low` to `high`.
    """
    match = re.fullmatch(
        rf"({UNSIGNED})(?: ?(?:-|to) ?({UNSIGNED}))? ?(?:{unit})?", normalised(text)
    )
    if not match:
        return None
    first, last = float(match[1]), float(match[2] or match[1])
    return (first, last) if low <= first <= last <= high else None
