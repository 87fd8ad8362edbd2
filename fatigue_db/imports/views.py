"""The import pages: list and upload, collections, progress, preview, result, cancel and undo."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from fatigue_db.accounts.access import public_readable, require_role, signed_in_user
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import build_table
from fatigue_db.duplicates.models import Status as PairStatus
from fatigue_db.exchange.datasets import COLLECTIONS
from fatigue_db.exchange.decoding import MAX_FILE_BYTES, TOO_LARGE
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.forms import choices_from_post, reading_context
from fatigue_db.history.models import Route
from fatigue_db.imports import tables
from fatigue_db.imports.collections import DOWNLOAD_SHARE, state_of
from fatigue_db.imports.forms import LabelsForm
from fatigue_db.imports.models import Import, visible_imports
from fatigue_db.imports.options import Options
from fatigue_db.imports.plausibility import duplicate_pairs_of
from fatigue_db.imports.report import Report, in_words
from fatigue_db.imports.submission import NOT_YOURS, add_collection, may_continue, run_again, submit
from fatigue_db.imports.tables import import_columns
from fatigue_db.imports.tasks import ImportJob, progress_of
from fatigue_db.imports.undo import plan_undo, undo, why_not_undoable
from fatigue_db.jobs.claims import may_cancel
from fatigue_db.jobs.quota import TooManyJobsError
from fatigue_db.jobs.status import Status
from fatigue_db.jobs.views import cancel_or_warn

LONG_WAIT = timedelta(seconds=15)
MAX_LISTED = 50


@public_readable
@require_http_methods(["GET", "HEAD", "POST"])
def import_list(request: HttpRequest) -> HttpResponse:
    """List the imports. On POST, start a dry run of the uploaded file."""
    upload_error = ""
    if request.method == "POST":
        user = require_role(request, Role.CONTRIBUTOR)
        try:
            if not (files := request.FILES.getlist("file")):
                raise UnreadableFileError("Choose a file first.")
            return redirect(submit(user, Route.PAGE, files, Options(), dry_run=True))
        except (UnreadableFileError, TooManyJobsError) as error:
            upload_error = str(error)
    imports = visible_imports(request.user).defer("figure")
    context = {
        "table": build_table(
            request, imports, import_columns(), empty="No file has been imported."
        ),
        "refusal": upload_error,
        "largest": MAX_FILE_BYTES,
        "too_large": TOO_LARGE,
    }
    return render(request, "imports/list.html", context)


@require_POST
def collection(request: HttpRequest, key: str) -> HttpResponse:
    """Start downloading and importing a collection, and show the progress."""
    user = require_role(request, Role.CURATOR)
    if key not in COLLECTIONS:
        raise Http404(f"There is no collection {key}.")
    try:
        return redirect(add_collection(user, Route.PAGE, COLLECTIONS[key]))
    except (ConflictError, TooManyJobsError) as error:
        messages.warning(request, str(error))
        return redirect("imports")


@public_readable
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def import_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an import's progress, preview or result. On POST, handle the preview's form."""
    if request.method == "POST":
        return _submit_preview(request, pk)
    job = record_or_404(visible_imports(request.user), pk)
    if not job.finished:
        rights = {"may_cancel": may_cancel(request.user, job)}
        return render(request, "imports/running.html", _progress_context(job) | rights)
    if job.is_stored:
        return _result(request, job)
    if job.collection:
        return _failed_collection(request, job)
    return _preview(request, job, LabelsForm(initial=job.options))


@public_readable
@never_cache
@require_safe
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the progress fragment for htmx, or reload the page once the job has finished."""
    job = record_or_404(visible_imports(request.user), pk)
    if job.finished:
        return HttpResponseClientRefresh()
    return render(request, "imports/progress.html", _progress_context(job))


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in_user(request)
    job = record_or_404(visible_imports(user), pk)
    cancel_or_warn(request, ImportJob, user, job)
    return redirect(job)


@require_http_methods(["GET", "HEAD", "POST"])
def undo_import(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what undoing an import would delete. On POST, undo it."""
    user = require_role(request, Role.CURATOR)
    job = record_or_404(visible_imports(user), pk)
    if request.method == "POST" and not why_not_undoable(job):
        seen = request.POST.get("seen", "")
        try:
            undo(job, user, Route.PAGE, int(seen[:18]) if seen.isdecimal() else 0)
        except ConflictError as error:
            job.refresh_from_db(fields=["undone_at"])
            if not job.undone_at:
                messages.warning(request, f"{error} Look at them first.")
                return redirect("undo-import", pk)
        return redirect(job)
    if request.method == "POST" and job.undone_at:
        return redirect(job)
    plan = plan_undo(job)
    context = {
        "job": job,
        "obstacle": why_not_undoable(job),
        "plan": plan,
        "edited": [
            (record._meta.db_table, record)
            for records in (plan.edited_series, plan.edited_sources, plan.judged_pairs)
            for record in records[:MAX_LISTED]
        ],
        "kept": plan.kept_sources[:MAX_LISTED],
        "kept_count": plan.kept_sources.count(),
        "most": MAX_LISTED,
    }
    return render(request, "imports/undo.html", context)


def _submit_preview(request: HttpRequest, pk: int) -> HttpResponse:
    """Confirm the import, or repeat the dry run with the posted options.

    A confirmation with changed reading choices only repeats the dry run.
    """
    user = require_role(request, Role.CONTRIBUTOR)
    job = record_or_404(visible_imports(user), pk)
    if not may_continue(user, job):
        raise PermissionDenied(NOT_YOURS)
    if request.POST.get("revision") != str(job.revision):
        # The second half of a double click, or a page that was left open.
        if job.dry_run and request.POST.get("action") == "confirm":
            messages.warning(request, "Nothing was imported: the file was read anew. Look again.")
        return redirect(job)
    form = LabelsForm(request.POST)
    if not form.is_valid():
        return _preview(request, job, form)
    action, previewed_choices = request.POST.get("action"), Options.from_json(job.options).choices
    try:
        options = form.options(choices_from_post({} if action == "reset" else request.POST))
        confirms = action == "confirm" and options.choices == previewed_choices
        with suppress(ConflictError):
            run_again(user, Route.PAGE, job, options, dry_run=not confirms)
    except (UnreadableFileError, TooManyJobsError) as error:
        form.add_error(None, str(error))
        return _preview(request, job, form)
    if action == "confirm" and not confirms:
        messages.warning(
            request, "Nothing was imported yet: you changed how the file is read. Look again."
        )
    return redirect(job)


def _progress_context(job: Import) -> dict[str, Any]:
    waited = timezone.now() - job.last_sign_of_life
    return {
        "job": job,
        "progress": (share := progress_of(job)),
        "is_downloading": job.collection and share < DOWNLOAD_SHARE,
        "long_wait": job.status == Status.QUEUED and waited > LONG_WAIT,
    }


def _report_context(request: HttpRequest, job: Import) -> dict[str, Any]:
    report = Report.from_json(job.report)
    rows = [row for row in report.series if row["id"] or not job.is_stored]
    total = report.already_there["series"] + (0 if job.is_stored else report.counts["series"])
    return {
        "job": job,
        "report": report,
        "summary": report.summary(job.is_stored),
        "file_series": rows
        and build_table(request, rows, tables.file_series_columns(), per_page=None),
        "unlisted": total - len(rows),
    }


def _preview(request: HttpRequest, job: Import, form: LabelsForm) -> HttpResponse:
    context = _report_context(request, job)
    report, choices = context["report"], Options.from_json(job.options).choices
    context |= {
        "form": form,
        "reading": reading_context(choices, report.columns, report.questions),
        "has_choices": bool(choices.as_dict()),
        "may_continue": may_continue(request.user, job),
        "is_ready": job.status == Status.DONE,
        "adds_something": any(report.counts.values()),
        "diagram": job.figure,
    }
    return render(request, "imports/preview.html", context)


def _failed_collection(request: HttpRequest, job: Import) -> HttpResponse:
    context = {
        "job": job,
        # The page gives the advice of the second line itself, with links.
        "cause": job.error.partition("\n")[0],
        "state": state_of(COLLECTIONS[job.collection]),
    }
    return render(request, "imports/collection_failed.html", context)


def _result(request: HttpRequest, job: Import) -> HttpResponse:
    series = job.added_series().annotate(
        failures=Count("tests", filter=Q(tests__runout=False)),
        runouts=Count("tests", filter=Q(tests__runout=True)),
    )
    context = _report_context(request, job)
    context |= {
        "table": build_table(request, series.order_by("pk"), tables.added_series_columns()),
        "open_pairs": duplicate_pairs_of(job).filter(status=PairStatus.SUSPECTED).count(),
        "has_records": job.records.exists(),
        "deleted": in_words(context["report"].undone or {}),
    }
    return render(request, "imports/result.html", context)
