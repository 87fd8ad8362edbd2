"""Collects the writes of one piece of work, and stores one change for each record they altered."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import transaction
from django.dispatch import Signal
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from fatigue_db.common.bulk_insert import insert_bare
from fatigue_db.common.errors import is_rest
from fatigue_db.common.id_lists import IdList
from fatigue_db.history.documents import Document, ModelClass, difference, read_documents
from fatigue_db.history.models import Action, Change, Route

# Bounds the memory: a large import is never held whole as documents.
RECORD_BATCH_SIZE = 500
States = dict[ModelClass, dict[int, Document | None]]

# Sent at the end of a recording, inside its transaction: `sender` is the model, `ids` its records.
# `new` has those among them that did not exist before.
records_changed = Signal()

_earlier_states: ContextVar[States | None] = ContextVar("earlier_states", default=None)
_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)
_named_author: ContextVar[dict[str, Any] | None] = ContextVar("named_author", default=None)


def remember_request(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. The user is read only at the end, as REST authenticates inside the view."""

    def respond(request: HttpRequest) -> HttpResponse:
        token = _request.set(request)
        try:
            return get_response(request)
        finally:
            _request.reset(token)

    return respond


@contextmanager
def acting_as(user_id: int | None, route: str) -> Iterator[None]:
    """Names the author of the recordings that end inside it, as a job has no request."""
    token = _named_author.set({"user_id": user_id, "route": route})
    try:
        yield
    finally:
        _named_author.reset(token)


@contextmanager
def recording(creation: Action = Action.CREATED) -> Iterator[None]:
    """One transaction. Inside another recording, it becomes part of that."""
    if _earlier_states.get() is not None:
        yield
        return
    states: States = defaultdict(dict)
    token = _earlier_states.set(states)
    try:
        with transaction.atomic():
            yield
            if not transaction.get_rollback():
                _store_changes(states, creation)
    finally:
        _earlier_states.reset(token)


def lock_for_change(model: ModelClass, ids: Iterable[int]) -> None:
    """Lock records that are about to change, until the recording ends, and note their state."""
    known = _states_of(model)
    if unheld := sorted(set(ids) - known.keys()):
        rows = model._base_manager.filter(IdList(unheld).holds("pk", by_index=True)).order_by("pk")
        list(rows.select_for_update().values_list("pk"))
        known |= dict.fromkeys(unheld) | read_documents(model, unheld)


def note_created(model: ModelClass, ids: Iterable[int]) -> None:
    known = _states_of(model)
    for pk in ids:
        known.setdefault(pk, None)


def _states_of(model: ModelClass) -> dict[int, Document | None]:
    states = _earlier_states.get()
    assert states is not None, "Records are held inside recording()."
    return states[model]


def _store_changes(states: States, creation: Action) -> None:
    circumstances = {**_author(), "at": timezone.now()}
    for model, earlier in states.items():
        changed = []
        for batch in _batches(list(earlier)):
            now = read_documents(model, batch)
            differing = [pk for pk in batch if earlier[pk] != now.get(pk)]
            rows = [_what(model, earlier[pk], now.get(pk), creation) for pk in differing]
            if rows:
                insert_bare(Change, (row | circumstances for row in rows))
            changed += differing
        if changed:
            records_changed.send(model, ids=changed, new={pk for pk in changed if not earlier[pk]})


def _what(
    model: ModelClass, before: Document | None, after: Document | None, creation: Action
) -> dict[str, Any]:
    whole = after or before or {}
    action = creation if before is None else Action.DELETED if after is None else Action.CHANGED
    if before and after:
        before, after = difference(model, before, after)
    plain = {
        f.name: whole[f.name] for f in model._meta.fields if f.name in whole and not f.is_relation
    }
    return {
        "kind": model._meta.db_table,
        "record": whole["id"],
        "name": str(model(**plain)),
        "action": action,
        "before": before,
        "after": after,
    }


def _author() -> dict[str, Any]:
    if named := _named_author.get():
        return named
    request = _request.get()
    if request is None:
        return {"route": Route.COMMAND}
    return {"route": Route.REST if is_rest(request) else Route.PAGE, "user_id": request.user.pk}


def _batches(ids: list[int]) -> Iterator[list[int]]:
    return (
        ids[start : start + RECORD_BATCH_SIZE] for start in range(0, len(ids), RECORD_BATCH_SIZE)
    )
