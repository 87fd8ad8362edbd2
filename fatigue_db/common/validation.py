"""Checks a record against its table's CHECK constraints without asking the database.

Django sends one query for each constraint of each row: some twenty for a test.
"""

import operator
from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.db.models import F, Q, Value
from django.db.models.expressions import CombinedExpression

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "exact": operator.eq,
    "lt": operator.lt,
    "lte": operator.le,
    "gt": operator.gt,
    "gte": operator.ge,
    "in": lambda value, among: value in among,
}
ARITHMETIC = {"*": operator.mul}


class ConstraintValidatingModel(models.Model):
    """Reports a broken rule at the field that it ends on, if it is about one or two fields."""

    class Meta:
        abstract = True

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        problems: dict[str, list[str]] = {}
        for rule, names in _rules(type(self)):
            if not set(names) & set(exclude or ()) and holds(rule.condition, self) is False:
                place = names[-1] if len(names) <= 2 else NON_FIELD_ERRORS
                problems.setdefault(place, []).append(_message(rule))
        if problems:
            raise ValidationError(problems)
        for constraint in self._meta.constraints:
            if not isinstance(constraint, models.CheckConstraint):
                constraint.validate(type(self), self, exclude=exclude)  # type: ignore[attr-defined]


def errors_of(record: models.Model, exclude: Collection[str] = ()) -> dict[str, list[str]]:
    """What is wrong with each field. Relations are the caller's, which has looked them up."""
    relations = [field.name for field in record._meta.fields if field.is_relation]
    try:
        record.full_clean(exclude=[*exclude, *relations], validate_unique=False)
    except ValidationError as error:
        return error.message_dict
    return {}


def holds(condition: Any, record: models.Model) -> bool | None:
    """As in SQL, a comparison with an unknown value is None, which breaks no constraint."""
    if not isinstance(condition, Q):
        name, _, lookup = condition[0].partition("__")
        value, other = getattr(record, name), _value(condition[1], record)
        if lookup == "isnull":
            return bool((value is None) == other)
        unknown = value is None or other is None
        return None if unknown else COMPARISONS[lookup or "exact"](value, other)
    verdicts = [holds(child, record) for child in condition.children]
    deciding = condition.connector == Q.OR
    verdict = deciding if deciding in verdicts else None if None in verdicts else not deciding
    return None if verdict is None else verdict != condition.negated


def _message(rule: Any) -> str:
    # Django would read the per cent sign in our own words as a placeholder.
    is_own = rule.violation_error_message != rule.default_violation_error_message
    return str(rule.violation_error_message if is_own else rule.get_violation_error_message())


def _value(term: Any, record: models.Model) -> Any:
    if isinstance(term, CombinedExpression):
        sides = _value(term.lhs, record), _value(term.rhs, record)
        return None if None in sides else ARITHMETIC[term.connector](*sides)
    if isinstance(term, F):
        return getattr(record, term.name)
    return term.value if isinstance(term, Value) else term


@cache
def _rules(model: type[models.Model]) -> list[tuple[Any, list[str]]]:
    checks = (c for c in model._meta.constraints if isinstance(c, models.CheckConstraint))
    return [(rule, list(dict.fromkeys(_names(rule.condition)))) for rule in checks]


def _names(condition: Any) -> Iterator[str]:
    for child in condition.children:
        if isinstance(child, Q):
            yield from _names(child)
        else:
            yield child[0].partition("__")[0]
            if isinstance(child[1], F):
                yield child[1].name
