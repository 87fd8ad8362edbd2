"""Creating, changing and deleting over REST: who may, and in one transaction."""

from typing import Any

from rest_framework import mixins, status
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from fatigue_db.accounts.access import require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.viewsets import Readable
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.records.access import require_change
from fatigue_db.records.models.base import Record


class Writable(
    mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, Readable
):
    curators_only: tuple[str, ...] = ()

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if request.method in SAFE_METHODS or self.action is None:
            return
        require_role(
            request, Role.CURATOR if self.action in self.curators_only else Role.CONTRIBUTOR
        )
        if given := sorted(set(request.query_params) - {"format"}):
            raise ValidationError({name: ["This request takes no parameters."] for name in given})

    def held_object(self) -> Any:
        """The addressed record, locked, and read again as another may have had the lock first."""
        found = self.get_object()
        lock_for_change(found.owner_model(), [found.owner_id()])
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
                self._hold_named_series(serializer)
            serializer.is_valid(raise_exception=True)
            answer = self._answer(serializer.save(**owner))
        address = reverse(f"api:{self.basename}-detail", [answer["id"]], request=request)
        return Response(answer, status.HTTP_201_CREATED, headers={"Location": address})

    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        body = request.data
        with recording():
            partial = kwargs.get("partial", False)
            serializer = self.get_serializer(self.held_object(), data=body, partial=partial)
            serializer.is_valid(raise_exception=True)
            return Response(self._answer(serializer.save()))

    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        with recording():
            self.perform_destroy(self.held_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _hold_named_series(self, serializer: Any) -> None:
        field = serializer.fields["series"]
        try:
            series = field.run_validation(serializer.initial_data["series"])
        except (ValidationError, KeyError, TypeError):
            # Validation names the problem.
            return
        lock_for_change(type(series), [series.pk])
        require_change(self.request.user, series)

    def _answer(self, record: Any) -> Any:
        return self.get_serializer(self.get_queryset().get(pk=record.pk)).data
