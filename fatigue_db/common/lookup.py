"""Finding the record that an address names."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.http import Http404

ModelT = TypeVar("ModelT", bound=Model)


def record_or_404(records: QuerySet[ModelT], pk: int) -> ModelT:
    found = records.filter(pk=pk).first()
    if found is None:
        raise no_such_record(records.model, pk)
    return found


def no_such_record(model: type[Model], value: object, field: str = "pk") -> Http404:
    key = "ID" if field == "pk" else field
    return Http404(f"There is no {model._meta.verbose_name} with the {key} {value}.")
