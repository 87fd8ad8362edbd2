"""Finds the authors that two publications share, however spelt, and rates that as evidence."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

# The chance that two unrelated papers on fatigue share a particular author: one with a rare family
# name, a common one with the same full given name, or just a common one.
RARE_NAME_CHANCE, COMMON_FULL_NAME_CHANCE, COMMON_NAME_CHANCE = 0.01, 0.03, 0.5
MAX_FACTOR = 100
# Reviews and collections republish other people's tests, so other authors do not rule out a copy.
NO_SHARED_AUTHOR_FACTOR = 0.3

PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "a", "œ": "o"})
COMMON_FAMILY_NAMES = """
    wang li zhang liu chen yang huang zhao wu zhou xu sun ma zhu hu guo he gao lin luo zheng liang
    xie song tang han feng deng cao peng zeng xiao tian dong yuan pan yu jiang cai du ye cheng su
    wei lu ding ren shen yao cui zhong tan fan jin shi liao jia xia fu fang bai zou meng qin yan
    yin wong chan chang kim lee park choi jung jeong kang cho yoon jang lim shin sato suzuki
    takahashi tanaka watanabe ito yamamoto nakamura kobayashi kato yamada kumar singh sharma patel
    khan ali ahmed nguyen tran smith johnson brown jones miller williams müller schmidt schneider
    fischer weber meyer garcia rodriguez martinez lopez gonzalez silva santos ferreira costa
    andersson johansson hansen nielsen ivanov
"""


@dataclass(frozen=True)
class Author:
    """One author: normalised `family` and `given` names, and the family name to be `shown`."""

    family: str
    given: str
    shown: str


@dataclass(frozen=True)
class SharedAuthors:
    """The shared family names: `telling` ones are distinctive and count, `common` ones do not.

    `log_factor` is what the names add to the log odds of a copy. It is 0 if either side has no
    authors.
    """

    telling: tuple[str, ...]
    common: tuple[str, ...]
    log_factor: float


def shared_authors(first: str, second: str) -> SharedAuthors:
    """Compare two lists of authors, each given as text."""
    first_authors, second_authors = read_authors(first), read_authors(second)
    if not first_authors or not second_authors:
        return SharedAuthors((), (), 0.0)
    chances: dict[str, float] = {}
    for a in first_authors:
        for b in second_authors:
            if a.family == b.family and _given_names_match(a.given, b.given):
                chances[a.shown] = min(_chance_of_sharing(a, b), chances.get(a.shown, 1))
    distinctive = {name: chance for name, chance in chances.items() if chance < COMMON_NAME_CHANCE}
    common = tuple(name for name in chances if name not in distinctive)
    if distinctive:
        factor = min(1 / math.prod(distinctive.values()), MAX_FACTOR)
    else:
        factor = 1 if common else NO_SHARED_AUTHOR_FACTOR
    return SharedAuthors(tuple(distinctive), common, math.log(factor))


@lru_cache(maxsize=4096)
def read_authors(text: str) -> tuple[Author, ...]:
    """Parse "Moser, S.; Berg, A.", "S. Moser and A. Berg", "Moser S, Berg A" and the like."""
    text = re.sub(r"\bet\.? al\b\.?|\band others\b", "", unicodedata.normalize("NFC", text))
    entries = [
        name for part in re.split(r";|&|\s(?:and|und)\s", text) for name in _split_names(part)
    ]
    return tuple(filter(None, map(_parse_author, entries)))


def _split_names(text: str) -> list[str]:
    """Split at the commas between authors, but not at those between family and given names."""
    parts = [part.strip() for part in text.split(",") if part.strip()]
    if len(parts) == 2 and not _is_name_with_initials(parts[0]):
        return [text]
    names: list[str] = []
    for part in parts:
        if names and all(map(_is_initials, part.split())):
            names[-1] += f", {part}"
        else:
            names.append(part)
    return names


def _is_name_with_initials(text: str) -> bool:
    return len(text.split()) > 1 and any(map(_is_initials, text.split()))


def _is_initials(word: str) -> bool:
    letters = re.sub(r"[.\-]", "", word)
    return len(letters) <= 3 and letters.isupper()


def _parse_author(entry: str) -> Author | None:
    family, comma, given = entry.partition(",")
    if not comma:
        words = entry.replace(".", ". ").split()
        names = [word for word in words if not _is_initials(word)] or words[:1]
        family = names[-1] if names else ""
        given = " ".join(word for word in words if word != family and not word.islower())
    # The last word stays the same with or without "van der", and with or without a hyphen.
    families, givens = _normalised_words(family), _normalised_words(given)
    if not families:
        return None
    only_initials = all(map(_is_initials, given.split()))
    spelt = "".join(givens)
    return Author(families[-1], spelt[:1] if only_initials else spelt, family.strip())


def _normalised_words(text: str) -> list[str]:
    """Split a name into words, normalised so that Knödel, Knoedel and Knodel are equal."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(PLAIN_LETTERS))
    plain = "".join(c for c in letters if not unicodedata.combining(c) and c not in "'’")
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[aou])e", "", plain))


def _given_names_match(given: str, other: str) -> bool:
    return given.startswith(other) or other.startswith(given) or given[:4] == other[:4]


def _chance_of_sharing(first: Author, second: Author) -> float:
    if first.family not in _NORMALISED_COMMON_NAMES:
        return RARE_NAME_CHANCE
    return (
        COMMON_FULL_NAME_CHANCE
        if first.given == second.given and len(first.given) > 3
        else COMMON_NAME_CHANCE
    )


_NORMALISED_COMMON_NAMES = frozenset(_normalised_words(COMMON_FAMILY_NAMES))
