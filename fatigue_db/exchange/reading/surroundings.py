"""Looks for text outside a column that may give its numbers another unit or meaning.

That is a title, a note, a heading above it, or a unit in the column beside it.
"""

import re
from collections.abc import Iterator
from itertools import chain

from fatigue_db.exchange.reading.choices import CYCLE_ROLES, STRESS_ROLES
from fatigue_db.exchange.reading.header import text_above
from fatigue_db.exchange.reading.headings import (
    CYCLE_UNITS,
    STRESS_UNITS,
    is_bare_kind,
    simplified,
    take_units,
    unknown_words,
)
from fatigue_db.exchange.reading.sheet import cell_text, letters
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Column, Table

# In a title, COUNT matches a number of cycles ("2 million") and SCALE a unit ("in millions").
COUNT = re.compile(r"\d[\d.,]* ?(?:[x*·] ?10\S+|mi[ol]\w*|thousand)")
SCALE = re.compile(
    r"thousands|millions|tausend|\btsd|(?:kilo|mega).?(?:cyc|zyk)|\bk(?:cyc|lw)"
    r"|(?:\bin|\bx|[(\[]|^) ?(?:mio\b|million|10\^|1[,.]?000\b(?! ?[a-bd-km-y]))"
    r"|\b(?:half|halb|demi|semi)[ -]?(?:cyc|zyk|schwing|last)|\breversals"
)
# The units of forces, moments and strains are the same in every language. After a number, as in
# "250 kN machine", one is not the unit of a column.
LOAD_UNIT = re.compile(
    r"(?<![\d.] )(?<![\w/])(?:[km]nm?|kips?|lbf|kgf|newtons?|kilonewtons?|nm)\b(?! ?/| mm)"
    r"|\bin (?:n|lbs?|tons?|tonnes?|%|percent|prozent)(?![\w/])|[(\[](?:n|lbs?|%|‰)[)\]]"
    r"|μ[εm]|microstrain|\bmm ?/ ?mm\b"
)
LOAD_WORD = re.compile(
    r"\b(?:loads|forces?|strains?|displacements?|deflections?|moments?|torques?|kr(?:aft|afte)"
    r"|lasten|\w*dehnung\w*|load(?= (?:range|ampl|level|value))|(?:load|last)$)\b"
    r"(?![ -](?:contr|rat))"
)
# Not the kind of loading, as in "constant amplitude".
AMPLITUDES = re.compile(
    r"(?<!constant.)(?<!variable.)(?<!konstante )(?<!konstanter )(?<!variabler )(?<!doppel)"
    r"(?<!double )amplitud(?!e[ -](?:load|test|fatigue|block|spectr|const|varia)|enkoll)"
)
OTHER_KIND = re.compile(rf"{AMPLITUDES.pattern}|\bmax|oberspannung|[σs]_?(a|max)\b")
# Where a unit stands: in brackets, or after "in" at the end. The reader need not know it.
ANY_UNIT = re.compile(r"[(\[]([^\d()\[\]]{1,8})[)\]]|\b(?:in|en) ([^\d\s]{1,4})\.?$")
OLD_STRESS_UNIT = re.compile(r"\b(?:tonf?s?|tf|dan|kgf?) ?(?:/|per )|\b(?:tsi|hbar)\b")


def names_a_load(text: str) -> bool:
    """Return whether the text speaks of a force, a moment, a strain or a displacement."""
    simple = simplified(text)
    return bool(LOAD_UNIT.search(simple) or LOAD_WORD.search(simple))


def names_other_unit(text: str, is_stress: bool) -> bool:
    """Return whether the text names a unit other than MPa, or other than single cycles."""
    simple = simplified(text)
    # A title gives a modulus in GPa, and "run-outs at 2 × 10⁶" names a count, not a unit.
    if is_stress:
        units = take_units(simple, STRESS_UNITS)[0] - {"MPa", "GPa", "Pa"}
        return bool(units or OLD_STRESS_UNIT.search(simple))
    return bool(SCALE.search(COUNT.sub(" ", simple)))


def may_change_the_meaning(text: str) -> bool:
    """Return whether the text names another unit, a load, or another kind of stress."""
    return (
        names_other_unit(text, True)
        or names_other_unit(text, False)
        or names_a_load(text)
        or bool(OTHER_KIND.search(text.lower()))
    )


def text_on_loads(column: Column, table: Table) -> str | None:
    """Return text which suggests that a stress column without a unit holds loads, or None."""
    is_named = column.meaning.role in STRESS_ROLES and not is_bare_kind(column.heading)
    for text in _texts_next_to(column, table):
        if LOAD_UNIT.search(simplified(text)) or (not is_named and names_a_load(text)):
            return text
    notes = [note for note in table.notes if note not in table.header.headings]
    if any(
        LOAD_WORD.search(simplified(c.heading)) or names_a_load(c.heading) for c in table.columns
    ):
        # The note is about that other column, unless this one does not call itself a stress.
        notes = [] if is_named else notes
    for note in notes:
        simple = simplified(note)
        if (
            is_named
            and re.search(r"\bin (?:kn|kips?|lbf)\b(?! ?/)", simple)
            and "mpa" not in simple
        ):
            return note
        units = ("".join(match) for match in ANY_UNIT.findall(simple))
        has_unit = any(unknown_words(unit, "air|hz|mpa") for unit in units) and "mpa" not in simple
        if not is_named and (names_a_load(note) or (has_unit and is_bare_kind(column.heading))):
            return note
    return None


def text_on_unit(column: Column, table: Table, is_stress: bool) -> str | None:
    """Return a title, a note or a cell that names another unit than the usual one, or None."""
    unit_columns = [c for c in table.columns if re.search("(unit|einheit)s?$", letters(c.heading))]
    cells: Iterator[str] = (
        cell_text(cell) for c in unit_columns for cell in c.filled[:SAMPLED_CELLS]
    )
    worded = [c for c in table.columns if c.meaning.role in ("series", "remarks") and is_stress]
    texts = (cell_text(cell) for c in worded for cell in c.filled[:SAMPLED_CELLS])
    # In a remark, "50 ksi" is the value of something else.
    cells = chain(cells, (text for text in texts if not re.search(r"\d ?[kp]si", text)))
    for text in chain(table.notes, table.elsewhere, cells):
        if names_other_unit(text, is_stress):
            return text
    units = STRESS_UNITS if is_stress else CYCLE_UNITS
    for text in _texts_next_to(column, table):
        if take_units(simplified(text), units)[0] - {"MPa", "cycles"}:
            return text
    return None


def text_against_unit(column: Column, table: Table, unit: str) -> str | None:
    """Return text below the headings that contradicts the unit in the column's heading, or None."""
    units = STRESS_UNITS if unit in STRESS_UNITS else CYCLE_UNITS
    for text in (*table.subtitles, *_units_beside(column, table)):
        named = take_units(COUNT.sub(" ", simplified(text)), units)[0] - {"GPa"}
        is_load = unit in STRESS_UNITS and LOAD_UNIT.search(simplified(text))
        if (named or is_load) and unit not in named:
            return text
    return None


def unit_column(column: Column, table: Table) -> Column | None:
    """Return the column to the right, if its cells are nothing but short texts such as units."""
    for other in table.columns:
        if other.place == column.place + 1 and other.filled and not other.is_numeric:
            texts = [simplified(cell_text(cell)) for cell in other.filled[:10]]
            rests = (take_units(text, STRESS_UNITS | CYCLE_UNITS)[1] for text in texts)
            known = r"(cycles|zyklen|lw|[km]?nm?|kips?|lbf?|με|microstrain|mm|mmmm)?"
            is_flag = other.meaning.role is not None or {*texts} <= {"n", "x", "*", "+", ">", "→"}
            if not is_flag and all(re.fullmatch(known, letters(rest)) for rest in rests):
                return other
    return None


def heading_above(column: Column, table: Table) -> str:
    """Return the heading that spans the column in the row above its own, or ""."""
    is_aligned = table.sheet.separator != "space"
    return text_above(table.sheet.rows, table.header, column.place) if is_aligned else ""


def _units_beside(column: Column, table: Table) -> list[str]:
    beside = unit_column(column, table)
    return [f"({cell_text(cell)})" for cell in beside.filled[:10]] if beside else []


def _texts_next_to(column: Column, table: Table) -> Iterator[str]:
    yield from _units_beside(column, table)
    above = heading_above(column, table)
    # A heading that starts above an earlier column may belong to that one alone.
    starts_here = (
        table.header.first and table.sheet.rows[table.header.first - 1][column.place :][:1]
    )
    if above and (
        starts_here == [above] or column.meaning.role not in (*STRESS_ROLES, *CYCLE_ROLES)
    ):
        yield above
