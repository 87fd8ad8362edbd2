"""Takes an evaluation from queued to finished, exactly once however often it is delivered."""

from typing import Any

from django.db import transaction

from evaluation import __version__
from fatigue_db.accounts.models import User
from fatigue_db.analysis.computing import Computed, compute
from fatigue_db.analysis.models import Evaluation, Mode, Outcome
from fatigue_db.analysis.outcomes import as_refusal
from fatigue_db.common.bare_rows import insert_unsaved
from fatigue_db.jobs import cancelling, claims
from fatigue_db.jobs.claims import HEARTBEAT_SECONDS
from fatigue_db.jobs.running import run_claimed
from fatigue_db.jobs.status import Lane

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
    cancelling.cancel(user, evaluation, Claim.subject, software_version=__version__)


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
