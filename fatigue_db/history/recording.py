"""Record the writes of a transaction, and store one Change for each record that they altered."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import transaction
from django.dispatch import Signal
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from fatigue_db.common.bulk_insert import insert_dicts
from fatigue_db.common.errors import is_rest
from fatigue_db.common.id_lists import IdList
from fatigue_db.history.documents import Document, ModelClass, difference, read_documents
from fatigue_db.history.models import Action, Change, Route

# Limits memory use: a large import is never loaded as documents all at once.
RECORD_BATCH_SIZE = 500
# Each record's document before the recording, by model and ID; None if it did not exist.
States = dict[ModelClass, dict[int, Document | None]]

# Sent at the end of a recording, inside its transaction: `sender` is the model, `ids` are the
# changed records, and `new` are those among them that did not exist before.
records_changed = Signal()

_earlier_states: ContextVar[States | None] = ContextVar("earlier_states", default=None)
_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)
_named_author: ContextVar[dict[str, Any] | None] = ContextVar("named_author", default=None)


def remember_request(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware that makes the request available to recordings, as their author.

    The user is read only when a recording ends, because REST authenticates inside the view.
    """

    def respond(request: HttpRequest) -> HttpResponse:
        token = _request.set(request)
        try:
            return get_response(request)
        finally:
            _request.reset(token)

    return respond


@contextmanager
def acting_as(user_id: int | None, route: str) -> Iterator[None]:
    """Set the author of the recordings that end inside this block, for jobs without a request."""
    token = _named_author.set({"user_id": user_id, "route": route})
    try:
        yield
    finally:
        _named_author.reset(token)


@contextmanager
def recording(creation: Action = Action.CREATED) -> Iterator[None]:
    """Run a block in one transaction, and store its changes in the history at the end.

    A nested recording becomes part of the outer one. `creation` is the action that is stored for
    new records.
    """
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


@contextmanager
def unrecorded() -> Iterator[None]:
    """Run a block in one transaction, and keep its changes out of the history.

    This is for rows that an installation takes from its fixtures.
    """
    token = _earlier_states.set(defaultdict(dict))
    try:
        with transaction.atomic():
            yield
    finally:
        _earlier_states.reset(token)


def lock_for_change(model: ModelClass, ids: Iterable[int]) -> None:
    """Lock records until the recording ends, and remember their state before the change."""
    states = _earlier_states_of(model)
    if unlocked_ids := sorted(set(ids) - states.keys()):
        rows = model._base_manager.filter(IdList(unlocked_ids).holds("pk", by_index=True)).order_by(
            "pk"
        )
        list(rows.select_for_update().values_list("pk"))
        states |= dict.fromkeys(unlocked_ids) | read_documents(model, unlocked_ids)


def register_created(model: ModelClass, ids: Iterable[int]) -> None:
    """Register records as new in this recording, unless their earlier state is already known."""
    states = _earlier_states_of(model)
    for pk in ids:
        states.setdefault(pk, None)


def _earlier_states_of(model: ModelClass) -> dict[int, Document | None]:
    states = _earlier_states.get()
    assert states is not None, "Records are held inside recording()."
    return states[model]


def _store_changes(states: States, creation: Action) -> None:
    """Store a Change for each record that differs from its earlier state, and send the signal."""
    author_and_time = {**_author(), "at": timezone.now()}
    for model, earlier in states.items():
        changed = []
        for batch in _batches(list(earlier)):
            current = read_documents(model, batch)
            differing = [pk for pk in batch if earlier[pk] != current.get(pk)]
            rows = [
                _change_values(model, earlier[pk], current.get(pk), creation) for pk in differing
            ]
            if rows:
                insert_dicts(Change, (row | author_and_time for row in rows))
            changed += differing
        if changed:
            records_changed.send(model, ids=changed, new={pk for pk in changed if not earlier[pk]})


def _change_values(
    model: ModelClass, before: Document | None, after: Document | None, creation: Action
) -> dict[str, Any]:
    """Return the field values of one Change, except for its author and time."""
    document = after or before or {}
    action = creation if before is None else Action.DELETED if after is None else Action.CHANGED
    if before and after:
        before, after = difference(model, before, after)
    field_values = {
        f.name: document[f.name]
        for f in model._meta.fields
        if f.name in document and not f.is_relation
    }
    return {
        "kind": model._meta.db_table,
        "record": document["id"],
        "name": str(model(**field_values)),
        "action": action,
        "before": before,
        "after": after,
    }


def _author() -> dict[str, Any]:
    """Return the route and user of the current change, as field values of a Change."""
    if author := _named_author.get():
        return author
    request = _request.get()
    if request is None:
        return {"route": Route.COMMAND}
    return {"route": Route.REST if is_rest(request) else Route.PAGE, "user_id": request.user.pk}


def _batches(ids: list[int]) -> Iterator[list[int]]:
    return (
        ids[start : start + RECORD_BATCH_SIZE] for start in range(0, len(ids), RECORD_BATCH_SIZE)
    )
