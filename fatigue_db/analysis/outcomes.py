"""Computes outcomes from a snapshot, and reads the tests and sources of stored outcomes."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Any, Self

import numpy as np
from django.http import Http404

from evaluation import (
    EachSeries,
    EvaluationError,
    OptionError,
    Options,
    Result,
    Sample,
    evaluate_sample,
)
from evaluation.options import DEFAULT_SLOPE
from evaluation.sample import STOPPED, Lives
from evaluation.selection import Repeats
from evaluation.wording import listed
from fatigue_db.analysis.caveats import series_with_conditions
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.duplicates.pooling import Overlaps
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.records.samples import TestColumns, by_name

logger = logging.getLogger(__name__)

NO_SOURCE = "Series without a source"


def shared_slope(details: Iterable[tuple[str | None, float | None]]) -> float:
    """Return the slope that these details share, each given as (code, slope).

    A missing slope counts as 3. Raise OptionError if the slopes differ.
    """
    codes: dict[float, set[str]] = {}
    for code, slope in details:
        codes.setdefault(slope or DEFAULT_SLOPE, set()).add(code or "unassigned series")
    if len(codes) > 1:
        slopes_text = "; ".join(
            f"{slope:g} for {listed(sorted(codes[slope]))}" for slope in sorted(codes)
        )
        raise OptionError(
            "slope",
            f"These details have different slopes ({slopes_text}). Choose a slope, or evaluate "
            "series by series.",
        )
    return next(iter(codes), DEFAULT_SLOPE)


@dataclass(frozen=True)
class Inputs:
    """Everything that the `evaluation` library needs to evaluate a snapshot.

    `reasons` gives the reason for each test that the user left out, by test ID. `repeats` lists the
    groups of rows that are confirmed to be one test.
    """

    data: Snapshot
    options: Options
    reasons: dict[int, str]
    repeats: Repeats = ()

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        """Return the inputs from which a stored outcome was computed."""
        evaluation = outcome.evaluation
        data = Snapshot(series_with_conditions(outcome), outcome.tests)
        reasons = evaluation.reasons_by_test()
        if outcome.result and not outcome.repeats:
            # Older outcomes record their duplicates only among the excluded tests.
            left_out = outcome.result["excluded"]
            reasons |= {t["test"]: t["reason"] for t in left_out if t["code"] == "duplicate"}
        return cls(data, Options(**evaluation.full_options), reasons, outcome.repeats)

    @cached_property
    def sample(self) -> Sample:
        return self.data.sample()

    @property
    def exclude(self) -> dict[int, str]:
        """The reason for each test that the user left out, by row."""
        ids, reasons = self.data.tests["id"], self.reasons
        return {row: reasons[pk] for row, pk in enumerate(ids) if pk in reasons}

    def shared_slope(self) -> float:
        """Return the slope that the series' details share. Raise OptionError if they differ."""
        return shared_slope((s["traits"]["detail"], s["slope"]) for s in self.data.series)

    def keywords(self) -> dict[str, Any]:
        """Return the keyword arguments for evaluate_sample and similar functions."""
        slope = self.shared_slope() if self.options.uses_default_slope else DEFAULT_SLOPE
        return {"exclude": self.exclude, "default_slope": slope, "repeats": self.repeats}


def compute_outcome(
    data: Snapshot, options: Options, reasons: dict[int, str], overlaps: Overlaps, **fields: Any
) -> Outcome:
    """Evaluate all tests together, and return an unsaved outcome with a result or an error.

    `fields` are further fields of the outcome.
    """
    inputs = Inputs(data, options, reasons, overlaps.repeats)
    outcome = Outcome(series=data.series, tests=data.tests, repeats=overlaps.repeats, **fields)

    def evaluate() -> Result:
        lives = inputs.sample.lives(options.criterion)
        outcome.tests = _with_lives(data.tests, lives)
        result = evaluate_sample(inputs.sample, options, **inputs.keywords())
        if inputs.sample.spectra is not None:
            ranges = inputs.sample.at_equivalent_range(result.slope).stress_range
            outcome.tests["equivalent_range"] = ranges.tolist()
        duplicate_warnings = overlaps.cautions(left_out={test.index for test in result.excluded})
        return replace(result, warnings=(*duplicate_warnings, *result.warnings))

    return _with_result_or_error(outcome, evaluate)


def outcomes_by_series(
    data: Snapshot, options: Options, reasons: dict[int, str], **shared_fields: Any
) -> Iterator[Outcome]:
    """Yield an unsaved outcome for each series.

    Each is the same as from compute_outcome, but the work on arrays is done once for all series.
    """
    inputs = Inputs(data, options, reasons)
    each = EachSeries(inputs.sample, options, exclude=inputs.exclude)
    for part in Snapshot(data.series, _with_lives(data.tests, each.lives)).by_series():
        facts = part.series[0]
        fields = {"series_id": facts["id"], "series_name": facts["name"], **shared_fields}
        if "spectrum" in facts:
            yield compute_outcome(part, options, reasons, Overlaps([]), **fields)
        else:
            evaluate = partial(each.result, facts["id"], facts["slope"] or DEFAULT_SLOPE)
            yield _with_result_or_error(
                Outcome(series=part.series, tests=part.tests, **fields), evaluate
            )


def _with_lives(tests: TestColumns, lives: Lives) -> TestColumns:
    return {**tests, "life": lives.cycles.tolist(), "life_criterion": lives.criterion.tolist()}


def as_evaluation_error(error: Exception) -> EvaluationError:
    """Return an EvaluationError as it is. Log any other error as a bug, and wrap it in one."""
    if isinstance(error, EvaluationError):
        return error
    logger.error("An evaluation met an unexpected error.", exc_info=error)
    return EvaluationError(
        "internal_error",
        f"The software met an unexpected {type(error).__name__}. The log holds the details for "
        "the operator.",
    )


def _with_result_or_error(outcome: Outcome, evaluate: Callable[[], Result]) -> Outcome:
    """Run `evaluate`, put its result or its error on the outcome, and return the outcome."""
    try:
        result = evaluate()
    except Exception as error:
        # Whatever goes wrong with one series, the others must finish.
        failure = as_evaluation_error(error)
        outcome.error_code, outcome.error = failure.code, failure.message
    else:
        outcome.result, outcome.strength = result.as_dict(), result.strength_characteristic
    return outcome


def outcome_or_404(evaluation: Evaluation, series_id: int | None) -> Outcome:
    """Return the outcome of one series, or the pooled outcome if `series_id` is None."""
    outcome = evaluation.outcomes.filter(series_id=series_id).first()
    if outcome is not None:
        return outcome
    if series_id is None:
        raise Http404(f"{evaluation} goes series by series. Name one with the parameter series.")
    raise Http404(f"{evaluation} has no result of its own for series {series_id}.")


def stored_rows(outcome: Outcome, start: int = 0, stop: int | None = None) -> list[dict[str, Any]]:
    """Return a dictionary for each stored test. Its key `used` says if the result rests on it."""
    names = list(outcome.tests)
    columns = (column[start:stop] for column in by_name(outcome.tests).values())
    left_out = {test["index"] for test in outcome.result["excluded"]} if outcome.result else None
    return [
        {**dict(zip(names, row, strict=True)), "used": left_out is not None and i not in left_out}
        for i, row in enumerate(zip(*columns, strict=True), start)
    ]


class StoredRows:
    """The stored tests of all outcomes of an evaluation, as a sequence for a paginator.

    Only the outcomes on the requested page are read in full.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._outcomes = evaluation.outcomes.defer("series")
        ids = evaluation.outcomes.values_list("pk", "tests__id")
        self._sizes = {pk: len(tests) for pk, tests in ids}

    def __len__(self) -> int:
        return sum(self._sizes.values())

    def __getitem__(self, wanted: slice) -> list[dict[str, Any]]:
        starts = dict(zip(self._sizes, accumulate(self._sizes.values(), initial=0), strict=False))
        spans = {
            pk: (max(wanted.start - start, 0), wanted.stop - start)
            for pk, start in starts.items()
            if max(start, wanted.start) < min(start + self._sizes[pk], wanted.stop)
        }
        outcomes = self._outcomes.filter(pk__in=spans)
        return [row for outcome in outcomes for row in stored_rows(outcome, *spans[outcome.pk])]


def stored_sample(outcome: Outcome) -> Sample:
    """Return the outcome's tests as a Sample, with the stress ranges that the result rests on."""
    sample = outcome.snapshot.sample()
    return sample.at_equivalent_range(outcome.result["slope"]) if outcome.result else sample


def symbol_of(outcome: Outcome) -> str:
    """Return the symbol for the outcome's kind of stress range, such as Δσ or Δτ."""
    return stress_symbol(facts["traits"]["stress_kind"] for facts in outcome.series)


def stored_lives(outcome: Outcome) -> Lives:
    """Return the life and the failure criterion that were used for each test."""
    criteria = np.array(outcome.tests["life_criterion"], dtype=object)
    return Lives(np.array(outcome.tests["life"], dtype=float), criteria, criteria == STOPPED)


def sources_of(outcome: Outcome) -> list[dict[str, Any]]:
    """Return the outcome's sources, each with `id`, `name`, `citation` and its `series` IDs.

    `id` is None for series without a source, and in older outcomes, which store only the names.
    """
    sources: dict[Any, dict[str, Any]] = {}
    for facts in outcome.series:
        names = facts.get("sources") or [NO_SOURCE]
        for pk, name in zip(facts.get("source_ids") or [None] * len(names), names, strict=True):
            cited = outcome.evaluation.sources.get(str(pk), {"name": name, "citation": name})
            sources.setdefault(pk or name, {"id": pk, **cited, "series": []})
            sources[pk or name]["series"].append(facts["id"])
    return list(sources.values())
