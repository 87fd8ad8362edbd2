"""The tab “Can I trust it?”: the scatter, the outliers, and the effect of each source."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from evaluation import Result
from evaluation.categories import strength_text
from evaluation.diagnostics import Diagnosis, diagnose
from fatigue_db.analysis import glossary
from fatigue_db.analysis.caveats import category_note_of, shown_result
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.outcomes import stored_lives, stored_sample, symbol_of
from fatigue_db.analysis.reports.result import cell, identifying_columns
from fatigue_db.common.glossary import term_of
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.plots.diagnostic_plots import DiagnosticPlots
from fatigue_db.records.models import Series

Values = dict[str, Any]


@dataclass(frozen=True)
class Outlier:
    """A test's row, and its distance from the mean in standard deviations."""

    index: int
    distance: float


def outliers_of(diagnosis: Diagnosis) -> list[Outlier]:
    """Return the outliers, the furthest first."""
    distances = diagnosis.residual[diagnosis.outlier] / diagnosis.spread
    rows = diagnosis.index[diagnosis.outlier]
    return [Outlier(int(rows[i]), float(distances[i])) for i in np.argsort(-np.abs(distances))]


def scatter_report(request: HttpRequest, outcome: Outcome, per_page: int | None = 50) -> Values:
    """Return the template context for the plots of the scatter and the table of outliers."""
    result = Result.from_dict(shown_result(outcome) or {})
    sample, lives, symbol = stored_sample(outcome), stored_lives(outcome), symbol_of(outcome)
    diagnosis = diagnose(result, sample, lives)
    plots = DiagnosticPlots(diagnosis, result, sample, lives, symbol)
    distance = TermColumn(glossary.RESIDUAL, lambda row: _signed(row.distance), style="number")
    return {
        "result": result,
        "symbol": symbol,
        "category_note": category_note_of(result, symbol),
        "scatter_findings": [text.replace("Δσ", symbol) for text in diagnosis.findings],
        "probability": plots.probability(),
        "histogram": plots.histogram(),
        "residuals": plots.residuals(),
        "outliers": build_table(
            request,
            outliers_of(diagnosis),
            identifying_columns(outcome)
            | {"series": _series_column(outcome), "distance": distance},
            prefix="outliers-",
            per_page=per_page,
        ),
    }


def sources_report(request: HttpRequest, content: Values, has_category: bool = True) -> Values:
    """Return the template context for the study that leaves out each source, from its `content`."""
    entries = content["left_out"]
    strengths = sorted(entry["strength_characteristic"] for entry in entries if "change" in entry)
    columns = _source_columns()
    if not has_category:
        del columns["category"]
    return {
        "source_count": content["sources"],
        "without_table": build_table(request, entries, columns, per_page=None),
        "lowest": strengths and strengths[0],
        "highest": strengths and strengths[-1],
        "indispensable": [entry["name"] for entry in entries if "error" in entry],
    }


def _series_column(outcome: Outcome) -> TermColumn:
    """Return a column that links to each outlier's series, which is needed to judge it."""
    names = {facts["id"]: facts["name"] for facts in outcome.series}

    def link(row: Outlier) -> str:
        pk = outcome.tests["series"][row.index]
        return format_html('<a href="{}">{}</a>', reverse("series", args=[pk]), names[pk])

    return TermColumn(term_of(Series, "name"), link, style="name")


def _source_columns() -> dict[str, TermColumn]:
    def name(entry: Values) -> str:
        if entry["source"] is None:
            return str(entry["name"])
        url = reverse("source", args=[entry["source"]])
        return format_html('<a href="{}">{}</a>', url, entry["name"])

    def number(term: Any, show: Any) -> TermColumn:
        return TermColumn(term, lambda e: show(e) if "change" in e else "", style="number")

    return {
        "name": TermColumn(term_of(Series, "sources"), name, style="name"),
        "tests": cell(glossary.OWN_TESTS, "tests", "number"),
        "strength": number(
            glossary.STRENGTH, lambda e: strength_text(e["strength_characteristic"])
        ),
        "change": number(glossary.CHANGE, lambda entry: _signed(entry["change"])),
        "category": number(glossary.CATEGORY, lambda entry: entry["category"] or "none"),
        "notes": TermColumn(glossary.NOTES, lambda entry: entry.get("error"), style="prose"),
    }


def _signed(number: float) -> str:
    return f"{number:+z.1f}".replace("-", "−")
