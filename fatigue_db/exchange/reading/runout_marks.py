"""Finds the values that may mark run-outs, and the tests that the user has called run-outs.

No list of words covers every language. So a value is suspect for where it stands: on the longest
lives, and on no others.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading.cells import is_unknown, looks_numeric
from fatigue_db.exchange.reading.checks import SHORTEST_USUAL_STOP
from fatigue_db.exchange.reading.choices import (
    EMPTY_CELL,
    NO_COLUMN,
    Choices,
    line_ranges,
)
from fatigue_db.exchange.reading.headings import simplified
from fatigue_db.exchange.reading.labels import LOCATIONS, read_failure_location
from fatigue_db.exchange.reading.leftovers import is_circumstance
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.runout_words import (
    BLANKS,
    FAILURE,
    LONGEST_NAME,
    NEGATED_RUNOUT,
    NEGATION,
    Outcome,
    is_plain_failure,
    read_outcome,
    read_yes_no,
)
from fatigue_db.exchange.reading.sheet import Cell, cell_text
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Column, Table

# In cycles. A test that is stopped before this is stopped at a round count.
SHORTEST_ODD_STOP = 1.98e6
# A label and what is added to it, as in "A11*", "*A11" and "A11 (nr)".
LABEL = re.compile(r"(?P<before>[^\w\s]*) ?\S*?\d(?:[\w./-]*\d)?(?P<after>\D*)")
# Words that may stand before "crack" or "failure" without denying it.
BEFORE_A_FAILURE = re.compile(
    r"fatigue|final|complete|full|through|thickness|surface|edge|corner|multiple|first|brittle"
    r"|ductile|weld|toe|root|base|parent|metal|plate|grip|haz|specimen|test|probe|the|an?|has|was"
    r"|normal|valid|early|premature|\d+|two|three|several|both|on|in|at|of|from|with|pores?"
)
# Remarks on the specimen or its record. A word that is missing here costs at most a question.
ON_THE_SPECIMEN = re.compile(
    r"\b(photos?|fotos?|fig|figure|bild|gauged?|gauges|dms|beach ?marks?|rastlinien|pores?|poren?"
    r"|porosity|lack of \w+|bindefehler|undercut|slag|inclusions?|misalign\w+|polished|poliert)\b"
)
# In a heading: the column may tell how the test ended, whatever else the heading says.
ON_THE_END = re.compile(
    r"fail|fract|brok|break|rupt|crack|riss|bruch|stop|reach|erreicht|surviv|\bend", re.IGNORECASE
)
ZEROS: tuple[Cell, ...] = (0.0, "0", "0.0", "0,0")
DIGITS = re.compile(r"\d+")
MIN_ROWS_FOR_A_PATTERN = 4


@dataclass(frozen=True)
class Lives:
    """The cycles of each test that counts as a failure so far, and None for the others."""

    cycles: Sequence[float | None]

    @cached_property
    def longest(self) -> float:
        return max(filter(None, self.cycles), default=0)

    @cached_property
    def long_rows(self) -> set[int]:
        """The rows whose lives are long enough for a run-out, unless all are."""
        shortest = min(filter(None, self.cycles), default=0)
        least = SHORTEST_USUAL_STOP if shortest < SHORTEST_USUAL_STOP else self.longest / 2
        if self.longest < least and is_round(self.longest) and self.cycles.count(self.longest) > 1:
            least = self.longest
        rows = {row for row, life in enumerate(self.cycles) if life and life >= least}
        return rows if shortest < least else set()

    def may_be_stops(self, rows: Sequence[int], is_mark: bool) -> bool:
        """Return whether the rows may be the run-outs.

        They may if their counts are round. If something marks them (`is_mark`), it is enough that
        they have the longest life, or several long ones.
        """
        lives = [life for row in rows if (life := self.cycles[row])]
        if not lives or not self.long_rows.issuperset(row for row in rows if self.cycles[row]):
            return False
        if is_mark and max(lives) == self.longest >= SHORTEST_ODD_STOP:
            return True
        if is_mark and len(lives) > 1 and min(lives) >= SHORTEST_ODD_STOP:
            return True
        # One count in 25 is round by chance.
        is_telling = is_mark or len(lives) > 1 or lives[0] >= 0.99 * self.longest
        return is_telling and all(map(is_round, lives))


def is_round(life: float) -> bool:
    """Return whether the count is at most 1 % above one such as 2, 2.5 or 10 million."""
    lead = float(f"{life:.6e}"[:8])
    return any(0.999 * stop <= lead <= 1.01 * stop for stop in (*range(1, 11), 1.5, 2.5))


def suspect_values(column: Column, lives: Lives, only_round: bool) -> list[str]:
    """Return the values or marks of the column that may mean a run-out."""
    role, sample = column.meaning.role, list(map(cell_text, column.filled[:SAMPLED_CELLS]))
    if not sample or (role == "failure_location" and len(column.cells) < MIN_ROWS_FOR_A_PATTERN):
        return []
    is_code = column.is_numeric and len(sample) <= 3 and max(map(len, sample)) == 1
    is_flag = all(read_yes_no(text) is not None for text in sample)
    is_aside = role is None and is_circumstance(column) and not ON_THE_END.search(column.heading)
    if is_aside and not is_flag:
        return []
    if role is None and len(sample) <= 4 and not is_flag and any(map(_is_failure_word, sample)):
        # Beside "failed", anything else may be its opposite, even on a short life.
        others = [text for text in sample if not (_is_failure_word(text) or is_harmless(text))]
        return others or _set_apart(column, _value, lives, False)
    is_unique = len(column.filled) == len(column.cells) > 2 and not column.is_numeric
    if role == "specimen" or (is_unique and role is None and all(map(_label, sample))):
        return _set_apart(column, _mark_on, lives, not only_round)
    if column.is_numeric and not is_code:
        # Such as the length of the crack.
        nothing = {cell: _value(cell) for cell in (*BLANKS, *ZEROS)}
        is_mark = bool(ON_THE_END.search(column.heading))
        return _set_apart(column, lambda cell: nothing.get(cell, ""), lives, is_mark, is_mark)
    # Among free texts, or names of series and places, one that differs is no mark.
    uses = Counter(map(_value, column.cells[:SAMPLED_CELLS]))
    usual = sum(count for value, count in uses.items() if count > 1 or is_harmless(value))
    is_mark = 2 * usual >= uses.total() - 1 and role not in ("series", "failure_location")
    is_mark &= role == "remarks" or not only_round
    return _set_apart(column, _value, lives, is_mark, all(map(is_harmless, sample)))


def rows_with(column: Column, values: set[str]) -> list[int]:
    """Return the rows whose cell is one of the lower-case `values`, or a label with such a mark."""
    cells = {
        cell
        for cell in set(column.cells)
        if _value(cell).casefold() in values or _mark_on(cell).casefold() in values
    }
    return [row for row, cell in enumerate(column.cells) if cell in cells] if cells else []


def chosen_rows(
    table: Table, cycles: Sequence[float | None], choices: Choices, findings: Findings
) -> list[int]:
    """Return the rows that the user has called run-outs, by their lines or their cycles."""
    ranges, least = line_ranges(choices.runout_lines), choices.runout_from
    if not ranges and not least:
        return []
    if empty := [r for r in ranges if not any(map(r.__contains__, table.lines))]:
        text = f"Line {empty[0][0]} holds no test. Which lines hold run-outs?"
        findings.ask("runout_lines", text, {NO_COLUMN: "none"}, free=True)
    findings.notes += [f"run-outs in line {choices.runout_lines}"] if ranges else []
    findings.notes += [f"run-outs from {number_text(least)} cycles"] if least else []
    return [
        row
        for row, (line, life) in enumerate(zip(table.lines, cycles, strict=True))
        if (least and life and life >= least) or any(line in lines for lines in ranges)
    ]


def _set_apart(
    column: Column,
    value_of: Callable[[Cell], str],
    lives: Lives,
    is_mark: bool,
    empty_is_mark: bool = False,
) -> list[str]:
    """Return the values that only the longest lives have. `value_of` gives a cell's value.

    `is_mark` is for `Lives.may_be_stops`, and `empty_is_mark` takes its place for an empty cell.
    """
    rows: dict[str, list[int]] = defaultdict(list)
    for row in sorted(lives.long_rows):
        rows[value_of(column.cells[row])].append(row)
    # An empty cell is more often forgotten than meant.
    if len(column.cells) < MIN_ROWS_FOR_A_PATTERN:
        rows.pop(EMPTY_CELL, None)
    values = [
        value
        for value, its_rows in rows.items()
        # A letter, as in "12b", mostly tells specimens apart.
        if value
        and lives.may_be_stops(
            its_rows,
            empty_is_mark if value == EMPTY_CELL else is_mark and value not in ("a", "b", "c"),
        )
    ]
    if not values:
        return []
    short = (row for row, life in enumerate(lives.cycles) if life and row not in lives.long_rows)
    usual = {_unnumbered(value_of(cell)) for cell in {column.cells[row] for row in short}}
    return [v for v in values if _unnumbered(v) not in usual and not is_harmless(v)]


def _unnumbered(text: str) -> str:
    """Return the text without its numbers, as "see photo 11" is no different from "see photo 3"."""
    return text if text.isdigit() else DIGITS.sub("0", text)


def _is_failure_word(text: str) -> bool:
    return text in ("f", "F") or is_plain_failure(text)


def _value(cell: Cell) -> str:
    return EMPTY_CELL if cell in BLANKS else cell_text(cell)


def _label(cell: Cell) -> re.Match[str] | None:
    return LABEL.fullmatch(cell) if isinstance(cell, str) and len(cell) <= LONGEST_NAME else None


def _mark_on(cell: Cell) -> str:
    """Return what is added to a label, such as "*" for "A11*", or ""."""
    match = _label(cell)
    return (match["before"].lstrip("#") + match["after"]).strip(" _-") if match else ""


def is_harmless(text: str) -> bool:
    """Return whether the text plainly describes a failure.

    "Sans rupture" does not: an unknown word before a failure may deny it.
    """
    if is_unknown(text) or looks_numeric(text):
        return False
    simple = simplified(text)
    if read_outcome(text) is Outcome.FAILURE and (word := FAILURE.search(simple)):
        before = re.findall(r"\w+", simple[: word.start()])
        return all(map(BEFORE_A_FAILURE.fullmatch, before)) or bool(NEGATED_RUNOUT.search(simple))
    if ON_THE_SPECIMEN.search(simple) and not NEGATION.search(simple):
        return True
    return read_failure_location(text) in LOCATIONS or bool(NEGATED_RUNOUT.search(simple))
