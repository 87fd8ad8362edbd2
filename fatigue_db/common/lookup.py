"""Looking up the record that a URL names, with a helpful 404 message."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.http import Http404

ModelT = TypeVar("ModelT", bound=Model)


def record_or_404(records: QuerySet[ModelT], pk: int) -> ModelT:
    record = records.filter(pk=pk).first()
    if record is None:
        raise no_such_record(records.model, pk)
    return record


def no_such_record(model: type[Model], value: object, field: str = "pk") -> Http404:
    """Return an Http404 that names the model and the value that was not found."""
    key = "ID" if field == "pk" else field
    return Http404(f"There is no {model._meta.verbose_name} with the {key} {value}.")
