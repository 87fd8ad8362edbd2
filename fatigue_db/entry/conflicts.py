"""Two people's edits of one record, put together for the second to look over."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Values = dict[str, Any]


@dataclass(frozen=True)
class OtherEdit:
    """A value that someone else saved meanwhile. `mine` is set where it clashes with one's own."""

    what: str
    theirs: str
    mine: str | None = None


def merge(
    opened: Values, mine: Values, theirs: Values, labels: Mapping[str, str]
) -> tuple[Values, list[OtherEdit]]:
    """Their values, except those that I changed since I opened the form."""
    merged, edits = dict(mine), []
    for name, label in labels.items():
        first, own, other = (side.get(name) or "" for side in (opened, mine, theirs))
        if other == first:
            continue
        if own == first:
            merged[name] = other
        clash = _shown(own) if own not in (first, other) else None
        edits.append(OtherEdit(label, _shown(other), clash))
    return merged, edits


def _shown(value: str | list[str]) -> str:
    text = ", ".join(value) if isinstance(value, list) else value
    return f"“{text[:200]}”" if text else "nothing"
