"""Finding the record that an address names."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.http import Http404

Record = TypeVar("Record", bound=Model)


def record_or_404(records: QuerySet[Record], pk: int) -> Record:
    found = records.filter(pk=pk).first()
    if found is None:
        raise Http404(f"There is no {records.model._meta.verbose_name} with the ID {pk}.")
    return found
