"""The page that evaluates a user's own tests. Nothing is stored, so each request sends them."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.analysis.facts import detail_codes
from fatigue_db.analysis.outcomes import Inputs
from fatigue_db.analysis.own_tests.evaluate import series_names, unsaved_outcome, with_stored_tests
from fatigue_db.analysis.own_tests.forms import (
    LARGE_FILE_ADVICE,
    MAX_TESTS,
    TOO_LARGE,
    OwnTestsForm,
)
from fatigue_db.analysis.queries import catalogue_entries
from fatigue_db.analysis.reports.comparison import comparison_report
from fatigue_db.analysis.reports.diagnostics import scatter_report
from fatigue_db.analysis.reports.result import outcome_report
from fatigue_db.analysis.studies import compared_methods
from fatigue_db.catalogue.models import Detail
from fatigue_db.exchange.forms import (
    MAX_FILE_BYTES,
    choices_for_current_data,
    digest_of,
    kept_choices_context,
    read_error_context,
    read_result_context,
)
from fatigue_db.exchange.reading import Choices, ReadTests, UnreadableFileError, inspect_tests

Context = dict[str, Any]


def own_tests(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        form = OwnTestsForm(request.POST, request.FILES)
    else:
        form = OwnTestsForm(initial={"detail": request.GET.get("detail")})
    context: Context = {"form": form, "largest": MAX_FILE_BYTES, "too_large": TOO_LARGE}
    if form.is_valid():
        context |= _read_and_evaluate(request, form.cleaned_data)
    elif form.is_bound:
        context |= kept_choices_context(request)
    return render(request, "analysis/own_tests/page.html", context)


def _read_and_evaluate(request: HttpRequest, cleaned: Context) -> Context:
    """Read and evaluate the tests. Return the context for the result, or for why there is none."""
    context: Context = {"digest": digest_of(cleaned["content"])}
    choices = Choices()
    try:
        choices = choices_for_current_data(request, context)
        tests = inspect_tests(cleaned["content"], choices)
        if len(tests.lines) > MAX_TESTS:
            raise UnreadableFileError(f"This page takes {MAX_TESTS:,} tests. {LARGE_FILE_ADVICE}")
        context |= read_result_context(tests, choices)
        tests.require_certain()
        is_same_file = request.POST.get("digest") == context["digest"]
        return context | _result_context(request, tests, cleaned, is_same_file)
    except UnreadableFileError as error:
        return context | read_error_context(error, choices, context)


def _result_context(
    request: HttpRequest, tests: ReadTests, cleaned: Context, is_same_file: bool
) -> Context:
    names = list(dict.fromkeys(series_names(tests)))
    chosen = request.POST.get("series", "") if is_same_file else ""
    chosen = chosen if chosen in names else ""
    detail = Detail.objects.filter(code=cleaned["detail"]).first()
    outcome = unsaved_outcome(tests, chosen, detail, cleaned["options"])
    data = outcome.snapshot
    if "compare" in request.POST:
        compared = compared_methods(Inputs(data, cleaned["options"], {}))
        report = {"outcome": outcome, **comparison_report(request, outcome, compared)}
    else:
        report = outcome_report(
            request, catalogue_entries(detail_codes(data.series)), outcome, per_page=None
        )
        report |= scatter_report(request, outcome, per_page=None) if outcome.result else {}
    if detail and report["figure"]:
        diagram = with_stored_tests(report["figure"], detail)
        report |= {"figure": diagram.figure, "diagram": diagram, "compared": detail}
    return report | {"series_names": names if len(names) > 1 else [], "chosen_series": chosen}
