"""The further tabs of a stored outcome: other methods, checks, and the printable report."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from evaluation import OptionError
from evaluation.options import read_bound
from fatigue_db.accounts.access import public_readable
from fatigue_db.analysis.models import Evaluation, Mode, Outcome, Study, Topic
from fatigue_db.analysis.outcomes import outcome_or_404
from fatigue_db.analysis.reports.comparison import comparison_report
from fatigue_db.analysis.reports.diagnostics import scatter_report, sources_report
from fatigue_db.analysis.reports.printable import printable_by_series, printable_outcome
from fatigue_db.analysis.submission import get_or_start_study
from fatigue_db.analysis.views.stored import evaluation_context, no_outcome_page
from fatigue_db.common.filters import id_field
from fatigue_db.common.lookup import record_or_404

Context = dict[str, Any]
OutcomeContext = Callable[[HttpRequest, Outcome], Context]


def _outcome_tab(
    template: str, of_all_series: Callable[[HttpRequest, Evaluation], Context] | None = None
) -> Callable[[OutcomeContext], Callable[..., HttpResponse]]:
    """Turn a function that returns an outcome's template context into a view.

    In mode `each`, the parameter `series` selects the outcome. Without it, `of_all_series` gives
    the context, if it is set.
    """

    def decorate(context_of: OutcomeContext) -> Callable[..., HttpResponse]:
        @public_readable
        @wraps(context_of)
        def view(request: HttpRequest, pk: int) -> HttpResponse:
            evaluation = record_or_404(Evaluation.objects.all(), pk)
            context, series = evaluation_context(evaluation), _series_id(request)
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


@_outcome_tab("analysis/compare.html")
def compare_methods(request: HttpRequest, outcome: Outcome) -> Context:
    study = get_or_start_study(outcome, Topic.METHODS)
    if not study.content:
        return {"study": study}
    try:
        bound = read_bound(request.GET["bound"]) if "bound" in request.GET else None
    except OptionError as error:
        raise BadRequest(error.message) from None
    return {"study": study, **comparison_report(request, outcome, study.content, bound)}


@_outcome_tab("analysis/checks.html")
def checks(request: HttpRequest, outcome: Outcome) -> Context:
    if outcome.result is None:
        return {}
    study = get_or_start_study(outcome, Topic.SOURCES)
    has_category = not outcome.evaluation.is_indicative
    study_context = sources_report(request, study.content, has_category) if study.content else {}
    return {"study": study, **scatter_report(request, outcome), **study_context}


@_outcome_tab("analysis/report.html", printable_by_series)
def report(request: HttpRequest, outcome: Outcome) -> Context:
    return printable_outcome(request, outcome)


@public_readable
@never_cache
def study_progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the progress fragment for htmx, or reload the page once the study has ended."""
    study = Study.objects.defer("content").filter(pk=pk).first()
    if study is None or study.finished:
        return HttpResponseClientRefresh()
    return render(request, "analysis/study_progress.html", {"study": study})
