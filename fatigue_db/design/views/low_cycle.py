"""Low-cycle life from pasted stress and strain. Nothing is stored."""

from dataclasses import asdict

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation import EvaluationError
from evaluation.design import extrapolate, low_cycle_life
from fatigue_db.design.forms import TOO_LARGE, LowCycleForm
from fatigue_db.exchange.forms import (
    ANSWER,
    LAYOUT,
    MAX_FILE_BYTES,
    SETTINGS,
    Context,
    digest_of,
    why_unread,
)
from fatigue_db.exchange.reading import ANSWERS, Choices, UnreadableFileError
from fatigue_db.exchange.reading.paths import PATH_ANSWERS, QUANTITIES, read_path
from fatigue_db.plots.design_diagrams import life_curve_diagram, path_diagram

MAX_POINTS = 5000
SETTINGS = {
    "values_are": "Where no heading says, the values are",
    **{f"{quantity}_unit": f"Unit of {quantity}" for quantity in QUANTITIES},
    **{f"{quantity}_column": f"Column of the {quantity}" for quantity in QUANTITIES},
    **{key: SETTINGS[key] for key in ("decimal", *LAYOUT)},
}


def low_cycle_page(request: HttpRequest) -> HttpResponse:
    is_sent = request.method == "POST"
    form = LowCycleForm(request.POST, request.FILES) if is_sent else LowCycleForm()
    context: Context = {"form": form, "largest": MAX_FILE_BYTES, "too_large": TOO_LARGE}
    answers = {
        key: answer.strip()
        for key in SETTINGS
        if (answer := request.POST.get(ANSWER + key) or request.POST.get(key))
    }
    if form.is_valid():
        context["digest"] = digest_of(form.cleaned_data["content"])
        if request.POST.get("digest") != context["digest"]:
            context["choices_dropped"], answers = bool(answers), {}
        context |= _answer(form, answers)
    elif digest := request.POST.get("digest"):
        context |= {"digest": digest, "reading": _reading(answers)}
    return render(request, "design/low_cycle.html", context)


def _answer(form: LowCycleForm, answers: dict[str, str]) -> Context:
    given = form.cleaned_data
    thickness, context = given["weld"].thickness, {"reading": _reading(answers)}
    try:
        read = read_path(given["content"], thickness, answers)
        if len(read.path.distance) > MAX_POINTS:
            raise UnreadableFileError(f"This page takes {MAX_POINTS:,} points.")
        context["read"] = asdict(read)
        spot = extrapolate(read.path, thickness)
        found = low_cycle_life(spot, given["material"], given["weld"])
    except UnreadableFileError as error:
        unread = why_unread(error, Choices(), {})
        context["reading"]["questions"] = unread["reading"]["questions"]
        return unread | context
    except EvaluationError as error:
        form.refuse(error)
        return {**context}
    return {
        **context,
        "answer": found.as_dict(),
        "path_figure": path_diagram(read.path, spot, thickness),
        "curve_figure": life_curve_diagram(found),
    }


def _reading(answers: dict[str, str]) -> Context:
    """What exchange/reading.html takes."""
    known = ANSWERS | PATH_ANSWERS
    settings = [
        {"key": key, "label": label, "answers": known.get(key), "value": answers.get(key, "")}
        for key, label in SETTINGS.items()
    ]
    return {"settings": settings, "has_settings": True}
