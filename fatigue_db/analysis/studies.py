"""Computes the two studies of an outcome: comparing all methods, and leaving out each source."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from evaluation import METHODS, EvaluationError, Options, compare, evaluate_sample
from evaluation.comparison import answer_of
from evaluation.leaving_out import leave_each_out
from evaluation.methods.base import ADJUSTED
from evaluation.methods.likelihood import bound_of
from fatigue_db.analysis.caveats import with_category_note, with_caveat
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.outcomes import Inputs, sources_of


def compared_methods(inputs: Inputs) -> list[dict[str, Any]]:
    """Run every method on the same tests, and return each one's result or error as JSON values."""
    compared = compare(
        inputs.sample,
        inputs.options,
        exclude=inputs.exclude,
        default_slope=inputs.shared_slope,
        repeats=inputs.repeats,
    )
    return [entry.as_dict() for entry in compared]


def shown_comparison(
    outcome: Outcome, compared: list[dict[str, Any]], bound: str | None = None
) -> list[dict[str, Any]]:
    """Return the entries of `compared_methods` with their caveats and notes on the category.

    `bound` replaces the stored evaluation's own. That costs one fit, and is not stored.
    """
    if bound is None and outcome.pk is not None:
        bound = outcome.evaluation.full_options["bound"] or ADJUSTED
    shown = []
    for entry in compared:
        if (
            bound
            and METHODS[entry["method"]].takes("bound")
            and bound_of(entry["options"]) != bound
        ):
            entry = _with_other_bound(entry, Inputs.of(outcome), bound)
        if "result" in entry:
            entry = entry | {"result": with_category_note(with_caveat(entry["result"]), outcome)}
        shown.append(entry)
    return shown


def _with_other_bound(entry: dict[str, Any], inputs: Inputs, bound: str) -> dict[str, Any]:
    options = Options(**entry["options"] | {"bound": bound})
    try:
        keywords = replace(inputs, options=options).keywords()
        answer = answer_of(evaluate_sample(inputs.sample, options, **keywords))
    except EvaluationError as error:
        answer = answer_of(error)
    kept = {name: entry[name] for name in ("method", "not_applied")}
    return {**kept, "options": asdict(options), **answer}


def without_each_source(outcome: Outcome, progress: Callable[[float], None]) -> dict[str, Any]:
    """Evaluate the outcome again with one source left out at a time.

    Return the number of sources under `sources`, and the results under `left_out`. Of many sources,
    only the most influential are tried. With a single source, `left_out` is empty.
    """
    inputs, sources = Inputs.of(outcome), sources_of(outcome)
    rows = defaultdict(list)
    for row, pk in enumerate(outcome.tests["series"]):
        rows[pk].append(row)
    parts = {
        index: [row for pk in source["series"] for row in rows[pk]]
        for index, source in enumerate(sources)
    }
    refits, count = leave_each_out(
        inputs.sample, inputs.options, parts, progress=progress, **inputs.keywords()
    )
    entries = []
    for refit in refits if count > 1 else ():
        source, result = sources[refit.part], refit.outcome
        entry = {"source": source["id"], "name": source["name"], "tests": refit.tests}
        if isinstance(result, EvaluationError):
            entry |= {"error": result.message, "error_code": result.code}
        else:
            strength = result.strength_characteristic
            entry |= {"strength_characteristic": strength, "category": result.category}
            entry["change"] = strength - (outcome.strength or 0)
        entries.append(entry)
    return {"sources": count, "left_out": entries}
