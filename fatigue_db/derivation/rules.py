"""The rules of evidence: their order, their settings, and how these are read and worded.

A setting is False if the rule is switched off. `judging` applies the rules.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.http import QueryDict

from evaluation.options import DEFAULT_RUNOUT_LIMIT
from evaluation.wording import counted, listed
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.intervals import read_interval
from fatigue_db.records import choices
from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.names import subject_of

Setting = bool | int | str | list[str]

GIRDER = "girder"
# The last rule. What it removes is no failure, but is evidence in every other way.
FAILURES = "failures"
ROOM_TEMPERATURE = (10, 40)
MAX_SERIES_SIZE = 1000
MAX_TEXT_LENGTH = 2000
# Selecting by these would select by strength.
OF_STRENGTH = ("stress_range", "cycles", "runout")


class Evidence(models.TextChoices):
    VERIFIED = "verified", "verified"
    INDICATIVE = "indicative", "indicative"


@dataclass(frozen=True)
class Rule:
    """A rule that is either on or off. `wording` says when it holds.

    `may_be_unreported` rules can be required: a series that does not report them is then left out.
    A `fixed` rule has no setting, and one that is `for_verified` does not apply to indicative
    evidence.
    """

    key: str
    title: str
    wording: str
    may_be_unreported: bool = True
    fixed: bool = False
    for_verified: bool = False

    def read(self, value: Any) -> Setting:
        """Return a valid setting from any value but False, or raise ValidationError."""
        if value is not True:
            raise ValidationError("Give true or false.")
        return True

    def in_words(self, setting: Any) -> str:
        return self.wording

    def meaning(self, setting: Any) -> object:
        """Return what is equal for two valid settings that are only written differently."""
        return setting


@dataclass(frozen=True)
class ChoiceRule(Rule):
    """Its setting lists the values that pass."""

    options: Mapping[str, str] = field(default_factory=dict, hash=False)

    def read(self, value: Any) -> Setting:
        given = [value] if isinstance(value, str) else value
        if not isinstance(given, list) or not given or any(v not in [*self.options] for v in given):
            offered = listed((f"“{option}”" for option in self.options), "and", 20)
            raise ValidationError(f"Give false, or a list of any of {offered}.")
        return [option for option in self.options if option in given]

    def in_words(self, setting: Any) -> str:
        words = listed((self.options.get(value, value) for value in setting), "or", 20)
        text = self.wording.format(words)
        return text[0].upper() + text[1:]


class RangeRule(Rule):
    """Its setting is a range, as a search takes it."""

    def read(self, value: Any) -> Setting:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValidationError("Give false, or a range such as >=0 <1.")
        read_interval(text := str(value).strip()[:MAX_TEXT_LENGTH])
        return text

    def in_words(self, setting: Any) -> str:
        return self.wording.format(read_interval(setting))

    def meaning(self, setting: Any) -> object:
        return read_interval(setting)


class CountRule(Rule):
    def read(self, value: Any) -> Setting:
        if type(value) is not int or not 1 <= value <= MAX_SERIES_SIZE:
            raise ValidationError(f"Give false, or a whole number from 1 to {MAX_SERIES_SIZE:,}.")
        return value

    def in_words(self, setting: Any) -> str:
        return self.wording.format(counted(setting, "usable failure"))


class SearchRule(Rule):
    """Its setting is the query string of a search."""

    def read(self, value: Any) -> Setting:
        read_search(value)
        return str(value).strip().removeprefix("?")

    def in_words(self, setting: Any) -> str:
        text = "; ".join(read_search(setting).phrases().values())
        return text[0].upper() + text[1:]

    def meaning(self, setting: Any) -> object:
        conditions = read_search(setting).selection.conditions
        return {name: set(v) if isinstance(v, list) else v for name, v in conditions.items()}


def read_search(text: Any) -> SeriesFilter:
    """Return the search of a query string, or raise ValidationError."""
    example = "Give a search’s query string, such as plate_thickness=..25&scale=small"
    if not isinstance(text, str) or len(text) > MAX_TEXT_LENGTH or "\0" in text:
        raise ValidationError(f"{example}, of at most {MAX_TEXT_LENGTH:,} characters.")
    query = QueryDict(text.strip().removeprefix("?"))
    search: SeriesFilter = SeriesFilter.from_parameters(dict(query.lists()))
    if errors := search.parameter_errors():
        raise ValidationError(flatten_errors(errors))
    if not search.selection.conditions:
        raise ValidationError(f"{example}.")
    for name in map(subject_of, search.selection.conditions):
        if name in OF_STRENGTH:
            raise ValidationError(
                f"Nothing is left out for its strength, so {name} cannot be a condition."
            )
        if name in ("min_tests", "duplicate"):
            raise ValidationError(f"A rule of its own takes the place of {name}.")
    return search


def _options(kind: type[models.TextChoices]) -> dict[str, str]:
    return {value: str(label) for value, label in kind.choices}


# In the order of the funnel.
RULES: dict[str, Rule] = {
    rule.key: rule
    for rule in (
        Rule(
            "assignment",
            "Assignment",
            "Assigned by a person, not only suggested",
            fixed=True,
            for_verified=True,
        ),
        ChoiceRule("material", "Material", "{}", options=_options(choices.MaterialFamily)),
        Rule("amplitude", "Amplitude", "Constant"),
        ChoiceRule("stress", "Stress concept", "{}", options=_options(choices.StressConcept)),
        Rule("stress_place", "Place of the stress", "The section that it refers to is known"),
        ChoiceRule("treatment", "Post-treatment", "{}", options=_options(choices.Treatment)),
        Rule(
            "defects",
            "Defects",
            "No words tell of a planted defect, a repair, an earlier crack or strengthening",
            may_be_unreported=False,
        ),
        Rule(
            "environment",
            "Environment",
            "Never corroded, and tested at {} to {} °C".format(*ROOM_TEMPERATURE),
        ),
        RangeRule("stress_ratio", "Stress ratio", "R {}"),
        ChoiceRule("crack_site", "Crack site", "{}", options=_options(choices.FailureLocation)),
        ChoiceRule(
            "loading",
            "Loading",
            "{}",
            options={choices.Loading.AXIAL.value: "axial", GIRDER: "bending of a large part"}
            | _options(choices.Loading),
        ),
        Rule("geometry", "Geometry", "Within the conditions and limits of the catalogue"),
        SearchRule("conditions", "Further conditions", "{}"),
        Rule(
            "primary",
            "Origin of the data",
            "Primary, or checked against the paper",
            fixed=True,
            for_verified=True,
        ),
        Rule("doubt", "Doubt", "No doubt about the test’s values", may_be_unreported=False),
        Rule(
            "left_out",
            "Left out by hand",
            "Not left out for a stated reason",
            may_be_unreported=False,
            fixed=True,
        ),
        Rule(
            "duplicates",
            "Duplicates",
            "Not a copy of another test here, nor of one that is reported to fail a rule. One that "
            "is only suspected, and at an odd factor of the stress, stays",
            may_be_unreported=False,
        ),
        CountRule("series_size", "Size of the series", "At least {}", may_be_unreported=False),
        Rule(
            FAILURES,
            "Failures",
            f"Failed within {DEFAULT_RUNOUT_LIMIT:,.0f} cycles",
            may_be_unreported=False,
            fixed=True,
        ),
    )
}
# What each level of evidence needs reported, whatever the recipe.
ALWAYS_REQUIRED: dict[str, tuple[str, ...]] = {
    Evidence.VERIFIED: ("assignment", "primary", "treatment", "stress", "stress_ratio"),
    Evidence.INDICATIVE: ("stress_ratio",),
}


def read_settings(given: Any, usual: Mapping[str, Setting]) -> dict[str, Setting]:
    """Return valid settings by rule, or raise ValidationError. True takes the `usual` setting."""
    if not isinstance(given, dict):
        raise ValidationError('Give each rule with its setting: {"environment": false}.')
    settings: dict[str, Setting] = {}
    for key, value in given.items():
        if key not in RULES:
            offered = listed((name for name, rule in RULES.items() if not rule.fixed), "or", 20)
            raise ValidationError(f"There is no rule “{key}”. Use {offered}.")
        if RULES[key].fixed:
            advice = " Indicative evidence does without it." if RULES[key].for_verified else ""
            raise ValidationError(f"The rule {key} cannot be changed.{advice}")
        try:
            wanted = usual.get(key) or True if value is True else value
            settings[key] = False if wanted is False else RULES[key].read(wanted)
        except ValidationError as error:
            raise ValidationError(f"{key}: {' '.join(error.messages)}") from None
    return settings


def read_required(given: Any) -> list[str]:
    """Return the keys of rules that must be reported, in order, or raise ValidationError."""
    offered = [key for key, rule in RULES.items() if rule.may_be_unreported and not rule.fixed]
    if not isinstance(given, list) or any(key not in offered for key in given):
        raise ValidationError(f"Give a list of any of {listed(offered, most=20)}.")
    return [key for key in offered if key in given]
