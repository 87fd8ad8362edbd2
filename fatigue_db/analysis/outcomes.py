"""From a snapshot to outcomes that are not stored yet: one for all its tests, or one a series."""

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
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.duplicates.pooling import Overlaps
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.records.samples import TestColumns, by_name

logger = logging.getLogger(__name__)

NO_SOURCE = "Series without a source"


def shared_slope(details: Iterable[tuple[str | None, float | None]]) -> float:
    """The one slope of these details, each given as code and slope; 3 for those without."""
    codes: dict[float, set[str]] = {}
    for code, slope in details:
        codes.setdefault(slope or DEFAULT_SLOPE, set()).add(code or "unassigned series")
    if len(codes) > 1:
        found = "; ".join(
            f"{slope:g} for {listed(sorted(codes[slope]))}" for slope in sorted(codes)
        )
        raise OptionError(
            "slope",
            f"These details have different slopes ({found}). Choose a slope, or evaluate series "
            "by series.",
        )
    return next(iter(codes), DEFAULT_SLOPE)


@dataclass(frozen=True)
class Inputs:
    """`reasons` are those for the tests that are left out by hand, by their IDs."""

    data: Snapshot
    options: Options
    reasons: dict[int, str]
    repeats: Repeats = ()

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        evaluation, data = outcome.evaluation, outcome.snapshot
        reasons = evaluation.reasons_by_test()
        if outcome.result and not outcome.repeats:
            # An older outcome tells of its duplicates only here.
            left_out = outcome.result["excluded"]
            reasons |= {t["test"]: t["reason"] for t in left_out if t["code"] == "duplicate"}
        return cls(data, Options(**evaluation.options), reasons, outcome.repeats)

    @cached_property
    def sample(self) -> Sample:
        return self.data.sample()

    @property
    def exclude(self) -> dict[int, str]:
        ids, reasons = self.data.tests["id"], self.reasons
        return {row: reasons[pk] for row, pk in enumerate(ids) if pk in reasons}

    def shared_slope(self) -> float:
        """Raises OptionError where the details differ."""
        return shared_slope((s["traits"]["detail"], s["slope"]) for s in self.data.series)

    def keywords(self) -> dict[str, Any]:
        """For evaluate_sample and its like."""
        slope = self.shared_slope() if self.options.uses_default_slope else DEFAULT_SLOPE
        return {"exclude": self.exclude, "default_slope": slope, "repeats": self.repeats}


def outcome_of(
    data: Snapshot, options: Options, reasons: dict[int, str], overlaps: Overlaps, **whose: Any
) -> Outcome:
    inputs = Inputs(data, options, reasons, overlaps.repeats)
    outcome = Outcome(series=data.series, tests=data.tests, repeats=overlaps.repeats, **whose)

    def evaluate() -> Result:
        lives = inputs.sample.lives(options.criterion)
        outcome.tests = _with_lives(data.tests, lives)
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
    for part in Snapshot(data.series, _with_lives(data.tests, each.lives)).by_series():
        facts = part.series[0]
        whose = {"series_id": facts["id"], "series_name": facts["name"], **shared}
        if "spectrum" in facts:
            yield outcome_of(part, options, reasons, Overlaps([]), **whose)
        else:
            evaluate = partial(each.result, facts["id"], facts["slope"] or DEFAULT_SLOPE)
            yield _answered(Outcome(series=part.series, tests=part.tests, **whose), evaluate)


def _with_lives(tests: TestColumns, lives: Lives) -> TestColumns:
    return {**tests, "life": lives.cycles.tolist(), "life_criterion": lives.criterion.tolist()}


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


def outcome_or_404(evaluation: Evaluation, series_id: int | None) -> Outcome:
    """The pooled one, or that of one series."""
    outcome = evaluation.outcomes.filter(series_id=series_id).first()
    if outcome is not None:
        return outcome
    if series_id is None:
        raise Http404(f"{evaluation} goes series by series. Name one with the parameter series.")
    raise Http404(f"{evaluation} has no result of its own for series {series_id}.")


def stored_rows(outcome: Outcome, start: int = 0, stop: int | None = None) -> list[dict[str, Any]]:
    """One dictionary for each test, which also says whether the result rests on it."""
    names = list(outcome.tests)
    columns = (column[start:stop] for column in by_name(outcome.tests).values())
    left_out = {test["index"] for test in outcome.result["excluded"]} if outcome.result else None
    return [
        {**dict(zip(names, row, strict=True)), "used": left_out is not None and i not in left_out}
        for i, row in enumerate(zip(*columns, strict=True), start)
    ]


class StoredRows:
    """Those of all outcomes, for a paginator. Only the outcomes of a page are read whole."""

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
    """With the stress ranges that the result rests on."""
    sample = outcome.snapshot.sample()
    return sample.at_equivalent_range(outcome.result["slope"]) if outcome.result else sample


def symbol_of(outcome: Outcome) -> str:
    return stress_symbol(facts["traits"]["stress_kind"] for facts in outcome.series)


def stored_lives(outcome: Outcome) -> Lives:
    criteria = np.array(outcome.tests["life_criterion"], dtype=object)
    return Lives(np.array(outcome.tests["life"], dtype=float), criteria, criteria == STOPPED)


def sources_of(outcome: Outcome) -> list[dict[str, Any]]:
    """Each with `id`, `name`, `citation` and its `series`. An older outcome knows only names."""
    found: dict[Any, dict[str, Any]] = {}
    for facts in outcome.series:
        names = facts.get("sources") or [NO_SOURCE]
        for pk, name in zip(facts.get("source_ids") or [None] * len(names), names, strict=True):
            known = outcome.evaluation.sources.get(str(pk), {"name": name, "citation": name})
            found.setdefault(pk or name, {"id": pk, **known, "series": []})
            found[pk or name]["series"].append(facts["id"])
    return list(found.values())
