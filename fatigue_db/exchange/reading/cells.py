"""Parsers for single cells: cycles, stress ratio, failure criterion and origin."""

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
_MARKED_BY_SYMBOL = re.compile(
    rf"(?:>=?|[≥＞]|{ARROW})\s*(.+)|\((.+)\)|\[(.+)\]|(.+?)\s*(?:{ARROW}|[>+])", re.DOTALL
)
_MARKED_BY_WORD = re.compile(
    r"(.*[\d⁰¹²³⁴⁵⁶⁷⁸⁹])[\s,;]*(\D+)|([^\d>(\[]+?)[\s:]*([\d>(\[].*)", re.DOTALL
)
_CYCLES_WORD = re.compile(r"\s*\b(?:cycles|zyklen|lastwechsel|lw|schwingspiele)$", re.IGNORECASE)
_MAX_CELL_LENGTH = 80


def split_runout_mark(cell: Cell) -> tuple[Cell, bool]:
    """Return the cell without its run-out mark, and whether it had one.

    A run-out mark is >, a trailing +, brackets, an arrow or a word such as "run-out".
    """
    if not isinstance(cell, str) or cell.isdigit() or len(cell) > _MAX_CELL_LENGTH:
        return cell, False
    if cell[:1].isdigit() and cell[-1].isdigit():
        return cell, False
    text = _CYCLES_WORD.sub("", cell.strip())
    if symbol_match := _MARKED_BY_SYMBOL.fullmatch(text):
        return split_runout_mark(symbol_match[symbol_match.lastindex or 0].strip())[0], True
    if word_match := _MARKED_BY_WORD.fullmatch(text):
        number, words = (
            (word_match[1], word_match[2]) if word_match[1] else (word_match[4], word_match[3])
        )
        if is_plain_runout(words):
            return split_runout_mark(number)[0], True
    return text, False


def split_unknown_mark(cell: Cell) -> tuple[Cell, str]:
    """Return the number in a cell such as "5e6*" or "5e6 (nr)", and the text beside it.

    Any other cell is returned unchanged, with "".
    """
    if isinstance(cell, str) and len(cell) <= _MAX_CELL_LENGTH:
        if footnote := re.fullmatch(r"(\d[\d., ]{4,}\d)(\^\d\)?|[¹²³]\)?)", cell):
            return footnote[1], footnote[2]
        match = re.fullmatch(r"([^\d<~≈.,+−-]*)(\d(?:.*[\d⁰¹²³⁴⁵⁶⁷⁸⁹])?)(\D*)", cell)
        if match and bool(match[1]) != bool(match[3]) and looks_numeric(match[2]):
            return match[2], (match[1] or match[3]).strip()
    return cell, ""


def read_cycles(cell: Cell, decimal: str) -> tuple[float, bool] | None:
    """Parse a number of cycles that may have a run-out mark, such as ">2e6".

    Parameters
    ----------
    cell : str or float
        The cell, in cycles.
    decimal : {"point", "comma"}
        The decimal mark.

    Returns
    -------
    (float, bool) or None
        The cycles, and whether they are marked as a run-out. None unless the cell is a
        positive number.
    """
    number, marked = split_runout_mark(plain_text(cell) if isinstance(cell, str) else cell)
    count = read_number(number, decimal)
    return (count, marked) if count is not None and count > 0 else None


def looks_numeric(cell: Cell) -> bool:
    """Return whether the cell is a number under either decimal mark, ignoring run-out marks."""
    if not isinstance(cell, str) or cell.isdecimal():
        return True
    if not any(map(str.isdigit, cell[:_MAX_CELL_LENGTH])):
        return False
    number = split_runout_mark(cell.rstrip("*"))[0]
    return any(read_number(number, mark) is not None for mark in DECIMAL_MARKS)


def read_stress_ratio(cell: Cell, decimal: str | None = None) -> float | None:
    """Parse a stress ratio R (minimum over maximum stress), such as "0.1", "R = -1" or "∞".

    Parameters
    ----------
    cell : str or float
        The cell.
    decimal : {"point", "comma"}, optional
        The decimal mark. By default either is accepted, as a ratio has no thousands.

    Returns
    -------
    float or None
        R, or `math.inf` for an infinity of either sign. None if the cell is not a number,
        or is 1.
    """
    if isinstance(cell, str):
        cell = re.sub(r"^R\s*=\s*", "", cell.strip(), flags=re.IGNORECASE)
        if INFINITE.fullmatch(cell):
            return math.inf
    ratio = read_number(cell, decimal or ("comma" if "," in cell_text(cell) else "point"))
    return None if ratio == 1 else ratio


def is_unknown(cell: Cell) -> bool:
    """Return whether the cell gives no value: it is empty, a dash, "n/a" or the like."""
    return isinstance(cell, str) and letters(cell) in UNKNOWN and not re.search("[∞#]", cell)


def read_criterion(cell: Cell) -> str | None:
    """Parse the name of a failure criterion, such as "N4".

    Parameters
    ----------
    cell : str or float
        The cell. Case, spaces and punctuation are ignored.

    Returns
    -------
    str or None
        "N0" to "N6", or None for any other text. An empty cell or "n/a" is "N0".
    """
    name = "N0" if is_unknown(cell) else letters(cell_text(cell)).upper()
    return name if name in CRITERIA else None


def read_origin(cell: Cell) -> str | None:
    """Parse whether a published value was read from a table or from a graph.

    Parameters
    ----------
    cell : str or float
        The cell, such as "Table 3" or "Fig. 2".

    Returns
    -------
    str or None
        "table" or "graph", "" for an empty cell or "n/a", and None for any other text.
    """
    return "" if is_unknown(cell) else ORIGINS.get(letters(cell_text(cell)).rstrip("0123456789"))
