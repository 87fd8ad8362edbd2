"""Accounts for the text between the rows of a table: comments, subtitles and further headings.

A stress ratio or the name of a series holds for the rows below it. Other text raises a question if
its words, or the rows below it, show that it may change their meaning.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from fatigue_db.exchange.reading.cells import looks_numeric, read_stress_ratio
from fatigue_db.exchange.reading.choices import ALL_CELLS, Choices
from fatigue_db.exchange.reading.header import is_heading_row
from fatigue_db.exchange.reading.headings import read_heading
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.surroundings import may_change_the_meaning
from fatigue_db.exchange.reading.table import Section, Table, line_text

# Matches "R = 0.1", but not a radius in mm or the first of several ratios.
RATIO_IN_TITLE = re.compile(
    r"\bR ?= ?([−–+-]?\d+(?:[.,]\d+)?)"
    r"(?![.,]?\d| ?mm|\s*(?:[,;/&…–-]|and|und|or|to|bis)?\s*[−-]?\d[\d.,]*+"
    r"(?! ?(?:Hz|mm|°|kN|MPa|specimens|tests|Proben)))"
)
RATIO_IN_WORDS = re.compile(
    r"(?i:(?:stress|load)[ _]ratio|R[ -]ratio|spannungsverh\S{1,2}ltnis)(?: R)?(?: of| ?[:=])?"
    r"(?= ?[−–+-]?\d)|\bR ?:"
)
MAX_SECTIONS = 10_000
MAX_BLOCKS_OFFERED = 7
# Two sections whose strengths differ by this factor are not in one scatter band. An amplitude and
# a range differ by 2. Fewer than three tests need the larger factor.
APART, APART_IF_FEW = 1.3, 1.6

Values = Sequence[float | None]


def stated_ratio(text: str) -> float | None:
    """Return the stress ratio R if the text states exactly one."""
    if "R" not in text and "atio" not in text and "ltnis" not in text:
        return None
    text = RATIO_IN_WORDS.sub("R =", text)
    stated = [read_stress_ratio(number) for number in RATIO_IN_TITLE.findall(text)]
    if len(set(stated)) != 1 or len(stated) != len(re.findall(r"\bR ?=", text)):
        return None
    return stated[0] if stated[0] is not None and stated[0] < 1 else None


def section_ratios(table: Table, ratio: float | None) -> list[float | None] | None:
    """Return each row's R, if text below the headings states one. Above that text it is `ratio`."""
    sections = table.sections
    stated = [stated_ratio(section.text) for section in sections[:MAX_SECTIONS]]
    if all(value is None for value in stated[0 if table.subtitles else 1 :]):
        return None
    ratios = []
    for section, value in zip(sections, stated + [None] * len(sections), strict=False):
        ratio = ratio if value is None else value
        ratios += [ratio] * len(section.rows)
    return ratios


def section_series(table: Table, findings: Findings) -> list[str] | None:
    """Return each row's series, if every section begins with a name such as "Series B"."""
    sections = table.sections
    names = [section.text.rpartition("; ")[2].rstrip(":") for section in sections[:MAX_SECTIONS]]
    firsts = (re.split(r"[ :_-]|(?=\d)", name)[0] for name in names)
    if not 1 < len(sections) <= MAX_SECTIONS or any(
        read_heading(w).role != "series" for w in firsts
    ):
        return None
    findings.notes.append("series named between the rows")
    return [name for name, section in zip(names, sections, strict=True) for _ in section.rows]


def ask_about_blocks(
    table: Table,
    ranges: Values,
    lives: Values | None,
    ratios: Values | None,
    choices: Choices,
    findings: Findings,
) -> None:
    """Ask which block to read, if further headings or text divide the table.

    `lives` are those of the failures, with None for a run-out. Without them, as in a spectrum, the
    numbers cannot show that a text changes nothing.
    """
    if choices.cell_range:
        return
    sections = table.sections
    if lines := _further_heading_lines(table, findings):
        cause = f"Line {lines[0]} begins another table."
        starts = [_with_its_titles(table, line) for line in lines]
        _ask_for_block(table, sorted({1, *starts}), cause, False, findings)
    elif not choices.cells and (doubt := _doubt(table, sections, ranges, lives, ratios)):
        _ask_for_block(table, [section.line for section in sections], doubt, True, findings)


def _doubt(
    table: Table,
    sections: list[Section],
    ranges: Values,
    lives: Values | None,
    ratios: Values | None,
) -> str | None:
    """Return a sentence on the first text that may change the meaning of the rows below it."""
    if len(sections) > MAX_SECTIONS:
        return f"Text stands between the rows in more than {MAX_SECTIONS:,} places."
    last_note = table.lines[-1] < max(notes := table.skipped | table.asides, default=0)
    for above, section in pairwise(sections):
        said = f"Line {section.line} says {section.text[:60]!r}"
        ratio = stated_ratio(section.text)
        if ratio is None:
            is_misread = bool(re.search(r"\bR ?= ?[−–+-]?[\d∞](?![\d.,]* ?mm)", section.text))
        else:
            used = ratios[section.rows[0]] if ratios else None
            is_misread = used is not None and not math.isclose(used, ratio, abs_tol=0.05)
            # With a ratio below the last row and none above the first, each follows its rows.
            is_misread |= (
                last_note
                and stated_ratio(sections[0].text) is None
                and stated_ratio(notes[max(notes)]) is not None
            )
        if is_misread or may_change_the_meaning(section.text):
            return f"{said}, which may change what the rows below it mean."
        is_series = read_heading(section.text.split()[0]).role == "series"
        if lives and ratio is None and not is_series and _lie_apart(above, section, ranges, lives):
            return f"{said}, and the tests below it lie far off those above."
    return None


def _lie_apart(one: Section, other: Section, ranges: Values, lives: Values) -> bool:
    """Return whether the strengths of two sections differ clearly, whatever the slope."""
    points = [
        [(s, n) for row in section.rows[:200] if (s := ranges[row]) and (n := lives[row]) and s > 0]
        for section in (one, other)
    ]
    if not all(points):
        return False
    factor = APART if min(map(len, points)) >= 3 else APART_IF_FEW
    ratios: list[float] = [
        median(s * n ** (1 / slope) for s, n in points[1])
        / median(s * n ** (1 / slope) for s, n in points[0])
        for slope in (3, 8)
    ]
    return min(ratios) > factor or max(ratios) < 1 / factor


def _further_heading_lines(table: Table, findings: Findings) -> list[int]:
    """Return the lines below the first row that hold other headings, with numbers below them."""
    sheet = table.sheet
    unread = sorted({*table.asides, *(problem.line for problem in findings.problems)})
    lines: list[int] = []
    for line in unread[:MAX_SECTIONS]:
        index = bisect_left(sheet.lines, line)
        row, below = sheet.rows[index], sheet.rows[index + 1 : index + 4]
        is_text = len(row) - row.count("") > 1 and not any(map(looks_numeric, row))
        is_headings = is_heading_row(row) or (is_text and line not in table.asides)
        has_numbers = any(sum(map(looks_numeric, cells)) > 1 for cells in below)
        follows_headings = lines and sheet.lines[index - 1] == lines[-1]
        if is_headings and has_numbers and line > table.lines[0] and not follows_headings:
            lines.append(line)
    return lines


def _with_its_titles(table: Table, line: int) -> int:
    """Return the line in which the text directly above these headings begins."""
    index = bisect_left(table.sheet.lines, line)
    while sum(map(looks_numeric, table.sheet.rows[index - 1])) < 2 and index > table.header.end:
        index -= 1
    return table.sheet.lines[index]


def _ask_for_block(
    table: Table, starts: list[int], cause: str, may_be_one: bool, findings: Findings
) -> None:
    sheet, answers = table.sheet, {}
    for first, end in list(pairwise([*starts, sheet.lines[-1] + 1]))[:MAX_BLOCKS_OFFERED]:
        beginning = line_text(sheet.rows[bisect_left(sheet.lines, first)])[:40]
        answers[f"{first}:{end - 1}"] = f"lines {first} to {end - 1}, from {beginning!r}"
    if may_be_one:
        answers[ALL_CELLS] = "all rows alike: the text changes nothing"
    findings.ask("cells", f"{cause} Which lines are to be read?", answers, free=True)
