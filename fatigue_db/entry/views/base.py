"""The request handling that all entry forms share.

A form is shown, validated, and saved once its warnings are confirmed. A repeated submission is
saved only once. If someone else changed the record meanwhile, the edits are merged and shown for
review instead of being saved.
"""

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
from fatigue_db.entry.idempotency import earlier_redirect_url, mark_draft_saved, store_receipt
from fatigue_db.history.models import Change
from fatigue_db.history.recording import recording


@dataclass(frozen=True)
class FormHandler:
    """Handles the GET and POST requests of one entry form.

    `load` returns the record, or a new one. `done` takes the saved form and returns a success
    message and the URL to redirect to. `context` returns further template context for a form, and
    `preset` overrides its initial values.
    """

    form_class: type[RecordForm]
    template: str
    load: Callable[[], Any]
    done: Callable[[Any], tuple[str, str]]
    context: Callable[[Any], Values] = lambda form: {}
    preset: Values = field(default_factory=dict)

    def respond(self, request: HttpRequest) -> HttpResponse:
        """Show the form, or on a POST save it and redirect if nothing stands in the way."""
        if request.method != "POST":
            record = self.load()
            stored = self.form_class.stored(record)
            return self.show(request, self.form_class(record, initial=stored | self.preset), stored)
        with recording():
            if url := earlier_redirect_url(request):
                return mark_draft_saved(request, redirect(url))
            # Lock the record's owner, then load it again to see its latest state.
            before_lock = self.load()
            before_lock.lock_owners([before_lock.owner_id()])
            record = self.load()
            stored = self.form_class.stored(record)
            form = self.form_class(record, self.form_class.sent(request.POST), files=request.FILES)
            opened = _opened_values(request) if record.pk else stored
            if opened == stored and form.is_ready() and (url := self._save(request, form)):
                return mark_draft_saved(request, redirect(store_receipt(request, url)))
        if opened == stored:
            return self.show(request, form, stored)
        values, edits = form.merged(opened, stored)
        changes = Change.objects.filter(kind=record.owner_model()._meta.db_table)
        conflict = {"edits": edits, "change": changes.filter(record=record.owner_id()).first()}
        return self.show(request, self.form_class(record, values), stored, conflict=conflict)

    def show(
        self, request: HttpRequest, form: RecordForm, stored: Values, **extra: Any
    ) -> HttpResponse:
        """Render the form. The page sends `stored` back, so that concurrent edits are detected."""
        form.is_valid()
        context = {"form": form, "record": form.record, "opened": json.dumps(stored), **extra}
        return render(request, self.template, context | self.context(form))

    def _save(self, request: HttpRequest, form: RecordForm) -> str:
        """Save the form and return the URL to redirect to, or "" after a conflict."""
        try:
            with transaction.atomic():
                form.save()
        except ConflictError as conflict:
            form.add_error(None, str(conflict))
            return ""
        confirmation, url = self.done(form)
        messages.success(request, confirmation)
        return url


def _opened_values(request: HttpRequest) -> Values:
    """Return the record's values as they were when the form was first shown."""
    try:
        opened = json.loads(request.POST.get("opened", ""))
    except (ValueError, RecursionError):
        opened = None
    if not isinstance(opened, dict):
        raise BadRequest("The form is incomplete. Reload the page.")
    return opened
