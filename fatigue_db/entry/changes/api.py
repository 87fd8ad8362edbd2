"""REST routes for the history of changes."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from fatigue_db.accounts.access import require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.rest import RefusalSerializer
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.entry.changes.filters import ChangeFilter, visible_changes
from fatigue_db.entry.changes.restore import restore
from fatigue_db.history.models import Change


class ChangeSerializer(serializers.ModelSerializer):
    user = serializers.CharField(
        source="user.username", allow_null=True, help_text="Null for a command on the server."
    )

    class Meta:
        model = Change
        fields = "__all__"


class ChangeViewSet(ReadOnlyViewSet):
    """Every change, the newest first. `before` and `after` hold only what differs."""

    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter
    permission_classes = [IsAuthenticated]

    def get_queryset(self) -> QuerySet[Any]:
        return visible_changes(self.request.user)

    @extend_schema(
        request=None, responses={204: None, 403: RefusalSerializer, 409: RefusalSerializer}
    )
    @action(["post"], detail=True)
    def restore(self, request: Request, pk: str) -> Response:
        """Bring back the series, source or property that this change deleted. For curators."""
        require_role(request, Role.CURATOR)
        restore(self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)
