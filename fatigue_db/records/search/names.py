"""The names of a search's conditions, also of those that `PARAMETERS` cannot list.

| Name | Is a condition on |
|---|---|
| `own_…` | A property that a curator added |
| `t0/ti` | The ratio of two properties, each by key or by symbol |
| `extra.NAME` | An extra value |
| `reported:NAME` | Whether NAME is reported. In a URL, it is `reported=NAME` |
| `not_NAME` | The opposite of any other |
"""

import re
from typing import Any

from django.core.exceptions import ValidationError

from fatigue_db.catalogue.models import OWN_PREFIX, Property
from fatigue_db.records import sections
from fatigue_db.records.search.named_values import (
    EXTRA_PREFIX,
    ExtraCondition,
    PropertyCondition,
    RatioCondition,
    property_condition,
)
from fatigue_db.records.search.parameters import GROUPS, PARAMETERS, PROPERTY_PARAMETERS, TESTS

NOT = "not_"
IS_REPORTED = "reported:"
# These depend on what the other conditions leave, or on no field.
WITHOUT_OPPOSITE = ("q", "min_tests", "duplicate")
OWN_KEY = re.compile(rf"{OWN_PREFIX}[a-z0-9_]+")
RATIO = re.compile(r"(\w+)/(\w+)", re.ASCII)
RATIO_EXAMPLE = "A ratio is a parameter of its own, such as t0/ti=>=2 or t0/ti=1..2."
GROUP_OF = {name: group.slug for group in GROUPS for name in group.parameters}


def is_negated(name: str) -> bool:
    return name.startswith(NOT)


def opposite_of(name: str) -> str:
    return name.removeprefix(NOT) if is_negated(name) else NOT + name


def subject_of(name: str) -> str:
    """Return the parameter that a condition is about: `grade`, for `not_grade`."""
    return name.removeprefix(NOT).removeprefix(IS_REPORTED)


def relation_of(name: str) -> str:
    """Return the relation whose rows a condition selects; "" is the series itself."""
    relation = str(getattr(PARAMETERS.get(subject_of(name)), "relation", ""))
    # "Not HFMI" says that the series has no such part, not that it has another as well.
    return "" if is_negated(name) and relation != TESTS else relation


def group_of(name: str) -> str | None:
    """Return the slug of the search page's group that shows a condition, if any does."""
    subject = subject_of(name)
    if subject.startswith(EXTRA_PREFIX):
        return sections.EXTRA.slug
    if OWN_KEY.fullmatch(subject) or RATIO.fullmatch(subject):
        return sections.PROPERTIES.slug
    return GROUP_OF.get(subject)


def parameter_named(name: str) -> Any:
    """Return the filter of a parameter, or None if the name has no known form.

    Raise ValidationError if it has the form, but names something that does not exist.
    """
    if name in PARAMETERS:
        return PARAMETERS[name]
    if name.startswith(EXTRA_PREFIX):
        return ExtraCondition(name.removeprefix(EXTRA_PREFIX))
    if OWN_KEY.fullmatch(name):
        if definition := Property.objects.filter(key=name).first():
            return property_condition(definition)
        raise ValidationError(f"This site has no property “{name}”.")
    if ratio := RATIO.fullmatch(name):
        return RatioCondition(name, *(_numbers_named(side, name) for side in ratio.groups()))
    if "/" in name or name == "ratio":
        raise ValidationError(f"There is no such parameter. {RATIO_EXAMPLE}")
    return None


def own_parameters() -> dict[str, Any]:
    """Return the filters of the properties that curators added, by key."""
    own = Property.objects.filter(key__startswith=OWN_PREFIX)
    return {definition.key: property_condition(definition) for definition in own}


def _numbers_named(name: str, ratio: str) -> list[PropertyCondition]:
    """Return the property with this key, or else all of the catalogue's with this symbol.

    The symbols of a site's own properties do not count, so adding one changes no stored search.
    """
    by_key = parameter_named(name) if OWN_KEY.fullmatch(name) else PROPERTY_PARAMETERS.get(name)
    if isinstance(by_key, PropertyCondition):
        return [by_key]
    numbers = [one for one in PROPERTY_PARAMETERS.values() if isinstance(one, PropertyCondition)]
    if by_symbol := [one for one in numbers if one.symbol == name]:
        return by_symbol
    if whole := next((one for one in numbers if one.symbol == ratio), None):
        raise ValidationError(f"{ratio} is a property itself. Use {whole.field_name}.")
    raise ValidationError(
        f"No property that is a number has the key or symbol “{name}”. The Fields page lists them."
    )
