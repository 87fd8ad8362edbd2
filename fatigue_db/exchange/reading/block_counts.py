"""Finds the applied cycles of a spectrum among its columns, and accounts for the other counts.

A spectrum may also list lives, damages, running sums, half cycles and repeats.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate, pairwise, permutations

from evaluation.wording import listed
from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.choices import ANSWERS, COLUMN_KEY, STRESS_ROLES, Choices
from fatigue_db.exchange.reading.headings import cycles_unit, simplified, unknown_words
from fatigue_db.exchange.reading.leftovers import is_circumstance, unused_columns
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import read_number
from fatigue_db.exchange.reading.quantities import ABOUT_CYCLES, Quantity
from fatigue_db.exchange.reading.sheet import cell_text, letters
from fatigue_db.exchange.reading.table import Column, Table

# These three are matched against a heading's letters.
COUNT = re.compile(
    r"(numberof|noof|applied|cycle)?(counts?|occurrences?|repetitions?|repeats)(n|ni)?"
    r"|(applied)?(cycles|n)(per|pro)[a-z]+|(stufen|klassen)?hae?ufigkeit(h|hi|n|ni)?"
    r"|anzahl(n|ni)?|ni|number|frequency|ne|nei|ned|nedi|neid"
)
CUMULATIVE = re.compile(
    r"cumul|^cum|kumul|exceed|summenh|ue?berschreit|^sum(of|me)?(n|cyc)|cum$|^σn"
)
ENDURANCE = re.compile(
    r"tofailure|endurance|life|allow|permi|bruch|ertragbar|zulae?ssig|^nf$|^nrd?i?$"
)
# Words in a heading of applied cycles that say nothing of their unit.
ABOUT_COUNTS = (
    rf"{ABOUT_CYCLES}|full|whole|closed|volle?|counts?|counted|rainflow|design|expected|actual|each"
    r"|class|bin|block|step|year|years|annual|yearly|annum|day|daily|week|month|hour|pass|passage"
    r"|event|trip|flight|jahr|tag|stufe|klasse|ni|ed|cum\w*|kumul\w+|exceed\w+|sum|summe|je|im"
    r"|occurrences?|repetitions?|repeats|frequency|\w*haufigkeit|\w*haeufigkeit|hi|nei?d?i?"
)
HALF = re.compile(r"(half|halb|demi|semi)(e?[rs]?|cycles?|zykl\w+|schwing\w+)")
MAX_COLUMNS_COMPARED = 12

Values = list[float | None]


def with_count_column(table: Table, choices: Choices) -> Choices:
    """Return the choices with the column of applied cycles added, if exactly one fits.

    A spectrum has more headings for its counts than a file of tests has.
    """
    if "cycles" in choices.columns:
        return choices
    named = [
        (column, name)
        for column in table.columns
        if (name := letters(column.heading)) and column.reference not in choices.columns.values()
    ]
    cumulative = [column for column, name in named if CUMULATIVE.search(name)]
    counts = [
        column
        for column, name in named
        if column not in cumulative
        and not ENDURANCE.search(name)
        and (column.meaning.role == "cycles" or COUNT.fullmatch(_heading_without_unit(column)))
    ]
    # "Number" may only number the blocks, and "frequency" may be that of the test rig.
    unambiguous = [c for c in counts if _heading_without_unit(c) not in ("number", "frequency")]
    best = (
        _dividend_of_damage(table)
        or unambiguous
        or [c for c in counts if c.place and "hz" not in c.heading.lower()]
        or cumulative
    )
    if len(best) == 2 and sum(map(_counts_halves, best)) == 1:
        best = [column for column in best if not _counts_halves(column)]
    if len(best) != 1:
        return choices
    return replace(choices, columns={**choices.columns, "cycles": best[0].reference})


def with_further_counts(
    counts: Values, quantity: Quantity, table: Table, roles: dict[str, Column], findings: Findings
) -> Values:
    """Return the cycles of each block, with its half cycles and its repeats from other columns."""
    if repeats := roles.get("count"):
        findings.convert(repeats, "multiplies the cycles")
        factors = _numbers(repeats, quantity.mark, 1, findings)
        counts = [count and count * factor for count, factor in zip(counts, factors, strict=True)]
    beside = halves_column(table, roles)
    for column in unused_columns(table, roles):
        if column is beside:
            findings.convert(column, "half cycles, added")
            halves = _numbers(column, quantity.mark, 0, findings)
            counts = [(count or 0) + half / 2 for count, half in zip(counts, halves, strict=True)]
        elif (marks := _half_marks(column)) and _are_whole(quantity):
            findings.convert(column, "half cycles count half")
            pairs = zip(counts, column.cells, strict=True)
            counts = [count and count / (2 if cell in marks else 1) for count, cell in pairs]
    return counts


def halves_column(table: Table, roles: dict[str, Column]) -> Column | None:
    """Return the column of half cycles that stands beside one of full cycles, or None."""
    cycles = roles.get("cycles")
    if (
        cycles is None
        or _counts_halves(cycles)
        or re.search("total|gesamt", letters(cycles.heading))
    ):
        return None
    for column in filter(_counts_halves, unused_columns(table, roles)):
        # Twice the cycles are the same count again.
        if not all(n == 2 * cycles.sampled.get(row, 0) for row, n in column.sampled.items()):
            return column
    return None


def ask_about_counts(
    table: Table, roles: dict[str, Column], ranges: Values, choices: Choices, findings: Findings
) -> None:
    """Ask about another column that may hold the cycles, and words that may change their unit.

    `choices` are the user's own.
    """
    cycles = roles["cycles"]
    has_unit = choices.cycles_unit or cycles_unit(cycles.heading)
    if not has_unit and cycles.meaning.role and unknown_words(cycles.heading, ABOUT_COUNTS):
        findings.ask(
            "cycles_unit", f"{cycles.label} may not count single cycles. Which unit is it?"
        )
    if choices.cycle_columns or choices.columns.keys() & {"cycles", "count"}:
        return
    is_endurance = _follows_a_curve(cycles, ranges)
    suspects = [
        column
        for column in unused_columns(table, roles)
        if not _counts_halves(column) and _may_be_counts(column, cycles, ranges)
    ]
    if suspects and _dividend_of_damage(table) != [cycles]:
        findings.ask(
            f"{COLUMN_KEY}cycles",
            f"{listed(c.label for c in (cycles, *suspects))} could each hold counts. Which column "
            "holds the applied cycles?",
            {column.reference: column.label for column in (cycles, *suspects)},
            {
                "cycle_columns": {"replicates": ANSWERS["cycle_columns"]["replicates"]},
                f"{COLUMN_KEY}count": {
                    c.reference: f"{c.label} says how often the block is repeated" for c in suspects
                },
            },
        )
    elif is_endurance and not ENDURANCE.search(letters(cycles.heading)):
        findings.warnings.append(
            f"{cycles.label} is read as applied cycles, but lies on an S-N curve as lives do."
        )


def _heading_without_unit(column: Column) -> str:
    """Return the letters of the column's heading, up to the first bracket."""
    return letters(re.split(r"[(\[]", column.heading)[0])


def _counts_halves(column: Column) -> bool:
    return cycles_unit(column.heading) in ("half-cycles", "reversals")


def _half_marks(column: Column) -> set[str | float]:
    """Return the cells that say "half", if the column holds only a few words."""
    words = column.filled if len(column.filled) <= 3 else []
    return {cell for cell in words if HALF.fullmatch(letters(simplified(cell_text(cell))))}


def _are_whole(quantity: Quantity) -> bool:
    """Return whether the counts are whole, so that none is a half cycle counted as 0.5 already."""
    return quantity.factor == 1 and all(n is None or n.is_integer() for n in quantity.values)


def _numbers(column: Column, mark: str, empty: float, findings: Findings) -> list[float]:
    """Return the column's numbers, with `empty` for an empty cell, and report any other cell."""
    numbers = []
    for row, cell in enumerate(column.cells):
        number = empty if is_unknown(cell) else read_number(cell, mark)
        is_ambiguous = (
            re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) if isinstance(cell, str) else None
        )
        if number is None or not 0 <= number < 1e15 or (is_ambiguous and number < 1000):
            findings.complain("cycles", column, row, "is not a plain count.")
        numbers.append(number or 0)
    return numbers


def _dividend_of_damage(table: Table) -> list[Column]:
    """Return the column n of a finished Miner table, in which n / N gives a column of damages."""
    stress = next((c for c in table.columns if c.meaning.role in STRESS_ROLES), None)
    numeric = [c for c in table.columns if c.is_numeric and c.meaning.role not in STRESS_ROLES]
    numeric = numeric[:MAX_COLUMNS_COMPARED]
    for lives in (c for c in numeric if stress and _may_be_lives(c, stress.sampled.get)):
        for applied, damage in permutations([c for c in numeric if c is not lives], 2):
            rows = [row for row, n in lives.sampled.items() if n > 100 and row in applied.sampled]
            pairs = [
                (applied.sampled[r] / lives.sampled[r], damage.number_in(r)) for r in rows[:20]
            ]
            clear = [(quotient, given) for quotient, given in pairs if given]
            # Damages that are all near 0 would fit any quotient, once they are rounded.
            is_telling = len(clear) > 1 and 0.01 < max(given for _, given in clear) < 100
            if is_telling and all(
                math.isclose(*pair, rel_tol=0.05, abs_tol=6e-4) for pair in clear
            ):
                return [applied]
    return []


def _may_be_lives(column: Column, stress_in: Callable[[int], float | None]) -> bool:
    """Return whether the heading, such as a bare N, and the steep numbers would suit lives."""
    name = _heading_without_unit(column)
    is_named = ENDURANCE.search(name) or (name in ("n", "ni") and "N" in column.heading)
    return bool(is_named) and min(_slopes(column, stress_in), default=0) > 2.5


def _slopes(column: Column, stress_in: Callable[[int], float | None]) -> list[float]:
    """Return the slope m between each two stresses, if the numbers were lives."""
    numbers = column.sampled.items()
    points = sorted({(s, n) for row, n in numbers if (s := stress_in(row)) and s > 0 < n})
    return [
        math.log(n1 / n2) / math.log(s2 / s1)
        for (s1, n1), (s2, n2) in pairwise(points)
        if s2 > 1.001 * s1
    ]


def _follows_a_curve(column: Column, ranges: Values) -> bool:
    """Return whether the numbers lie on a design curve, whose slopes are whole numbers from 3."""
    slopes = _slopes(column, ranges.__getitem__)
    exact = [slope for slope in slopes if slope > 2.9 and abs(slope - round(slope)) < 0.02]
    # One step may pass a knee.
    return len(exact) >= max(2, len(slopes) - 1)


def _may_be_counts(column: Column, cycles: Column, ranges: Values) -> bool:
    """Return whether an unused column may hold applied cycles, or multiply them."""
    name, numbers = letters(column.heading), list(column.sampled.values())
    has_other_role = column.meaning.role in (*STRESS_ROLES, "stress_ratio", "specimen")
    if has_other_role or CUMULATIVE.search(name) or not column.is_numeric or not numbers:
        return False
    period = re.search(r"\b(?:per|pro|je) (\w+)", simplified(cycles.heading))
    is_count = COUNT.fullmatch(_heading_without_unit(column)) and not re.match("freq|number", name)
    if is_count or (period and period[1] in name and "per" not in name):
        return set(numbers) != {1}
    counts = list(cycles.sampled.values())
    sums = (list(accumulate(counts)), list(accumulate(counts[::-1]))[::-1])
    is_lives = ENDURANCE.search(name) and not re.search("(design|service|per|in|over)life", name)
    is_stress = all(
        math.isclose(n, ranges[row] or 0, rel_tol=0.2) for row, n in column.sampled.items()
    )
    is_numbering = len(numbers) > 2 and {abs(b - a) for a, b in pairwise(numbers)} == {1}
    if is_lives or is_stress or is_numbering or numbers in sums or _follows_a_curve(column, ranges):
        return False
    if min(numbers) < 0 or max(numbers) <= 1:
        return False
    if _may_be_lives(cycles, ranges.__getitem__):
        return True
    return max(numbers) > 100 and (column.meaning.role == "cycles" or not is_circumstance(column))
