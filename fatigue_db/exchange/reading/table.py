"""Splits a sheet's table into columns, and sets aside the rows that contain no test."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise

from fatigue_db.exchange.reading.cells import looks_numeric, split_runout_mark
from fatigue_db.exchange.reading.choices import NO_COLUMN, QUANTITY_ROLES
from fatigue_db.exchange.reading.header import COMMENT, Header, is_comment, is_rule
from fatigue_db.exchange.reading.headings import Heading, read_heading
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, read_number
from fatigue_db.exchange.reading.runout_words import BLANKS
from fatigue_db.exchange.reading.sheet import Cell, Sheet, cell_text, letters, require_within_limits

SUMMARY = re.compile(
    r"mean(value)?|average|avg|median|sum|total|min(imum)?|max(imum)?|count"
    r"|std|st(d|and|andard)?dev\w*|variance|cov"
    r"|mittel(wert)?|summe|gesamt|durchschnitt|standardabweichung|stabw|varianz|anzahl"
)
SAMPLED_CELLS = 200
MAX_NOTES_READ = 500
# Starts the reference of a column that joins several of the sheet's columns.
STACKED = "all "


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table.

    `place` is its index from 0. `reference` selects it in `Choices.columns`: it is the heading, or
    the column's number from 1 if the heading is empty, repeated, a number or "none".
    """

    place: int
    heading: str
    reference: str
    cells: list[Cell]

    @property
    def meaning(self) -> Heading:
        """The role and unit that the heading states."""
        return read_heading(self.heading)

    @property
    def label(self) -> str:
        """The column's name in messages."""
        if self.reference in (self.heading, STACKED + self.heading):
            return repr(self.heading)
        return f"column {self.place + 1}" + (f" ({self.heading!r})" if self.heading else "")

    @cached_property
    def filled(self) -> list[Cell]:
        """The distinct cells that are not blank."""
        return [cell for cell in dict.fromkeys(self.cells) if cell not in BLANKS]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether at least half of the first distinct, non-blank cells are numbers."""
        sample = self.filled[:SAMPLED_CELLS]
        return bool(sample) and 2 * sum(map(looks_numeric, sample)) >= len(sample)

    @cached_property
    def sampled(self) -> dict[int, float]:
        """The column's first numbers by row, to judge what it holds.

        They ignore run-out marks, and take "42.000" for 42,000.
        """
        rows = (row for row, cell in enumerate(self.cells) if cell not in BLANKS)
        numbers = {row: self.number_in(row) for row in islice(rows, SAMPLED_CELLS)}
        return {row: number for row, number in numbers.items() if number is not None}

    def number_in(self, row: int) -> float | None:
        """Return the number in a row, read as for `sampled`, or None."""
        cell = split_runout_mark(self.cells[row])[0]
        readings = [n for mark in DECIMAL_MARKS if (n := read_number(cell, mark)) is not None]
        number = max(readings, key=abs, default=None)
        # Quotients of numbers beyond these would overflow.
        return number if not number or 1e-30 < abs(number) < 1e30 else None


@dataclass(frozen=True)
class Section:
    """The `rows` below some text that begins in `line`, down to the next text."""

    line: int
    text: str
    rows: range


@dataclass
class Table:
    """The tests of a sheet as rows and as columns, with the text around them.

    `lines` has each row's line number, and `titles` the text above the headings. `skipped` contains
    the comments, horizontal lines and repeated headings among the tests, and `asides` the other
    rows without a test. Both are keyed by line number. `changes` says in words how the sheet was
    cut or rearranged, and `elsewhere` has the text of sheets that hold no table.
    """

    sheet: Sheet
    header: Header
    titles: list[str]
    columns: list[Column] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    asides: dict[int, str] = field(default_factory=dict)
    changes: list[str] = field(default_factory=list)
    elsewhere: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        """The text around the tests, which may contain a legend or a unit."""
        return [*self.titles, *self.asides.values(), *self.skipped.values()][:MAX_NOTES_READ]

    @cached_property
    def subtitles(self) -> list[str]:
        """The text between the headings and the first row."""
        first = self.lines[0] if self.lines else 0
        texts = (t for line, t in (self.skipped | self.asides).items() if line < first)
        return list(islice(texts, MAX_NOTES_READ))

    @cached_property
    def sections(self) -> list[Section]:
        """The table's sections. The first has the text below the headings, or else the title."""
        headings = {line_text(row) for row in self.sheet.rows[self.header.first : self.header.end]}
        texts: dict[int, list[tuple[int, str]]] = {0: []}
        for line, text in sorted((self.skipped | self.asides).items()):
            is_words = re.search(r"[^\W\d_eE]", text) and not text.startswith(("```", "<"))
            if (
                is_words
                and text not in headings
                and (row := bisect_right(self.lines, line)) < len(self.lines)
            ):
                texts.setdefault(row, []).append((line, text.lstrip("#/% ")))
        texts[0] = texts[0] or [(0, title.lstrip("#/% ")) for title in self.titles]
        return [
            Section(
                texts[a][0][0] if a else 1, "; ".join(text for _, text in texts[a]), range(a, b)
            )
            for a, b in pairwise([*texts, len(self.lines)])
        ]

    def with_rows(self, rows: Sequence[int]) -> "Table":
        """Return a table of the rows with these indexes, which may repeat."""
        require_within_limits(len(rows), 0, len(rows) * len(self.columns))
        return replace(
            self,
            columns=[replace(c, cells=[c.cells[row] for row in rows]) for c in self.columns],
            rows=[self.rows[row] for row in rows],
            lines=[self.lines[row] for row in rows],
        )


def read_table(sheet: Sheet, header: Header) -> Table:
    """Return the table below the header, sorting its rows into tests and other text."""
    table = Table(sheet, header, [line_text(row) for row in sheet.rows[: header.first]])
    body = sheet.rows[header.end :]
    places = _number_column_indexes(header, body)
    heading_rows = [_without_trailing_blanks(row) for row in sheet.rows[header.first : header.end]]
    summaries = _count_summaries(body)
    for count, (line, row) in enumerate(zip(sheet.lines[header.end :], body, strict=True)):
        numbers = [row[place] for place in places if place < len(row)]
        first = row[0]
        if count >= len(body) - summaries:
            table.asides[line] = line_text(row)
        elif _starts_as_number(numbers) and not (isinstance(first, str) and first[:2] == "# "):
            table.rows.append(row)
            table.lines.append(line)
        elif (
            _is_commented_out(row, numbers, places)
            or is_rule(row)
            or _without_trailing_blanks(row) in heading_rows
        ):
            table.skipped[line] = line_text(row)
        elif _is_aside(row, numbers, sheet.separator):
            table.asides[line] = line_text(row)
        else:
            table.rows.append(row)
            table.lines.append(line)
    table.columns = _columns(header.headings, table.rows)
    return table


def _number_column_indexes(header: Header, body: list[list[Cell]]) -> list[int]:
    """Return the indexes of the columns in which a test should have numbers."""
    if header.names_tests:
        roles = (read_heading(text).role for text in header.headings)
        return [place for place, role in enumerate(roles) if role in QUANTITY_ROLES]
    sample = body[:SAMPLED_CELLS]
    counts = Counter(p for row in sample for p, cell in enumerate(row) if looks_numeric(cell))
    return sorted(place for place, count in counts.items() if 2 * count >= max(counts.values()))


def _starts_as_number(cells: list[Cell]) -> bool:
    """Return whether the first two cells start like numbers. This is a fast check for a test."""
    for cell in cells[:2]:
        if isinstance(cell, str) and (not cell[:1].isdigit() or " =" in cell):
            return False
    return len(cells) > 1


def _is_commented_out(row: list[Cell], numbers: list[Cell], places: list[int]) -> bool:
    """Return whether the row is a comment.

    Next to a number such as >5e6 or -40, a first cell such as #3 may be a specimen's label instead.
    """
    if not COMMENT.match(cell_text(row[0])):
        return False
    return is_comment(row) or 0 in places or not any(map(looks_numeric, numbers))


def _count_summaries(body: list[list[Cell]]) -> int:
    """Count the rows at the end that start with a word such as "Mean", and any notes below."""
    count = 0
    for distance, row in enumerate(reversed(body[1:][-20:]), start=1):
        first = next(cell for cell in row if cell != "")
        if SUMMARY.fullmatch(letters(cell_text(first))):
            count = distance
        elif any(map(looks_numeric, row)):
            break
    return count


def _is_aside(row: list[Cell], numbers: list[Cell], separator: str | None) -> bool:
    """Return whether the row is a note, a subtitle, or a specimen without stress and cycles."""
    if all(cell in BLANKS for cell in numbers):
        return True
    filled = [cell_text(cell) for cell in row if cell != ""]
    if separator == "space":
        return not any(map(looks_numeric, row[:1] + numbers[:1])) and _is_prose(
            " ".join(filled[:2])
        )
    is_headings = sum(read_heading(cell).role is not None for cell in filled) > 1
    is_short = (
        len(filled) == 1
        or all("=" in cell for cell in filled)
        or (row[0] != "" and " " in filled[0] and len(row) <= 3)
    )
    return (
        is_short and not is_headings and not any(map(looks_numeric, row)) and _is_prose(filled[0])
    )


def _is_prose(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}|^R ?=", text)) and not re.match(r"\d[\d.,]*[,;\t ]+\d", text)


def _columns(headings: list[str], rows: list[list[Cell]]) -> list[Column]:
    """Return the rows as columns, leaving out those with neither a heading nor a value."""
    width = max(len(headings), max(map(len, rows), default=0))
    require_within_limits(len(rows), width, len(rows) * width)
    headings = headings + [""] * (width - len(headings))
    uses = Counter(heading.casefold() for heading in headings)
    columns = []
    for place, heading in enumerate(headings):
        cells = [row[place] if place < len(row) else "" for row in rows]
        is_name = uses[heading.casefold()] == 1 and heading.casefold() not in ("", NO_COLUMN)
        reference = heading if is_name and not heading.isdigit() else str(place + 1)
        if heading or cells.count("") < len(cells):
            columns.append(Column(place, heading, reference, cells))
    return columns


def _without_trailing_blanks(row: list[Cell]) -> list[Cell]:
    return row[: max(place for place, cell in enumerate(row) if cell != "") + 1]


def line_text(row: list[Cell]) -> str:
    return " ".join(cell_text(cell) for cell in row if cell != "")


# Earlier releases used this name.
MOST_NOTES_READ = MAX_NOTES_READ
