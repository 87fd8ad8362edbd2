"""Views for the history, one change, and restoring a deleted record."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import role_required
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import build_table
from fatigue_db.entry.changes import tables
from fatigue_db.entry.changes.diff import lines_of
from fatigue_db.entry.changes.filters import KINDS, ChangeFilter, visible_changes
from fatigue_db.entry.changes.restore import RESTORABLE, restore, why_not_restorable
from fatigue_db.records.search import page_search

LINES_PER_PAGE = 500


def history(request: HttpRequest) -> HttpResponse:
    search = page_search(request, ChangeFilter)
    changes = search.filter_queryset(visible_changes(request.user))
    table = build_table(request, changes, tables.change_columns(), empty="No change is on record.")
    context = {"table": table, "conditions": search.in_words()}
    return render(request, "entry/changes/history.html", context)


def change_page(request: HttpRequest, pk: int) -> HttpResponse:
    change = record_or_404(visible_changes(request.user), pk)
    model = RESTORABLE.get(change.kind)
    lines = lines_of(change)
    context = {
        "change": change,
        "kind": KINDS[change.kind],
        "record": model and model.objects.filter(pk=change.record).first(),
        "restorable": not why_not_restorable(change),
        "table": build_table(request, lines, tables.line_columns(), per_page=LINES_PER_PAGE),
    }
    return render(request, "entry/changes/change.html", context)


@require_POST
@role_required(Role.CURATOR)
def restore_record(request: HttpRequest, pk: int) -> HttpResponse:
    change = record_or_404(visible_changes(request.user), pk)
    try:
        record = restore(change)
    except ConflictError as conflict:
        messages.warning(request, str(conflict))
        return redirect(change)
    messages.success(request, f"“{record}” is back, as it was when it was deleted.")
    return redirect(record)
