"""Derives each test's stress range and stress ratio R from the stresses that the file gives."""

import math
from collections.abc import Callable

from evaluation.wording import listed
from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading.cells import is_unknown, read_stress_ratio
from fatigue_db.exchange.reading.choices import ANSWERS, COLUMN_KEY, Choices
from fatigue_db.exchange.reading.headings import read_heading
from fatigue_db.exchange.reading.leftovers import unused_columns
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import rounded
from fatigue_db.exchange.reading.quantities import Quantity
from fatigue_db.exchange.reading.roles import STRESS_SOURCES
from fatigue_db.exchange.reading.sections import RATIO_IN_TITLE, section_ratios, stated_ratio
from fatigue_db.exchange.reading.sheet import cell_text
from fatigue_db.exchange.reading.surroundings import AMPLITUDES, OTHER_KIND, heading_above
from fatigue_db.exchange.reading.table import Column, Table

Values = list[float | None]

USUAL_RATIOS = {"-1": "−1, fully reversed", "0": "0, from zero", "0.1": "0.1", "0.5": "0.5"}
# Published stresses are rounded, so two that should agree may differ by this much.
TOLERANCE, TOLERANCE_IN_MPA = 0.02, 1.5


def read_stresses(
    table: Table,
    roles: dict[str, Column],
    found: dict[str, Quantity],
    choices: Choices,
    findings: Findings,
) -> tuple[dict[str, Values], str]:
    """Return the columns stress_range (MPa) and, if known, stress_ratio, and their description.

    The description says what the ranges were derived from, such as "amplitudes, doubled, in MPa".
    `found` is the result of `read_quantities`.
    """
    ratios = given_ratios(table, roles, found, choices, findings)
    source = next((role for role in STRESS_SOURCES if role in found), None)
    ranges: Values = [None] * len(table.lines)
    description = "stresses that are still to be settled"
    if source:
        quantity = found[source]
        quantity.complain_of_cells("stress_range", findings, required=True)
        for role in ("stress_max", "stress_min", "stress_mean"):
            if role in found and role != source:
                needed = source == "stress_max" and role == "stress_min"
                name = "stress_range" if needed else "stress_ratio"
                found[role].complain_of_cells(name, findings, required=needed)
        text = _text_against_kind(source, quantity.column, table, choices)
        if source == "stress" or text:
            cause = f"The file says {text[:60]!r}. " if text else ""
            kinds = "stress ranges, amplitudes or maximum stresses"
            findings.ask("stress_is", f"{cause}Does {quantity.column.label} hold {kinds}?")
        elif source == "stress_max" and not (
            ratios or found.keys() & {"stress_min", "stress_mean"}
        ):
            _ask_for_ratio(quantity.column, table, roles, findings)
            description = f"maximum stresses in {quantity.unit or 'MPa'}"
        else:
            ranges, description = _stress_ranges(source, found, ratios, choices, findings)
            description = description.replace("{unit}", quantity.unit or "MPa")
            _warn_of_mismatches(ranges, source, found, findings)
    ratios = with_derived_ratios(ratios, ranges, found, findings)
    if choices.stress_ratio is not None:
        ratios = [choices.stress_ratio if r is None else r for r in ratios or [None] * len(ranges)]
    return {"stress_range": ranges} | ({"stress_ratio": ratios} if ratios else {}), description


def combined(one: Values, other: Values, formula: Callable[[float, float], float]) -> Values:
    """Apply `formula` to two columns row by row. The result is None where either value is."""
    pairs = zip(one, other, strict=True)
    return [None if a is None or b is None else rounded(formula(a, b)) for a, b in pairs]


def given_ratios(
    table: Table,
    roles: dict[str, Column],
    found: dict[str, Quantity],
    choices: Choices,
    findings: Findings,
) -> Values | None:
    """Return each test's R from its column, the user's choice or the file's text, or else None.

    Without a column for R, it returns None if there is a mean or minimum stress to derive R from.
    """
    ratio = choices.stress_ratio
    if column := roles.get("stress_ratio"):
        known = {cell: read_stress_ratio(cell) for cell in column.filled if not is_unknown(cell)}
        for row, cell in enumerate(column.cells):
            if known.get(cell, 0) is None:
                complaint = "is not a stress ratio: a number other than 1, or ∞."
                findings.complain("stress_ratio", column, row, complaint)
        return [known.get(cell, ratio) for cell in column.cells]
    if "stress_mean" in found or "stress_min" in found:
        return None
    if "stress_ratio" in choices.columns:
        return None if ratio is None else [ratio] * len(table.lines)
    if ratio is None:
        ratio = stated_ratio("\n".join([*table.titles, *table.header.headings]))
        findings.notes += [] if ratio is None else [f"R = {number_text(ratio)} from the title"]
    ratios = section_ratios(table, ratio)
    if ratios and choices.stress_ratio is not None and len(set(ratios)) == 1:
        ratios = None
    findings.notes += ["R from the text between the rows"] if ratios else []
    for column in table.columns:
        if column.meaning.role in (None, "series", "remarks") and not column.is_numeric:
            # A longer remark may speak of another ratio, as in "precracked at R = -1".
            is_names = column is roles.get("series")
            texts = (c for c in column.filled if is_names or RATIO_IN_TITLE.fullmatch(cell_text(c)))
            stated = {c: r for c in texts if (r := stated_ratio(cell_text(c))) is not None}
            if stated:
                findings.notes.append(f"R from {column.label}")
                others = ratios or [ratio] * len(table.lines)
                ratios = [stated.get(c, r) for c, r in zip(column.cells, others, strict=True)]
    return ratios or (None if ratio is None else [ratio] * len(table.lines))


def with_derived_ratios(
    given: Values | None, ranges: Values, found: dict[str, Quantity], findings: Findings
) -> Values | None:
    """Return the `given` ratios, with missing ones derived from the stresses if possible.

    Adds a warning where a given ratio does not fit the stresses.
    """
    formulas: dict[str, Callable[[float, float], float]] = {
        "stress_min": lambda low, span: _ratio(low, round(low + span, 9)),
        "stress_max": lambda high, span: _ratio(high - span, high),
        "stress_mean": lambda mean, span: _ratio(mean - span / 2, mean + span / 2),
    }
    role = next((role for role in formulas if role in found), None)
    if role is None or (given and role == "stress_max" and "stress_range" not in found):
        return given
    derived = combined(found[role].values, ranges, formulas[role])
    if role == "stress_min" and "stress_max" in found:
        derived = combined(found[role].values, found["stress_max"].values, _ratio)
    # Round, so that tests run at the same ratio get the same value.
    derived = [
        ratio and (float(f"{ratio:.4g}") if abs(ratio - 1) > 1e-3 else None) for ratio in derived
    ]
    if not given:
        findings.notes.append("R from the stresses")
        return derived
    pairs = list(zip(given, derived, strict=True))
    if lines := [
        line
        for line, (stated, computed) in zip(findings.lines, pairs, strict=True)
        if stated is not None and computed is not None
        if not math.isclose(stated, computed, rel_tol=0.05, abs_tol=0.05)
    ]:
        findings.warnings.append(f"R does not fit the stresses in line {listed(lines)}.")
    return [computed if stated is None else stated for stated, computed in pairs]


def _ratio(low: float, high: float) -> float:
    return low / high if high else math.inf


def _text_against_kind(source: str, column: Column, table: Table, choices: Choices) -> str | None:
    """Return a title or heading which suggests that the ranges are amplitudes or maxima, or None.

    Against a heading, a title counts only if it speaks of amplitudes that no column holds.
    """
    if source != "stress_range" or choices.stress_is or choices.columns.keys() & STRESS_SOURCES:
        return None
    texts = table.notes if column.meaning.role is None else table.subtitles
    above = heading_above(column, table)
    texts = [*texts, above] if read_heading(above).role == "stress_amplitude" else texts
    if all(other.meaning.role != "stress_amplitude" for other in table.columns):
        texts = [*texts, *(note for note in table.notes if AMPLITUDES.search(note.lower()))]
    return next((text for text in texts if OTHER_KIND.search(text.lower())), None)


def _ask_for_ratio(
    column: Column, table: Table, roles: dict[str, Column], findings: Findings
) -> None:
    """Ask for the R that turns maximum stresses into ranges, or for a column that does."""
    unused = [c for c in unused_columns(table, roles) if c.is_numeric and c.sampled]
    ratios = [c for c in unused if all(abs(n) < 20 and n != 1 for n in c.sampled.values())]
    minima = [
        c
        for c in unused
        if c not in ratios or "min" in c.heading.lower()
        if all(n < column.sampled.get(row, math.inf) for row, n in c.sampled.items())
    ]
    findings.ask(
        "stress_ratio",
        f"{column.label} holds maximum stresses. Which stress ratio R gives their ranges?",
        USUAL_RATIOS,
        {
            f"{COLUMN_KEY}stress_ratio": {c.reference: f"{c.label} holds R" for c in ratios},
            f"{COLUMN_KEY}stress_min": {c.reference: f"{c.label} holds the minima" for c in minima},
        },
        free=True,
    )


def _stress_ranges(
    source: str,
    quantities: dict[str, Quantity],
    ratios: Values | None,
    choices: Choices,
    findings: Findings,
) -> tuple[Values, str]:
    """Return the stress ranges from the column `source`, and a description containing "{unit}"."""
    values, column = quantities[source].values, quantities[source].column
    if source == "stress_range":
        return values, "stress ranges in {unit}"
    if source == "stress_amplitude":
        findings.convert(column, "amplitudes, doubled")
        return [value and 2 * value for value in values], "amplitudes, doubled, in {unit}"
    if "stress_min" in quantities:
        ranges = combined(values, quantities["stress_min"].values, lambda high, low: high - low)
        description, error = "maximum minus minimum stress", "is not above the minimum stress."
    elif "stress_mean" in quantities and not ratios:
        ranges = combined(
            values, quantities["stress_mean"].values, lambda high, mean: 2 * (high - mean)
        )
        description, error = "twice maximum minus mean stress", "is not above the mean stress."
        ratios = quantities["stress_mean"].values
    elif ratios and choices.stress_is == "peak":
        ranges = combined(values, ratios, _range_from_peak)
        description, error = "peak stresses with R", "gives no stress range."
    elif ratios and not choices.stress_is and _is_unsigned(values, ratios):
        findings.ask(
            "stress_is",
            f"Where R is above 1, a cycle stays in compression, but {column.label} is positive. "
            "Does it hold the largest stress of each cycle without its sign?",
            {"peak": ANSWERS["stress_is"]["peak"]},
        )
        return [None] * len(values), "maximum stresses in {unit}"
    else:
        ranges = combined(values, ratios or [], lambda high, ratio: high * (1 - ratio))
        description, error = (
            "maximum stress times (1 − R)",
            "gives no stress range with this row's R.",
        )
    findings.convert(column, description)
    reported = {problem.row for problem in findings.problems}
    for row, value in enumerate(ranges):
        lacks_ratio = "stress_min" not in quantities and ratios and ratios[row] is None
        if lacks_ratio and row not in reported:
            findings.complain("stress_range", column, row, "needs a stress ratio to give a range.")
        elif value is not None and not 0 < value < math.inf:
            findings.complain("stress_range", column, row, error)
            ranges[row] = None
    return ranges, description + " in {unit}"


def _is_unsigned(values: Values, ratios: Values) -> bool:
    """Return whether a maximum stress is positive although R > 1 means pure compression."""
    pairs = zip(values, ratios, strict=True)
    return any(value and ratio and value > 0 and ratio > 1 for value, ratio in pairs)


def _range_from_peak(peak: float, ratio: float) -> float:
    """Return the stress range from the largest absolute stress of the cycle.

    If |R| > 1, that stress is the minimum.
    """
    return abs(peak) * (1 - (ratio if abs(ratio) <= 1 else 1 / ratio))


def _warn_of_mismatches(
    ranges: Values, source: str, quantities: dict[str, Quantity], findings: Findings
) -> None:
    """Warn where the ranges differ from twice the amplitude, or from maximum minus minimum."""
    alternatives: dict[str, Values] = {}
    if source == "stress_range" and "stress_amplitude" in quantities:
        alternatives["twice the amplitude"] = [
            v and 2 * v for v in quantities["stress_amplitude"].values
        ]
    if source != "stress_max" and {"stress_max", "stress_min"} <= quantities.keys():
        high, low = quantities["stress_max"].values, quantities["stress_min"].values
        alternatives["maximum minus minimum"] = combined(high, low, lambda a, b: a - b)
    for description, values in alternatives.items():
        if lines := [
            line
            for line, used, other in zip(findings.lines, ranges, values, strict=True)
            if used and other and abs(used - other) > TOLERANCE * used + TOLERANCE_IN_MPA
        ]:
            findings.warnings.append(
                f"The stress range from {quantities[source].column.label} is used, but differs "
                f"from {description} in line {listed(lines)}."
            )
