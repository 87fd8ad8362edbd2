"""The further pages of a stored outcome: other methods, checks, and the report."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from fatigue_db.accounts.access import viewing
from fatigue_db.analysis.models import Evaluation, Mode, Outcome, Study, Topic
from fatigue_db.analysis.outcomes import outcome_or_404
from fatigue_db.analysis.reports.comparison import comparison_report
from fatigue_db.analysis.reports.diagnostics import scatter_report, sources_report
from fatigue_db.analysis.reports.printable import printed_each, printed_outcome
from fatigue_db.analysis.submission import study_of
from fatigue_db.analysis.views.stored import frame_context, no_outcome_page
from fatigue_db.common.filters import id_field
from fatigue_db.common.lookup import record_or_404

Context = dict[str, Any]
OfOutcome = Callable[[HttpRequest, Outcome], Context]


def _page(
    template: str, of_all_series: Callable[[HttpRequest, Evaluation], Context] | None = None
) -> Callable[[OfOutcome], Callable[..., HttpResponse]]:
    """In mode `each`, the parameter `series` says whose outcome is meant."""

    def decorate(context_of: OfOutcome) -> Callable[..., HttpResponse]:
        @viewing
        @wraps(context_of)
        def view(request: HttpRequest, pk: int) -> HttpResponse:
            evaluation = record_or_404(Evaluation.objects.all(), pk)
            context, series = frame_context(evaluation), _series_id(request)
            if not evaluation.finished or not evaluation.outcomes.exists():
                return no_outcome_page(request, context)
            if of_all_series and evaluation.mode == Mode.EACH and series is None:
                return render(request, template, context | of_all_series(request, evaluation))
            outcome = outcome_or_404(evaluation, series)
            context |= {"outcome": outcome, **context_of(request, outcome)}
            return render(request, template, context)

        return view

    return decorate


def _series_id(request: HttpRequest) -> int | None:
    try:
        return id_field().clean(request.GET["series"]) if "series" in request.GET else None
    except ValidationError as error:
        raise BadRequest(" ".join(error.messages)) from None


@_page("analysis/compare.html")
def compare_methods(request: HttpRequest, outcome: Outcome) -> Context:
    study = study_of(outcome, Topic.METHODS)
    found = comparison_report(request, outcome, study.content) if study.content else {}
    return {"study": study, **found}


@_page("analysis/checks.html")
def checks(request: HttpRequest, outcome: Outcome) -> Context:
    if outcome.result is None:
        return {}
    study = study_of(outcome, Topic.SOURCES)
    found = sources_report(request, study.content) if study.content else {}
    return {"study": study, **scatter_report(request, outcome), **found}


@_page("analysis/report.html", printed_each)
def report(request: HttpRequest, outcome: Outcome) -> Context:
    return printed_outcome(request, outcome)


@viewing
@never_cache
def study_progress(request: HttpRequest, pk: int) -> HttpResponse:
    study = Study.objects.defer("content").filter(pk=pk).first()
    if study is None or study.finished:
        return HttpResponseClientRefresh()
    return render(request, "analysis/study_progress.html", {"study": study})
