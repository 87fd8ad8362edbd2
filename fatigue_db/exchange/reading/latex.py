"""Splits a LaTeX table into a sheet."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from fatigue_db.exchange.reading.sheet import (
    MAX_COLUMNS,
    Cell,
    Sheet,
    plain_text,
    require_within_limits,
)

LATEX = "latex"
# A group in braces, which may hold groups three deep.
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
OPTION = r"(?:\[[^\]\n]{0,100}\])?"
COMMENT = re.compile(r"(?<!\\)%.*")
CELL_END = re.compile(r"(?<!\\)&")
ROW_END = re.compile(rf"\\\\\*?{OPTION}|\\tabularnewline")
# These stand for themselves, on a line of their own or before the first cell of a row.
LAYOUT = re.compile(
    rf"\\begin\{{(?:tabular[x*y]|xltabular)\}}{GROUP}{OPTION}{GROUP}"
    rf"|\\begin\{{(?:tabular|longtable|array|tblr)\}}{OPTION}{GROUP}"
    rf"|\\(?:begin|end)\{{[\w*]+\}}{OPTION}"
    rf"|\\(?:cline|cmidrule|label|rowcolor|noalign|hhline|vspace){OPTION}(?:\([lr]*\))?{GROUP}"
    rf"|\\(?:hline|toprule|midrule|bottomrule|addlinespace|centering|small|footnotesize"
    rf"|scriptsize|endhead|endfirsthead|endfoot|endlastfoot)\b{OPTION}"
)
# A heading that is broken into lines inside its cell.
STACKED_TEXT = re.compile(
    rf"\\(?:makecell|thead|shortstack){OPTION}({GROUP})"
    r"|\\begin\{tabular\}\[[ctb]\]\{@\{\}[lcr]@\{\}\}([^&]{0,300}?)\\end\{tabular\}"
)
MULTICOLUMN = re.compile(rf"\\multicolumn\{{(\d{{1,3}})\}}{GROUP}({GROUP})")
MULTIROW = re.compile(rf"\\multirow{OPTION}\{{(\d{{1,4}})\}}(?:{GROUP}|\*){OPTION}({GROUP})")
# What pylatexenc would drop or misplace, mostly siunitx. Each is replaced before it runs.
SPELLINGS = (
    (r"\\(?:SI|qty)(?:\[[^\]]*\])?(\{[^{}]*\})", r"\1 "),
    (r"\\(?:num|si|unit|caption|tnote|footnote|upshape)\b\*?(?:\[[^\]]*\])?", ""),
    (r"\\mega ?\\pascal|\\MPa\b", "MPa"),
    (r"\\kilo ?\\newton|\\kN\b", "kN"),
    (r"\\milli ?\\met(?:re|er)\b", " mm"),
    (r"\\newton ?\\per ?(?:\\square ?mm|mm ?\\squared)", "N/mm2"),
    (r"\\up([A-Z]?[a-z]{2,})(?<!arrow)\b", r"\\\1"),
    (r"\\textgreater\b", ">"),
    (r"\\textless\b", "<"),
    (r"\\textsuperscript\b", "^"),
    (r"\\textsubscript\b", "_"),
    (r"\\(?:phantom|hphantom|cellcolor|color|hspace)\{[^{}]*\}|\\!", ""),
)
LONGEST_CELL = 500


def is_latex_table(sample: list[str]) -> bool:
    """Return whether the lines have ampersands, and end in LaTeX's double backslash."""
    rows = sum("&" in line for line in sample)
    ended = sum(bool(ROW_END.search(line)) for line in sample)
    is_marked = any(
        re.search(r"\\\\\s*$|\\(hline|midrule|begin\{tabular)", line) for line in sample
    )
    return is_marked and 2 * ended > rows > 0


def read_latex(text: str, encoding: str) -> Sheet:
    """Return the rows of the tables in the text, and any other line as a row of one cell."""
    rows: list[list[Cell]] = []
    lines = []
    cell_count = 0
    # For each column, the text of a \multirow and the number of rows that it still covers.
    spans: dict[int, tuple[str, int]] = {}
    comments: dict[int, str] = {}
    for line, source in _row_sources(text, comments):
        cells: list[Cell] = [source] if source.startswith("% ") else []
        for part in () if cells else CELL_END.split(source, maxsplit=MAX_COLUMNS):
            part, width = part.strip(), 1
            if match := MULTICOLUMN.fullmatch(part):
                part, width = match[2][1:-1].strip(), int(match[1])
            if match := MULTIROW.fullmatch(part):
                spans[len(cells)] = match[2], int(match[1])
                part = ""
            spanning, left = spans.pop(len(cells), ("", 0))
            if left > 1:
                spans[len(cells)] = spanning, left - 1
            cells += [_cell_text(part or spanning), *[""] * (width - 1)]
        if any(cells):
            rows.append(cells)
            lines.append(line)
            cell_count += len(cells)
            require_within_limits(len(rows), len(cells), cell_count)
    return Sheet("", rows, lines, f"{encoding}, a LaTeX table", LATEX, comments=comments)


def _row_sources(text: str, comments: dict[int, str]) -> Iterator[tuple[int, str]]:
    """Yield the first line and the source of each row, which may run over several lines.

    A comment on a line of its own is yielded like a row. One beside a row is added to `comments`.
    """
    first = 0
    pending: list[str] = []
    for line, content in enumerate(text.split("\n"), start=1):
        if (comment := COMMENT.search(content)) and (words := comment[0].strip("% ")):
            if pending or content[: comment.start()].strip():
                comments[first if pending else line] = words[:LONGEST_CELL]
            else:
                yield line, f"% {words}"
        content = STACKED_TEXT.sub(_on_one_line, COMMENT.sub("", content))
        *ended, rest = ROW_END.split(LAYOUT.sub(" ", content))
        for part in ended:
            yield first if pending else line, " ".join([*pending, part])
            pending = []
        if pending and r"\end{" in content:
            yield first, " ".join([*pending, rest])
            pending = []
        elif CELL_END.search(rest) or (pending and rest.strip()):
            first = first if pending else line
            pending.append(rest)
        elif rest.strip():
            yield line, rest
    if pending:
        yield first, " ".join(pending)


def _on_one_line(match: re.Match[str]) -> str:
    return ROW_END.sub(" ", match[1] or match[2] or "")


@lru_cache(maxsize=4096)
def _cell_text(source: str) -> str:
    """Return a cell as it would be printed. One with an unknown command keeps its source."""
    text = source.replace(r"\,", " ").replace("{,}", ",").replace("~", " ").replace("$", "")
    if re.search(r"[\\{]", text) and len(text) <= LONGEST_CELL:
        for pattern, spelling in SPELLINGS:
            text = re.sub(pattern, spelling, text)
        converter = _converter()
        # pylatexenc drops what it does not know, such as \sout round a test that was struck out.
        commands = re.findall(r"\\([A-Za-z]+)", text)
        is_known = all(
            converter.latex_context.get_macro_spec(name) or name in ("bf", "it", "bfseries")
            for name in commands
        )
        if is_known and text.count("{") < 20:
            text = converter.latex_to_text(text)
    return " ".join(re.sub(r"\^\(?([*†‡+])\)?", r"\1", plain_text(text)).split())


@cache
def _converter() -> Any:
    # Imported here, as it takes a while and few files need it.
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()
