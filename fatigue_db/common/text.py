"""Users' text, prepared for comparing and for showing."""

import math
import unicodedata

NOT_REPORTED = "–"
UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def folded(text: str) -> str:
    """The text without case or accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def is_blank(text: str) -> bool:
    """Also true of a list with nothing between its commas."""
    return not text.replace(",", "").strip()


def spellings(text: str) -> list[str]:
    """The folded text and, where it has umlauts, also their two-letter spelling."""
    spelt_out = unicodedata.normalize("NFC", text).casefold().translate(UMLAUTS)
    return list(dict.fromkeys((folded(text), folded(spelt_out))))


def number_text(value: float) -> str:
    """A number as it was entered: no added zeros, thousands grouped from five digits on."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    grouping = "," if abs(value) >= 10_000 else ""
    digits = f"{value:{grouping}.0f}" if value == int(value) else f"{value:{grouping}.10g}"
    return digits.replace("-", "−", value < 0)


def count_text(count: int | None) -> str:
    """Grouped from four digits on, as in sentences. A year, an ID or a stress is no count."""
    return f"{count:,}" if isinstance(count, int) else value_text(count)


def value_text(value: object) -> str:
    if value is None or value == "":
        return NOT_REPORTED
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number_text(value) if isinstance(value, int | float) else str(value)


def rounded_text(value: float | None, digits: int = 3) -> str:
    """A computed number, to no more digits than it deserves. It never rounds onto 1."""
    if value is None:
        return NOT_REPORTED
    while value != 1 and float(f"{value:.{digits}g}") == 1 and digits < 9:
        digits += 1
    if value and not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits - 1}e}".replace("e+", "e")
    return number_text(float(f"{value:.{digits}g}"))
