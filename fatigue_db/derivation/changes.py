"""Reads what a user changes in a recipe, and lists each departure in words."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError

from evaluation import OptionError
from evaluation.influences.failures import fixed_slope
from evaluation.wording import listed
from fatigue_db.analysis.submission import MAX_REASON_LENGTH
from fatigue_db.common.field_filters import split_unit
from fatigue_db.common.text import number_text
from fatigue_db.derivation.models import MAX_NAME_LENGTH
from fatigue_db.derivation.recipes import Exclusion, Recipe, Split, general_rules, recipe_of
from fatigue_db.derivation.rules import (
    RULES,
    Evidence,
    Setting,
    read_required,
    read_search,
    read_settings,
)
from fatigue_db.derivation.subjects import Subject
from fatigue_db.records.models import Series, Source
from fatigue_db.records.search.labels import COLOURS, is_number

# What a user may give: `rules` (a setting by rule), `required` (rules that must be reported),
# `slope`, `exclude` (as Exclusion) and `splits` (as Split, or just a field's name).
Changes = dict[str, Any]

MAX_EXCLUSIONS = 500
MAX_SPLITS = 5
MAX_LIMITS = 10


def read_changes(subject: Subject, given: Changes, evidence: str | None = None) -> Changes:
    """Return the valid changes that differ from the recipe at this level of evidence, or at either.

    Raise ValidationError, keyed by what is wrong.
    """
    recipe = recipe_of(subject.key)
    readers: dict[str, Callable[[Any], Any]] = {
        "rules": lambda value: _rules(recipe, value),
        "required": read_required,
        "slope": lambda value: _slope(recipe, value),
        "exclude": lambda value: _exclusions(subject, value),
        "splits": _splits,
    }
    changes, errors = {}, {}
    for name, value in given.items():
        try:
            if name not in readers:
                raise ValidationError(f"There is no such change. Use {listed(readers, 'or')}.")
            if value not in (None, "", [], {}) and (change := readers[name](value)):
                changes[name] = change
        except ValidationError as error:
            errors[name] = error.messages
    if errors:
        raise ValidationError(errors)
    asked, rules = changes.pop("required", ()), recipe.rules | changes.get("rules", {})
    levels = [evidence] if evidence else Evidence.values
    anyway = set.intersection(*map(recipe.required_for, levels))
    if required := [key for key in asked if rules[key] and key not in anyway]:
        changes["required"] = required
    return changes


def changed_recipe(subject: Subject, changes: Changes) -> Recipe:
    """Return the subject's recipe with valid changes applied."""
    recipe = recipe_of(subject.key)
    return replace(
        recipe,
        rules=recipe.rules | changes.get("rules", {}),
        slope=changes.get("slope", recipe.slope),
        also_required=changes.get("required", []),
        exclude=changes.get("exclude", []),
        splits=changes.get("splits", []),
    )


def departures(subject: Subject, changes: Changes) -> Iterator[dict[str, str]]:
    """Yield each valid change, with its `kind` (its key in the changes) and a `text`."""
    recipe = recipe_of(subject.key)
    for key, setting in changes.get("rules", {}).items():
        now, before = _in_words(key, setting), _in_words(key, recipe.rules[key])
        yield {"kind": "rules", "text": f"{RULES[key].title}: {now}. The recipe has: {before}."}
    for key in changes.get("required", ()):
        yield {"kind": "required", "text": f"{RULES[key].title}: must be reported."}
    if "slope" in changes:
        text = f"Slope: m = {changes['slope']:g}. The recipe has: m = {recipe.slope:g}."
        yield {"kind": "slope", "text": text}
    exclusions = changes.get("exclude", ())
    for kind, model in (("series", Series), ("source", Source)):
        records = model.objects.in_bulk([entry[kind] for entry in exclusions if kind in entry])
        for entry in (entry for entry in exclusions if kind in entry):
            name = records.get(entry[kind], entry[kind])
            yield {"kind": "exclude", "text": f"Left out the {kind} “{name}”: {entry['reason']}"}
    for split in changes.get("splits", ()):
        yield {"kind": "splits", "text": _split_in_words(split)}


def _split_in_words(split: Split) -> str:
    if "search" in split:
        return f"Added a subset: {'; '.join(read_search(split['search']).phrases().values())}."
    title, unit = split_unit(COLOURS[split["field"]])
    limits = listed(map(number_text, split.get("at", ())), most=MAX_LIMITS)
    return f"Added a split: {title}{f', at {limits} {unit}'.rstrip() if limits else ''}."


def _rules(recipe: Recipe, given: Any) -> dict[str, Any]:
    usual = {key: setting or general_rules()[key] for key, setting in recipe.rules.items()}
    settings = read_settings(given, usual)
    return {
        key: setting
        for key, setting in settings.items()
        if _meaning(key, setting) != _meaning(key, recipe.rules[key])
    }


def _meaning(key: str, setting: Setting) -> object:
    return RULES[key].meaning(setting) if setting else False


def _in_words(key: str, setting: Setting) -> str:
    return RULES[key].in_words(setting) if setting else "off"


def _slope(recipe: Recipe, given: Any) -> float | None:
    try:
        slope = fixed_slope(given)
    except OptionError as error:
        # The message is an evaluation's, which may also fit the slope.
        raise ValidationError(error.message.replace("“free” or ", "")) from None
    return None if slope == recipe.slope else slope


def _text(value: Any, what: str, limit: int) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValidationError(f"Give {what} as text.")
    if len(text := value.strip()) > limit:
        raise ValidationError(f"Give {what} in at most {limit} characters.")
    return text


def _exclusions(subject: Subject, given: Any) -> list[Exclusion]:
    example = 'Give a list of {"series": ID, "reason": …} or {"source": ID, "reason": …}.'
    if not isinstance(given, list) or not all(isinstance(entry, dict) for entry in given):
        raise ValidationError(example)
    if len(given) > MAX_EXCLUSIONS:
        raise ValidationError(f"Leave out at most {MAX_EXCLUSIONS} series and sources.")
    entries: list[Any] = []
    for entry in given:
        kinds = set(entry) - {"reason"}
        if kinds not in ({"series"}, {"source"}) or type(entry[kind := kinds.pop()]) is not int:
            raise ValidationError(example)
        what = f"the reason for leaving out {kind} {entry[kind]}"
        reason = _text(entry.get("reason"), what, MAX_REASON_LENGTH)
        entries.append({kind: entry[kind], "reason": reason})
    candidates = Series.objects.filter(subject.candidates)
    for kind, path in (("series", "pk"), ("source", "source_links__source")):
        ids = Counter(entry[kind] for entry in entries if kind in entry)
        if repeated := [pk for pk, count in ids.items() if count > 1]:
            raise ValidationError(f"The {kind} {listed(repeated)} is named more than once.")
        if ids and (unknown := set(ids) - set(candidates.values_list(path, flat=True))):
            raise ValidationError(
                f"The candidates have no {kind} with the ID {listed(sorted(unknown), 'or')}."
            )
    return entries


def _splits(given: Any) -> list[Split]:
    if not isinstance(given, list):
        raise ValidationError('Give a list, such as ["scale", {"field": "year", "at": [2000]}].')
    if len(given) > MAX_SPLITS:
        raise ValidationError(f"Give at most {MAX_SPLITS} splits.")
    splits = [_split({"field": one} if isinstance(one, str) else one) for one in given]
    return [split for position, split in enumerate(splits) if split not in splits[:position]]


def _split(given: Any) -> Split:
    if isinstance(given, dict) and set(given) - {"name"} == {"search"}:
        read_search(given["search"])
        split: Split = {"search": given["search"].strip().removeprefix("?")}
        if given.get("name"):
            split["name"] = _text(given["name"], "a subset’s name", MAX_NAME_LENGTH)
        return split
    if not isinstance(given, dict) or set(given) - {"at"} != {"field"}:
        raise ValidationError("A split has a field, optionally with at; or a search and its name.")
    if (field := _text(given["field"], "the field", MAX_NAME_LENGTH)) not in COLOURS:
        raise ValidationError(
            f"The tests cannot be split by “{field}”. Name a parameter of a search that holds a "
            "number or a choice, such as plate_thickness or scale, but no stress range or life."
        )
    if (limits := given.get("at")) in (None, []):
        return {"field": field}
    if not is_number(field):
        raise ValidationError(f"Only a number can be split at values, and {field} is none.")
    if not isinstance(limits, list) or len(limits) > MAX_LIMITS or not all(map(_is_finite, limits)):
        raise ValidationError(f"Split {field} at a list of up to {MAX_LIMITS} numbers.")
    return {"field": field, "at": sorted(set(map(float, limits)))}


def _is_finite(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e18 and not math.isnan(value)
