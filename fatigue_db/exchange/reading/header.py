"""Finds the heading rows of a sheet, and the row where its tests begin."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.choices import CYCLE_ROLES, QUANTITY_ROLES, STRESS_ROLES
from fatigue_db.exchange.reading.headings import is_bare_kind, is_bare_unit, is_unit, read_heading
from fatigue_db.exchange.reading.sheet import (
    MAX_COLUMNS,
    MAX_ROWS_ABOVE_HEADINGS,
    Cell,
    Sheet,
    cell_text,
)

# "#N/A" and "#DIV/0!" are a spreadsheet's errors, not comments.
COMMENT = re.compile(r"```|//|%|#(?!N/A|NV|[A-Z/0]+[!?]|#+$)")
# R prints the types of a tibble's columns, such as <dbl>, where other tables have a line.
RULE = re.compile(r"[-=_:+|]{3,}|<(dbl|int|num|lgl|lgcl|chr|char|fct|fctr|ord|date|dttm)>")
SAMPLED_ROWS = 50


@dataclass(frozen=True)
class Header:
    """The column headings of a table, which are read from `sheet.rows[first:end]`.

    In a table without headings, `headings` is empty and `first` equals `end`.
    """

    headings: list[str]
    first: int
    end: int

    @property
    def names_tests(self) -> bool:
        """Whether the headings name both a stress and cycles."""
        return _names_tests(self.headings)


def find_header(sheet: Sheet) -> Header | None:
    """Return the header of the sheet's table, or None if it has no table of numbers."""
    rows = [row[:MAX_COLUMNS] for row in sheet.rows[: MAX_ROWS_ABOVE_HEADINGS + SAMPLED_ROWS]]
    header = None
    for place, row in enumerate(rows[: MAX_ROWS_ABOVE_HEADINGS + 2]):
        if header and place < header.end:
            continue
        if _is_test_row(row):
            if header:
                break
        elif (candidate := _header_at(rows, place, sheet.separator)).names_tests:
            header = _merged_headers(header, candidate) if header else candidate
        elif header and any(map(looks_numeric, row)):
            break
    header = header or _header_of_unnamed_table(rows, sheet.separator)
    if header and header.headings:
        header = _with_row_names(header, rows, sheet.separator)
        header = _with_text_above(header, rows, sheet.separator)
    return header


def text_above(rows: list[list[Cell]], header: Header, place: int) -> str:
    """Return the heading that spans the column `place` in the row above the header, or "".

    Text that starts above the table's first column, with nothing beside it, is a title.
    """
    if not header.first or not header.headings:
        return ""
    row = rows[header.first - 1]
    filled = [at for at, cell in enumerate(row) if cell != ""]
    start = max((at for at in filled if at <= place), default=None)
    first_column = next((at for at, heading in enumerate(header.headings) if heading), 0)
    if (
        start is None
        or (len(filled) == 1 and start <= first_column)
        or any(map(looks_numeric, row))
    ):
        return ""
    # A row that ends in a value, as "Operator, Smith" does, spans nothing.
    is_fact = len(filled) == 2 and cell_text(row[filled[0]]).endswith(":")
    return "" if is_fact else cell_text(row[start])


def is_rule(row: list[Cell]) -> bool:
    """Return whether the row is a horizontal line, such as "-----"."""
    return all(RULE.fullmatch(cell_text(cell)) for cell in row if cell != "")


def is_heading_row(row: list[Cell]) -> bool:
    """Return whether the row has no number, and names both a stress and cycles."""
    return not any(map(looks_numeric, row)) and _names_tests(list(map(cell_text, row)))


def is_comment(row: list[Cell]) -> bool:
    return cell_text(row[0]).startswith(("# ", "// ", "% "))


def _is_test_row(row: list[Cell]) -> bool:
    """Return whether the row has at least two numbers and is not a comment."""
    return sum(map(looks_numeric, row)) >= 2 and not is_comment(row)


def _names_tests(headings: list[str]) -> bool:
    roles = {read_heading(heading).role for heading in headings}
    return not roles.isdisjoint(STRESS_ROLES) and not roles.isdisjoint(CYCLE_ROLES)


def _header_at(rows: list[list[Cell]], first: int, separator: str | None) -> Header:
    """Return the header that starts at row `first`, joined with any units in the rows below."""
    headings = _heading_texts(rows[first], separator)
    end = first + 1
    for row in rows[end : end + 3]:
        below = [cell_text(cell) for cell in row]
        if numbered := _numbered_headings(headings, below):
            headings = numbered
        elif not is_rule(row):
            if not _continues_headings(headings, below):
                break
            if separator == "space" and len(below) < len(headings):
                below = _aligned_units(headings, below)
            headings = _joined_headings(headings, below)
        end += 1
    return Header(headings, first, end)


def _numbered_headings(headings: list[str], below: list[str]) -> list[str] | None:
    """Return the headings with the numbers 1, 2, 3 that stand below one of them, or else None."""
    places = [place for place, cell in enumerate(below) if cell.isdecimal()]
    numbers = [below[place] for place in places]
    if len(places) < 2 or numbers != [str(n + 1) for n in range(len(places))]:
        return None
    spanning = headings[places[0]] if places[0] < len(headings) else ""
    others = [cell for cell in below if cell and not cell.isdecimal()]
    if (
        not spanning
        or any(headings[places[0] + 1 : places[-1] + 1])
        or not all(map(is_unit, others))
    ):
        return None
    joined = _joined_headings(headings, ["" if cell.isdecimal() else cell for cell in below])
    return [f"{spanning} #{below[p]}" if p in places else text for p, text in enumerate(joined)]


def _with_row_names(header: Header, rows: list[list[Cell]], separator: str | None) -> Header:
    """Add an empty heading for row names, which R and pandas write without one."""
    body = [row for row in rows[header.end :] if _is_test_row(row)]
    width = len(header.headings) + 1
    if not separator or len(body) < 2 or any(len(r) != width or r[-1] == "" for r in body):
        return header
    names = [cell_text(row[0]) for row in body]
    is_quantity = read_heading(header.headings[0]).role in (*QUANTITY_ROLES, "stress_ratio")
    if all(name.isdecimal() and len(name) < 8 for name in names):
        numbers = [int(name) for name in names]
        # A comma may have split a number, which also gives each row one more cell.
        is_counting = numbers in (list(range(len(names))), list(range(1, len(names) + 1)))
        is_shuffled = separator != "comma" and min(numbers) < 10 and max(numbers) < 10 * len(names)
        # Under a heading such as "No.", the numbers are in their own column already.
        is_shifted = is_quantity or not any(looks_numeric(row[1]) for row in body)
        are_names = (is_counting or is_shuffled) and is_shifted
        are_names |= is_counting and all(row[1] == row[0] for row in body)
    else:
        are_names = is_quantity and not any(map(looks_numeric, names))
    if are_names and len(set(names)) == len(names):
        return replace(header, headings=["", *header.headings])
    return header


def _with_text_above(header: Header, rows: list[list[Cell]], separator: str | None) -> Header:
    """Join a heading such as "Max" or "Range" with the one above it, which names the quantity."""
    if separator == "space":
        return header
    headings = [
        f"{text_above(rows, header, place)} {heading}".strip() if is_bare_kind(heading) else heading
        for place, heading in enumerate(header.headings)
    ]
    return replace(header, headings=headings)


def _heading_texts(row: list[Cell], separator: str | None) -> list[str]:
    """Return the row's cells as headings, without a leading comment sign."""
    texts = [" ".join(cell_text(cell).split()) for cell in row]
    if separator == "space" and texts[0] == "#":
        return texts[1:]
    if not COMMENT.match(texts[0]) or texts[0] == "#":
        return texts
    texts[0] = texts[0].lstrip("#/% ")
    if len(texts) > 1:
        return texts
    # Headings in a comment often use a different separator from the numbers.
    line = cell_text(row[0]).lstrip("#/% ")
    for pattern in (r"\s*[,;\t|]\s*", r"\s{2,}", r"\s+(?![(\[])"):
        parts = re.split(pattern, line)
        if len(parts) > 1 and all(read_heading(part).role for part in parts):
            return parts
    return texts


def _continues_headings(headings: list[str], below: list[str]) -> bool:
    """Return whether the row `below` belongs to the headings, as a row of units does."""
    if is_comment([*below]) or sum(map(bool, headings)) < 2:
        return False
    # A digitiser writes the names of its series above X and Y.
    if {cell.casefold() for cell in below} - {""} == {"x", "y"}:
        return False
    if any(looks_numeric(cell) and not re.search(r"10(\^|[³⁴⁵⁶])|\[1\]", cell) for cell in below):
        return False
    if _names_tests(below) and not all(map(is_bare_unit, below)):
        return False
    below_quantities = [
        cell
        for heading, cell in zip(headings, below, strict=False)
        if cell and read_heading(heading).role in QUANTITY_ROLES
    ]
    # Anything in brackets below a stress or cycles is a unit, even an unknown one.
    return any(map(is_unit, filter(None, below))) and all(
        is_unit(cell)
        or cell[0] in "(["
        or (not re.search(r"\d", cell) and any(map(is_unit, below_quantities)))
        for cell in below_quantities
    )


def _aligned_units(headings: list[str], units: list[str]) -> list[str]:
    """Return the units of a space-separated file, lined up with the headings.

    Spaces do not show which columns have no unit, so the units go to the stresses and cycles.
    """
    remaining = iter(units)
    aligned = [
        next(remaining, "") if read_heading(h).role in QUANTITY_ROLES else "" for h in headings
    ]
    return [*aligned, *remaining]


def _joined_headings(headings: list[str], below: list[str]) -> list[str]:
    """Return the headings, each joined with the cell below it."""
    joined, group = [], ""
    for upper, lower in zip_longest(headings, below, fillvalue=""):
        # "Stress" may span "max" and "min".
        is_part = lower and read_heading(lower).role in STRESS_ROLES
        group = upper or (group if is_part else "")
        # So may "Load (kN)", and then they are no stresses.
        is_spanning = read_heading(group).role == "stress" or (
            is_bare_kind(lower) and read_heading(group).role is None
        )
        upper = group if is_spanning else upper
        if lower.strip("-–—[]() ") == "" or lower == upper:
            joined.append(upper)
        elif (role := read_heading(upper).role) and not (role in QUANTITY_ROLES and is_unit(lower)):
            joined.append(f"{upper} ({lower.strip('[]()')})")
        else:
            joined.append(f"{upper} {lower}".strip())
    return joined


def _merged_headers(upper_header: Header, lower_header: Header) -> Header:
    """Merge two headers that both name tests.

    The lower one is used, with what the upper one adds about the same columns.
    """
    headings = []
    for place, lower in enumerate(lower_header.headings):
        upper = upper_header.headings[place] if place < len(upper_header.headings) else ""
        above, below = read_heading(upper), read_heading(lower)
        is_same = above.role == below.role or {above.role, below.role} <= set(STRESS_ROLES)
        adds = above.role != below.role or above.unit not in (None, below.unit)
        is_joined = above.role and (not lower or (is_same and adds))
        headings.append(f"{upper} {lower}".strip() if is_joined else lower)
    return Header(headings, lower_header.first, lower_header.end)


def _header_of_unnamed_table(rows: list[list[Cell]], separator: str | None) -> Header | None:
    """Return the header of a block of numbers with unknown headings or none, or else None."""
    is_test_row = [_is_test_row(row) for row in rows]
    for start, row in enumerate(rows[: MAX_ROWS_ABOVE_HEADINGS + 1]):
        block = [
            t for t, r in zip(is_test_row[start:], rows[start:], strict=True) if not is_comment(r)
        ]
        is_title = separator == "space" and 2 * sum(map(looks_numeric, row)) < len(row) - 1
        if (
            is_test_row[start]
            and not is_title
            and 2 * sum(block[:SAMPLED_ROWS]) > len(block[:SAMPLED_ROWS])
        ):
            break
    else:
        return None
    numeric = [place for place, cell in enumerate(row) if looks_numeric(cell)]
    # Do not mistake a first test with a bad cell for a title.
    while start and not is_comment(rows[start - 1]) and _resembles_test(rows[start - 1], numeric):
        start -= 1
    width = max(map(len, rows[start:]))
    for first in range(max(start - 3, 0), start):
        header = _header_at(rows, first, separator)
        is_adjacent = header.end == start and not is_comment(rows[first])
        if is_adjacent and _are_headings(header.headings, numeric, width, separator):
            return header
    return Header([], start, start)


def _are_headings(texts: list[str], numeric: list[int], width: int, separator: str | None) -> bool:
    """Return whether `texts` can be the headings of a table with these `numeric` columns."""
    if any(map(looks_numeric, texts)) or not all(p < len(texts) and texts[p] for p in numeric[-2:]):
        return False
    # When split at spaces, any title has a word above each column, so require a known heading.
    is_known = any(read_heading(text).role for text in texts)
    return separator != "space" or (is_known and len(texts) <= width)


def _resembles_test(row: list[Cell], places: list[int]) -> bool:
    """Return whether the row's cells at `places` look like a test that has a bad cell."""
    cells = [row[place] for place in places if place < len(row)]
    return any(map(looks_numeric, cells)) and (
        looks_numeric(cells[0]) or all(re.search(r"\d|^$|^#", cell_text(cell)) for cell in cells)
    )
