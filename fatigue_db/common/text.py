"""Normalising text for comparison, and formatting values for display."""

import math
import unicodedata

NOT_REPORTED = "–"
UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def folded(text: str) -> str:
    """Return the text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def is_blank(text: str) -> bool:
    """Return whether the text contains nothing but whitespace and commas."""
    return not text.replace(",", "").strip()


def spellings(text: str) -> list[str]:
    """Return the folded text and, if it has umlauts, also its spelling with ae, oe and ue."""
    spelt_out = unicodedata.normalize("NFC", text).casefold().translate(UMLAUTS)
    return list(dict.fromkeys((folded(text), folded(spelt_out))))


def number_text(value: float) -> str:
    """Format a number as it was entered: no added zeros, thousands grouped from five digits on."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    grouping = "," if abs(value) >= 10_000 else ""
    digits = f"{value:{grouping}.0f}" if value == int(value) else f"{value:{grouping}.10g}"
    return digits.replace("-", "−", value < 0)


def count_text(count: int | None) -> str:
    """Format a count with thousands grouped from four digits on, as in sentences.

    Do not use it for a year, an ID or a stress.
    """
    return f"{count:,}" if isinstance(count, int) else value_text(count)


def value_text(value: object) -> str:
    """Format any value for display: a dash if it is unknown, and yes or no for a boolean."""
    if value is None or value == "":
        return NOT_REPORTED
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number_text(value) if isinstance(value, int | float) else str(value)


def rounded_text(value: float | None, digits: int = 3) -> str:
    """Format a computed number to `digits` significant digits.

    A value near 1 gets more digits, up to nine, so that it does not read as exactly 1.
    """
    if value is None:
        return NOT_REPORTED
    while value != 1 and float(f"{value:.{digits}g}") == 1 and digits < 9:
        digits += 1
    if value and not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits - 1}e}".replace("e+", "e")
    return number_text(float(f"{value:.{digits}g}"))
