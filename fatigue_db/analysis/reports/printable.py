"""The printable report of an evaluation."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest

from fatigue_db.analysis import tables
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.outcomes import NO_SOURCE, sources_of
from fatigue_db.analysis.reports.result import outcome_report
from fatigue_db.common.tables import build_table

# About 100 pages. Beyond that, the report points to the spreadsheet.
MAX_PRINTED_ROWS = 5000


def printable_outcome(request: HttpRequest, outcome: Outcome) -> dict[str, Any]:
    """Return the template context for the report of one outcome."""
    report = outcome_report(request, outcome.evaluation.details, outcome, MAX_PRINTED_ROWS)
    return report | _shared_context([outcome], len(outcome.tests["id"]))


def printable_by_series(request: HttpRequest, evaluation: Evaluation) -> dict[str, Any]:
    """Return the template context for the report of a series-by-series evaluation."""
    outcomes = list(evaluation.outcomes.defer("tests"))
    columns = tables.outcome_columns(evaluation)
    table = build_table(request, outcomes, columns, per_page=MAX_PRINTED_ROWS)
    return {"table": table, **_shared_context(outcomes, len(outcomes))}


def _shared_context(outcomes: Iterable[Outcome], rows: int) -> dict[str, Any]:
    series: dict[str, list[str]] = {}
    for outcome in outcomes:
        names = {facts["id"]: facts["name"] for facts in outcome.series}
        for source in sources_of(outcome):
            series.setdefault(source["citation"], []).extend(names[pk] for pk in source["series"])
    return {
        "references": sorted(series.items(), key=lambda e: (e[0] == NO_SOURCE, e[0].casefold())),
        "most_printed": MAX_PRINTED_ROWS if rows > MAX_PRINTED_ROWS else None,
        "printing": True,
    }
