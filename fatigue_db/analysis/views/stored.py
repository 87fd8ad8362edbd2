"""The pages of stored evaluations."""

from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from fatigue_db.accounts.access import public_readable, signed_in_user
from fatigue_db.analysis import tables
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation, Mode, Status
from fatigue_db.analysis.outcomes import outcome_or_404
from fatigue_db.analysis.reports.result import chosen_options, outcome_report
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import build_table
from fatigue_db.jobs.claims import may_cancel
from fatigue_db.jobs.views import cancel_or_warn
from fatigue_db.records.search.scope import Scope

LONG_WAIT = timedelta(seconds=15)


@public_readable
def evaluation_list(request: HttpRequest) -> HttpResponse:
    table = build_table(
        request,
        tables.evaluations_with_strength(),
        tables.evaluation_columns(),
        empty="Nothing has been evaluated yet.",
    )
    return render(request, "analysis/list.html", {"table": table})


@public_readable
def evaluation_page(request: HttpRequest, pk: int) -> HttpResponse:
    evaluation = record_or_404(Evaluation.objects.all(), pk)
    context = evaluation_context(evaluation)
    outcomes = evaluation.outcomes.all()
    if not evaluation.finished or not outcomes.exists():
        return no_outcome_page(request, context)
    if evaluation.mode == Mode.POOLED:
        report = outcome_report(request, evaluation.details, outcomes.get())
        return render(request, "analysis/outcome.html", context | report)
    context |= {
        "table": build_table(request, outcomes.defer("tests"), tables.outcome_columns(evaluation)),
        "evaluated": outcomes.filter(error="").count(),
        "refused": outcomes.exclude(error="").count(),
    }
    return render(request, "analysis/each.html", context)


@public_readable
def series_outcome_page(request: HttpRequest, pk: int, series_id: int) -> HttpResponse:
    evaluation = record_or_404(Evaluation.objects.all(), pk)
    report = outcome_report(request, evaluation.details, outcome_or_404(evaluation, series_id))
    return render(request, "analysis/outcome.html", evaluation_context(evaluation) | report)


@public_readable
@never_cache
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the progress fragment for htmx, or reload the page once the evaluation has ended."""
    evaluation = record_or_404(Evaluation.objects.all(), pk)
    if evaluation.finished:
        return HttpResponseClientRefresh()
    return render(request, "analysis/progress.html", evaluation_context(evaluation))


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    evaluation = record_or_404(Evaluation.objects.all(), pk)
    cancel_or_warn(request, EvaluationJob, signed_in_user(request), evaluation)
    return redirect(evaluation)


def no_outcome_page(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    """Show an evaluation that is unfinished, or that failed without an outcome."""
    rights = {"may_cancel": may_cancel(request.user, context["evaluation"])}
    return render(request, "analysis/no_outcome.html", context | rights)


def evaluation_context(evaluation: Evaluation) -> dict[str, Any]:
    """Return the template context that every page of an evaluation shares."""
    waited = timezone.now() - evaluation.created_at
    return {
        "evaluation": evaluation,
        "options": chosen_options(evaluation),
        "search_query": Scope(**evaluation.scope).as_search(),
        "out_of_date": is_out_of_date(evaluation),
        "long_wait": evaluation.status == Status.QUEUED and waited > LONG_WAIT,
    }
