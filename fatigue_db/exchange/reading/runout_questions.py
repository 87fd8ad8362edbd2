"""Asks which tests are run-outs, where a value, a mark or some text in the file suggests any."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from evaluation.wording import listed
from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading.cells import split_unknown_mark
from fatigue_db.exchange.reading.checks import SHORTEST_USUAL_STOP
from fatigue_db.exchange.reading.choices import (
    CYCLE_ROLES,
    EMPTY_CELL,
    NO_COLUMN,
    VALUE_SEPARATOR,
    lines_text,
)
from fatigue_db.exchange.reading.error_cells import NOT_CALCULATED
from fatigue_db.exchange.reading.headings import (
    CYCLE_UNITS,
    simplified,
    take_units,
)
from fatigue_db.exchange.reading.leftovers import is_circumstance
from fatigue_db.exchange.reading.messages import NO_RESULT, Findings, shown_cell
from fatigue_db.exchange.reading.numbers import read_number
from fatigue_db.exchange.reading.roles import ask_for_column
from fatigue_db.exchange.reading.runout_marks import (
    Lives,
    is_harmless,
    is_round,
    rows_with,
    suspect_values,
)
from fatigue_db.exchange.reading.runout_words import (
    BLANKS,
    NEGATED_RUNOUT,
    STOPPED,
    Outcome,
    read_outcome,
    read_yes_no,
    speaks_of_runouts,
)
from fatigue_db.exchange.reading.sections import MAX_SECTIONS
from fatigue_db.exchange.reading.sheet import Cell, cell_text
from fatigue_db.exchange.reading.table import MAX_NOTES_READ, Column, Table

# A legend explains a mark. If no test has that mark, none is a run-out.
LEGEND = re.compile(
    r"[*>→†+]|\w ?= ?[^\d\s]|bracket|parenthes|klammer|exclud|omitted|not (incl|list)"
)
COUNT_IN_TEXT = re.compile(r"(\d[\d.,]*(?: \d{3})*(?:e\+?\d+)?) ?(?:(mi[ol])|[x*·] ?10\^(\d))?")
MAX_VALUES_OFFERED = 6
UNCLEAR_REMARK = "may or may not mean a run-out. Add a column runout with yes or no."


def ask_about_values(
    table: Table,
    labelled: list[Column],
    unused: list[Column],
    failures: Lives,
    has_signs: bool,
    findings: Findings,
) -> None:
    """Ask about remarks that may mean a run-out, and values that only the longest lives have."""
    if unclear := [p.value for p in findings.problems if p.message.endswith(UNCLEAR_REMARK)]:
        values = list(dict.fromkeys(unclear))
        cause = f"Remarks such as {shown_cell(values[0])} may or may not mean a run-out."
        ask_for_values(findings, cause, values, values)
    suspects = {c: suspect_values(c, failures, has_signs) for c in (*labelled, *unused)}
    # Choosing one of these as the flag would cost the column its role.
    others = [c for c in suspects if suspects[c] and (c in labelled or has_signs)]
    if others:
        values = list(dict.fromkeys(value for column in others for value in suspects[column]))
        cause = " ".join(_apart_text(column, suspects[column], table) for column in others[:3])
        ask_for_values(findings, cause, values, suspects[others[0]])
    if not has_signs:
        remarks = [c for c in labelled if c.meaning.role == "remarks" and c not in others]
        ask_for_flag_column({c: suspects[c] for c in (*unused, *remarks)}, findings)


def ask_about_flags(
    table: Table,
    column: Column,
    stated: dict[Cell, bool | None],
    cycles: list[float | None],
    failures: Lives,
    findings: Findings,
) -> None:
    """Ask which values of the flag column mean a run-out, if some are unknown or suspect."""
    if findings.has_asked("runout_flag"):
        return
    unknown = {c for c, flag in stated.items() if flag is None and not cell_text(c).startswith("#")}
    if unknown:
        # The value of the longest life comes first, as it is the likeliest.
        rows = sorted(range(len(cycles)), key=lambda row: -(cycles[row] or 0))
        values = list(
            dict.fromkeys(cell_text(c) for row in rows if (c := column.cells[row]) in unknown)
        )
        likely = [v for v in suspect_values(column, Lives(cycles), False) if v in values]
        cause = f"{column.label} holds {listed(repr(value[:60]) for value in values)}."
        blank = [EMPTY_CELL] if not BLANKS.isdisjoint(column.cells) else []
        ask_for_values(findings, cause, [*values[: MAX_VALUES_OFFERED - 1], *blank], likely)
    elif values := [
        value
        for value in suspect_values(column, failures, False)
        if read_yes_no(value) is None and value != EMPTY_CELL
    ]:
        ask_for_values(findings, _apart_text(column, values, table), values, values)


def ask_about_marks_on_cycles(findings: Findings) -> None:
    """Offer to read an unknown mark on the cycles, as in "5e6†", as that of a run-out."""
    unread = (p.value for p in findings.problems if p.column in CYCLE_ROLES)
    marks = dict.fromkeys(split_unknown_mark(value)[1] for value in unread)
    # One letter after a number may be a slip, and "5 Mio" has a unit.
    marks = {
        mark: None
        for mark in marks
        if mark and not re.fullmatch(r"[A-Za-z]|[kKM]\b.*", mark)
        if not take_units(simplified(mark), CYCLE_UNITS)[0]
    }
    if marks:
        cause = f"Some cycles have the mark {listed(map(repr, marks), 'or')}."
        ask_for_values(findings, cause, list(marks))


def ask_about_notes(
    table: Table, lives: Lives, flags: Sequence[bool | None], has_marks: bool, findings: Findings
) -> None:
    """Ask for the run-outs, if text outside the columns speaks of them or sets long lives apart."""
    sections = table.sections[:MAX_SECTIONS]
    # Text above the first rows is about them alone only if other rows have their own.
    for section in sections if len(sections) > 1 else ():
        rows, above = section.rows, section.rows[0] - 1
        said = f"{f'Line {section.line}' if rows[0] else 'The file'} says {section.text[:60]!r}"
        if any(flags[row] is not False for row in range(max(above, 0), rows.stop)):
            continue
        if _mentions_runouts(section.text) and (rows[0] or not _stops_in(section.text)):
            # A comment may also follow its test.
            offers = (
                [rows, [above]] if rows[0] and table.lines[above] == section.line - 1 else [rows]
            )
            _ask_for_lines(table, f"{said}.", offers, lives, findings)
        elif lives.may_be_stops(rows, is_mark=True) and not has_marks and section.text:
            cause = f"{said}, and only the longest lives follow it."
            _ask_for_lines(table, cause, [rows], lives, findings)
    commented = {
        row: text
        for row, line in enumerate(table.lines if table.sheet.comments else ())
        if (text := table.sheet.comments.get(line)) and flags[row] is False
        if _mentions_runouts(text) or (lives.may_be_stops([row], True) and not is_harmless(text))
    }
    if commented:
        row, text = next(iter(commented.items()))
        cause = f"Line {table.lines[row]} has the comment {text[:60]!r}."
        _ask_for_lines(table, cause, [list(commented)], lives, findings)
    if not has_marks:
        _ask_about_titles(table, lives, findings)


def ask_for_flag_column(suspects: dict[Column, list[str]], findings: Findings) -> None:
    """Ask which column is the flag, of those with suspect values or with only yes and no."""
    columns = [column for column, values in suspects.items() if values or _may_be_a_flag(column)]
    if not columns:
        return
    reason = f"Run-outs may be marked in {listed((c.label for c in columns), 'or')}."
    if any(NOT_CALCULATED in column.filled for column in columns):
        reason += f" A formula there {NO_RESULT}"
    values = {
        VALUE_SEPARATOR.join(
            [*values, ""] if NO_COLUMN in map(str.casefold, values) else values
        ): f"{listed(map(repr, values))} in {c.label} is a run-out"
        for c in columns
        if (values := suspects[c][:MAX_VALUES_OFFERED])
    }
    ask_for_column(findings, "runout", reason, columns, {"runout_values": values})


def ask_for_values(
    findings: Findings, cause: str, values: Sequence[str], likely: Sequence[str] = ()
) -> None:
    """Ask which of the values mean a run-out. The `likely` ones are also offered together."""
    answers = {}
    if 1 < len(likely) <= MAX_VALUES_OFFERED:
        answers[VALUE_SEPARATOR.join(likely)] = listed(map(_shown, likely))
    answers |= {value: _shown(value) for value in list(values)[:MAX_VALUES_OFFERED]}
    if NO_COLUMN in (spellings := {value.casefold(): value for value in answers}):
        # The cell "none" must not be taken for the answer "none".
        answers[NO_COLUMN + VALUE_SEPARATOR] = answers.pop(spellings[NO_COLUMN])
    answers[NO_COLUMN] = "none of them"
    findings.ask("runout_values", f"{cause} Which values mean a run-out?", answers, free=True)


def _apart_text(column: Column, values: Sequence[str], table: Table) -> str:
    """Return a sentence that says where the suspect values stand."""
    lines = lines_text(
        table.lines[row] for row in rows_with(column, {v.casefold() for v in values})
    )
    return (
        f"Run-outs may be marked in {column.label}, by {listed(map(_shown, values), 'or')} in line "
        f"{listed(lines.split(','))}."
    )


def _may_be_a_flag(column: Column) -> bool:
    """Return whether the column has a yes and a no, or formulas whose results are not known."""
    if is_circumstance(column):
        return False
    has_two = len(set(column.cells)) == 2 or len(column.filled) == 2
    are_flags = (read_yes_no(cell) is not None or cell == "*" for cell in column.filled)
    is_unknown_formula = column.filled == [NOT_CALCULATED] and column.meaning.role is None
    return is_unknown_formula or (has_two and bool(column.filled) and all(are_flags))


def _ask_about_titles(table: Table, lives: Lives, findings: Findings) -> None:
    """Ask for the run-outs if a title or footnote speaks of them, or a gap sets them apart."""
    ends = {
        float(f"{life:.1e}") for life in lives.cycles if life and life >= 5e5 and is_round(life)
    }
    commented_out = set(table.skipped.values())
    for text in (*table.notes, *list(table.sheet.comments.values())[:MAX_NOTES_READ]):
        stops = _stops_in(text)
        # In any language, a count in the text at which tests end is likely their limit.
        is_limit = text not in commented_out and any(s in ends for s in stops)
        if is_limit or (_mentions_runouts(text) and (stops or not LEGEND.search(simplified(text)))):
            least = 0.999 * min(stops) if stops else max(SHORTEST_USUAL_STOP, 0.9 * lives.longest)
            if rows := [row for row, life in enumerate(lives.cycles) if life and life >= least]:
                cause = f"The file says {text[:60]!r}, but marks no test as a run-out."
                _ask_for_lines(table, cause, [rows], lives, findings)
                return
    filled = {*table.sheet.lines}
    gaps = [
        n for n, (a, b) in enumerate(pairwise(table.lines), 1) if b > a + 1 and a + 1 not in filled
    ]
    if len(gaps) == 1 and lives.may_be_stops(rows := list(range(gaps[0], len(table.lines))), False):
        cause = "An empty line sets the longest lives apart."
        _ask_for_lines(table, cause, [rows], lives, findings)


def _ask_for_lines(
    table: Table, cause: str, offers: Iterable[Sequence[int]], lives: Lives, findings: Findings
) -> None:
    """Ask which lines hold run-outs, offering each of these sets of rows."""
    if findings.has_asked("runout_lines"):
        return
    answers, least = {}, {}
    for rows in offers:
        lines = lines_text(table.lines[row] for row in rows)
        # Tests side by side share their line.
        is_exact = sum(map({table.lines[row] for row in rows}.__contains__, table.lines)) == len(
            rows
        )
        if is_exact and len(lines) <= 100:
            answers[lines] = f"line {lines}"
        elif counts := [life for row in rows if (life := lives.cycles[row])]:
            least[str(int(min(counts)))] = f"all from {number_text(min(counts))} cycles"
    answers[NO_COLUMN] = "no further ones"
    text = f"{cause} Which lines hold run-outs?"
    findings.ask("runout_lines", text, answers, {"runout_from": least}, free=True)


def _mentions_runouts(text: str) -> bool:
    simple = simplified(text)
    if NEGATED_RUNOUT.search(simple):
        return False
    is_stop = STOPPED.search(simple) and (_stops_in(text) or read_outcome(text) is Outcome.RUNOUT)
    return speaks_of_runouts(text) or bool(is_stop or re.search("censored|unbroken|surviv", simple))


def _stops_in(text: str) -> list[float]:
    """Return the round counts in the text at which tests may be stopped, such as "5 × 10⁶"."""
    counts = []
    simple = re.sub(r"(?<![x*·\d] )(?<![x*·\d])10\^", "1x10^", simplified(text))
    for digits, millions, power in COUNT_IN_TEXT.findall(simple):
        readings = [read_number(digits.rstrip(".,"), mark) or 0 for mark in ("point", "comma")]
        counts.append(max(readings) * 10 ** (6 if millions else int(power or 0)))
    return [count for count in counts if 5e5 <= count <= 1e10 and is_round(count)]


def _shown(value: str) -> str:
    return "an empty cell" if value == EMPTY_CELL else repr(value[:60])
