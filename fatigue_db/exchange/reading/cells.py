"""One cell at a time. None means that the cell cannot be read."""

import math
import re

from evaluation import CRITERIA
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, read_number
from fatigue_db.exchange.reading.runout_words import ARROW, is_plain_runout
from fatigue_db.exchange.reading.sheet import Cell, cell_text, letters, plain_text

INFINITE = re.compile(r"[+−–-]?\s*(?:∞|inf|infinity|infinite|unendlich|oo)|±\s*∞", re.IGNORECASE)
UNKNOWN = {"", "na", "none", "null", "nan", "unknown", "notreported", "unbekannt", "ka"}
ORIGINS = {
    **dict.fromkeys(("table", "tab", "tabelle", "tabulated"), "table"),
    **dict.fromkeys(("graph", "figure", "fig", "plot", "chart", "diagram", "diagramm"), "graph"),
    **dict.fromkeys(("grafik", "abbildung", "abb", "bild", "digitised", "digitized"), "graph"),
}
_SIGNED = re.compile(
    rf"(?:>=?|[≥＞]|{ARROW})\s*(.+)|\((.+)\)|\[(.+)\]|(.+?)\s*(?:{ARROW}|[>+])", re.DOTALL
)
_WORDED = re.compile(r"(.*[\d⁰¹²³⁴⁵⁶⁷⁸⁹])[\s,;]*(\D+)|([^\d>(\[]+?)[\s:]*([\d>(\[].*)", re.DOTALL)
_CYCLES_WORD = re.compile(r"\s*\b(?:cycles|zyklen|lastwechsel|lw|schwingspiele)$", re.IGNORECASE)
_LONGEST = 80


def split_runout_mark(cell: Cell) -> tuple[Cell, bool]:
    """The cell without a run-out's mark (>, brackets, an arrow, a word), and whether it had one."""
    if not isinstance(cell, str) or cell.isdigit() or len(cell) > _LONGEST:
        return cell, False
    if cell[:1].isdigit() and cell[-1].isdigit():
        return cell, False
    text = _CYCLES_WORD.sub("", cell.strip())
    if signed := _SIGNED.fullmatch(text):
        return split_runout_mark(signed[signed.lastindex or 0].strip())[0], True
    if worded := _WORDED.fullmatch(text):
        number, words = (worded[1], worded[2]) if worded[1] else (worded[4], worded[3])
        if is_plain_runout(words):
            return split_runout_mark(number)[0], True
    return text, False


def read_cycles(cell: Cell, decimal: str) -> tuple[float, bool] | None:
    """The count, and whether it is marked as a run-out's."""
    number, marked = split_runout_mark(plain_text(cell) if isinstance(cell, str) else cell)
    count = read_number(number, decimal)
    return (count, marked) if count is not None and count > 0 else None


def looks_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.isdecimal():
        return True
    if not any(map(str.isdigit, cell[:_LONGEST])):
        return False
    number = split_runout_mark(cell.rstrip("*"))[0]
    return any(read_number(number, mark) is not None for mark in DECIMAL_MARKS)


def read_stress_ratio(cell: Cell, decimal: str | None = None) -> float | None:
    """Any number but 1, or ∞. No ratio has thousands, so either decimal mark will do."""
    if isinstance(cell, str):
        cell = re.sub(r"^R\s*=\s*", "", cell.strip(), flags=re.IGNORECASE)
        if INFINITE.fullmatch(cell):
            return math.inf
    ratio = read_number(cell, decimal or ("comma" if "," in cell_text(cell) else "point"))
    return None if ratio == 1 else ratio


def is_unknown(cell: Cell) -> bool:
    """Empty, a dash, "n/a" and the like."""
    return isinstance(cell, str) and letters(cell) in UNKNOWN and not re.search("[∞#]", cell)


def read_criterion(cell: Cell) -> str | None:
    """N0 to N6; an empty cell is N0."""
    name = "N0" if is_unknown(cell) else letters(cell_text(cell)).upper()
    return name if name in CRITERIA else None


def read_origin(cell: Cell) -> str | None:
    """Whether a value was read from a "table" or a "graph"; "" if that is unknown."""
    return "" if is_unknown(cell) else ORIGINS.get(letters(cell_text(cell)).rstrip("0123456789"))
