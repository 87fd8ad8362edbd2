"""Every method on an outcome's tests, and its result with each source left out."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from evaluation import EvaluationError, compare
from evaluation.leaving_out import leave_each_out
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.outcomes import Inputs, sources_of


def compared_methods(inputs: Inputs) -> list[dict[str, Any]]:
    compared = compare(
        inputs.sample,
        inputs.options,
        exclude=inputs.exclude,
        default_slope=inputs.shared_slope,
        repeats=inputs.repeats,
    )
    return [entry.as_dict() for entry in compared]


def without_each_source(outcome: Outcome, progress: Callable[[float], None]) -> dict[str, Any]:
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
