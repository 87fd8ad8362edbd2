"""The background jobs of this app: evaluations, and further studies of their outcomes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from evaluation import EvaluationError, Options, __version__
from fatigue_db.analysis.facts import detail_codes
from fatigue_db.analysis.freshness import fingerprint_of, history_mark_for, overlaps_of
from fatigue_db.analysis.models import Evaluation, Mode, Outcome, Study, Topic
from fatigue_db.analysis.outcomes import (
    Inputs,
    as_evaluation_error,
    compute_outcome,
    outcomes_by_series,
)
from fatigue_db.analysis.queries import catalogue_entries, take_snapshot, with_citations
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.analysis.studies import compared_methods, without_each_source
from fatigue_db.common import database
from fatigue_db.common.bulk_insert import insert_unsaved
from fatigue_db.jobs.claims import Claim
from fatigue_db.jobs.kinds import JobKind
from fatigue_db.records.search.scope import Scope

# Shares of the progress bar.
READING_SHARE, COMPUTING_SHARE = 0.2, 0.7


@dataclass(frozen=True)
class Computed:
    """What an evaluation job has computed and is about to store."""

    outcomes: list[Outcome]
    details: dict[str, Any]
    fingerprint: str
    selection: str
    sources: dict[str, Any]
    history_mark: str


def compute(evaluation: Evaluation, report_progress: Callable[[float], None]) -> Computed:
    """Read the evaluation's data and compute its outcomes, without storing anything."""
    scope = Scope(**evaluation.scope)
    with database.snapshot():
        data, sources = with_citations(take_snapshot(scope), scope)
        _require_series(scope, data)
        overlaps, mark = overlaps_of(evaluation, data), history_mark_for(data)
        details = catalogue_entries(detail_codes(data.series))
    options, reasons = Options(**evaluation.full_options), evaluation.reasons_by_test()
    fingerprint = fingerprint_of(evaluation, data, overlaps)
    report_progress(READING_SHARE)

    if evaluation.mode == Mode.POOLED:
        outcomes = [compute_outcome(data, options, reasons, overlaps, evaluation_id=evaluation.pk)]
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


class EvaluationClaim(Claim):
    """A claim that also records the software version when the evaluation ends."""

    subject = "The evaluation"

    def end(self, error: str = "", error_code: str = "", **stored: Any) -> bool:
        return super().end(error, error_code, software_version=__version__, **stored)


@transaction.atomic
def store(claim: Claim, evaluation: Evaluation, computed: Computed) -> None:
    """Finish the evaluation and save its outcomes, unless the claim has expired.

    A pooled evaluation fails if its one outcome is an error.
    """
    first = computed.outcomes[0]
    error_and_code = (first.error, first.error_code) if evaluation.mode == Mode.POOLED else ()
    if claim.end(
        *error_and_code,
        details=computed.details,
        sources=computed.sources,
        history_mark=computed.history_mark,
        fingerprint=computed.fingerprint,
        selection=computed.selection,
    ):
        insert_unsaved(Outcome, computed.outcomes)


class EvaluationJob(JobKind):
    model = Evaluation
    task_name = "fatigue_db.evaluate"
    claim_class = EvaluationClaim

    @classmethod
    def run(cls, claim: Claim) -> None:
        evaluation = Evaluation.objects.get(pk=claim.pk)
        store(claim, evaluation, compute(evaluation, claim.report_progress))

    @classmethod
    def explain(cls, error: Exception) -> tuple[str, str]:
        failure = as_evaluation_error(error)
        return failure.code, failure.message

    @classmethod
    def cancel(cls, user: Any, job: Evaluation, **stored: Any) -> None:
        super().cancel(user, job, software_version=__version__, **stored)


class StudyJob(JobKind):
    model = Study
    task_name = "fatigue_db.study"

    @classmethod
    def run(cls, claim: Claim) -> None:
        study = Study.objects.select_related("outcome__evaluation").get(pk=claim.pk)
        if study.topic == Topic.METHODS:
            claim.end(content=compared_methods(Inputs.of(study.outcome)))
        else:
            claim.end(content=without_each_source(study.outcome, claim.report_progress))

    @classmethod
    def explain(cls, error: Exception) -> tuple[str, str]:
        return EvaluationJob.explain(error)
