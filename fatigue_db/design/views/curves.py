"""The page for looking up design curves. Its URL lists the curves that it shows."""

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from evaluation import EvaluationError
from evaluation.design import FAMILIES, PARTIAL_FACTORS
from fatigue_db.accounts.access import public_readable
from fatigue_db.design.assessment import curves_named
from fatigue_db.design.forms import CurveForm, family_form_data
from fatigue_db.plots.design_diagrams import curves_diagram

DEFAULT_CURVE_NAMES = ["en:71", "iiw:71", "dnv-air:F"]
LISTED_CYCLES = (1e4, 1e5, 1e6, 2e6, 5e6, 1e7, 1e8)
# The prefix of the form that adds a curve.
ADD_FORM_PREFIX = "add"


def add_curve_from_form(names: list[str], query: QueryDict) -> tuple[list[str], CurveForm]:
    """Return the curve names, plus the one from the add form if it is valid, and that form."""
    form = CurveForm(query if f"{ADD_FORM_PREFIX}-curve" in query else None, prefix=ADD_FORM_PREFIX)
    if form.is_valid():
        try:
            return [*names, form.chosen_curve().name], form
        except EvaluationError as error:
            form.refuse(error)
    return names, form


@public_readable
def curves_page(request: HttpRequest) -> HttpResponse:
    """Show the curves that the URL names. After one is added, redirect to the new URL."""
    names, form = add_curve_from_form(
        request.GET.getlist("curve") or DEFAULT_CURVE_NAMES, request.GET
    )
    try:
        curves, error_message = curves_named(names), None
    except EvaluationError as error:
        curves, error_message = [], error.message
    names = [curve.name for curve in curves]
    if form.is_valid() and not error_message:
        return redirect(_url_for_curves(request, names))
    rows = [
        {
            **curve.as_dict(),
            "without": _url_for_curves(request, [name for name in names if name != curve.name]),
            "stresses": [
                (curve.constant.stress_at(n), curve.variable.stress_at(n)) for n in LISTED_CYCLES
            ],
        }
        for curve in curves
    ]
    context = {
        "form": form,
        "families": family_form_data(),
        "problem": error_message,
        "rows": rows,
        "cycles": LISTED_CYCLES,
        "figure": curves_diagram(curves) if curves else None,
        "kinds": [
            (name, family, ", ".join(family.categories)) for name, family in FAMILIES.items()
        ],
        "partial_factors": PARTIAL_FACTORS.items(),
    }
    status = 400 if error_message or form.errors else 200
    return render(request, "design/curves.html", context, status=status)


def _url_for_curves(request: HttpRequest, names: list[str]) -> str:
    # An empty `curve=` keeps the page from falling back to the default curves.
    return f"{request.path}?{urlencode({'curve': names or ['']}, doseq=True)}"
