"""REST views of the catalogue's details and k-values."""

from rest_framework import mixins, viewsets

from fatigue_db.catalogue.filters import DetailFilter
from fatigue_db.catalogue.models import Detail, KValue
from fatigue_db.catalogue.serializers import DETAIL_RELATIONS, DetailSerializer, KValueSerializer
from fatigue_db.common.viewsets import ReadOnlyViewSet


class DetailViewSet(ReadOnlyViewSet):
    """The details of EN 1993-1-9. Not checked against the standard's own text, which governs."""

    queryset = Detail.objects.prefetch_related(*DETAIL_RELATIONS)
    serializer_class = DetailSerializer
    filterset_class = DetailFilter
    lookup_field = "code"
    lookup_value_regex = "[^/]+"


class KValueViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """EN 1990 table D1, for reference. Evaluations compute k."""

    queryset = KValue.objects.all()
    serializer_class = KValueSerializer
