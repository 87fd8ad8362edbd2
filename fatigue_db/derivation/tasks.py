"""The background jobs of this app: one derivation, and the state of the whole catalogue."""

import hashlib
from functools import cache
from typing import Any

from django.db import transaction
from django.utils import timezone

from evaluation import __version__
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.common import database
from fatigue_db.derivation.chapter import Chapter, write_chapter
from fatigue_db.derivation.content import strength_of
from fatigue_db.derivation.credits import credits_of
from fatigue_db.derivation.freshness import data_mark, screening_of
from fatigue_db.derivation.models import CatalogueState, Derivation
from fatigue_db.derivation.recipes import RECIPES_FILE
from fatigue_db.derivation.screening import BEST
from fatigue_db.derivation.state.rows import derive_catalogue
from fatigue_db.jobs.claims import Claim
from fatigue_db.jobs.kinds import JobKind
from fatigue_db.jobs.status import FINISHED, Status

SCREENING_SHARE = 0.5


class DerivationClaim(Claim):
    subject = "The derivation"


class DerivationJob(JobKind):
    model = Derivation
    task_name = "fatigue_db.derive"
    claim_class = DerivationClaim

    @classmethod
    def run(cls, claim: Claim) -> None:
        derivation = Derivation.objects.get(pk=claim.pk)
        with database.snapshot():
            mark, screening = data_mark(), screening_of(derivation, derivation.evidence or BEST)
            credits = credits_of(screening.candidates)
        claim.report_progress(SCREENING_SHARE)
        chapter = write_chapter(screening, len(derivation.departures))
        chapter.content["credits"] = credits
        _store(claim, derivation, chapter, history_mark=mark, fingerprint=screening.fingerprint)

    @classmethod
    def explain(cls, error: Exception) -> tuple[str, str]:
        return EvaluationJob.explain(error)


@transaction.atomic
def _store(claim: Claim, derivation: Derivation, chapter: Chapter, **stored: Any) -> None:
    """Finish the derivation and save its subsets' evaluations, unless the claim has expired."""
    whole = chapter.content["subsets"][0]
    if not claim.end(
        evidence=chapter.evidence,
        summary=chapter.summary,
        n=whole["n"],
        source_count=whole["sources"],
        strength=strength_of(whole),
        previous=derivation.previous_id or _latest_alike(derivation, chapter.evidence),
        software_version=__version__,
        **stored,
    ):
        return
    for position, (evaluation, outcome) in chapter.evaluations.items():
        subset = chapter.content["subsets"][position]
        subject = derivation.subject_name if derivation.subject.is_group else derivation.subject_key
        selection = f"{subject}: {subset['name']} ({chapter.evidence} evidence; {derivation})"
        _save_evaluation(evaluation, outcome, derivation, selection)
        subset["evaluation"] = evaluation.pk
    derivation.evaluations.add(*(evaluation for evaluation, _ in chapter.evaluations.values()))
    Derivation.objects.filter(pk=claim.pk).update(content=chapter.content, tests=chapter.tests)


def _save_evaluation(
    evaluation: Evaluation, outcome: Outcome, derivation: Derivation, selection: str
) -> None:
    evaluation.created_by_id, evaluation.selection = derivation.created_by_id, selection
    evaluation.status, evaluation.progress = Status.DONE, 1
    evaluation.finished_at, evaluation.software_version = timezone.now(), __version__
    evaluation.save()
    outcome.save()


def _latest_alike(derivation: Derivation, evidence: str) -> int | None:
    """Return the ID of the latest derivation of this subject that is most like this one."""
    earlier = Derivation.objects.filter(
        subject_key=derivation.subject_key, status=Status.DONE, pk__lt=derivation.pk
    )
    rows = earlier.values_list("pk", "evidence", "changes")

    def likeness(row: tuple[int, str | None, Any]) -> tuple[bool, bool, bool, int]:
        pk, level, changes = row
        return level == evidence, changes == derivation.changes, not changes, pk

    return max(rows, key=likeness, default=(None,))[0]


class CatalogueStateClaim(Claim):
    subject = "The state of the catalogue"


class CatalogueStateJob(JobKind):
    model = CatalogueState
    task_name = "fatigue_db.derive_catalogue"
    claim_class = CatalogueStateClaim

    @classmethod
    def run(cls, claim: Claim) -> None:
        rows, mark = derive_catalogue(report_progress=claim.report_progress)
        with transaction.atomic():
            if claim.end(rows=rows, history_mark=mark, software_version=software_mark()):
                earlier = CatalogueState.objects.filter(pk__lt=claim.pk, status__in=FINISHED)
                earlier.filter(created_by=None).delete()

    @classmethod
    def explain(cls, error: Exception) -> tuple[str, str]:
        return EvaluationJob.explain(error)


@cache
def software_mark() -> str:
    """Return the version, with a hash of the recipes and the catalogue as its local part."""
    files = (RECIPES_FILE, *map(RECIPES_FILE.with_name, ("catalogue.json", "groups.json")))
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files))
    return f"{__version__}+{digest.hexdigest()[:12]}"
