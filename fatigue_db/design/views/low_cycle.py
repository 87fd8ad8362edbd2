"""The page for low-cycle life from pasted or uploaded stress and strain. Nothing is stored."""

from dataclasses import asdict

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation import EvaluationError
from evaluation.design import extrapolate, low_cycle_life
from fatigue_db.design.forms import TOO_LARGE, LowCycleForm
from fatigue_db.exchange.forms import (
    LAYOUT_KEYS,
    MAX_FILE_BYTES,
    SETTINGS,
    Context,
    digest_of,
    posted_answers,
    read_error_context,
)
from fatigue_db.exchange.reading import ANSWERS, Choices, UnreadableFileError
from fatigue_db.exchange.reading.paths import PATH_ANSWERS, QUANTITIES, read_path
from fatigue_db.plots.design_diagrams import life_curve_diagram, path_diagram

MAX_POINTS = 5000
# The labels of this page's file-reading settings.
PATH_SETTINGS = {
    "values_are": "Where no heading says, the values are",
    **{f"{quantity}_unit": f"Unit of {quantity}" for quantity in QUANTITIES},
    **{f"{quantity}_column": f"Column of the {quantity}" for quantity in QUANTITIES},
    **{key: SETTINGS[key] for key in ("decimal", *LAYOUT_KEYS, "hidden_rows")},
}


def low_cycle_page(request: HttpRequest) -> HttpResponse:
    is_post = request.method == "POST"
    form = LowCycleForm(request.POST, request.FILES) if is_post else LowCycleForm()
    context: Context = {"form": form, "largest": MAX_FILE_BYTES, "too_large": TOO_LARGE}
    posted = posted_answers(request.POST)
    answers = {
        key: answer.strip()
        for key in PATH_SETTINGS
        if (answer := posted.get(key) or request.POST.get(key))
    }
    if form.is_valid():
        context["digest"] = digest_of(form.cleaned_data["content"])
        # Drop reading settings that were chosen for different content.
        if request.POST.get("digest") != context["digest"]:
            context["choices_dropped"], answers = bool(answers), {}
        context |= _result_context(form, answers)
    elif digest := request.POST.get("digest"):
        context |= {"digest": digest, "reading": _reading_context(answers)}
    return render(request, "design/low_cycle.html", context)


def _result_context(form: LowCycleForm, answers: dict[str, str]) -> Context:
    """Read the path, compute the life, and return the context for the result or the error."""
    data = form.cleaned_data
    thickness, context = data["weld"].thickness, {"reading": _reading_context(answers)}
    try:
        parsed = read_path(data["content"], thickness, answers)
        if len(parsed.path.distance) > MAX_POINTS:
            raise UnreadableFileError(f"This page takes {MAX_POINTS:,} points.")
        context["read"] = asdict(parsed)
        spot = extrapolate(parsed.path, thickness)
        life = low_cycle_life(spot, data["material"], data["weld"])
    except UnreadableFileError as error:
        error_context = read_error_context(error, Choices(), {})
        context["reading"]["questions"] = error_context["reading"]["questions"]
        return error_context | context
    except EvaluationError as error:
        form.refuse(error)
        return {**context}
    return {
        **context,
        "answer": life.as_dict(),
        "path_figure": path_diagram(parsed.path, spot, thickness),
        "curve_figure": life_curve_diagram(life),
    }


def _reading_context(answers: dict[str, str]) -> Context:
    """Return the file-reading settings in the form that exchange/reading.html expects."""
    choices = ANSWERS | PATH_ANSWERS
    settings = [
        {"key": key, "label": label, "answers": choices.get(key), "value": answers.get(key, "")}
        for key, label in PATH_SETTINGS.items()
    ]
    return {"settings": settings, "has_settings": True}
