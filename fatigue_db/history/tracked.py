"""Base model and queryset that record every ORM write in the history.

This includes bulk writes, and writes outside a request.
"""

from collections.abc import Iterable
from typing import Any, ClassVar, TypeVar

from django.db import models

from fatigue_db.history.recording import lock_for_change, recording, register_created

Row = TypeVar("Row", bound="Tracked", covariant=True)


class TrackedRows(models.QuerySet[Row]):
    """A queryset whose bulk updates, deletions and insertions are recorded in the history."""

    def update(self, **values: Any) -> int:
        with recording():
            ids = self._owner_ids()
            self.model.lock_owners(ids)
            owner = self.model.history_owner
            if owner and (moved_to := values.get(owner, values.get(f"{owner}_id"))):
                self.model.lock_owners(_ids_after_moving(self, moved_to))
            return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        with recording():
            self.model.lock_owners(self._owner_ids())
            return super().delete()

    # As in Django itself: `Series.objects.delete()` must not exist.
    delete.queryset_only = True  # type: ignore[attr-defined]

    def bulk_create(self, objs: Iterable[Any], *args: Any, **kwargs: Any) -> list[Any]:
        rows = list(objs)
        with recording():
            self.model.lock_owners(row.owner_id() for row in rows)
            created = super().bulk_create(rows, *args, **kwargs)
            register_created(self.model.owner_model(), filter(None, (r.owner_id() for r in rows)))
            return created

    def _owner_ids(self) -> list[int]:
        return list(self.values_list(self.model.history_owner or "pk", flat=True))


def _ids_after_moving(rows: models.QuerySet, owner: Any) -> Iterable[int]:
    """Return the IDs of the records that an update moves these rows to."""
    if hasattr(owner, "resolve_expression"):
        return list(rows.annotate(new_owner=owner).values_list("new_owner", flat=True))
    return [getattr(owner, "pk", owner)]


class Tracked(models.Model):
    """A model whose changes are recorded in the history.

    Changes are recorded for a row's owner: the record that it is part of, or else the row itself.
    """

    # The foreign key to the record that a row is part of; None for a record in its own right.
    history_owner: ClassVar[str | None] = None
    # Foreign keys to the catalogue are stored by these fields, as IDs differ between installations.
    history_keys: ClassVar[dict[str, str]] = {}
    # Fields that are not tracked.
    history_ignores: ClassVar[tuple[str, ...]] = ("search_text",)
    # If set, only these fields and the ID are tracked.
    history_only: ClassVar[tuple[str, ...] | None] = None

    objects = TrackedRows.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with recording():
            self._lock_own_records()
            super().save(*args, **kwargs)
            register_created(self.owner_model(), [self.owner_id()])

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        with recording():
            self._lock_own_records()
            return super().delete(*args, **kwargs)

    @classmethod
    def owner_model(cls) -> Any:
        return cls._meta.get_field(cls.history_owner).related_model if cls.history_owner else cls

    @classmethod
    def lock_owners(cls, ids: Iterable[int | None]) -> None:
        """Lock the owner records with these IDs for a change, skipping any None."""
        lock_for_change(cls.owner_model(), filter(None, ids))

    def owner_id(self) -> Any:
        return getattr(self, f"{self.history_owner}_id") if self.history_owner else self.pk

    def _lock_own_records(self) -> None:
        owner_ids = [self.owner_id()]
        if self.history_owner and self.pk:
            # The row may be moving from one record to another.
            stored = type(self)._base_manager.filter(pk=self.pk)
            owner_ids += stored.values_list(self.history_owner, flat=True)
        self.lock_owners(owner_ids)
