"""Base viewset that creates, updates and deletes records, with permissions and history."""

from typing import Any

from rest_framework import mixins, status
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from fatigue_db.accounts.access import require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.records.access import require_change
from fatigue_db.records.models.base import Record


class WritableViewSet(
    mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadOnlyViewSet
):
    # Actions that need a curator. All other writes need a contributor.
    curators_only: tuple[str, ...] = ()

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if request.method in SAFE_METHODS or self.action is None:
            return
        require_role(
            request, Role.CURATOR if self.action in self.curators_only else Role.CONTRIBUTOR
        )
        if unexpected := sorted(set(request.query_params) - {"format"}):
            raise ValidationError(
                {name: ["This request takes no parameters."] for name in unexpected}
            )

    def get_locked_object(self) -> Any:
        """Lock and return the record in the URL, if the user may change it.

        It is read again after locking, because another request may have changed it meanwhile.
        """
        unlocked = self.get_object()
        lock_for_change(unlocked.owner_model(), [unlocked.owner_id()])
        record = self.get_object()
        require_change(self.request.user, getattr(record, record.history_owner or "", record))
        return record

    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        model = self.get_queryset().model
        serializer = self.get_serializer(data=request.data)
        with recording():
            if issubclass(model, Record):
                owner = {"entered_by": request.user}
            else:
                owner = {}
                self._lock_parent_series(serializer)
            serializer.is_valid(raise_exception=True)
            data = self._response_data(serializer.save(**owner))
        url = reverse(f"api:{self.basename}-detail", [data["id"]], request=request)
        return Response(data, status.HTTP_201_CREATED, headers={"Location": url})

    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        body = request.data
        with recording():
            partial = kwargs.get("partial", False)
            serializer = self.get_serializer(self.get_locked_object(), data=body, partial=partial)
            serializer.is_valid(raise_exception=True)
            return Response(self._response_data(serializer.save()))

    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        with recording():
            self.perform_destroy(self.get_locked_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _lock_parent_series(self, serializer: Any) -> None:
        """Lock the series that a new row belongs to, and check that the user may change it."""
        field = serializer.fields["series"]
        try:
            series = field.run_validation(serializer.initial_data["series"])
        except (ValidationError, KeyError, TypeError):
            # The serializer's validation reports this error.
            return
        lock_for_change(type(series), [series.pk])
        require_change(self.request.user, series)

    def _response_data(self, record: Any) -> Any:
        """Serialize a saved record, read again with the queryset's annotations."""
        return self.get_serializer(self.get_queryset().get(pk=record.pk)).data
