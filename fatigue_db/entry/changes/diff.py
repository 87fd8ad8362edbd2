"""Describes a change from the history as readable lines: what, before and after."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.apps import apps
from django.db import models
from django.utils.text import capfirst

from evaluation.wording import counted, listed
from fatigue_db.accounts.models import User
from fatigue_db.catalogue.models import DetailProperty, Property
from fatigue_db.common.text import value_text
from fatigue_db.history.documents import Document, ModelClass, children, tracked_fields
from fatigue_db.history.models import Action, Change
from fatigue_db.records.models import FatigueTest, PaperCheck, Picture, SeriesSource
from fatigue_db.records.models.parts import PropertyRow

HIDDEN_FIELDS = ("id", "position", "origin", "entered_at", "entered_by")
# Rows that only link a record to another are named after that.
LINKS: dict[ModelClass, str] = {SeriesSource: "Source", DetailProperty: "Detail"}


@dataclass(frozen=True)
class Line:
    what: str
    before: str
    after: str


@cache
def model_of(kind: str) -> ModelClass:
    """Return the model for a change's `kind`, which is the name of its table."""
    return next(model for model in apps.get_models() if model._meta.db_table == kind)


def lines_of(change: Change) -> list[Line]:
    """Return a line for each changed field of the record, and for its changed child rows."""
    model, before, after = model_of(change.kind), change.before or {}, change.after or {}
    lines = list(_field_lines(model, before, after))
    for key, child in children(model).items():
        for old, new in _pair_rows(before.get(key, []), after.get(key, [])):
            lines += _row_lines(child, old, new)
    return lines


def summary_of(change: Change) -> str:
    """Return a short phrase on what a change touched. It makes no query."""
    model, before, after = model_of(change.kind), change.before or {}, change.after or {}
    words = []
    if change.action == Action.CHANGED:
        words = [line.what for line in _field_lines(model, before, after)]
    for key, child in children(model).items():
        size = len(_pair_rows(before.get(key, []), after.get(key, [])))
        if size and child is FatigueTest:
            words.append(counted(size, "test"))
        elif size and change.action == Action.CHANGED:
            words.append(_row_kind(child))
    return listed(words, most=4)


def _pair_rows(before: list[Document], after: list[Document]) -> list[tuple[Document, Document]]:
    """Pair the old and new child rows by ID. A missing side is an empty dict."""
    old, new = ({row.get("id", 0): row for row in rows} for rows in (before, after))
    return [(old.get(pk, {}), new.get(pk, {})) for pk in sorted(old | new)]


def _row_kind(model: ModelClass) -> str:
    return LINKS.get(model) or str(capfirst(model._meta.verbose_name))


def _row_lines(model: ModelClass, old: Document, new: Document) -> Iterator[Line]:
    row, kind = new or old, _row_kind(model)
    if issubclass(model, PropertyRow):
        definition = Property.objects.filter(key=row["definition"]).first()
        what = definition.term.label if definition else row["definition"]
        yield Line(what, *(value_text(side.get("value")) for side in (old, new)))
    elif model is Picture:
        yield Line(kind, *(_picture_size(side) for side in (old, new)))
    elif model is SeriesSource:
        yield Line(kind, *(f"source {side['source']}" if side else "" for side in (old, new)))
    elif model is DetailProperty:
        yield Line(kind, *(side.get("detail", "") for side in (old, new)))
    elif model is PaperCheck:
        yield Line(kind, *(_check_text(side) for side in (old, new)))
    else:
        label = f" ({row['specimen']})" if "specimen" in row else ""
        what = f"{kind} {row.get('position', row['id'])}{label}"
        if old and new:
            for line in _field_lines(model, old, new):
                yield Line(f"{what}: {line.what}", line.before, line.after)
        else:
            yield Line(what, *(_row_text(model, side) for side in (old, new)))


def _check_text(row: Document) -> str:
    if not row:
        return ""
    user = User.objects.get(pk=row["checked_by"])
    return f"by {user.username}, {datetime.fromisoformat(row['checked_at']):%Y-%m-%d %H:%M} UTC"


def _picture_size(row: Document) -> str:
    return f"{len(base64.b64decode(row['content'])):,} bytes" if row else ""


def _row_text(model: ModelClass, row: Document) -> str:
    return "; ".join(f"{line.what} {line.after}" for line in _field_lines(model, {}, row))


def _field_lines(model: ModelClass, old: Document, new: Document) -> Iterator[Line]:
    for name, field in tracked_fields(model).items():
        texts = [_text(field, side.get(name)) for side in (old, new)]
        if _is_shown(model, name) and old.get(name) != new.get(name) and any(texts):
            yield Line(str(capfirst(field.verbose_name)), *texts)


def _is_shown(model: ModelClass, name: str) -> bool:
    # A pair of duplicates keeps its title only to name its changes.
    return name not in HIDDEN_FIELDS and (model._meta.db_table, name) != ("duplicates", "title")


def _text(field: models.Field, value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {text}" for name, text in sorted(value.items()))
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return "" if value is None else value_text(dict(field.flatchoices).get(value, value))
