"""Who wrote both of two publications, however the names are spelt, and how much that says."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

# The chance that two unrelated papers on fatigue have a given name in common.
RARE_NAME, COMMON_IN_FULL, COMMON_NAME = 0.01, 0.03, 0.5
MAX_FACTOR = 100
# Reviews and collections republish other people's tests, so strangers are no proof against.
STRANGERS_FACTOR = 0.3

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
    family: str
    given: str
    shown: str


@dataclass(frozen=True)
class SharedAuthors:
    """`log_factor` is what the names add to the odds of a copy; 0 where either side has none."""

    telling: tuple[str, ...]
    common: tuple[str, ...]
    log_factor: float


def shared_authors(one: str, other: str) -> SharedAuthors:
    ones, others = read_authors(one), read_authors(other)
    if not ones or not others:
        return SharedAuthors((), (), 0.0)
    chances: dict[str, float] = {}
    for a in ones:
        for b in others:
            if a.family == b.family and _may_be_one(a.given, b.given):
                chances[a.shown] = min(_chance(a, b), chances.get(a.shown, 1))
    telling = {name: chance for name, chance in chances.items() if chance < COMMON_NAME}
    common = tuple(name for name in chances if name not in telling)
    if telling:
        factor = min(1 / math.prod(telling.values()), MAX_FACTOR)
    else:
        factor = 1 if common else STRANGERS_FACTOR
    return SharedAuthors(tuple(telling), common, math.log(factor))


@lru_cache(maxsize=4096)
def read_authors(text: str) -> tuple[Author, ...]:
    """Reads "Moser, S.; Berg, A.", "S. Moser and A. Berg", "Moser S, Berg A" and the like."""
    text = re.sub(r"\bet\.? al\b\.?|\band others\b", "", unicodedata.normalize("NFC", text))
    entries = [name for part in re.split(r";|&|\s(?:and|und)\s", text) for name in _parted(part)]
    return tuple(filter(None, map(_author, entries)))


def _parted(text: str) -> list[str]:
    """Commas part a family name from the given ones, or one author from the next."""
    parts = [part.strip() for part in text.split(",") if part.strip()]
    if len(parts) == 2 and not _is_whole_name(parts[0]):
        return [text]
    names: list[str] = []
    for part in parts:
        if names and all(map(_is_initials, part.split())):
            names[-1] += f", {part}"
        else:
            names.append(part)
    return names


def _is_whole_name(text: str) -> bool:
    return len(text.split()) > 1 and any(map(_is_initials, text.split()))


def _is_initials(word: str) -> bool:
    letters = re.sub(r"[.\-]", "", word)
    return len(letters) <= 3 and letters.isupper()


def _author(entry: str) -> Author | None:
    family, comma, given = entry.partition(",")
    if not comma:
        words = entry.replace(".", ". ").split()
        names = [word for word in words if not _is_initials(word)] or words[:1]
        family = names[-1] if names else ""
        given = " ".join(word for word in words if word != family and not word.islower())
    # The last word stays the same with or without "van der", and with or without a hyphen.
    families, givens = _plain_words(family), _plain_words(given)
    if not families:
        return None
    only_initials = all(map(_is_initials, given.split()))
    spelt = "".join(givens)
    return Author(families[-1], spelt[:1] if only_initials else spelt, family.strip())


def _plain_words(text: str) -> list[str]:
    """Knödel, Knoedel and Knodel come out alike."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(PLAIN_LETTERS))
    plain = "".join(c for c in letters if not unicodedata.combining(c) and c not in "'’")
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[aou])e", "", plain))


def _may_be_one(given: str, other: str) -> bool:
    return given.startswith(other) or other.startswith(given) or given[:4] == other[:4]


def _chance(one: Author, other: Author) -> float:
    if one.family not in _COMMON:
        return RARE_NAME
    return COMMON_IN_FULL if one.given == other.given and len(one.given) > 3 else COMMON_NAME


_COMMON = frozenset(_plain_words(COMMON_FAMILY_NAMES))
