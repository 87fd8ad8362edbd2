"""Template tags and filters for design curves and spectra."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.http import urlencode

from evaluation.design import Spectrum
from evaluation.sample import AMPLITUDE_LABELS, STOPPED
from fatigue_db.analysis.facts import SeriesFacts
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.validity import conditions_of
from fatigue_db.catalogue.clauses import known_choices
from fatigue_db.common.text import NOT_REPORTED, rounded_text
from fatigue_db.design.assessment import COMPARED_RESULT_KEYS
from fatigue_db.records.models import Series

register = template.Library()
register.filter("rounded", rounded_text)


@register.filter
def in_percent(share: float | None) -> str:
    """Format a fraction as a percentage, without the % sign."""
    return NOT_REPORTED if share is None else f"{100 * share:.1f}"


@register.inclusion_tag("design/series_spectrum.html")
def series_spectrum(series: Series) -> dict[str, Any]:
    """Render the blocks and the fullness of a series' spectrum."""
    spectrum = Spectrum.from_text(series.spectrum)
    slope = series.usual_slope
    blocks = zip(spectrum.ratios.tolist(), spectrum.cycles.tolist(), strict=True)
    return {"blocks": list(blocks), "slope": slope, "fullness": spectrum.fullness(slope)}


@register.inclusion_tag("design/overlay.html")
def design_curves(
    outcome: Outcome | None = None, search: str = "", grid: int | None = None, **conditions: Any
) -> dict[str, Any]:
    """Render the panel that adds design curves to the S-N plot above it.

    The tests are those of the entry grid of the series with the ID `grid`, else of `outcome`
    (stored or not), else of a search: the query string `search`, or the filters in `conditions`.
    """
    url = reverse("design-overlay")
    if grid:
        return {"address": f"{url}?grid={grid}"}
    if outcome is None:
        return {"address": f"{url}?{urlencode({'search': search or urlencode(conditions)})}"}
    if outcome.pk is None:
        return {"address": url, "own_tests": _own_tests(outcome)}
    reference = "-".join(str(pk) for pk in (outcome.evaluation_id, outcome.series_id) if pk)
    return {
        "address": f"{url}?evaluation={reference}",
        "reference": outcome.result and reference,
    }


def _own_tests(outcome: Outcome) -> dict[str, Any]:
    """Return an unsaved outcome's tests in the format of OwnTestsSerializer.

    The server does not store them, so the page must send them with each request.
    """
    names = ("stress_range", "life", "life_criterion", "stress_ratio", "series")
    places = {facts["id"]: place for place, facts in enumerate(outcome.series)}
    result = outcome.result or {}
    left_out = {test["index"] for test in result.get("excluded", ())}
    return {
        "tests": [
            {
                "stress_range": stress,
                "cycles": life,
                "runout": criterion == STOPPED,
                "stress_ratio": ratio,
                "used": row not in left_out,
                "series": places[series],
            }
            for row, (stress, life, criterion, ratio, series) in enumerate(
                zip(*map(outcome.tests.__getitem__, names), strict=True)
            )
        ],
        "series": list(map(_own_series, outcome.series)),
        **{name: result.get(name) for name in COMPARED_RESULT_KEYS},
    }


def _own_series(facts: SeriesFacts) -> dict[str, Any]:
    """Return what is known of a series, in the format of OwnSeriesSerializer."""
    known, traits = conditions_of(facts), facts["traits"]
    is_constant = {label: value for value, label in AMPLITUDE_LABELS.items()}
    values = {
        "detail": traits["detail"],
        "families": known.materials,
        "treatment": known.treatments,
        "corrosive": known.corrosive,
        "temperature": known.temperature,
        "stress_concept": known.stress_concept,
        "constant_amplitude": is_constant[traits["amplitude"]],
        "properties": facts.get("properties"),
        "choices": known_choices(facts.get("choices", {})),
    }
    return {name: value for name, value in values.items() if value not in (None, (), {})}
