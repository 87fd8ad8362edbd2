"""Reads stress and strain along a path on a plate, for the hot-spot values at a weld toe."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from evaluation.arrays import Floats
from evaluation.design import Path
from evaluation.wording import counted, listed
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.checks import check_rows
from fatigue_db.exchange.reading.choices import ANSWERS, Choices
from fatigue_db.exchange.reading.headings import (
    BRACKETS,
    STRESS_UNITS,
    TOKEN,
    UNKNOWN_UNIT,
    read_heading,
    simplified,
    stress_unit,
)
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import NumberColumn
from fatigue_db.exchange.reading.other_tables import find_table, problems_of, reworded
from fatigue_db.exchange.reading.sheet import cell_text
from fatigue_db.exchange.reading.table import Column, Table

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

QUANTITIES = ("distance", "stress", "strain")
PATH_ANSWERS = {
    "values_are": {"amplitude": "amplitudes (half the range)", "range": "ranges"},
    "distance_unit": {"mm": "mm", "m": "m", "inch": "inches", "t": "plate thicknesses"},
    "stress_unit": ANSWERS["stress_unit"],
    "strain_unit": {"ratio": "mm/mm", "percent": "%", "permille": "‰", "micro": "µm/m"},
}
USUAL_UNITS = {"distance": "mm", "stress": "MPa", "strain": "ratio"}
# The largest plausible strain (mm/mm) per MPa of stress: 5 % at 500 MPa. A strain in per cent that
# is misread as mm/mm exceeds it, even if it is only elastic.
MAX_STRAIN_FOR_EACH_MPA = 1e-4
EMPTY = "There is no table of numbers."
ADVICE = (
    "Give the columns distance (in mm), stress_amplitude (in MPa), strain_amplitude and, if you "
    "have it, mean_stress."
)


@dataclass(frozen=True)
class PathHeading:
    """What a heading says about a column of a path.

    `quantity` is one of QUANTITIES, or None. `kind` is a key of KINDS, or "" if the heading does
    not say. `unit` is None if it names none, and UNKNOWN_UNIT if that is not recognised.
    """

    quantity: str | None
    kind: str
    unit: str | None


# The columns in use, keyed by (quantity, kind).
Found = dict[tuple[str, str], tuple[Column, PathHeading]]


@dataclass(frozen=True)
class ReadPath:
    """A path read from a file, with a summary of how it was read (`reading`) and warnings."""

    path: Path
    reading: str
    warnings: list[str]


def read_path(content: bytes, thickness: float, answers: Mapping[str, str]) -> ReadPath:
    """Return the path in a file. Raise UnreadableFileError on any error or open question.

    `thickness` is the plate's, in mm, and converts distances given in plate thicknesses. The keys
    of `answers` are those of PATH_ANSWERS and Choices, and distance_column, stress_column and
    strain_column.
    """
    choices = Choices.from_dict(answers)
    for key, allowed in PATH_ANSWERS.items():
        if answers.get(key) and answers[key] not in allowed:
            raise UnreadableFileError(f"For {key}, give {listed(allowed, 'or')}.")
    table, questions = find_table(content, choices, _names_a_strain, EMPTY, ADVICE)
    findings = Findings(table.lines, questions=questions)
    check_rows(table, {}, findings)
    columns = _find_columns(table, answers, findings)
    values = _parse_columns(columns, choices.decimal, findings)
    _require_certain(findings)

    units = {key: _column_unit(key[0], *columns[key], answers, findings) for key in columns}
    factors = STRAIN_UNITS | DISTANCE_UNITS | {name: u.factor for name, u in STRESS_UNITS.items()}
    values = {key: values[key] * (factors[units[key]] or thickness) for key in columns}
    (stress, mean), (strain, _) = (
        _amplitude_and_mean(q, values, answers, findings) for q in QUANTITIES[1:]
    )
    has_unit = answers.get("strain_unit") or all(h.unit for _, h in _columns_of("strain", columns))
    if not has_unit and np.abs(strain).max() > MAX_STRAIN_FOR_EACH_MPA * np.abs(stress).max():
        text = "The strains have no unit, and are large for mm/mm. Which unit is it?"
        findings.ask("strain_unit", text, PATH_ANSWERS["strain_unit"])
    _require_certain(findings)

    description = listed(
        f"{column.label} as {_in_words(*key, units[key], answers)}"
        for key, (column, _) in columns.items()
    )
    return ReadPath(
        Path(values["distance", ""], stress, strain, mean),
        f"Read {counted(len(table.lines), 'point')}: {description} ({table.sheet.description}).",
        reworded(findings.warnings, "point"),
    )


def read_path_heading(heading: str, quantity: str | None = None) -> PathHeading:
    """Parse a heading. Pass `quantity` if it is already known what the column contains."""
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
        return PathHeading(quantity, _strain_kind(text), _named_unit(text, STRAIN_SPELLINGS))
    return PathHeading(quantity, "", _named_unit(text, DISTANCE_SPELLINGS))


def _strain_kind(text: str) -> str:
    """Return the key of KINDS that a strain's heading names, or ""."""
    if re.search(r"/ ?2\b", text):
        return "amplitude"
    bare = BRACKETS.sub(" ", re.sub(r"\b[μum]?m ?/ ?mm?\b", " ", text))
    bare = re.sub(r"\bd(?=eps|ε)|[∆△]", "δ", bare)
    words = TOKEN.findall(re.sub(r"ε|eps(ilon)?|strain", " ", bare))
    kinds = [
        kind for kind, pattern in KINDS.items() if any(re.fullmatch(pattern, w) for w in words)
    ]
    return kinds[0] if kinds else ""


def _named_unit(text: str, spellings: dict[str, str]) -> str | None:
    """Return the key of `spellings` that the text names, UNKNOWN_UNIT, or None for no unit."""
    names_a_unit = BRACKETS.search(text) or re.search(r"\bcm\b", text)
    matches = (unit for unit, spelling in spellings.items() if re.search(spelling, text))
    return next(matches, UNKNOWN_UNIT if names_a_unit else None)


def _in_words(quantity: str, kind: str, unit: str, answers: Mapping[str, str]) -> str:
    """Return a phrase such as "stress amplitude in MPa"."""
    kind = "" if quantity == "distance" else kind or answers["values_are"]
    name = f"{kind} {quantity}" if kind in ("mean", "max", "min") else f"{quantity} {kind}"
    return f"{name.strip()} in {PATH_ANSWERS[f'{quantity}_unit'][unit]}"


def _names_a_strain(table: Table) -> bool:
    return any(read_path_heading(c.heading).quantity == "strain" for c in table.columns)


def _columns_of(quantity: str, columns: Found) -> list[tuple[Column, PathHeading]]:
    """Return the columns of one quantity, with their parsed headings."""
    return [pair for key, pair in columns.items() if key[0] == quantity]


def _find_columns(table: Table, answers: Mapping[str, str], findings: Findings) -> Found:
    """Return the columns to use, and add a question for each quantity whose column is unclear."""
    numeric = [column for column in table.columns if column.is_numeric]
    columns: Found = {}
    for place, quantity in enumerate(QUANTITIES):
        candidates = [c for c in table.columns if read_path_heading(c.heading).quantity == quantity]
        if name := answers.get(f"{quantity}_column", "").casefold():
            means = [c for c in candidates if read_path_heading(c.heading).kind == "mean"]
            candidates = [c for c in numeric if name in (c.reference.casefold(), str(c.place + 1))]
            candidates += [column for column in means if candidates and column not in candidates]
        elif not table.header.headings and len(numeric) == len(QUANTITIES):
            candidates = [numeric[place]]
        headings = [read_path_heading(column.heading, quantity) for column in candidates]
        by_kind = {h.kind: (column, h) for column, h in zip(candidates, headings, strict=True)}
        kinds = _needed_kinds(quantity, set(by_kind))
        if not kinds or sum(heading.kind in kinds for heading in headings) > len(kinds):
            options = {c.reference: f"{c.label}: {cell_text(c.filled[0])}, …" for c in numeric}
            hint = " A maximum needs its minimum beside it." if by_kind.keys() & {"max"} else ""
            findings.ask(f"{quantity}_column", f"Which column holds the {quantity}?{hint}", options)
        columns |= {(quantity, kind): by_kind[kind] for kind in kinds}
    if len({column for column, _ in columns.values()}) < len(columns):
        raise UnreadableFileError("One column is chosen for two quantities.")
    return columns


def _needed_kinds(quantity: str, kinds: set[str]) -> list[str]:
    """Return which of `kinds` are needed for the amplitude and, for a stress, the mean."""
    extremes = ["max", "min"] if {"max", "min"} <= kinds else []
    direct: list[str] = [kind for kind in ("amplitude", "range") if kind in kinds]
    for_amplitude = direct[:1] or extremes or [""] * ("" in kinds)
    if quantity != "stress" or not for_amplitude or for_amplitude == extremes:
        return for_amplitude
    return [*for_amplitude, *[kind for kind in ("mean", "max", "min") if kind in kinds][:1]]


def _parse_columns(
    columns: Found, decimal: str | None, findings: Findings
) -> dict[tuple[str, str], Floats]:
    """Parse the columns as arrays, with one decimal mark for all of them.

    The strains, which start with 0, nearly always show which mark it is.
    """
    all_numbers = NumberColumn([cell for column, _ in columns.values() for cell in column.cells])
    mark = decimal or all_numbers.certain_mark
    if mark is None and all_numbers.differing:
        findings.ask("decimal", f"Which is the decimal mark in {all_numbers.differing[0]!r}?")
    readings = all_numbers.readings[mark or "point"]
    for column, _ in columns.values():
        for row, cell in enumerate(column.cells):
            if readings[cell] is None and (mark or cell not in all_numbers.differing):
                findings.complain(None, column, row, "is not a number.")
    return {
        key: np.array([readings[cell] or 0 for cell in column.cells], dtype=np.float64)
        for key, (column, _) in columns.items()
    }


def _column_unit(
    quantity: str,
    column: Column,
    heading: PathHeading,
    answers: Mapping[str, str],
    findings: Findings,
) -> str:
    """Return the column's unit. If it is unknown, add a question and return the usual unit."""
    key = f"{quantity}_unit"
    unit = answers.get(key) or heading.unit or USUAL_UNITS[quantity]
    if unit in PATH_ANSWERS[key]:
        return unit
    findings.ask(key, f"The unit of {column.label} is not known. Which is it?", PATH_ANSWERS[key])
    return USUAL_UNITS[quantity]


def _amplitude_and_mean(
    quantity: str,
    values: dict[tuple[str, str], Floats],
    answers: Mapping[str, str],
    findings: Findings,
) -> tuple[Floats, Floats | None]:
    """Return the quantity's amplitude, and its mean or None if that is unknown."""
    by_kind = {kind: array for (name, kind), array in values.items() if name == quantity}
    if {"max", "min"} <= by_kind.keys():
        return (by_kind["max"] - by_kind["min"]) / 2, (by_kind["max"] + by_kind["min"]) / 2
    if "" in by_kind:
        if not answers.get("values_are"):
            text = "Are the stresses and strains amplitudes or ranges, where no heading says so?"
            findings.ask("values_are", text, PATH_ANSWERS["values_are"])
        by_kind[answers.get("values_are") or "amplitude"] = by_kind[""]
    amplitude = by_kind["amplitude"] if "amplitude" in by_kind else by_kind["range"] / 2
    if "max" in by_kind or "min" in by_kind:
        return amplitude, by_kind["max"] - amplitude if "max" in by_kind else by_kind[
            "min"
        ] + amplitude
    return amplitude, by_kind.get("mean")


def _require_certain(findings: Findings) -> None:
    if findings.problems or findings.questions:
        raise UnreadableFileError(*problems_of(findings, "point"), questions=findings.questions)


# Earlier releases used this name.
MOST_STRAIN_FOR_EACH_MPA = MAX_STRAIN_FOR_EACH_MPA
