"""Base viewset that creates, updates and deletes records, with permissions and history."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.urls import resolve
from rest_framework import mixins, status
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from fatigue_db.accounts.access import require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.models import Receipt
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.records.access import require_change
from fatigue_db.records.models.base import Record

KEY_HEADER = "Idempotency-Key"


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
        serializer = self.get_serializer(data=request.data)

        def save() -> Any:
            model = self.get_queryset().model
            owner = {"entered_by": request.user} if issubclass(model, Record) else {}
            if model.history_owner:
                self._lock_parent_series(serializer)
            serializer.is_valid(raise_exception=True)
            return serializer.save(**owner)

        data = self._save_once(save)
        key = data["id" if self.lookup_field == "pk" else self.lookup_field]
        url = reverse(f"api:{self.basename}-detail", [key], request=request)
        return Response(data, status.HTTP_201_CREATED, headers={"Location": url})

    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        body, partial = request.data, kwargs.get("partial", False)

        def save() -> Any:
            serializer = self.get_serializer(self.get_locked_object(), data=body, partial=partial)
            serializer.is_valid(raise_exception=True)
            return serializer.save()

        return Response(self._save_once(save))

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

    def _save_once(self, save: Callable[[], Any]) -> Any:
        """Call `save`, unless this request was saved before under its key. Serialize the record."""
        user, submission = self.request.user, self._submission()
        # The record is read after its history is stored, but before its lock is released.
        with transaction.atomic():
            if submission and (address := Receipt.earlier_address(user, submission)):
                key = resolve(address).kwargs[self.lookup_field]
            else:
                with recording():
                    key = getattr(save(), self.lookup_field)
                if submission:
                    Receipt.store(user, submission, reverse(f"api:{self.basename}-detail", [key]))
            if (record := self.get_queryset().filter(**{self.lookup_field: key}).first()) is None:
                raise ConflictError(
                    f"This request was saved before, as ID {key}, which has been deleted since. To "
                    f"add it again, send it with a new {KEY_HEADER}.",
                    code="deleted_meanwhile",
                )
            return self.get_serializer(record).data

    def _submission(self) -> list[Any] | None:
        """Return what identifies a request with a key, or None for one without.

        Without a key, a retry cannot be told from a second specimen with the same values.
        """
        request = self.request
        if not (key := request.headers.get(KEY_HEADER)) or not isinstance(request.data, dict):
            return None
        # The body counts, so that a key that is used twice by mistake drops no record.
        values = {name: value for name, value in request.data.items() if name != "confirm"}
        return [request.method, request.path, key, values]
