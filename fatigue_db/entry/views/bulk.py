"""Curators' views for assigning one detail to many series, and for deleting a series or source."""

import hashlib
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from evaluation.wording import counted
from fatigue_db.accounts.access import role_required
from fatigue_db.accounts.roles import Role
from fatigue_db.catalogue.forms import detail_choices
from fatigue_db.catalogue.models import Detail
from fatigue_db.common.field_filters import UNKNOWN
from fatigue_db.common.lookup import no_such_record
from fatigue_db.common.tables import build_table
from fatigue_db.entry.changes.restore import last_deletion
from fatigue_db.entry.idempotency import earlier_redirect_url, store_receipt
from fatigue_db.history.models import Change
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.records import columns
from fatigue_db.records.models import Series, Source
from fatigue_db.records.queries import series_for_list
from fatigue_db.records.search.scope import requested_scope
from fatigue_db.records.services import assign_detail, source_in_use_message

MAX_LISTED = 200


class AssignmentForm(forms.Form):
    detail = forms.ChoiceField(
        label="Detail",
        choices=lambda: [("", "Choose a detail"), *detail_choices(), (UNKNOWN, "No detail")],
        help_text="Their property values stay, also those that this detail does not use.",
    )


@role_required(Role.CURATOR)
def assign(request: HttpRequest) -> HttpResponse:
    """Assign one detail to the series that the URL selects, after a confirmation.

    The URL takes the same parameters as that of a new evaluation. If the series or their details
    change before the confirmation, the page is shown again.
    """
    query = request.GET.copy()
    # A detail belongs to the whole series, whichever of its tests a search found.
    query.pop("tests", None)
    if not query:
        messages.info(request, "Tick the series first.")
        return redirect("overview")
    scope = requested_scope(query)
    form = AssignmentForm(request.POST if request.method == "POST" else None)
    with recording():
        if form.is_bound:
            if url := earlier_redirect_url(request):
                return redirect(url)
            lock_for_change(Series, scope.matching_series().values_list("pk", flat=True))
        details = dict(scope.matching_series().values_list("pk", "detail"))
        seen = hashlib.sha256(repr(sorted(details.items())).encode()).hexdigest()
        if form.is_valid() and request.POST.get("seen") == seen:
            return _save_assignment(request, list(details), form.cleaned_data["detail"])
    try:
        scope.check()
    except ValidationError as error:
        raise BadRequest(" ".join(error.messages)) from None
    table_columns = columns.overview_columns()
    del table_columns["pick"]
    rows = list(series_for_list(scope.matching_series())[:MAX_LISTED])
    context = {
        "form": form,
        "seen": seen,
        "changed_meanwhile": form.is_bound and request.POST.get("seen") != seen,
        "size": len(details),
        "assigned": sum(detail is not None for detail in details.values()),
        "unlisted": len(details) - len(rows),
        "table": build_table(request, rows, table_columns, per_page=None),
    }
    return render(request, "entry/assign.html", context)


def _save_assignment(request: HttpRequest, ids: list[int], code: str) -> HttpResponse:
    detail = Detail.objects.filter(code=code).first()
    size = counted(assign_detail(ids, detail), "series", "series")
    message = f"Detail {code} is assigned to {size}." if detail else f"No detail is left on {size}."
    messages.success(request, message)
    return redirect(store_receipt(request, f"{reverse('overview')}?{urlencode({'detail': code})}"))


@role_required(Role.CURATOR)
def delete_record(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    """Delete a series or source after a confirmation, and redirect to the deletion's page.

    If the record changes before the confirmation, the page is shown again.
    """
    kind = model._meta.db_table
    with recording():
        if request.method == "POST":
            lock_for_change(model, model.objects.filter(pk=pk).values_list("pk", flat=True))
        if record := model.objects.filter(pk=pk).first():
            latest = Change.objects.filter(kind=kind, record=pk).values_list("pk", flat=True)
            seen = str(latest.first() or 0)
            obstacle = source_in_use_message(record) if isinstance(record, Source) else ""
            if obstacle or request.POST.get("seen") != seen:
                return _confirmation_page(request, record, seen, obstacle)
            record.delete()
            messages.success(request, f"“{record}” is deleted. It can be brought back from here.")
    # The second request of a double click ends here too.
    if deletion := last_deletion(kind, pk):
        return redirect(deletion)
    raise no_such_record(model, pk)


def _confirmation_page(
    request: HttpRequest, record: Series | Source, seen: str, obstacle: str
) -> HttpResponse:
    context = {
        "record": record,
        "kind": record._meta.verbose_name,
        "seen": seen,
        "obstacle": obstacle,
        "changed_meanwhile": request.method == "POST" and not obstacle,
        "tests": counted(record.tests.count(), "test") if isinstance(record, Series) else "",
    }
    return render(request, "entry/delete.html", context)
