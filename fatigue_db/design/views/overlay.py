"""The panel of design curves below an S-N plot, which design_curves.js fetches."""

import json
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from evaluation import EvaluationError
from evaluation.design import DesignCurve
from fatigue_db.accounts.access import require_role, viewing
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import sentences
from fatigue_db.design.api.serializers import OwnTestsSerializer
from fatigue_db.design.assessment import MAX_CURVES, curves_named, judged
from fatigue_db.design.curves import ids_in, stored_outcome
from fatigue_db.design.forms import family_facts
from fatigue_db.design.subjects import Subject, of_outcome, of_own_tests, of_search, of_unsaved_rows
from fatigue_db.design.views.curves import with_added
from fatigue_db.entry.grid.form import GridForm
from fatigue_db.entry.views.series import own_series
from fatigue_db.plots.design_diagrams import design_traces
from fatigue_db.records.search import SeriesFilter


@viewing
def overlay(request: HttpRequest) -> HttpResponse:
    """Takes `search` or `evaluation`; or a POST of `tests`, or of the `rows` of a `grid`.

    Without `curve`, the series' own curves are shown.
    """
    names, form = with_added(request.GET.getlist("curve"), request.GET)
    chosen, problems = _readable(names)
    answer, curves = judged(_subject(request), chosen if "curve" in request.GET else None)
    verdicts = {entry["curve"]["name"]: entry for entry in answer["curves"]}
    rows: dict[str, dict[str, Any]] = {own["name"]: own for own in answer["own"]}
    traces = design_traces(curves)
    for curve, trace in zip(curves, traces, strict=True):
        row = rows.setdefault(curve.name, {"name": curve.name, "title": curve.title})
        row |= {"verdict": verdicts[curve.name], "colour": trace["line"]["color"]}
    context = {
        "answer": answer,
        "rows": rows.values(),
        "form": form,
        "families": family_facts(),
        "problems": problems,
        "drawn": {
            "names": [curve.name for curve in curves],
            "traces": traces,
            "strengths": [curve.strength for curve in curves],
        },
    }
    return render(request, "design/panel.html", context)


def _readable(names: list[str]) -> tuple[list[DesignCurve], list[str]]:
    """One mistyped name in an address must not hide the other curves."""
    curves: dict[str, DesignCurve] = {}
    problems = []
    for name in names[:MAX_CURVES]:
        try:
            curves |= {curve.name: curve for curve in curves_named([name])}
        except EvaluationError as error:
            problems.append(error.message)
    if names[MAX_CURVES:]:
        problems.append(f"Only {MAX_CURVES} curves are shown at a time.")
    return list(curves.values()), problems


def _subject(request: HttpRequest) -> Subject:
    if request.method == "POST" and (grid := ids_in(request.GET.get("grid", ""))):
        require_role(request, Role.CONTRIBUTOR)
        form = GridForm(own_series(request, grid[0]), GridForm.sent(request.POST))
        form.is_valid()
        return of_unsaved_rows(form.record.pk, form.tests.values())
    if request.method == "POST":
        try:
            body = OwnTestsSerializer(data=json.loads(request.POST.get("tests", "")))
        except (ValueError, RecursionError):
            raise BadRequest("Send the tests as JSON, in the field tests.") from None
        if not body.is_valid():
            raise BadRequest(sentences(body.errors))
        return of_own_tests(body.validated_data)
    if "evaluation" in request.GET:
        try:
            outcome = stored_outcome(*ids_in(request.GET["evaluation"]) or (0, None))
        except EvaluationError as error:
            raise BadRequest(error.message) from None
        return of_outcome(outcome, outcome.evaluation.details)
    search = SeriesFilter(QueryDict(request.GET.get("search", "")))
    if problems := search.problems():
        raise BadRequest(sentences(problems))
    return of_search(search.selection)
