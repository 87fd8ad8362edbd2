"""Turns a queued evaluation into outcomes. Reads the database, and writes nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from evaluation import EvaluationError, Options
from fatigue_db.analysis.citations import with_citations
from fatigue_db.analysis.freshness import fingerprint_of, mark_for, overlaps_of
from fatigue_db.analysis.models import Evaluation, Mode, Outcome
from fatigue_db.analysis.outcomes import outcome_of, outcomes_by_series
from fatigue_db.analysis.scope import Scope
from fatigue_db.analysis.snapshot import Snapshot, catalogue_entries, take_snapshot
from fatigue_db.common import database

READING_SHARE, COMPUTING_SHARE = 0.2, 0.7


@dataclass(frozen=True)
class Computed:
    outcomes: list[Outcome]
    details: dict[str, Any]
    fingerprint: str
    selection: str
    sources: dict[str, Any]
    history_mark: str


def compute(evaluation: Evaluation, report_progress: Callable[[float], None]) -> Computed:
    scope = Scope(**evaluation.scope)
    with database.snapshot():
        data, sources = with_citations(take_snapshot(scope), scope)
        _require_series(scope, data)
        overlaps, mark = overlaps_of(evaluation, data), mark_for(data)
        details = catalogue_entries(data)
    options, reasons = Options(**evaluation.options), evaluation.reasons_by_test()
    fingerprint = fingerprint_of(evaluation, data, overlaps)
    report_progress(READING_SHARE)

    if evaluation.mode == Mode.POOLED:
        outcomes = [outcome_of(data, options, reasons, overlaps, evaluation_id=evaluation.pk)]
    else:
        outcomes = []
        for outcome in outcomes_by_series(data, options, reasons, evaluation_id=evaluation.pk):
            outcomes.append(outcome)
            report_progress(READING_SHARE + COMPUTING_SHARE * len(outcomes) / len(data.series))
    # A search may find other series now than when the job was queued.
    selection = scope.in_words([facts["name"] for facts in data.series])
    return Computed(outcomes, details, fingerprint, selection, sources, mark)


def _require_series(scope: Scope, snapshot: Snapshot) -> None:
    if not snapshot.series or len(snapshot.series) < len(set(scope.series or ())):
        raise EvaluationError(
            "series_deleted", "A selected series was deleted before the evaluation could start."
        )
