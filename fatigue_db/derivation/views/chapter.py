"""The pages of a stored derivation: its chapter, the printable one, and each step's series."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from fatigue_db.accounts.access import public_readable, signed_in_user
from fatigue_db.analysis.views.stored import LONG_WAIT
from fatigue_db.common.lookup import record_or_404
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.models import LARGE_FIELDS, Derivation
from fatigue_db.derivation.reports.chapter import chapter_report
from fatigue_db.derivation.reports.funnel import step_report
from fatigue_db.derivation.tasks import DerivationJob
from fatigue_db.jobs.claims import may_cancel
from fatigue_db.jobs.status import Status
from fatigue_db.jobs.views import cancel_or_warn


@public_readable
def chapter_page(request: HttpRequest, pk: int, printing: bool = False) -> HttpResponse:
    derivation = record_or_404(Derivation.objects.all(), pk)
    context = _shared_context(request, derivation)
    if derivation.status != Status.DONE:
        return render(request, "derivation/no_chapter.html", context)
    context |= chapter_report(request, derivation) | {"printing": printing}
    return render(request, "derivation/chapter.html", context)


@public_readable
def step_page(request: HttpRequest, pk: int, rule: str) -> HttpResponse:
    derivation = record_or_404(Derivation.objects.defer("tests"), pk)
    if derivation.status != Status.DONE:
        return redirect(derivation)
    report = step_report(request, derivation.content, rule)
    return render(request, "derivation/step.html", _shared_context(request, derivation) | report)


@public_readable
@never_cache
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the progress fragment for htmx, or reload the page once the derivation has ended."""
    derivation = record_or_404(Derivation.objects.defer(*LARGE_FIELDS), pk)
    if derivation.finished:
        return HttpResponseClientRefresh()
    return render(request, "derivation/progress.html", _shared_context(request, derivation))


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    derivation = record_or_404(Derivation.objects.defer(*LARGE_FIELDS), pk)
    cancel_or_warn(request, DerivationJob, signed_in_user(request), derivation)
    return redirect(derivation)


def _shared_context(request: HttpRequest, derivation: Derivation) -> dict[str, Any]:
    waited = timezone.now() - derivation.created_at
    return {
        "derivation": derivation,
        "subject": derivation.subject,
        "evidence": derivation.evidence,
        "out_of_date": is_out_of_date(derivation),
        "may_cancel": may_cancel(request.user, derivation),
        "long_wait": derivation.status == Status.QUEUED and waited > LONG_WAIT,
    }
