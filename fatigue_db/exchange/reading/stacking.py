"""Rearranges a wide table into one row for each test.

A wide table has series side by side, or several specimens beside one stress.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from statistics import StatisticsError, correlation

from evaluation.wording import listed
from fatigue_db.common.plausibility import MIN_USUAL_STRESS
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.cells import is_unknown, split_runout_mark
from fatigue_db.exchange.reading.choices import (
    ALL_CELLS,
    ANSWERS,
    CYCLE_ROLES,
    NO_COLUMN,
    QUANTITY_ROLES,
    STRESS_ROLES,
    Choices,
)
from fatigue_db.exchange.reading.headings import BRACKETS, cycles_unit, read_heading, unknown_words
from fatigue_db.exchange.reading.leftovers import further_lives, is_circumstance, is_summary
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.quantities import IMPOSSIBLE_STRESS
from fatigue_db.exchange.reading.runout_words import without_outcome
from fatigue_db.exchange.reading.sheet import (
    Cell,
    cell_text,
    column_name,
    letters,
    require_within_limits,
)
from fatigue_db.exchange.reading.surroundings import may_change_the_meaning
from fatigue_db.exchange.reading.table import STACKED, Column, Table, line_text

# What tells like headings apart: "N 2", "N_2", "Test B", and "X.1" as pandas writes it.
INDEX = re.compile(r"(?<=[^\W\d])[ _.#-]{0,2}\(?\d{1,3}\)?(?= ?[(\[]|$)| #\d+$|[ _-][A-Z]$")
# Digitisers export the lines of a figure beside its points.
CURVE = re.compile(
    r"curve|\bline|\bfit|regress|\bmean|design|\bfat ?\d|categor|eurocode|iiw|surviv\w+ prob|%"
    r"|kurve|linie|gerade|kerbfall|mittel|courbe|curva",
    re.IGNORECASE,
)
# Rows of one series may be numbered or labelled before its first number.
MAX_LEADING_COLUMNS = 4

# The columns of one series or replicate, by a key that is the same in each.
Group = dict[str, Column]


def stacked(table: Table, choices: Choices) -> tuple[Table, list[Question]]:
    """Return the table with one row for each test, and a question if its layout is unclear.

    A table whose columns the user has picked is left as it is.
    """
    width = len(table.header.headings)
    is_ragged = table.sheet.separator == "space" and any(len(row) < width for row in table.rows)
    # Such rows are reported as they are, since their cells may be in the wrong columns.
    if is_ragged or (width and table.sheet.separator and any(any(r[width:]) for r in table.rows)):
        return table, []
    picked = [
        name
        for role, name in choices.columns.items()
        if role in QUANTITY_ROLES and name.casefold() != NO_COLUMN and not name.startswith(STACKED)
    ]
    shared, groups = _repeated_groups(table.columns) if width else ([], _pairs(table.columns))
    if groups and not picked and choices.cycle_columns not in ("one", "criteria"):
        return _side_by_side(table, shared, groups, choices)
    return _replicates(table, choices)


def with_counts_stacked(table: Table, choices: Choices) -> Table:
    """Return a spectrum with a block for each of the counts that stand beside a stress."""
    picked = [name for role, name in choices.columns.items() if role != "cycles"]
    numeric = [c for c in table.columns if c.is_numeric and c.reference not in picked]
    has_stress = picked or any(column.meaning.role in STRESS_ROLES for column in numeric)
    columns = [
        column
        for column in numeric[0 if has_stress else 1 :]
        if column.meaning.role in (None, *CYCLE_ROLES) and not is_summary(column)
        if column.meaning.role or not is_circumstance(column)
        if not re.search("total|gesamt|cum|kumul", letters(column.heading))
    ]
    if len(columns) < 2:
        return table
    heading = _heading_of_cycles(columns)
    groups = [{"cycles": replace(column, heading=heading)} for column in columns]
    change = f"{listed(column.label for column in columns)} as further blocks"
    shared = [c for c in table.columns if c not in columns and c.meaning.role not in CYCLE_ROLES]
    return _stack(table, shared, groups, [], change)


def check_shared_flags(
    table: Table,
    roles: dict[str, Column],
    flags: Sequence[bool | None],
    lives: Sequence[float | None],
    choices: Choices,
    findings: Findings,
) -> None:
    """Report a flag or remark that makes run-outs of all specimens of a row, however short."""
    cycles = roles.get("cycles")
    if not (cycles and cycles.reference.startswith(STACKED)) or choices.runout_lines:
        return
    if choices.runout_from or ("runout" in roles and roles["runout"].reference.startswith(STACKED)):
        return
    for _, group in groupby(range(len(flags)), table.lines.__getitem__):
        rows = list(group)
        counts = [life for row in rows if (life := lives[row])]
        is_shared = all(flags[row] and not split_runout_mark(cycles.cells[row])[1] for row in rows)
        if is_shared and counts and min(counts) < 0.9 * max(counts):
            complaint = "marks a run-out, but not which specimen. Write > before its cycles."
            findings.complain_of_row(rows[0], "", complaint)


def _stem(heading: str) -> str:
    return " ".join(INDEX.sub("", heading).split())


def _key(column: Column) -> str:
    """Return what a column has in common with its like in another group."""
    role = read_heading(_stem(column.heading)).role
    if role in QUANTITY_ROLES:
        return "cycles" if role in CYCLE_ROLES else role
    return role or letters(_stem(column.heading))


def _repeated_groups(columns: list[Column]) -> tuple[list[Column], list[Group]]:
    """Return the columns before a group of headings that repeats, and each of its repeats.

    A group has at least two columns, and in all groups the same ones have numbers.
    """
    keys = [_key(column) for column in columns]
    for first in range(min(MAX_LEADING_COLUMNS, len(columns))):
        starts = [at for at in range(first, len(keys)) if keys[at] == keys[first]]
        slices = [slice(*ends) for ends in pairwise([*starts, len(keys)])]
        groups = [dict(zip(keys[part], columns[part], strict=True)) for part in slices]
        common = set.intersection(*map(set, groups))
        numeric = [key for key in common if groups[0][key].is_numeric]
        has_pair = "cycles" in common or (len(numeric) > 1 and "cycles" not in keys)
        is_whole = sum(map(len, groups)) == len(keys) - first
        if keys[first] and len(groups) > 1 and len(common) > 1 and has_pair and is_whole:
            return columns[:first], groups
    return [], []


def _side_by_side(
    table: Table, shared: list[Column], groups: list[Group], choices: Choices
) -> tuple[Table, list[Question]]:
    """Stack the groups if they are plainly alike, or else ask which one to read."""
    names, title = _names_above(table, groups)
    names = names or _names_in_headings(groups)
    has_stress = any(column.meaning.role in STRESS_ROLES for column in shared)
    if has_stress and any(key in STRESS_ROLES for group in groups for key in group):
        return table, []
    difference = _difference(groups, names)
    doubt = None if choices.cells or has_stress else _doubt(table, groups, names)
    if not (cause := difference or doubt):
        if title is not None:
            table = replace(table, titles=[t for t in table.titles if t != title])
        numbered = [] if has_stress else [str(n + 1) for n in range(len(groups))]
        change = f"{len(groups)} {'sets of columns' if has_stress else 'series'} side by side"
        return _stack(table, shared, groups, names or numbered, change), []
    if has_stress:
        return table, []
    answers = {}
    for number, group in enumerate(groups):
        places = [column.place for column in group.values()]
        cells = f"{column_name(min(places))}:{column_name(max(places))}"
        headings = listed(column.label for column in group.values())
        answers[cells] = f"columns {cells}: {names[number] if names else headings}"
    if len(groups) > 2:
        first, *_, last_but_one, _ = answers
        cells = f"{first.partition(':')[0]}:{last_but_one.partition(':')[2]}"
        answers[cells] = f"columns {cells}: all but the last"
    if not difference:
        answers[ALL_CELLS] = "all of them hold tests"
    text = f"The file has {len(groups)} tables side by side, {cause}. Which cells are to be read?"
    return table, [Question("cells", text, answers, free=True)]


def _pairs(columns: list[Column]) -> list[Group]:
    """Return the pairs of stresses and cycles, if a table without headings has only such."""
    are_large = list(map(_is_too_large_for_stresses, columns))
    if len(columns) < 4 or len(columns) % 2 or any(a == b for a, b in pairwise(are_large)):
        return []
    if not all(column.is_numeric for column in columns):
        return []
    small = columns[are_large[0] :: 2]
    # Flags or ratios between the stress and the lives do not make pairs.
    if any(max(column.sampled.values(), default=0) < MIN_USUAL_STRESS for column in small):
        return []
    pairs = zip(columns[::2], columns[1::2], strict=True)
    return [{"x": replace(x, heading="X"), "y": replace(y, heading="Y")} for x, y in pairs]


def _is_too_large_for_stresses(column: Column) -> bool:
    return max(column.sampled.values(), default=0) >= IMPOSSIBLE_STRESS


def _doubt(table: Table, groups: list[Group], names: list[str]) -> str | None:
    """Return why groups that are alike may not all hold tests, or None."""
    if not table.header.headings:
        return "without headings"
    for group, name in zip(groups, names or [""] * len(groups), strict=True):
        if CURVE.search(name) or _is_a_line(group):
            return f"and {repr(name[:60]) if name else 'one'} may be a curve and no tests"
    return None


def _is_a_line(group: Group) -> bool:
    """Return whether the group has at least three points, all on one line on logarithmic axes."""
    columns = [c for key, c in group.items() if key in (*QUANTITY_ROLES, "x", "y")][:2]
    points = (
        [(x, columns[-1].sampled.get(row, 0)) for row, x in columns[0].sampled.items()]
        if columns[1:]
        else []
    )
    logs = {(math.log(x), math.log(y)) for x, y in points if x > 0 < y}
    try:
        return len(logs) > 2 and correlation(*zip(*logs, strict=True)) < -0.99999
    except StatisticsError:
        return False


def _names_above(table: Table, groups: list[Group]) -> tuple[list[str], str | None]:
    """Return each group's name from the row above the headings, and that row's text."""
    if not table.header.first:
        return [], None
    row = table.sheet.rows[table.header.first - 1]
    starts = [min(column.place for column in group.values()) for group in groups]
    names = [line_text(row[a:b] or [""]) for a, b in pairwise([*starts, max(len(row), starts[-1])])]
    # Text above the first group alone is a title.
    if not any(names[1:]):
        return [], None
    return [name or str(n + 1) for n, name in enumerate(names)], line_text(row)


def _names_in_headings(groups: list[Group]) -> list[str]:
    """Return each group's name if all its headings have it, as "Δσ HFMI" and "N HFMI" do."""
    names = []
    for group in groups:
        words = [c.heading.split() for key, c in group.items() if key in QUANTITY_ROLES]
        names.append(
            " ".join(w for w in words[0] if all(w in o for o in words)) if words[1:] else ""
        )
    return names if all(names) and len(set(names)) == len(names) else []


def _difference(groups: list[Group], names: list[str]) -> str | None:
    """Return why the groups cannot be read as one table, or None."""
    if name := next((name for name in names if may_change_the_meaning(name)), None):
        return f"and {name[:60]!r} may change what one of them means"
    for key in dict.fromkeys(key for group in groups for key in group):
        if key in QUANTITY_ROLES and not all(key in group for group in groups):
            return "with different columns"
        headings = {
            letters(_stem(group[key].heading.replace(name, "") if name else group[key].heading))
            for group, name in zip(groups, names or [""] * len(groups), strict=True)
            if key in group
        }
        if len(headings) > 1:
            return "with different headings"
    first, *others = (group.get("cycles") for group in groups)
    if first and len(first.filled) > 1 and any(c and c.cells == first.cells for c in others):
        return "with the same cycles"
    return None


def _replicates(table: Table, choices: Choices) -> tuple[Table, list[Question]]:
    """Stack the columns of cycles if each holds further specimens."""
    columns = _life_columns(table, choices)
    if len(columns) < 2 or choices.cycle_columns in ("one", "criteria"):
        return table, []
    meaning = choices.cycle_columns or _plain_meaning(table, columns, choices)
    if meaning == "unclear":
        text = (
            f"{listed(column.label for column in columns)} may be failure criteria of one "
            "specimen, or further specimens at one stress. Which are they?"
        )
        answers = {key: ANSWERS["cycle_columns"][key] for key in ("replicates", "criteria")}
        return table, [Question("cycle_columns", text, answers)]
    if meaning is None:
        return table, []
    heading = _heading_of_cycles(columns)
    groups = [{"cycles": replace(column, heading=heading)} for column in columns]
    names = [column.heading or column.label for column in columns] if meaning == "series" else []
    # A mean of the lives is no mean stress.
    summaries = [c for c in further_lives(table.columns, columns[0], True) if is_summary(c)]
    empty = [c for c in table.columns if c.meaning.role in CYCLE_ROLES and not c.filled]
    shared = [column for column in table.columns if column not in (*columns, *summaries, *empty)]
    changes = [f"{listed(column.label for column in columns)} as {meaning}"]
    changes += [f"not used: {listed(c.heading for c in summaries)}"] if summaries else []
    return _stack(table, shared, groups, names, *changes), []


def _life_columns(table: Table, choices: Choices) -> list[Column]:
    """Return the columns that may each hold lives at the row's stress."""
    picked = [name.casefold() for role, name in choices.columns.items() if role != "cycles"]
    free = [c for c in table.columns if c.reference.casefold() not in picked and c.is_numeric]
    named = [column for column in free if column.meaning.role in CYCLE_ROLES]
    specimens = [c for c in free if read_heading(_stem(c.heading)).role == "specimen"]
    large = list(filter(_is_too_large_for_stresses, free))
    first = next(iter(named or large or specimens[1:]), None)
    if first is None:
        return []
    like = [c for c in free if c.heading and _stem(c.heading) == _stem(first.heading)]
    if len(like) > 1 and not choices.cycle_columns:
        return like
    found = (first, *like, *named, *further_lives(free, first))
    return [column for column in free if column in found and not is_summary(column)]


def _plain_meaning(table: Table, columns: list[Column], choices: Choices) -> str | None:
    """Return "replicates" if the columns plainly are, "unclear" if they may be criteria, or None.

    Any other doubt is left to the questions on columns.
    """
    if any(
        role in CYCLE_ROLES and not n.startswith(STACKED) for role, n in choices.columns.items()
    ):
        return None
    stems = {_stem(column.heading) for column in columns if column.heading}
    if len(stems) != 1 or not columns[0].heading:
        return None
    role = read_heading(stems.pop()).role
    if role == "specimen" or (role == "cycles" and "#" in columns[-1].heading[1:]):
        return "replicates"
    if role != "cycles":
        return None
    columns = sorted(columns, key=lambda column: column.meaning.role or "")
    rows = {row for column in columns for row in column.sampled}
    lives = [[c.sampled[row] for c in columns if row in c.sampled] for row in rows]
    lives = [counts for counts in lives if len(counts) > 1]
    unsorted = sum(counts != sorted(counts) for counts in lives)
    roles = [column.meaning.role for column in columns]
    if not any(role in CYCLE_ROLES[1:] for role in roles):
        descending = sum(counts == sorted(counts, reverse=True) for counts in lives)
        return "replicates" if unsorted and descending < len(lives) else None
    # Criteria are reached in their order, and N0 or a gap shows that they are meant.
    if roles[:2] != ["cycles_n1", "cycles_n2"] or "cycles" in letters(columns[0].heading):
        return None
    has_specimens = any(column.meaning.role == "specimen" for column in table.columns)
    stresses = [column for column in table.columns if column.meaning.role in STRESS_ROLES]
    has_repeats = any(len(column.filled) < len(column.cells) for column in stresses[:1])
    if has_specimens or has_repeats:
        return "unclear" if 3 * unsorted > len(lives) else None
    return "replicates" if 3 * unsorted >= len(lives) > 0 else "unclear"


def _heading_of_cycles(columns: list[Column]) -> str:
    """Return one heading for the columns, with their unit."""
    stems = [_stem(column.heading) for column in columns if column.heading]
    if len({cycles_unit(stem) or "cycles" for stem in stems}) > 1 and any(
        cycles_unit(stem) not in (None, "cycles", "?") for stem in stems
    ):
        labels = listed(column.label for column in columns)
        raise UnreadableFileError(f"{labels} have different units. Give them the same one.")
    if stems and read_heading(stems[0]).role == "cycles":
        return stems[0]
    bracket = BRACKETS.search(stems[0]) if stems else None
    is_unit = bracket and not unknown_words(bracket[0])
    return f"Cycles {bracket[0]}" if bracket and is_unit else "Cycles"


def _stack(
    table: Table, shared: list[Column], groups: list[Group], names: list[str], *changes: str
) -> Table:
    """Return a table with a row for each group that is filled in a row of `table`.

    The names, if any, become the series. One such as "Run-outs" marks its tests.
    """
    like = {key: column for group in reversed(groups) for key, column in group.items()}
    like = {key: like[key] for group in groups for key in group}
    numeric = [
        [c for key, c in g.items() if like[key].is_numeric and key != "specimen"] for g in groups
    ]
    pairs = []
    for row in range(len(table.rows)):
        filled = [
            n for n, cs in enumerate(numeric) if not all(is_unknown(c.cells[row]) for c in cs)
        ]
        # A row without any count stays, to be reported.
        pairs += [(row, number) for number in filled or [0]]
    require_within_limits(len(pairs), 0, len(pairs) * (len(shared) + len(like)))
    result = replace(table, columns=shared).with_rows([row for row, _ in pairs])

    def append(heading: str, cells: Iterable[Cell]) -> None:
        place = max((column.place + 1 for column in result.columns), default=0)
        result.columns.append(Column(place, heading, STACKED + heading, list(cells)))

    for key, column in like.items():
        heading = column.heading.replace(names[0], "") if names and not names[0].isdigit() else ""
        cells = (groups[n][key].cells[row] if key in groups[n] else "" for row, n in pairs)
        is_same = heading and _key(replace(column, heading=heading)) == key
        append(_stem(heading if is_same else column.heading), cells)
    split = [without_outcome(cell_text(name)) for name in names]
    series = [name for name, _ in split]
    if len(set(series)) > 1 and "series" not in {*like, *map(_key, shared)}:
        # "Run-outs" after "As-welded" belongs to that series.
        series = [
            name or next(filter(None, reversed(series[:n])), "") for n, name in enumerate(series)
        ]
        append("Series", (series[number] for _, number in pairs))
    if any(flag for _, flag in split):
        append("Run-out", ("run-out" if split[number][1] else "" for _, number in pairs))
    columns = result.columns
    headings = [""] * (columns[-1].place + 1)
    for column in columns:
        headings[column.place] = column.heading
    return replace(
        result,
        sheet=replace(table.sheet, separator=None),
        header=replace(table.header, headings=headings),
        changes=[*table.changes, *changes],
    )
