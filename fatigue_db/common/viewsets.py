"""The base of REST routes. Apart from rest.py, which the framework loads for its own views."""

from typing import Any

from django.http import Http404
from rest_framework import mixins, viewsets
from rest_framework.exceptions import NotFound


class Readable(mixins.RetrieveModelMixin, mixins.ListModelMixin, viewsets.GenericViewSet):
    """A list, and its single records."""

    def get_object(self) -> Any:
        try:
            return super().get_object()
        except Http404:
            kind = self.get_queryset().model._meta.verbose_name
            key = "ID" if self.lookup_field == "pk" else self.lookup_field
            raise NotFound(
                f"There is no {kind} with the {key} {self.kwargs[self.lookup_field]}."
            ) from None
