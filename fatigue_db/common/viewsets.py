"""The base class of the REST viewsets.

It is separate from rest.py, which DRF imports while it loads its own views.
"""

from typing import Any

from django.http import Http404
from rest_framework import mixins, viewsets

from fatigue_db.common.lookup import no_such_record


class ReadOnlyViewSet(mixins.RetrieveModelMixin, mixins.ListModelMixin, viewsets.GenericViewSet):
    """A list, and its single records."""

    def get_object(self) -> Any:
        try:
            return super().get_object()
        except Http404:
            value = self.kwargs[self.lookup_field]
            raise no_such_record(self.get_queryset().model, value, self.lookup_field) from None
