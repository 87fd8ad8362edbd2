"""Life under a spectrum. Each request carries the spectrum anew; nothing is stored."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation import EvaluationError, OptionError
from evaluation.design import RULES, Life, life_under
from evaluation.design.naming import arguments_in
from evaluation.inputs import number
from fatigue_db.design.forms import STORED, TOO_LARGE, LifeForm, family_facts
from fatigue_db.exchange.forms import (
    MAX_FILE_BYTES,
    Context,
    digest_of,
    how_read,
    kept_choices,
    posted_choices,
    why_unread,
)
from fatigue_db.exchange.reading import Choices, UnreadableFileError
from fatigue_db.exchange.reading.spectra import SPECTRUM_ROLES, inspect_spectrum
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
        "families": family_facts(),
    }
    if form.is_valid():
        context |= _answer(request, form)
    elif form.is_bound:
        context |= kept_choices(request)
    if reading := context.get("reading"):
        reading["roles"] = {
            r: words for r, words in reading["roles"].items() if r in SPECTRUM_ROLES
        }
        reading["settings"] = [one for one in reading["settings"] if one["key"] != "runout_flag"]
    return render(request, "design/life.html", context)


def _initial(request: HttpRequest) -> Context:
    """A link may name the curve, as ?curve=en:71 or ?evaluation=12."""
    if STORED in request.GET:
        return {"curve": STORED, STORED: request.GET[STORED]}
    try:
        given = arguments_in(request.GET["curve"])
    except (KeyError, OptionError):
        return {}
    return {"curve": given.pop("family"), **given}


def _answer(request: HttpRequest, form: LifeForm) -> Context:
    given, choices = form.cleaned_data, Choices()
    context: Context = {"digest": digest_of(given["content"])}
    try:
        choices = posted_choices(request, context)
        read = inspect_spectrum(given["content"], choices)
        if len(read.stress_range) > MAX_BLOCKS:
            raise UnreadableFileError(
                f"This page takes {MAX_BLOCKS:,} blocks. For more, use fatigue-db life."
            )
        context |= how_read(read, choices)
        spectrum = read.spectrum()
        if given["largest_range"]:
            spectrum = spectrum.with_largest(given["largest_range"])
        typed = None
        if given["highest_ratio"] and given["chosen"].highest_ratio is not None:
            typed = number("stress_ratio", "R", given["highest_ratio"], -1000, 1000)
        life = life_under(spectrum, given["chosen"], given["gamma_mf"], read.ratio_with(typed))
    except UnreadableFileError as error:
        return context | why_unread(error, choices, context)
    except EvaluationError as error:
        form.refuse(error)
        return context
    return context | _report(life)


def _report(life: Life) -> Context:
    answer = life.as_dict()
    has_shares = not (life.no_damage or answer["error"])
    return {
        "life": life,
        "answer": answer,
        "rules": [(RULES[name], own) for name, own in life.rules.items()],
        "is_low_cycle": any(own.error for own in life.rules.values())
        or any(caution.code == "peaks_beyond_curve" for caution in life.warnings),
        "blocks": answer["blocks"][:MAX_BLOCKS_LISTED],
        "spectrum_figure": spectrum_diagram(life),
        "share_figure": share_diagram(life) if has_shares else None,
    }
