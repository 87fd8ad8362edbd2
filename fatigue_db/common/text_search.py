"""Substring search that ignores case and accents, alike on SQLite and PostgreSQL.

Neither database ignores accents, and SQLite ignores case in ASCII only, so a regular expression
lists every form of each letter.
"""

import re
from collections import defaultdict
from functools import cache

from django.db.models import Q

from fatigue_db.common.text import folded, spellings

# Latin, Greek and Cyrillic.
LETTERS = (*range(0x41, 0x530), *range(0x1E00, 0x2000))
LOOSE_ACCENTS = "[\u0300-\u036f]*"
PAIRS = {"ae": "äÄ", "oe": "öÖ", "ue": "üÜ", "ss": "ßẞ"}
PIECES = re.compile(rf"{'|'.join(PAIRS)}|\s+|.", re.S)


def contains_text(path: str, text: str) -> Q:
    """Return the Q that matches rows whose field at `path` contains the text."""
    patterns = ("".join(map(_pattern, PIECES.findall(form))) for form in spellings(text))
    # Text of nothing but accents folds to nothing, which would match every row.
    return Q((f"{path}__regex", "|".join(pattern or re.escape(text) for pattern in patterns)))


def _pattern(piece: str) -> str:
    if piece.isspace():
        return r"\s+"
    if piece in PAIRS:
        return f"(?:{_pattern(piece[0])}{_pattern(piece[1])}|[{PAIRS[piece]}])"
    forms = _letter_forms().get(piece)
    return f"[{forms}]{LOOSE_ACCENTS}" if forms else re.escape(piece)


@cache
def _letter_forms() -> dict[str, str]:
    """Map each folded letter to all the letters that fold to it."""
    forms: dict[str, str] = defaultdict(str)
    for letter in filter(str.isalpha, map(chr, LETTERS)):
        forms[folded(letter)] += letter
    return dict(forms)
