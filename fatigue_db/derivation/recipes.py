"""The recipes of fixtures/recipes.toml: how each detail and group is derived."""

import tomllib
from dataclasses import asdict, dataclass, field
from functools import cache
from typing import Any, NotRequired, TypedDict

from django.core.exceptions import ImproperlyConfigured, ValidationError

from fatigue_db.derivation.rules import (
    ALWAYS_REQUIRED,
    RULES,
    Evidence,
    Setting,
    read_required,
    read_settings,
)
from fatigue_db.derivation.subjects import Subject, fixture_details, subjects
from fatigue_db.environment import ASSETS
from fatigue_db.records.choices import StressConcept

RECIPES_FILE = ASSETS / "fixtures" / "recipes.toml"


class SubsetRecipe(TypedDict):
    """A subset by a `condition` in the catalogue's terms, by a `search`, or on another `slope`."""

    name: NotRequired[str]
    condition: NotRequired[str]
    search: NotRequired[str]
    slope: NotRequired[float]
    published: NotRequired[list[str]]


class Split(TypedDict):
    """A user's split by a `field`, for a number optionally `at` some values; or one `search`."""

    field: NotRequired[str]
    at: NotRequired[list[float]]
    search: NotRequired[str]
    name: NotRequired[str]


class Exclusion(TypedDict):
    """A `series` or a `source` that a user left out, by ID."""

    series: NotRequired[int]
    source: NotRequired[int]
    reason: str


@dataclass(frozen=True)
class Recipe:
    """All that decides a derivation, apart from the data. Derivations store it as JSON.

    `required` are rules that verified evidence must report, and `also_required` those that a user
    requires at either level. `published` names the catalogue's reevaluations as "CODE: subset".
    `category_stress` is the stress concept that the categories hold for.
    """

    basis: str
    slope: float
    stress_kind: str
    rules: dict[str, Setting]
    note: str = ""
    category_stress: str = StressConcept.NOMINAL.value
    required: list[str] = field(default_factory=list)
    published: list[str] = field(default_factory=list)
    subsets: list[SubsetRecipe] = field(default_factory=list)
    also_required: list[str] = field(default_factory=list)
    exclude: list[Exclusion] = field(default_factory=list)
    splits: list[Split] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def setting(self, key: str) -> Setting:
        """Return a rule's setting, or False if the rule does not apply."""
        if key == "left_out":
            return bool(self.exclude)
        # A rule that is newer than a stored recipe does not apply to it.
        return RULES[key].fixed or self.rules.get(key, False)

    def required_for(self, evidence: str) -> set[str]:
        """Return the rules that leave out a series which does not report them."""
        own = self.required if evidence == Evidence.VERIFIED else ()
        return {*ALWAYS_REQUIRED[evidence], *own, *self.also_required}


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(RECIPES_FILE.read_text(encoding="utf-8"))


def general_rules() -> dict[str, Setting]:
    """Return the setting of each rule where a recipe gives none."""
    return read_settings(_tables()["default"]["rules"], {})


@cache
def recipe_of(key: str) -> Recipe:
    """Return the recipe of a detail or a group, by its code or key."""
    subject, given = subjects()[key], dict(_tables().get(key, {}))
    try:
        given["rules"] = general_rules() | read_settings(given.get("rules", {}), general_rules())
        given["required"] = read_required(given.get("required", []))
        for name in ("slope", "stress_kind"):
            given[name] = given.get(name) or _shared(subject, name)
        return Recipe(**{"basis": "general rules", **given})
    except (ValidationError, TypeError) as error:
        raise ImproperlyConfigured(f"The recipe of {key} is invalid: {error}") from error


def _shared(subject: Subject, name: str) -> Any:
    """Return the value that the subject's details share. A new detail has its proposal's slope."""
    entries = (fixture_details()[code] for code in subject.codes)
    values = {entry.get(name) or entry["proposed"][0][name] for entry in entries}
    if len(values) > 1:
        raise ValidationError(f"Its details differ in {name}, so it must give one.")
    return values.pop()
