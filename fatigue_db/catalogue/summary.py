"""A detail's categories in a few characters."""

from collections.abc import Mapping
from typing import Any


def category_summary(detail: Mapping[str, Any]) -> str:
    """Such as "36*", "40 to 80" or "80 (proposed)". Takes the detail in its JSON form."""
    rows = detail["categories"] or detail["proposed_categories"]
    steps = sorted({(row["category"], "*" if row["starred"] else "") for row in rows})
    if not steps:
        return "none"
    span = " to ".join(dict.fromkeys(f"{step}{star}" for step, star in (steps[0], steps[-1])))
    return span if detail["categories"] else f"{span} (proposed)"
