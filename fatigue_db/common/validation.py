"""Validates a record against its table's CHECK constraints without querying the database.

Django sends one query for each constraint of each row: about twenty for a test.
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
    """A model that evaluates its CHECK constraints in Python.

    A violated constraint on one or two fields is reported at the last field that it names. One on
    more fields is a non-field error.
    """

    class Meta:
        abstract = True

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        errors: dict[str, list[str]] = {}
        for rule, names in _check_constraints(type(self)):
            if not set(names) & set(exclude or ()) and satisfies(rule.condition, self) is False:
                error_key = names[-1] if len(names) <= 2 else NON_FIELD_ERRORS
                errors.setdefault(error_key, []).append(_message(rule))
        if errors:
            raise ValidationError(errors)
        for constraint in self._meta.constraints:
            if not isinstance(constraint, models.CheckConstraint):
                constraint.validate(type(self), self, exclude=exclude)  # type: ignore[attr-defined]


def errors_of(record: models.Model, exclude: Collection[str] = ()) -> dict[str, list[str]]:
    """Validate a record and return its errors by field.

    Uniqueness of fields is not checked, nor are relations, which the caller has already looked up.
    """
    relations = [field.name for field in record._meta.fields if field.is_relation]
    try:
        record.full_clean(exclude=[*exclude, *relations], validate_unique=False)
    except ValidationError as error:
        return error.message_dict
    return {}


def satisfies(condition: Any, record: models.Model) -> bool | None:
    """Return whether the record satisfies a constraint's condition.

    As in SQL, a comparison with an unknown value gives None, which violates no constraint.
    """
    if not isinstance(condition, Q):
        name, _, lookup = condition[0].partition("__")
        value, other = getattr(record, name), _evaluate(condition[1], record)
        if lookup == "isnull":
            return bool((value is None) == other)
        unknown = value is None or other is None
        return None if unknown else COMPARISONS[lookup or "exact"](value, other)
    results = [satisfies(child, record) for child in condition.children]
    deciding = condition.connector == Q.OR
    result = deciding if deciding in results else None if None in results else not deciding
    return None if result is None else result != condition.negated


def _message(rule: Any) -> str:
    # Django would read the per cent sign in a custom message as a placeholder.
    is_custom = rule.violation_error_message != rule.default_violation_error_message
    return str(rule.violation_error_message if is_custom else rule.get_violation_error_message())


def _evaluate(term: Any, record: models.Model) -> Any:
    if isinstance(term, CombinedExpression):
        sides = _evaluate(term.lhs, record), _evaluate(term.rhs, record)
        return None if None in sides else ARITHMETIC[term.connector](*sides)
    if isinstance(term, F):
        return getattr(record, term.name)
    return term.value if isinstance(term, Value) else term


@cache
def _check_constraints(model: type[models.Model]) -> list[tuple[Any, list[str]]]:
    """Return each CHECK constraint of the model with the names of the fields that it uses."""
    checks = (c for c in model._meta.constraints if isinstance(c, models.CheckConstraint))
    return [(rule, list(dict.fromkeys(_field_names(rule.condition)))) for rule in checks]


def _field_names(condition: Any) -> Iterator[str]:
    for child in condition.children:
        if isinstance(child, Q):
            yield from _field_names(child)
        else:
            yield child[0].partition("__")[0]
            if isinstance(child[1], F):
                yield child[1].name
