"""A sheet's table as columns, without the rows that hold no test."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.choices import NO_COLUMN, QUANTITY_ROLES
from fatigue_db.exchange.reading.header import COMMENT, Header, is_comment, is_rule
from fatigue_db.exchange.reading.headings import Heading, read_heading
from fatigue_db.exchange.reading.runout_words import BLANKS
from fatigue_db.exchange.reading.sheet import Cell, Sheet, cell_text, letters, require_within_limits

SUMMARY = re.compile(
    r"mean(value)?|average|avg|median|sum|total|min(imum)?|max(imum)?|count"
    r"|std|st(d|and|andard)?dev\w*|variance|cov"
    r"|mittel(wert)?|summe|gesamt|durchschnitt|standardabweichung|stabw|varianz|anzahl"
)
SAMPLED_CELLS = 200
MAX_NOTES_READ = 500


@dataclass(frozen=True, eq=False)
class Column:
    """`place` counts from 0; `reference` is the heading, or the number where that is no name."""

    place: int
    heading: str
    reference: str
    cells: list[Cell]

    @property
    def meaning(self) -> Heading:
        return read_heading(self.heading)

    @property
    def label(self) -> str:
        if self.reference == self.heading:
            return repr(self.heading)
        return f"column {self.place + 1}" + (f" ({self.heading!r})" if self.heading else "")

    @cached_property
    def filled(self) -> list[Cell]:
        """Its distinct cells that are not blank."""
        return [cell for cell in dict.fromkeys(self.cells) if cell not in BLANKS]

    @cached_property
    def is_numeric(self) -> bool:
        sample = self.filled[:SAMPLED_CELLS]
        return bool(sample) and 2 * sum(map(looks_numeric, sample)) >= len(sample)


@dataclass
class Table:
    """`titles` is the text above the tests. By line, `skipped` holds the comments and repeated
    headings among them, and `asides` the other rows without a test.
    """

    sheet: Sheet
    header: Header
    titles: list[str]
    columns: list[Column] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    asides: dict[int, str] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        """The text round the tests, which may hold a legend or a unit."""
        return [*self.titles, *self.asides.values(), *self.skipped.values()][:MAX_NOTES_READ]


def read_table(sheet: Sheet, header: Header) -> Table:
    table = Table(sheet, header, [_line_text(row) for row in sheet.rows[: header.first]])
    body = sheet.rows[header.end :]
    places = _number_places(header, body)
    heading_rows = [_trimmed(row) for row in sheet.rows[header.first : header.end]]
    summaries = _count_summaries(body)
    for count, (line, row) in enumerate(zip(sheet.lines[header.end :], body, strict=True)):
        numbers = [row[place] for place in places if place < len(row)]
        first = row[0]
        if count >= len(body) - summaries:
            table.asides[line] = _line_text(row)
        elif _starts_as_number(numbers) and not (isinstance(first, str) and first[:2] == "# "):
            table.rows.append(row)
            table.lines.append(line)
        elif (
            _is_commented_out(row, numbers, places) or is_rule(row) or _trimmed(row) in heading_rows
        ):
            table.skipped[line] = _line_text(row)
        elif _is_aside(row, numbers, sheet.separator):
            table.asides[line] = _line_text(row)
        else:
            table.rows.append(row)
            table.lines.append(line)
    table.columns = _columns(header.headings, table.rows)
    return table


def _number_places(header: Header, body: list[list[Cell]]) -> list[int]:
    if header.names_tests:
        roles = (read_heading(text).role for text in header.headings)
        return [place for place, role in enumerate(roles) if role in QUANTITY_ROLES]
    sample = body[:SAMPLED_CELLS]
    counts = Counter(p for row in sample for p, cell in enumerate(row) if looks_numeric(cell))
    return sorted(place for place, count in counts.items() if 2 * count >= max(counts.values()))


def _starts_as_number(cells: list[Cell]) -> bool:
    for cell in cells[:2]:
        if isinstance(cell, str) and (not cell[:1].isdigit() or " =" in cell):
            return False
    return len(cells) > 1


def _is_commented_out(row: list[Cell], numbers: list[Cell], places: list[int]) -> bool:
    """Beside a number such as >5e6 or -40, a first cell such as #3 may be a specimen's label."""
    if not COMMENT.match(cell_text(row[0])):
        return False
    return is_comment(row) or 0 in places or not any(map(looks_numeric, numbers))


def _count_summaries(body: list[list[Cell]]) -> int:
    """The last rows, where they start with a word such as "Mean", and the notes below them."""
    count = 0
    for distance, row in enumerate(reversed(body[1:][-20:]), start=1):
        first = next(cell for cell in row if cell != "")
        if SUMMARY.fullmatch(letters(cell_text(first))):
            count = distance
        elif any(map(looks_numeric, row)):
            break
    return count


def _is_aside(row: list[Cell], numbers: list[Cell], separator: str | None) -> bool:
    """A note or a subtitle, or a specimen that has neither a stress nor cycles."""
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
    return bool(re.search(r"[^\W\d]{3}", text)) and not re.match(r"\d[\d.,]*[,;\t ]+\d", text)


def _columns(headings: list[str], rows: list[list[Cell]]) -> list[Column]:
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


def _trimmed(row: list[Cell]) -> list[Cell]:
    return row[: max(place for place, cell in enumerate(row) if cell != "") + 1]


def _line_text(row: list[Cell]) -> str:
    return " ".join(cell_text(cell) for cell in row if cell != "")


# Earlier releases used this name.
MOST_NOTES_READ = MAX_NOTES_READ
