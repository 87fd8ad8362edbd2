"""Splits CSV and other delimited text into a sheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.cells import looks_numeric
from fatigue_db.exchange.reading.latex import LATEX, is_latex_table, read_latex
from fatigue_db.exchange.reading.sheet import (
    MAX_COLUMNS,
    Cell,
    Sheet,
    plain_text,
    require_within_limits,
)

# In order of preference: the first is the least likely to occur inside a cell.
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
# GAPS is internal: columns aligned with two or more spaces.
SPACES, GAPS = "space", "gap"
SAMPLED_LINES = 300
LONGEST_LINE = 200 * MAX_COLUMNS
DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
OPEN_CELL = re.compile(r'(?:^|[,;|\t]) ?"(?:[^"]|"")*+$')
SPACED_CLASS = re.compile(r"\d[\d.]* (?:to|bis|à|a|[-–]) \d[\d.]*(?: MPa)?[,;\t]\d[\d.]*$")
GAP = re.compile(r"\s{2,}|\t")
WORD = re.compile(r'"[^"]*"|(?:[>≥]\s+)?\S+')
# Headings of several words, kept together even when one space separates the columns.
PHRASE = (
    r"(?:(?:max|min|mean|nominal)\w*\.? )?stress(?: (?:range|amplitude|ratio))?\b"
    r"|(?:(?:number|no\.) of )?cycles(?: to failure)?\b|run out\b|fatigue life\b"
    r"|failure location\b|(?:specimen|test) (?:no\b\.?|id\b)"
)
NUMBER_FIRST = re.compile(r'[\d.,]+\s[^"\[]*$')
BRACKETED = r"[(\[][^)\]]*[)\]]"
WORD_WITH_UNIT = re.compile(
    rf'"[^"]*"|(?:(?:{PHRASE})(?![^\s(\[])|[^\s(\[]+)(?:\s*{BRACKETED})*|{BRACKETED}|\S+', re.I
)


def read_delimited(text: str, encoding: str, separator: str | None = None) -> Sheet:
    """Return the text as a sheet, detecting the separator unless it is given.

    `encoding` is only used in the sheet's description.
    """
    text = plain_text(text).replace("\r\n", "\n").replace("\r", "\n")
    if declared := DECLARATION.match(text):
        names = {mark: name for name, mark in DELIMITERS.items()}
        separator = separator or names.get(declared[1])
        text = text[declared.end() - 1 :]
    # Allow three times as many lines as rows: empty lines are no rows, but they take time to read.
    require_within_limits(text.count("\n") // 3, 0, 0)
    if separator in (None, SPACES):
        sample = _sample_lines(text)
        separator = separator or _detect_separator(sample)
        if separator == SPACES and _has_gaps(sample):
            separator = GAPS
    assert separator is not None
    if separator == LATEX:
        return read_latex("".join(_lines(text)), encoding)

    rows: list[list[Cell]] = []
    lines = []
    cell_count = 0
    for line, cells in _rows(_lines(text), separator):
        if any(cells):
            rows.append([*cells])
            lines.append(line)
            cell_count += len(cells)
            if len(cells) > MAX_COLUMNS or len(rows) % 1000 == 1:
                require_within_limits(len(rows), len(cells), cell_count)
    separator = SPACES if separator == GAPS else separator
    return Sheet("", rows, lines, f"{encoding}, separated by {separator}s", separator)


def _lines(text: str) -> Iterator[str]:
    """Yield the lines of the text, with the double quotes in comments replaced."""
    in_cell = False
    for line, content in enumerate(io.StringIO(text), start=1):
        if len(content) > LONGEST_LINE:
            raise UnreadableFileError(f"Line {line} has more than {LONGEST_LINE:,} characters.")
        if content.startswith("# ") and not in_cell:
            # A comment's quotation marks need not pair up.
            content = content.replace('"', "'")
        elif content.count('"') % 2:
            in_cell = not in_cell and bool(OPEN_CELL.search(content))
        yield content


def _sample_lines(text: str) -> list[str]:
    """Return the first lines that are neither empty nor comments."""
    filled = (line[:2000] for line in _lines(text) if line.strip(" \t\n,;|"))
    return list(islice((line for line in filled if not line.startswith("# ")), SAMPLED_LINES))


def _detect_separator(sample: list[str]) -> str:
    """Return the separator that splits the most lines into numbers.

    An earlier one in DELIMITERS wins if it splits more than half as many lines as the best.
    """
    if is_latex_table(sample):
        return LATEX
    counts = {name: _count_numeric_lines(sample, name) for name in (*DELIMITERS, SPACES)}
    # The spaces in classes such as "0 to 20" separate nothing.
    has_classes = 2 * sum(bool(SPACED_CLASS.match(line)) for line in sample) > len(sample)
    if has_classes or not any(counts.values()):
        counts = {name: sum(mark in line for line in sample) for name, mark in DELIMITERS.items()}
    best_count = max(counts.values())
    return next((name for name, count in counts.items() if 2 * count > best_count), SPACES)


def _has_gaps(sample: list[str]) -> bool:
    """Return whether the columns are aligned with runs of spaces.

    If so, a single space can be part of a cell.
    """
    rows = [
        line for line in sample if _count_numeric_lines([line], SPACES) and line.split()[0] != "#"
    ]
    split_rows = [_split_at_spaces(line, GAPS) for line in rows]
    joins_numbers = any(
        not looks_numeric(cell) and all(map(looks_numeric, cell.split()[:2]))
        for cells in split_rows
        for cell in cells
        if cell
    )
    return not joins_numbers and 2 * _count_numeric_lines(rows, GAPS) > len(rows)


def _count_numeric_lines(sample: list[str], separator: str) -> int:
    """Count the lines in which this separator gives at least two numbers."""
    count = 0
    for line in sample:
        try:
            _, cells = next(_rows([line], separator))
        except UnreadableFileError:
            continue
        count += sum(looks_numeric(cell) and not cell.endswith(",") for cell in cells) >= 2
    return count


def _rows(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line number and cells.

    Unbalanced quotes are tolerated in the titles above the table, and are an error elsewhere.
    """
    if separator not in DELIMITERS:
        yield from enumerate((_split_at_spaces(line, separator) for line in lines), start=1)
        return
    delimiter = DELIMITERS[separator]
    padding = re.compile(rf'" +(?=[{delimiter}\n]|$)')
    texts = [padding.sub('"', line) if '" ' in line else line for line in lines]
    n_read, in_titles = 0, True
    while n_read < len(texts):
        start = n_read
        # Strict, as an unclosed quote would otherwise swallow the rows after it.
        reader = csv.reader(texts[start:], delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells]
                in_titles = in_titles and sum(map(looks_numeric, cells[:MAX_COLUMNS])) < 2
                yield n_read + 1, cells
                n_read = start + reader.line_num
        except csv.Error as error:
            unquoted = texts[n_read].replace('"', "").strip().split(delimiter)
            if not in_titles or n_read > SAMPLED_LINES or sum(map(looks_numeric, unquoted)) > 1:
                raise UnreadableFileError(
                    f"Line {n_read + 1} cannot be split into cells ({error}). Check its quotation "
                    "marks."
                ) from None
            yield n_read + 1, [cell.strip() for cell in unquoted]
            n_read += 1


def _split_at_spaces(line: str, separator: str) -> list[str]:
    line = line.strip()
    if line.startswith("# "):
        return [line]
    if " # " in line and line[0].isdigit():
        numbers, _, comment = line.partition(" # ")
        return [*_split_at_spaces(numbers, separator), f"# {comment}"]
    cells = WORD.findall(line)
    if separator == SPACES and NUMBER_FIRST.match(line):
        return cells
    if not any(map(looks_numeric, cells)) or "[" in line:
        cells = GAP.split(line) if GAP.search(line) else WORD_WITH_UNIT.findall(line)
    elif separator == GAPS and GAP.search(line):
        cells = GAP.split(line)
    return [cell.strip('"') for cell in cells]
