"""The REST view of the groups of details."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers

from fatigue_db.catalogue.groups import GROUPS, DetailGroup, group_or_404
from fatigue_db.catalogue.models import Detail
from fatigue_db.common.filters import StrictFilterSet
from fatigue_db.common.rest import validated_filters
from fatigue_db.common.viewsets import ReadOnlyViewSet


class DetailGroupSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="Its name in a search, a suggestion or a placement.")
    name = serializers.CharField(help_text="What its details have in common.")
    details = serializers.ListField(
        child=serializers.CharField(), help_text="The codes of its details."
    )


@extend_schema_view(
    retrieve=extend_schema(parameters=[OpenApiParameter("key", str, "path", enum=list(GROUPS))])
)
class DetailGroupViewSet(ReadOnlyViewSet):
    """Groups of details that a short description of the specimens cannot tell apart."""

    serializer_class = DetailGroupSerializer
    filter_backends = ()
    lookup_field = "key"
    lookup_value_regex = "[^/]+"

    def get_queryset(self) -> Any:
        self._refuse_parameters()
        return list(GROUPS.values())

    def get_object(self) -> DetailGroup:
        self._refuse_parameters()
        return group_or_404(self.kwargs["key"])

    def _refuse_parameters(self) -> None:
        # The groups are no queryset, so the filter backend cannot do this.
        validated_filters(StrictFilterSet(self.request.query_params, Detail.objects.none()))
