"""Every method on an outcome's tests, and its result with each source left out."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.db import transaction

from evaluation import EvaluationError, __version__, compare
from evaluation.leaving_out import leave_each_out
from fatigue_db.analysis.models import Outcome, Status, Study, Topic
from fatigue_db.analysis.outcomes import Inputs
from fatigue_db.analysis.snapshot import sources_of
from fatigue_db.analysis.tasks import explain, lane_for
from fatigue_db.jobs import claims
from fatigue_db.jobs.dispatch import JobKind
from fatigue_db.jobs.running import run_claimed

# Up to this many tests a study takes a moment, and no one need wait for a worker.
FEW_TESTS = 300


def study_of(outcome: Outcome, topic: Topic) -> Study:
    """Starts it where there is none yet. A failed one is shown once, and then tried again."""
    tests = len(outcome.tests["id"])
    # Leaving sources out fits the outcome's method many times; a comparison fits each once.
    method = (outcome.result or {}).get("method", "") if topic == Topic.SOURCES else ""
    study, is_new = Study.objects.get_or_create(
        outcome=outcome,
        topic=topic,
        software_version=__version__,
        defaults={"status": Status.QUEUED, "lane": lane_for(tests, method)},
    )
    if is_new and tests <= FEW_TESTS:
        run_study(study.pk)
        study.refresh_from_db()
    elif is_new:
        transaction.on_commit(lambda: enqueue(study.pk))
    if study.error:
        Study.objects.filter(pk=study.pk).delete()
    return study


def compared_methods(inputs: Inputs) -> list[dict[str, Any]]:
    compared = compare(
        inputs.sample,
        inputs.options,
        exclude=inputs.exclude,
        default_slope=inputs.shared_slope,
        repeats=inputs.repeats,
    )
    return [entry.as_dict() for entry in compared]


def run_study(pk: int) -> None:
    run_claimed(claims.Claim.take(Study.objects.all(), pk), _carry_out, explain)


def _carry_out(claim: claims.Claim) -> None:
    study = Study.objects.select_related("outcome__evaluation").get(pk=claim.pk)
    if study.topic == Topic.METHODS:
        claim.end(content=compared_methods(Inputs.of(study.outcome)))
    else:
        claim.end(content=_without_each_source(study.outcome, claim.report_progress))


def _without_each_source(outcome: Outcome, progress: Callable[[float], None]) -> dict[str, Any]:
    inputs, sources = Inputs.of(outcome), sources_of(outcome)
    rows = defaultdict(list)
    for row, pk in enumerate(outcome.tests["series"]):
        rows[pk].append(row)
    parts = {
        place: [row for pk in source["series"] for row in rows[pk]]
        for place, source in enumerate(sources)
    }
    found, count = leave_each_out(
        inputs.sample, inputs.options, parts, progress=progress, **inputs.keywords()
    )
    entries = []
    for without in found if count > 1 else ():
        source, rest = sources[without.part], without.outcome
        entry = {"source": source["id"], "name": source["name"], "tests": without.tests}
        if isinstance(rest, EvaluationError):
            entry |= {"error": rest.message, "error_code": rest.code}
        else:
            strength = rest.strength_characteristic
            entry |= {"strength_characteristic": strength, "category": rest.category}
            entry["change"] = strength - (outcome.strength or 0)
        entries.append(entry)
    return {"sources": count, "left_out": entries}


enqueue = JobKind(Study, "fatigue_db.study", run_study).enqueue
