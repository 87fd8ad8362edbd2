"""Restores a deleted series, source or property from the history, whole and with its old IDs."""

from typing import Any

from django.core.exceptions import ObjectDoesNotExist

from fatigue_db.catalogue.models import Property
from fatigue_db.common.errors import ConflictError
from fatigue_db.history.documents import Document, ModelClass, children, tracked_fields
from fatigue_db.history.models import Action, Change
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.records.models import Series, Source
from fatigue_db.records.own_properties import deletions

RESTORABLE: dict[str, ModelClass] = {
    model._meta.db_table: model for model in (Series, Source, Property)
}


def why_not_restorable(change: Change) -> str:
    """Return the reason why this change cannot be undone by `restore`, or "" if it can."""
    if change.action != Action.DELETED or change.kind not in RESTORABLE:
        return f"Change {change.pk} is not the deletion of a series, a source or a property."
    if RESTORABLE[change.kind].objects.filter(pk=change.record).exists():
        return f"“{change.name}” has been brought back already."
    if (latest := last_deletion(change.kind, change.record)) != change:
        return f"“{change.name}” was deleted again later: bring it back from {latest}."
    key = (change.before or {}).get("key")
    if RESTORABLE[change.kind] is Property and Property.objects.filter(key=key).exists():
        return f"The property {key} has been added again since."
    return ""


def last_deletion(kind: str, pk: int) -> Change | None:
    return Change.objects.filter(kind=kind, record=pk, action=Action.DELETED).first()


@recording(Action.RESTORED)
def restore(change: Change) -> Series | Source | Property:
    """Recreate the record that this change deleted, or raise ConflictError.

    The sources and properties of a series that were deleted after it are restored with it.
    """
    # If two curators restore at once, the second waits here and then gets the conflict.
    Change.objects.select_for_update().get(pk=change.pk)
    if reason := why_not_restorable(change):
        raise ConflictError(reason)
    model, document = RESTORABLE[change.kind], change.before or {}
    lock_for_change(model, [change.record])
    rows = {child: document.get(key, []) for key, child in children(model).items()}
    for pk in sorted(
        {row["source"] for child_rows in rows.values() for row in child_rows if "source" in row}
    ):
        lock_for_change(Source, [pk])
        if not Source.objects.filter(pk=pk).exists():
            _restore_source(pk)
    record: Series | Source | Property = _build_instance(model, document)
    # A loader may have added a record with the same origin since the deletion.
    if (
        not isinstance(record, Property)
        and record.origin
        and model.objects.filter(origin=record.origin).exists()
    ):
        record.origin = None
    record.save(force_insert=True)
    for child, child_rows in rows.items():
        child.objects.bulk_create(
            [_build_instance(child, row, **{child.history_owner: record}) for row in child_rows],
            batch_size=500,
        )
    return record


def _restore_source(pk: int) -> None:
    deletion = last_deletion(Source._meta.db_table, pk)
    if deletion is None:
        raise ConflictError(f"It cites source {pk}, which is gone and not in the history.")
    restore(deletion)


def _build_instance(model: ModelClass, document: Document, **owner: Any) -> Any:
    """Build an unsaved model instance from its document in the history."""
    values = {}
    for name, field in tracked_fields(model).items():
        if name not in document:
            continue
        if name in model.history_keys:
            values[name] = _catalogue_record(
                field.related_model, model.history_keys[name], document[name]
            )
        else:
            values[field.attname] = field.to_python(document[name])
    return model(**values, **owner)


def _catalogue_record(model: ModelClass, key: str, value: str) -> Any:
    try:
        return model.objects.get(**{key: value})
    except ObjectDoesNotExist:
        if model is Property and (deletion := deletions().filter(before__key=value).first()):
            return restore(deletion)
        raise ConflictError(
            f"It cannot be brought back whole: the catalogue has no {model._meta.verbose_name} "
            f"“{value}” any more. The history still shows all its values."
        ) from None
