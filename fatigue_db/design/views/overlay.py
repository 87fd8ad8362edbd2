"""The panel of design curves below an S-N plot, which design_curves.js fetches."""

import json
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from evaluation import EvaluationError
from evaluation.design import DesignCurve
from fatigue_db.accounts.access import public_readable, require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import flatten_errors
from fatigue_db.design.api.serializers import OwnTestsSerializer
from fatigue_db.design.assessment import MAX_CURVES, compare_with_curves, curves_named
from fatigue_db.design.curves import parse_outcome_reference, stored_outcome
from fatigue_db.design.forms import family_form_data
from fatigue_db.design.subjects import (
    Subject,
    subject_from_grid,
    subject_from_outcome,
    subject_from_own_tests,
    subject_from_search,
)
from fatigue_db.design.views.curves import add_curve_from_form
from fatigue_db.entry.grid.form import GridForm
from fatigue_db.entry.views.series import editable_series
from fatigue_db.plots.design_diagrams import design_traces
from fatigue_db.records.search import SeriesFilter


@public_readable
def overlay(request: HttpRequest) -> HttpResponse:
    """Render the panel that compares tests with design curves.

    The query parameter `search` or `evaluation` selects the tests. A POST sends them instead:
    as JSON in `tests`, or as the `rows` of the entry grid of the series in `grid`. Without
    `curve`, the series' preselected catalogue curves are shown.
    """
    names, form = add_curve_from_form(request.GET.getlist("curve"), request.GET)
    chosen, errors = _parse_curve_names(names)
    assessment, curves = compare_with_curves(
        _subject(request), chosen if "curve" in request.GET else None
    )
    verdicts = {entry["curve"]["name"]: entry for entry in assessment["curves"]}
    rows: dict[str, dict[str, Any]] = {offered["name"]: offered for offered in assessment["own"]}
    traces = design_traces(curves)
    for curve, trace in zip(curves, traces, strict=True):
        row = rows.setdefault(curve.name, {"name": curve.name, "title": curve.title})
        row |= {"verdict": verdicts[curve.name], "colour": trace["line"]["color"]}
    context = {
        "answer": assessment,
        "rows": rows.values(),
        "form": form,
        "families": family_form_data(),
        "problems": errors,
        "drawn": {
            "names": [curve.name for curve in curves],
            "traces": traces,
            "strengths": [curve.strength for curve in curves],
        },
    }
    return render(request, "design/panel.html", context)


def _parse_curve_names(names: list[str]) -> tuple[list[DesignCurve], list[str]]:
    """Return the curves for the valid names, and error messages for the rest.

    One mistyped name in a URL must not hide the other curves.
    """
    curves: dict[str, DesignCurve] = {}
    errors = []
    for name in names[:MAX_CURVES]:
        try:
            curves |= {curve.name: curve for curve in curves_named([name])}
        except EvaluationError as error:
            errors.append(error.message)
    if names[MAX_CURVES:]:
        errors.append(f"Only {MAX_CURVES} curves are shown at a time.")
    return list(curves.values()), errors


def _subject(request: HttpRequest) -> Subject:
    """Return the tests that the request selects or sends; raise BadRequest if it is invalid."""
    if request.method == "POST" and (grid := parse_outcome_reference(request.GET.get("grid", ""))):
        require_role(request, Role.CONTRIBUTOR)
        form = GridForm(editable_series(request, grid[0]), GridForm.sent(request.POST))
        form.is_valid()
        return subject_from_grid(form.record.pk, form.tests.values())
    if request.method == "POST":
        try:
            serializer = OwnTestsSerializer(data=json.loads(request.POST.get("tests", "")))
        except (ValueError, RecursionError):
            raise BadRequest("Send the tests as JSON, in the field tests.") from None
        if not serializer.is_valid():
            raise BadRequest(flatten_errors(serializer.errors))
        return subject_from_own_tests(serializer.validated_data)
    if "evaluation" in request.GET:
        try:
            outcome = stored_outcome(
                *parse_outcome_reference(request.GET["evaluation"]) or (0, None)
            )
        except EvaluationError as error:
            raise BadRequest(error.message) from None
        return subject_from_outcome(outcome, outcome.evaluation.details)
    search = SeriesFilter(QueryDict(request.GET.get("search", "")))
    if errors := search.parameter_errors():
        raise BadRequest(flatten_errors(errors))
    return subject_from_search(search.selection)
