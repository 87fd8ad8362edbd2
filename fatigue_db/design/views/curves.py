"""The look-up of design curves. Its address holds the curves that it shows."""

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from evaluation import EvaluationError
from evaluation.design import FAMILIES, PARTIAL_FACTORS
from fatigue_db.accounts.access import viewing
from fatigue_db.design.assessment import curves_named
from fatigue_db.design.forms import CurveForm, family_facts
from fatigue_db.plots.design_diagrams import curves_diagram

FIRST_SHOWN = ["en:71", "iiw:71", "dnv-air:F"]
LISTED_CYCLES = (1e4, 1e5, 1e6, 2e6, 5e6, 1e7, 1e8)
ADD = "add"


def with_added(names: list[str], query: QueryDict) -> tuple[list[str], CurveForm]:
    """The names, and that of the curve which the form's fields describe, if they were sent."""
    form = CurveForm(query if f"{ADD}-curve" in query else None, prefix=ADD)
    if form.is_valid():
        try:
            return [*names, form.chosen_curve().name], form
        except EvaluationError as error:
            form.refuse(error)
    return names, form


@viewing
def curves_page(request: HttpRequest) -> HttpResponse:
    names, form = with_added(request.GET.getlist("curve") or FIRST_SHOWN, request.GET)
    try:
        curves, problem = curves_named(names), None
    except EvaluationError as error:
        curves, problem = [], error.message
    names = [curve.name for curve in curves]
    if form.is_valid() and not problem:
        return redirect(_address(request, names))
    rows = [
        {
            **curve.as_dict(),
            "without": _address(request, [name for name in names if name != curve.name]),
            "stresses": [
                (curve.constant.stress_at(n), curve.variable.stress_at(n)) for n in LISTED_CYCLES
            ],
        }
        for curve in curves
    ]
    context = {
        "form": form,
        "families": family_facts(),
        "problem": problem,
        "rows": rows,
        "cycles": LISTED_CYCLES,
        "figure": curves_diagram(curves) if curves else None,
        "kinds": [(name, kind, ", ".join(kind.categories)) for name, kind in FAMILIES.items()],
        "partial_factors": PARTIAL_FACTORS.items(),
    }
    status = 400 if problem or form.errors else 200
    return render(request, "design/curves.html", context, status=status)


def _address(request: HttpRequest, names: list[str]) -> str:
    return f"{request.path}?{urlencode({'curve': names or ['']}, doseq=True)}"
