"""The page for life under a spectrum. Each request sends the spectrum; nothing is stored."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation import EvaluationError, OptionError
from evaluation.design import RULES, Life, life_under
from evaluation.design.life_working import explain_life
from evaluation.design.naming import arguments_in
from evaluation.inputs import number
from fatigue_db.design.forms import STORED_EVALUATION, TOO_LARGE, LifeForm, family_form_data
from fatigue_db.exchange.forms import (
    MAX_FILE_BYTES,
    Context,
    choices_for_current_data,
    digest_of,
    for_a_spectrum,
    kept_choices_context,
    read_error_context,
    read_result_context,
)
from fatigue_db.exchange.reading import Choices, UnreadableFileError
from fatigue_db.exchange.reading.spectra import inspect_spectrum
from fatigue_db.plots.design_diagrams import share_diagram, spectrum_diagram

MAX_BLOCKS = 5000
MAX_BLOCKS_LISTED = 200


def life_page(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        form = LifeForm(request.POST, request.FILES)
    else:
        form = LifeForm(initial=_initial(request))
    context: Context = {
        "form": form,
        "largest": MAX_FILE_BYTES,
        "too_large": TOO_LARGE,
        "families": family_form_data(),
    }
    if form.is_valid():
        context |= _result_context(request, form)
    elif form.is_bound:
        context |= kept_choices_context(request)
    if reading := context.get("reading"):
        for_a_spectrum(reading)
    return render(request, "design/life.html", context)


def _initial(request: HttpRequest) -> Context:
    """Return the form's initial values from a link such as ?curve=en:71 or ?evaluation=12."""
    if STORED_EVALUATION in request.GET:
        return {"curve": STORED_EVALUATION, STORED_EVALUATION: request.GET[STORED_EVALUATION]}
    try:
        arguments = arguments_in(request.GET["curve"])
    except (KeyError, OptionError):
        return {}
    return {"curve": arguments.pop("family"), **arguments}


def _result_context(request: HttpRequest, form: LifeForm) -> Context:
    """Read the spectrum, compute the life, and return the context for the result or the error."""
    data, choices = form.cleaned_data, Choices()
    context: Context = {"digest": digest_of(data["content"])}
    try:
        choices = choices_for_current_data(request, context)
        parsed = inspect_spectrum(data["content"], choices)
        if len(parsed.stress_range) > MAX_BLOCKS:
            raise UnreadableFileError(
                f"This page takes {MAX_BLOCKS:,} blocks. For more, use fatigue-db life."
            )
        context |= read_result_context(parsed, choices)
        spectrum = parsed.spectrum()
        if data["largest_range"]:
            spectrum = spectrum.with_largest(data["largest_range"])
        entered_ratio = None
        if data["highest_ratio"] and data["chosen"].highest_ratio is not None:
            entered_ratio = number("stress_ratio", "R", data["highest_ratio"], -1000, 1000)
        life = life_under(
            spectrum, data["chosen"], data["gamma_mf"], parsed.ratio_with(entered_ratio)
        )
    except UnreadableFileError as error:
        return context | read_error_context(error, choices, context)
    except EvaluationError as error:
        form.refuse(error)
        return context
    return context | _life_context(life)


def _life_context(life: Life) -> Context:
    """Return the context for the result's tables and plots."""
    data = life.as_dict()
    has_shares = not (life.no_damage or data["error"])
    return {
        "life": life,
        "answer": data,
        "rules": [(RULES[name], rule_life) for name, rule_life in life.rules.items()],
        "is_low_cycle": any(rule_life.error for rule_life in life.rules.values())
        or any(warning.code == "peaks_beyond_curve" for warning in life.warnings),
        "blocks": data["blocks"][:MAX_BLOCKS_LISTED],
        "working": explain_life(life).items(),
        "spectrum_figure": spectrum_diagram(life),
        "share_figure": share_diagram(life) if has_shares else None,
    }
