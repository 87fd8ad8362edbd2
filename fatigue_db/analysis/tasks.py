"""Takes an evaluation from queued to finished, exactly once however often it is delivered."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from evaluation import EvaluationError, Options, __version__
from fatigue_db.accounts.models import User
from fatigue_db.analysis.freshness import fingerprint_of, mark_for, overlaps_of
from fatigue_db.analysis.models import Evaluation, Mode, Outcome
from fatigue_db.analysis.outcomes import as_refusal, outcome_of, outcomes_by_series
from fatigue_db.analysis.snapshot import Snapshot, catalogue_entries, take_snapshot, with_citations
from fatigue_db.common import database
from fatigue_db.common.bulk_insert import insert_unsaved
from fatigue_db.jobs import claims
from fatigue_db.jobs.claims import HEARTBEAT_SECONDS
from fatigue_db.jobs.dispatch import JobKind
from fatigue_db.jobs.running import run_claimed
from fatigue_db.jobs.status import Lane
from fatigue_db.records.search.scope import Scope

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


# Up to this many tests, an evaluation takes about a second.
SMALL_JOB_TESTS = 2000
SMALL_JOB_TESTS_BY_METHOD = {"fatigue-limit": 300}


class Claim(claims.Claim):
    subject = "The evaluation"

    def end(self, error: str = "", error_code: str = "", **stored: Any) -> bool:
        return super().end(error, error_code, software_version=__version__, **stored)


def lane_for(tests: int, method: str = "") -> Lane:
    is_small = tests <= SMALL_JOB_TESTS_BY_METHOD.get(method, SMALL_JOB_TESTS)
    return Lane.SMALL if is_small else Lane.LONG


def run_evaluation(evaluation_id: int) -> None:
    def work(claim: Claim) -> None:
        evaluation = Evaluation.objects.get(pk=evaluation_id)
        store(claim, evaluation, compute(evaluation, claim.report_progress))

    run_claimed(claim_evaluation(evaluation_id), work, explain, HEARTBEAT_SECONDS)


def explain(error: Exception) -> tuple[str, str]:
    refusal = as_refusal(error)
    return refusal.code, refusal.message


def cancel_evaluation(user: User, evaluation: Evaluation) -> None:
    claims.cancel(user, evaluation, Claim.subject, software_version=__version__)


def claim_evaluation(evaluation_id: int) -> Claim | None:
    return Claim.take(Evaluation.objects.all(), evaluation_id)


@transaction.atomic
def store(claim: Claim, evaluation: Evaluation, computed: Computed) -> None:
    first = computed.outcomes[0]
    refusal = (first.error, first.error_code) if evaluation.mode == Mode.POOLED else ()
    if claim.end(
        *refusal,
        details=computed.details,
        sources=computed.sources,
        history_mark=computed.history_mark,
        fingerprint=computed.fingerprint,
        selection=computed.selection,
    ):
        insert_unsaved(Outcome, computed.outcomes)


enqueue = JobKind(Evaluation, "fatigue_db.evaluate", run_evaluation).enqueue
