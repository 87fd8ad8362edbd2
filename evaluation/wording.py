"""Formats numbers and lists for use in sentences."""

from collections.abc import Iterable


def counted(count: int, singular: str, plural: str = "") -> str:
    """Return a count with its noun, such as "1 test" or "1,200 tests"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def percent(share: float) -> str:
    """Format a fraction as a percentage: 0.95 becomes "95 %"."""
    return f"{share * 100:.6g} %"


def p_text(p: float) -> str:
    """Format a p-value, such as "p = 0.261" or "p < 0.001"."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def listed(words: Iterable[object], last: str = "and", most: int = 8) -> str:
    """Join words as "a, b and c", with `last` before the final one.

    If there are at least two more than `most`, the list ends in their count: "and 5 more".
    """
    texts = [str(word) for word in words]
    if len(texts) > most + 1:
        texts = [*texts[:most], f"{len(texts) - most:,} more"]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}"
