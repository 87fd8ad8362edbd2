"""Read and compare documents: a record and all its child rows as plain JSON values.

A document leaves out null and empty values.
"""

import base64
import math
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import Any

from django.db import models

from fatigue_db.common.id_lists import IdList

Document = dict[str, Any]
ModelClass = Any
JSON_SAFE_TYPES = {str, int, bool}


def tracked_fields(model: ModelClass) -> dict[str, models.Field]:
    """Return the fields that the history tracks, by name."""
    return {
        field.name: field
        for field in model._meta.concrete_fields
        if field.name != model.history_owner
        and field.name not in model.history_ignores
        and (model.history_only is None or field.name in ("id", *model.history_only))
    }


def children(model: ModelClass) -> dict[str, ModelClass]:
    """Return the models whose rows belong to a record, by their key in its document."""
    return {
        relation.get_accessor_name(): relation.related_model
        for relation in model._meta.related_objects
        if getattr(relation.related_model, "history_owner", None) == relation.field.name
    }


def read_documents(model: ModelClass, ids: Collection[int]) -> dict[int, Document]:
    """Return the documents of those records that exist, by ID."""
    documents = dict(_read_rows(model, "pk", ids))
    for key, child in children(model).items() if documents else ():
        for owner_id, row in _read_rows(child, child.history_owner, documents):
            documents[owner_id].setdefault(key, []).append(row)
    return documents


def to_document(values: Iterable[tuple[str, Any]]) -> Document:
    """Return the document of one row from its fields' names and values."""
    document = {name: value for name, value in values if value is not None and value != ""}
    for name, value in document.items():
        if type(value) not in JSON_SAFE_TYPES:
            document[name] = _to_json(value)
    return document


def difference(model: ModelClass, before: Document, after: Document) -> tuple[Document, Document]:
    """Return `before` and `after` without the values that they share.

    A child row that differs is included whole.
    """
    old: Document = {}
    new: Document = {}
    child_models = children(model)
    for key in dict.fromkeys([*before, *after]):
        if key in child_models:
            old_rows, new_rows = (_by_id(side.get(key, [])) for side in (before, after))
            if old_rows != new_rows:
                old[key] = [row for pk, row in old_rows.items() if new_rows.get(pk) != row]
                new[key] = [row for pk, row in new_rows.items() if old_rows.get(pk) != row]
        elif before.get(key) != after.get(key):
            old[key], new[key] = before.get(key), after.get(key)
    return old, new


def _by_id(rows: list[Document]) -> dict[int | None, Document]:
    return {row.get("id"): row for row in rows}


def _read_rows(
    model: ModelClass, owner_field: str, ids: Collection[int]
) -> Iterator[tuple[int, Document]]:
    """Yield the owner's ID and the document of each row whose `owner_field` is in `ids`."""
    names = list(tracked_fields(model))
    paths = [f"{n}__{model.history_keys[n]}" if n in model.history_keys else n for n in names]
    rows = model._base_manager.filter(IdList(ids).holds(owner_field, by_index=True)).order_by("pk")
    for values in rows.values_list(*paths, owner_field):
        yield values[-1], to_document(zip(names, values, strict=False))


def _to_json(value: Any) -> Any:
    """Convert a value to a JSON form that its field's to_python() can read back."""
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value
