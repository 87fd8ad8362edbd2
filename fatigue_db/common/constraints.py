"""Database constraints, most of them derived from the fields' own definitions."""

from collections.abc import Iterator
from typing import TypeVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q

ModelClass = TypeVar("ModelClass", bound=type[models.Model])


def rule(name: str, condition: Q, message: str) -> models.CheckConstraint:
    """Return a CHECK constraint that validation reports with this message."""
    return models.CheckConstraint(name=name, condition=condition, violation_error_message=message)


def ordered(name: str, lower: str, upper: str, message: str) -> models.CheckConstraint:
    """Return a constraint that `lower` does not exceed `upper` where both fields are known."""
    return rule(name, Q(**{f"{lower}__lte": F(upper)}), message)


def enforced_in_database(model: ModelClass) -> ModelClass:
    """Add CHECK constraints for each field's choices, limits and required text to the model."""
    options = model._meta
    options.constraints = [*options.constraints, *field_checks(model)]
    # Migrations only see the options that a model is recorded as having declared.
    options.original_attrs["constraints"] = options.constraints
    return model


def field_checks(model: type[models.Model]) -> Iterator[models.CheckConstraint]:
    """Yield a CHECK constraint for each field that has choices, limits or required text."""
    for field in model._meta.local_fields:
        if not field.is_relation and (condition := _condition(field)):
            yield models.CheckConstraint(
                name=f"{model._meta.db_table}_{field.name}_valid", condition=condition
            )


def _condition(field: models.Field) -> Q:
    if field.choices:
        return Q(**{f"{field.name}__in": [value for value, _ in field.flatchoices]})
    if isinstance(field, models.CharField) and not field.blank:
        return ~Q(**{field.name: ""})
    lookups = {MinValueValidator: "gte", MaxValueValidator: "lte"}
    # Not field.validators, which adds the integer limits of whichever database is in use.
    declared = field.deconstruct()[3].get("validators", [])
    return Q(
        **{
            f"{field.name}__{lookups[type(validator)]}": validator.limit_value
            for validator in declared
            if type(validator) in lookups
        }
    )
