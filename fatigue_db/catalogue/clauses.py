"""What a clause in words, such as "rolled thread", asks of the properties that are choices."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from fatigue_db.environment import read_fixture

# A series' choices, by the key of their property.
Choices = Mapping[str, str]


class ChoiceProperty(NamedTuple):
    label: str
    choices: list[str]


@cache
def choice_properties() -> dict[str, ChoiceProperty]:
    """Return the catalogue's properties that are choices, by key. No curator's own is one."""
    return {
        entry["key"]: ChoiceProperty(entry["label"], entry["choices"])
        for entry in read_fixture("catalogue")["properties"]
        if "choices" in entry
    }


@cache
def clauses() -> dict[str, dict[str, list[str]]]:
    """Return for each clause's text the choices that meet it, by the key of their property."""
    return {entry["text"]: entry["met_by"] for entry in read_fixture("catalogue")["clauses"]}


def known_choices(values: Mapping[str, Any]) -> dict[str, str]:
    """Return those values, by key, that are choices of the catalogue, in its own spelling.

    Any other text counts as not reported: it must not make a condition fail.
    """
    definitions = choice_properties()
    return {
        key: choice
        for key, value in values.items()
        if isinstance(value, str) and key in definitions
        for choice in definitions[key].choices
        if choice.casefold() == value.strip().casefold()
    }
