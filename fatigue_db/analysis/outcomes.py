"""From a snapshot to outcomes that are not stored yet: one for all its tests, or one a series."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from evaluation import EachSeries, EvaluationError, Options, Result, evaluate_sample
from evaluation.options import DEFAULT_SLOPE
from fatigue_db.analysis.inputs import Inputs
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.duplicates.pooling import Overlaps

logger = logging.getLogger(__name__)


def outcome_of(
    data: Snapshot, options: Options, reasons: dict[int, str], overlaps: Overlaps, **whose: Any
) -> Outcome:
    inputs = Inputs(data, options, reasons, overlaps.repeats)
    outcome = Outcome(series=data.series, tests=dict(data.tests), repeats=overlaps.repeats, **whose)

    def evaluate() -> Result:
        lives = inputs.sample.lives(options.criterion)
        outcome.tests |= {"life": lives.cycles.tolist(), "life_criterion": lives.criterion.tolist()}
        result = evaluate_sample(inputs.sample, options, **inputs.keywords())
        if inputs.sample.spectra is not None:
            ranges = inputs.sample.at_equivalent_range(result.slope).stress_range
            outcome.tests["equivalent_range"] = ranges.tolist()
        suspicions = overlaps.cautions(left_out={test.index for test in result.excluded})
        return replace(result, warnings=(*suspicions, *result.warnings))

    return _answered(outcome, evaluate)


def outcomes_by_series(
    data: Snapshot, options: Options, reasons: dict[int, str], **shared: Any
) -> Iterator[Outcome]:
    """The same as outcome_of for each series, but with the work on arrays done once."""
    inputs = Inputs(data, options, reasons)
    each = EachSeries(inputs.sample, options, exclude=inputs.exclude)
    lives = {"life": each.lives.cycles.tolist(), "life_criterion": each.lives.criterion.tolist()}
    for part in Snapshot(data.series, data.tests | lives).by_series():
        facts = part.series[0]
        whose = {"series_id": facts["id"], "series_name": facts["name"], **shared}
        if "spectrum" in facts:
            yield outcome_of(part, options, reasons, Overlaps([]), **whose)
        else:
            evaluate = partial(each.result, facts["id"], facts["slope"] or DEFAULT_SLOPE)
            yield _answered(Outcome(series=part.series, tests=part.tests, **whose), evaluate)


def as_refusal(error: Exception) -> EvaluationError:
    """A refusal stays as it is. Anything else is a fault of ours, and is logged."""
    if isinstance(error, EvaluationError):
        return error
    logger.error("An evaluation met an unexpected error.", exc_info=error)
    return EvaluationError(
        "internal_error",
        f"The software met an unexpected {type(error).__name__}. The log holds the details for "
        "the operator.",
    )


def _answered(outcome: Outcome, evaluate: Callable[[], Result]) -> Outcome:
    try:
        result = evaluate()
    except Exception as error:
        # Whatever goes wrong with one series, the others must finish.
        refusal = as_refusal(error)
        outcome.error_code, outcome.error = refusal.code, refusal.message
    else:
        outcome.result, outcome.strength = result.as_dict(), result.strength_characteristic
    return outcome
