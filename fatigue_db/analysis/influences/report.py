"""The tables and plots that the page shows of an influence."""

from typing import Any

import numpy as np
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode

from evaluation.influences import Effect, Influence
from evaluation.influences.findings import Significance
from evaluation.influences.trend import LOGARITHMIC
from evaluation.influences.verdict import change_text, interval_text
from evaluation.sample import Lives
from fatigue_db.analysis import glossary as evaluation_glossary
from fatigue_db.analysis.influences import glossary
from fatigue_db.analysis.influences.compute import Examination
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.common.text import count_text
from fatigue_db.plots.axes import Figure, stress_symbol
from fatigue_db.plots.grouped_diagram import grouped_diagram
from fatigue_db.plots.influence_diagram import InfluenceDiagram

# More IDs would make a URL too long for common proxies.
MAX_LINKED_SERIES = 400


def influence_report(
    request: HttpRequest, examined: Examination, title: str, search: dict[str, list[str]]
) -> dict[str, Any]:
    """Return the template context for an influence.

    `search` applies to all groups, and is kept in the links to their series.
    """
    influence = examined.found
    symbol = stress_symbol(facts["traits"]["stress_kind"] for facts in examined.data.series)
    diagram = InfluenceDiagram(
        examined.sample, examined.lives, examined.rows, examined.strengths, symbol
    )
    report = {
        "found": influence,
        "series_count": len(set(examined.sample.series_ids[examined.rows].tolist())),
        "sources": examined.sources(),
        "tests_table": build_table(request, influence.tests, significance_columns(), per_page=None),
    }
    if influence.trend:
        figure = diagram.along(influence, influence.trend, examined.values.astype(float), title)
        return report | {"figure": figure, "law": _trend_sentence(influence)}
    return report | {
        "figure": diagram.by_groups(influence, examined.values, title),
        "sn_figure": _sn_diagram(examined, title, symbol),
        "groups_table": build_table(
            request, influence.groups, _group_columns(examined, search), per_page=None
        ),
    }


def _sn_diagram(examined: Examination, title: str, symbol: str) -> Figure:
    """Return the S-N diagram of the compared failures and the run-outs of their groups."""
    order = [group.label for group in examined.found.groups]
    shown = examined.lives.runout & np.array([label in order for label in examined.labels])
    shown[examined.rows] = True
    sample = examined.sample.part(np.flatnonzero(shown))
    all_lives = examined.lives
    lives = Lives(all_lives.cycles[shown], all_lives.criterion[shown], all_lives.runout[shown])
    labels = examined.labels[shown].tolist()
    return grouped_diagram(
        sample, lives, labels, order, title=title, unlabelled="", symbol=symbol, thinned=True
    )


def _trend_sentence(influence: Influence) -> str:
    """Return a sentence that states the fitted trend, with its 95 % interval."""
    assert influence.trend
    numbers = (influence.trend.gradient, *influence.trend.gradient_interval)
    if influence.trend.scale == LOGARITHMIC:
        exponent, low, high = (f"{gradient / influence.slope:z.3f}" for gradient in numbers)
        words = f"The strength goes with the value to the power {exponent}"
    else:
        gradient, low, high = (f"{gradient:z.3g}" for gradient in numbers)
        words = f"For each unit, log a changes by {gradient}"
    return f"{words} (95 % interval {low} to {high}).".replace(" -", " −")


def _effect_text(effect: Effect | None) -> str:
    return f"{change_text(effect.ratio)} ({interval_text(effect)})" if effect else ""


def _group_columns(examined: Examination, search: dict[str, list[str]]) -> dict[str, TermColumn]:
    def series(group: Any) -> str:
        if group.series > MAX_LINKED_SERIES:
            return count_text(group.series)
        ids = np.unique(examined.sample.series_ids[examined.rows[examined.values == group.label]])
        query = urlencode({**search, "id": ",".join(map(str, ids))}, doseq=True)
        return format_html(
            '<a href="{}?{}">{} series</a>', reverse("overview"), query, group.series
        )

    def number(term: Any, show: Any) -> TermColumn:
        return TermColumn(term, show, style="number")

    return {
        "label": TermColumn(glossary.GROUP, lambda group: group.label, style="name"),
        "n": number(glossary.FAILURES, lambda group: count_text(group.n)),
        "series": number(glossary.SERIES, series),
        "mean": number(
            evaluation_glossary.MEAN_STRENGTH, lambda group: f"{group.strength_mean:.1f}"
        ),
        "s": number(evaluation_glossary.SCATTER, lambda group: f"{group.s:.3f}"),
        "slope": number(glossary.OWN_SLOPE, lambda g: g.own_slope and f"{g.own_slope:.1f}"),
        "effect": number(glossary.EFFECT, lambda group: _effect_text(group.effect) or "reference"),
        "by_series": number(glossary.BY_SERIES, lambda group: _effect_text(group.effect_by_series)),
    }


def significance_columns() -> dict[str, TermColumn]:
    def statistic(test: Significance) -> str:
        freedom = ", ".join(f"{round(number, 1):g}" for number in test.degrees_of_freedom)
        return f"{test.symbol}({freedom}) = {test.statistic:z.3f}".replace("-", "−")

    return {
        "name": TermColumn(glossary.TEST, lambda test: test.name),
        "unit": TermColumn(glossary.UNIT, lambda test: test.unit),
        "statistic": TermColumn(glossary.STATISTIC, statistic, style="number"),
        "p": TermColumn(
            glossary.P,
            lambda test: "< 0.001" if test.p < 0.001 else f"{test.p:.3f}",
            style="number",
        ),
        "effect": TermColumn(
            glossary.EFFECT, lambda test: _effect_text(test.effect), style="number"
        ),
    }
