"""What a heading says in a table of stress and strain along a plate."""

import re
from dataclasses import dataclass

from fatigue_db.exchange.reading.headings import (
    BRACKETS,
    TOKEN,
    UNKNOWN_UNIT,
    read_heading,
    stress_unit,
)
from fatigue_db.exchange.reading.units import simplified

STRAIN_UNITS = {"ratio": 1, "percent": 1e-2, "permille": 1e-3, "micro": 1e-6}
DISTANCE_UNITS = {"mm": 1, "m": 1000, "inch": 25.4, "t": None}
# Tried in this order. Case folding has turned the micro sign into a Greek μ.
STRAIN_SPELLINGS = {
    "micro": r"μ|micro|\bu(e|m ?/ ?m|strain)\b|10\^-6|e-0?6",
    "permille": r"‰|pro?mille|per mil|\bmm ?/ ?m\b|10\^-3|e-0?3",
    "percent": r"%|percent|prozent",
    "ratio": r"\b(mm ?/ ?mm|m ?/ ?m|in ?/ ?in)\b|[(\[][-–1][)\]]",
}
DISTANCE_SPELLINGS = {
    "t": r"/ ?t\b|[(\[]t[)\]]|in t$|thickness",
    "mm": r"\bmm\b",
    "m": r"\bm\b",
    "inch": r"[(\[]in[)\]]|inch",
}
STRAIN = re.compile(r"strain|dehnung|ε|\bd?eps|^(l?e|epto) ?(11|22|33|xx?|yy?|zz?)\b")
STRESS = re.compile(r"^(s|σ|sigma) ?(11|22|33|xx?|yy?|zz?)\b")
DISTANCE = re.compile(r"dist|abstand|position|path|pfad|length|coord|^[xyzd]\b")
PART_OF_STRAIN = re.compile(r"(?<!elasto)(?<!elastic.)plast|elast(?!o|ic.plast)|\b(pl|el)\b")
KINDS = {
    "amplitude": r"\w*ampl\w*|amp|a|\w*ausschlag",
    "range": r"range|\w*schwingbreite|delta|δ",
    "max": r"max\w*|upper|ober\w+|o",
    "min": r"min\w*|lower|unter\w+|u",
    "mean": r"mean|mittel\w+|m",
}


@dataclass(frozen=True)
class PathHeading:
    """`kind` is a key of KINDS, or "" where the heading does not say."""

    quantity: str | None
    kind: str
    unit: str | None


def read_path_heading(heading: str, quantity: str | None = None) -> PathHeading:
    """With a `quantity`, the user has said what the column holds."""
    text = simplified(heading)
    role = read_heading(heading).role or ""
    if quantity is None:
        if STRAIN.search(text):
            quantity = None if PART_OF_STRAIN.search(text) else "strain"
        elif STRESS.search(text) or (role.startswith("stress") and role != "stress_ratio"):
            quantity = "stress"
        elif DISTANCE.search(text):
            quantity = "distance"
    if quantity == "stress":
        kind = role.removeprefix("stress_") if role.startswith("stress_") else ""
        return PathHeading(quantity, kind if kind in KINDS else "", stress_unit(heading))
    if quantity == "strain":
        return PathHeading(quantity, _strain_kind(text), _unit(text, STRAIN_SPELLINGS))
    return PathHeading(quantity, "", _unit(text, DISTANCE_SPELLINGS))


def _strain_kind(text: str) -> str:
    if re.search(r"/ ?2\b", text):
        return "amplitude"
    bare = BRACKETS.sub(" ", re.sub(r"\b[μum]?m ?/ ?mm?\b", " ", text))
    bare = re.sub(r"\bd(?=eps|ε)|[∆△]", "δ", bare)
    words = TOKEN.findall(re.sub(r"ε|eps(ilon)?|strain", " ", bare))
    kinds = [kind for kind, says in KINDS.items() if any(re.fullmatch(says, w) for w in words)]
    return kinds[0] if kinds else ""


def _unit(text: str, spellings: dict[str, str]) -> str | None:
    names_one = BRACKETS.search(text) or re.search(r"\bcm\b", text)
    known = (unit for unit, spelling in spellings.items() if re.search(spelling, text))
    return next(known, UNKNOWN_UNIT if names_one else None)
