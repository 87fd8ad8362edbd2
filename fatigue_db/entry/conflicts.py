"""Merges two people's concurrent edits of one record, for the second person to review."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Values = dict[str, Any]


@dataclass(frozen=True)
class OtherEdit:
    """A value that someone else saved meanwhile. `mine` is set if the user's value conflicts."""

    what: str
    theirs: str
    mine: str | None = None


def merge(
    opened: Values, mine: Values, theirs: Values, labels: Mapping[str, str]
) -> tuple[Values, list[OtherEdit]]:
    """Merge form values three ways, and return the result and the other person's edits.

    `opened` are the values when the form was opened, `mine` those submitted, and `theirs` those
    stored now. Where both people changed a field, `mine` wins.
    """
    merged, edits = dict(mine), []
    for name, label in labels.items():
        old_value, my_value, their_value = (side.get(name) or "" for side in (opened, mine, theirs))
        if their_value == old_value:
            continue
        if my_value == old_value:
            merged[name] = their_value
        clash = _quoted(my_value) if my_value not in (old_value, their_value) else None
        edits.append(OtherEdit(label, _quoted(their_value), clash))
    return merged, edits


def _quoted(value: str | list[str]) -> str:
    text = ", ".join(value) if isinstance(value, list) else value
    return f"“{text[:200]}”" if text else "nothing"
