"""Accounts for the columns that no role has taken.

One that may hold further lives or a count of specimens raises a question. One whose heading or
numbers show that it changes nothing stays silent.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import StatisticsError, correlation, median

from evaluation.wording import listed
from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.choices import (
    ANSWERS,
    COLUMN_KEY,
    CYCLE_ROLES,
    NO_COLUMN,
    Choices,
)
from fatigue_db.exchange.reading.error_cells import NOT_CALCULATED
from fatigue_db.exchange.reading.headings import (
    BRACKETS,
    STRESS_UNITS,
    TOKEN,
    simplified,
    take_units,
)
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import read_number
from fatigue_db.exchange.reading.runout_words import speaks_of_runouts
from fatigue_db.exchange.reading.sheet import cell_text, letters
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Column, Table

# A column with any other heading than the next two patterns know is judged by its cells, so a word
# that is missing here costs at most a question. These name numbers that rise with the life.
FROM_THE_LIFE = re.compile(
    r"\w*time|\w*zeit|duration|\w*dauer|hours|stunden|predicted|prediction|calculated|calc"
    r"|estimated|fit|fitted|design|berechnet|limit|log|lg|ln|log10|initiation|propagation|anriss"
    r"|date|datum|order|job|stiffness|modulus"
)
# What a laboratory records beside a test.
CIRCUMSTANCE = re.compile(
    rf"{FROM_THE_LIFE.pattern}|year|jahr|\w*frequen\w+|temp\w*|damage|\w*schadigung|ratio"
    r"|thickness|\w*dicke|width|\w*breite|\w*length|\w*lange|depth|\w*tiefe|area|\w*flache|radius"
    r"|diameter|durchmesser|angle|winkel|misalignment|hardness|strength|\w*festigkeit|scf"
    r"|machine|\w*maschine|rig|operator|prufer|lab|laboratory|labor|batch|heat|welder|position"
    r"|material|werkstoff|steel|stahl|grade|alloy|process|treatment|treated|\w*behandlung|detail"
    r"|geometry|joint|environment|level|\w*horizont|\w*niveau|step|stufe|block|class|klasse|bin"
    r"|load|force|\w*kraft|strain|\w*dehnung|displacement|source|quelle|reference|ref|side|seite"
    r"|author|doi|figure|fig|table|page|photo|file|index|unnamed|rank|probability"
)
PHYSICAL_UNIT = re.compile(r"k?n|knm|nm|kips?|lbf?|mm|mm2|cm|m|μm|inch|in|hz|%|h|s|min|c|deg|hv|j")
SUMMARY_WORD = re.compile(
    r"mean|average|avg|median|std|stdev|sd|deviation|cov|mittel(wert)?|\w*abweichung|sum|summe"
)
# Matched against a heading's letters.
SPECIMEN_COUNT = re.compile(
    r"count|qty|quantity|anzahl|anz|stuck(zahl)?|multiplicity|weights?|freq(uency)?|numberinstate"
    r"|(number|no|n|count|anzahl)(of|der)?(specimens|tests|samples|units|items|proben|versuche)"
    r"|specimens|replicates|repeats|(specimen|test|proben|versuchs)(count|anzahl|zahl)"
)
INVALID = re.compile(r"\b(invalid|not valid|excluded?|discard(ed)?|outlier|ungultig|verworfen)\b")
SEVERAL = re.compile(
    r"(?<![\d.,^e])(?:[2-9]|[1-9]\d) ?(?:specimens|tests|proben|run.?outs|durchl|[x×](?! ?10))"
    r"|(?<![\d ])\s*[x×] ?[2-9]\b",
    re.IGNORECASE,
)
MAX_SPECIMENS_IN_A_ROW = 1000


def unused_columns(table: Table, roles: dict[str, Column]) -> list[Column]:
    return [column for column in table.columns if column not in roles.values()]


def is_circumstance(column: Column, words: re.Pattern[str] = CIRCUMSTANCE) -> bool:
    """Return whether the heading has one of the `words`, or the unit of some measurement."""
    text = simplified(column.heading)
    units = " ".join(BRACKETS.findall(text))
    return (
        any(words.fullmatch(token) for token in TOKEN.findall(text))
        or any(
            PHYSICAL_UNIT.fullmatch(t) for t in TOKEN.findall(units) if t not in ("n", "in", "j")
        )
        or bool(take_units(text, STRESS_UNITS)[0])
    )


def is_summary(column: Column) -> bool:
    """Return whether the heading names a statistic of other columns, such as "Mean life"."""
    tokens = TOKEN.findall(BRACKETS.sub(" ", simplified(column.heading)))
    # "Mean 50" heads the counts at one mean stress.
    return any(map(SUMMARY_WORD.fullmatch, tokens)) and not tokens[-1].isdigit()


def further_lives(
    columns: Iterable[Column], lives: Column, with_summaries: bool = False
) -> list[Column]:
    """Return those of `columns` whose numbers resemble the `lives`, and do not follow from them."""
    return [
        column
        for column in columns
        if column is not lives and column.is_numeric and not is_circumstance(column, FROM_THE_LIFE)
        if (with_summaries or not is_summary(column)) and _resembles(column, lives)
    ]


def ask_about_further_lives(
    table: Table, roles: dict[str, Column], choices: Choices, findings: Findings
) -> None:
    """Ask what an unused column is, if it looks like the column of cycles."""
    lives = next((roles[role] for role in CYCLE_ROLES if role in roles), None)
    if lives is None or choices.cycle_columns or not choices.columns.keys().isdisjoint(CYCLE_ROLES):
        return
    # A column of large numbers under "Specimen 2" or "Remarks" is not what its heading says.
    labels = [roles[role] for role in ("specimen", "remarks") if role in roles]
    if suspects := further_lives([*unused_columns(table, roles), *labels], lives):
        references = {column.reference: f"{column.label} holds the lives" for column in suspects}
        stops = {
            column.reference: f"{column.label} holds the cycles of the run-outs"
            for column in suspects
            if not column.sampled.keys() & lives.sampled.keys()
        }
        findings.ask(
            "cycle_columns",
            f"{lives.label} is read as the cycles, but {listed(c.label for c in suspects)} may "
            "hold lives too. What are these columns?",
            {key: ANSWERS["cycle_columns"][key] for key in ("one", "replicates", "series")},
            {f"{COLUMN_KEY}cycles": references, f"{COLUMN_KEY}cycles_n6": stops},
        )


def count_column(
    table: Table,
    roles: dict[str, Column],
    lives: Sequence[float | None],
    flags: Sequence[bool | None],
    choices: Choices,
    findings: Findings,
) -> Column | None:
    """Return the column that says how many specimens each row stands for, or ask which it is.

    Run-outs share their count of cycles. Failures hardly do, so their row may be a mean.
    """
    if "count" in choices.columns:
        return roles.get("count")
    longest = max(filter(None, lives), default=None)
    suspects = []
    for column in (*unused_columns(table, roles), *filter(None, [roles.get("specimen")])):
        counts = _small_counts(column)
        several = [row for row, cell in enumerate(column.cells) if counts.get(cell, 1) > 1]
        if not several:
            continue
        name = letters(column.heading)
        is_named = bool(SPECIMEN_COUNT.fullmatch(name)) and not _is_numbering(column, counts)
        if is_named and all(flags[row] for row in several) and not re.match("freq|weight", name):
            return column
        is_mostly_one = 2 * len(several) < len(column.cells) and 1 in counts.values()
        has_longest = any(lives[row] == longest or flags[row] for row in several)
        if re.match("freq|weight", name):
            is_named = is_mostly_one
        if is_named or (is_mostly_one and has_longest and not is_circumstance(column)):
            suspects.append(column)
    if suspects:
        findings.ask(
            f"{COLUMN_KEY}count",
            f"{listed((c.label for c in suspects), 'or')} may say how many specimens a row stands "
            "for. Is each row to be repeated so often? A mean of several lives must not be.",
            {c.reference: f"yes, as {c.label} says" for c in suspects} | {NO_COLUMN: "no"},
        )
    return None


def read_counts(column: Column, findings: Findings) -> list[int]:
    """Return how many specimens each row stands for: 1 if its cell is empty or has an error."""
    counts = _small_counts(column, strict=False)
    for row, cell in enumerate(column.cells):
        if cell not in counts and not is_unknown(cell):
            complaint = f"is not a whole number from 1 to {MAX_SPECIMENS_IN_A_ROW:,}."
            findings.complain(None, column, row, complaint)
    findings.convert(column, "each row repeated so often")
    return [counts.get(cell, 1) for cell in column.cells]


def check_remarks(table: Table, roles: dict[str, Column], findings: Findings) -> None:
    """Report remarks that call a test invalid, count several, or were never calculated."""
    remarks = [roles[role] for role in ("remarks", "failure_location") if role in roles]
    for column in (*remarks, *unused_columns(table, roles)):
        texts = (c for c in column.filled[:10_000] if isinstance(c, str) and len(c) > 6)
        if invalid := {text for text in texts if INVALID.search(simplified(text))}:
            rows = zip(table.lines, column.cells, strict=True)
            places = listed(f"{line} ({cell_text(c)[:40]!r})" for line, c in rows if c in invalid)
            findings.warnings.append(
                f"Line {places} is read like the other rows. If it is not to count, delete it."
            )
    has_counts = any(SPECIMEN_COUNT.fullmatch(letters(c.heading)) for c in table.columns)
    for column in () if has_counts or "count" in roles else remarks:
        texts = (
            c for c in column.filled[:10_000] if isinstance(c, str) and SEVERAL.search(c[:200])
        )
        several = set(filter(speaks_of_runouts, texts))
        for row, cell in enumerate(column.cells if several else ()):
            if cell in several:
                complaint = "may stand for several specimens. Give their number in a column count."
                findings.complain(None, column, row, complaint)
    for column in remarks if "runout" not in roles else ():
        for row, cell in enumerate(column.cells if NOT_CALCULATED in column.filled else ()):
            if cell == NOT_CALCULATED:
                findings.complain("runout", column, row, "may mark a run-out.")


def _small_counts(column: Column, strict: bool = True) -> dict[str | float, int]:
    """Return the cells that are small whole numbers, with their values.

    If `strict`, return none unless all cells are.
    """
    counts = {}
    for cell in column.filled:
        number = read_number(cell, "point")
        if number and number.is_integer() and 1 <= number <= MAX_SPECIMENS_IN_A_ROW:
            counts[cell] = int(number)
        elif number == 0 and speaks_of_runouts(column.heading):
            # A count of run-outs has none in the row of a failure.
            counts[cell] = 1
        elif strict:
            return {}
    return counts


def _is_numbering(column: Column, counts: dict[str | float, int]) -> bool:
    return len(counts) == len(column.cells) > 3 and max(counts.values()) < 2 * len(counts)


def _resembles(column: Column, lives: Column) -> bool:
    """Return whether the column's numbers have the size of the lives, and rise with them."""
    numbers = {row: number for row, number in column.sampled.items() if number > 0}
    pairs = [(n, life) for row, n in numbers.items() if (life := lives.number_in(row) or 0) > 0]
    known = [life for life in lives.sampled.values() if life > 0]
    if not numbers or not known:
        return False
    if not pairs:
        return median(numbers.values()) >= min(known)
    ratios = [math.log10(number / life) for number, life in pairs]
    if abs(median(ratios)) > 1:
        return False
    if len(pairs) < 3:
        return any(ratios) and len(pairs) < len(known) + 1
    sizes = [math.log10(number) for number, _ in pairs]
    # A duration follows from the life, and a date or a job number hardly varies.
    if Counter(round(r, 2) for r in ratios).most_common(1)[0][1] == len(pairs[:SAMPLED_CELLS]):
        return False
    try:
        follows = correlation(sizes, [math.log10(life) for _, life in pairs])
    except StatisticsError:
        return False
    return max(sizes) - min(sizes) > 0.05 and follows > 0.3
