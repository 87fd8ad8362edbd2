"""The course that every form takes: shown, checked, confirmed, and saved once and over no one."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fatigue_db.common.errors import ConflictError
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.forms.base import RecordForm
from fatigue_db.entry.idempotency import earlier_answer, keep_receipt, with_draft_saved
from fatigue_db.history.models import Change
from fatigue_db.history.recording import recording


@dataclass(frozen=True)
class Editing:
    """`load` gives the record, or a new one. `done` gives a confirmation and where to go on."""

    form_class: type[RecordForm]
    template: str
    load: Callable[[], Any]
    done: Callable[[Any], tuple[str, str]]
    context: Callable[[Any], Values] = lambda form: {}
    preset: Values = field(default_factory=dict)

    def respond(self, request: HttpRequest) -> HttpResponse:
        if request.method != "POST":
            record = self.load()
            stored = self.form_class.stored(record)
            return self.show(request, self.form_class(record, initial=stored | self.preset), stored)
        with recording():
            if address := earlier_answer(request):
                return with_draft_saved(request, redirect(address))
            first_look = self.load()
            first_look.hold_owners([first_look.owner_id()])
            record = self.load()
            stored = self.form_class.stored(record)
            form = self.form_class(record, self.form_class.sent(request.POST), files=request.FILES)
            opened = _opened(request) if record.pk else stored
            if opened == stored and form.is_ready() and (address := self._save(request, form)):
                return with_draft_saved(request, redirect(keep_receipt(request, address)))
        if opened == stored:
            return self.show(request, form, stored)
        values, edits = form.merged(opened, stored)
        changes = Change.objects.filter(kind=record.owner_model()._meta.db_table)
        conflict = {"edits": edits, "change": changes.filter(record=record.owner_id()).first()}
        return self.show(request, self.form_class(record, values), stored, conflict=conflict)

    def show(
        self, request: HttpRequest, form: RecordForm, stored: Values, **more: Any
    ) -> HttpResponse:
        form.is_valid()
        context = {"form": form, "record": form.record, "opened": json.dumps(stored), **more}
        return render(request, self.template, context | self.context(form))

    def _save(self, request: HttpRequest, form: RecordForm) -> str:
        try:
            with transaction.atomic():
                form.save()
        except ConflictError as conflict:
            form.add_error(None, str(conflict))
            return ""
        confirmation, address = self.done(form)
        messages.success(request, confirmation)
        return address


def _opened(request: HttpRequest) -> Values:
    """The record as it was when the form was first shown."""
    try:
        opened = json.loads(request.POST.get("opened", ""))
    except (ValueError, RecursionError):
        opened = None
    if not isinstance(opened, dict):
        raise BadRequest("The form is incomplete. Reload the page.")
    return opened
