"""The pages for choosing the tests and options of a new evaluation."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import get_template

from evaluation import METHODS
from evaluation.methods.base import BOUNDS
from fatigue_db.accounts.access import signed_in_user
from fatigue_db.analysis import glossary
from fatigue_db.analysis.forms import EvaluationForm, initial_values, reason_error
from fatigue_db.analysis.models import Evaluation, Mode
from fatigue_db.analysis.submission import MAX_REASON_LENGTH, submit
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.duplicates.pooling import pooling_notes
from fatigue_db.jobs.quota import TooManyJobsError
from fatigue_db.records import columns
from fatigue_db.records.models import FatigueTest
from fatigue_db.records.search.scope import Scope, requested_scope

MAX_LISTED_TESTS = 2000


def new_evaluation(request: HttpRequest) -> HttpResponse:
    """Show the form for the series or the search in the URL, as requested_scope reads them."""
    if not {"series", "filter"} & set(request.GET) and set(request.GET) <= {"tests"}:
        messages.info(request, "Tick the series to evaluate first.")
        return redirect("overview")
    scope = requested_scope(request.GET)
    notice = ""
    if scope.filter and "series" in request.GET:
        left_out = len(set(scope.filter["id"])) - scope.matching_series().count()
        notice = f"Ticked, but left out for lack of matching tests: {left_out} series."
        notice = notice if left_out else ""
    return _form_page(request, scope, {"criterion": scope.criterion}, {}, notice)


def evaluate_again(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the form filled in like a stored evaluation, to run it on the current data.

    The parameters `method` and `bound` preset others.
    """
    earlier = record_or_404(Evaluation.objects.all(), pk)
    scope = Scope(**earlier.scope)
    notice = ""
    if scope.series and (remaining := list(scope.matching_series().values_list("pk", flat=True))):
        if gone := len(set(scope.series)) - len(remaining):
            notice = f"{gone} of the series of evaluation {pk} can no longer be found."
        scope = Scope(remaining)
    reasons = earlier.reasons_by_test()
    options = earlier.full_options
    if method := METHODS.get(request.GET.get("method", "")):
        applicable = {name: value for name, value in options.items() if method.takes(name, value)}
        options = {**applicable, "method": method.name}
    if request.GET.get("bound") in BOUNDS:
        options = {**options, "bound": request.GET["bound"]}
    initial = initial_values(earlier.mode, options)
    return _form_page(request, scope, initial, reasons, notice)


def _form_page(
    request: HttpRequest,
    scope: Scope,
    initial: dict[str, Any],
    reasons: dict[int, str],
    notice: str = "",
) -> HttpResponse:
    form = EvaluationForm(request.POST if request.method == "POST" else None, initial=initial)
    try:
        scope.check()
        reasons = form.unticked() if form.is_bound else reasons
    except ValidationError as error:
        raise BadRequest(" ".join(error.messages)) from None
    if form.is_valid() and (evaluation := _submit(request, scope, form)):
        return (
            redirect("compare-methods", evaluation.pk)
            if "compare" in request.POST
            else redirect(evaluation)
        )

    tests = scope.matching_tests().select_related("series")
    total, runouts = tests.count(), tests.filter(runout=True).count()
    listed = list(tests if total <= MAX_LISTED_TESTS else tests.filter(pk__in=reasons))
    shown = _test_columns(listed, reasons, form.is_bound)
    context = {
        "form": form,
        "notice": notice,
        "pooling_notes": pooling_notes(scope.selection) if scope.selection else [],
        "selection": scope.in_words(),
        "total": total,
        "failures": total - runouts,
        "runouts": runouts,
        "most_listed": MAX_LISTED_TESTS,
        "table": build_table(request, listed, shown, per_page=None, empty="No tests to list."),
    }
    return render(request, "analysis/new.html", context)


def _submit(request: HttpRequest, scope: Scope, form: EvaluationForm) -> Evaluation | None:
    """Queue the evaluation and return it, or add the errors to the form and return None."""
    mode, choices = form.cleaned_data["mode"], form.choices()
    if "compare" in request.POST:
        mode = Mode.POOLED
    exclusions = [{"test": pk, "reason": reason} for pk, reason in form.unticked().items()]
    try:
        return submit(signed_in_user(request), scope, mode, choices, exclusions, from_form=True)
    except ValidationError as error:
        for name, errors in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else None, ValidationError(errors))
    except TooManyJobsError as error:
        form.add_error(None, str(error))
    return None


def _test_columns(
    tests: list[FatigueTest], reasons: dict[int, str], is_submitted: bool
) -> columns.Columns:
    template = get_template("analysis/use_box.html")

    def use_box(test: FatigueTest) -> str:
        used, reason = test.pk not in reasons, reasons.get(test.pk, "")
        error = reason_error(reason) if is_submitted and not used else ""
        values = {"used": used, "reason": reason, "problem": error, "most": MAX_REASON_LENGTH}
        return template.render({"test": test, **values})

    fields = columns.fatigue_test_columns(lambda name: any(getattr(test, name) for test in tests))
    del fields["read_from"]
    return {
        "use": TermColumn(glossary.USE, use_box, style="pick"),
        "series": columns.series_column(of_child=True),
        **fields,
    }
