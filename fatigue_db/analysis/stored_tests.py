"""Reads the copy of the tests that an outcome keeps."""

from itertools import accumulate
from typing import Any

import numpy as np
from django.http import Http404

from evaluation.sample import STOPPED, Lives, Sample
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.plots.axes import stress_symbol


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
    names, columns = list(outcome.tests), (column[start:stop] for column in outcome.tests.values())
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
    sample = Snapshot(outcome.series, outcome.tests).sample()
    return sample.at_equivalent_range(outcome.result["slope"]) if outcome.result else sample


def symbol_of(outcome: Outcome) -> str:
    return stress_symbol(facts["traits"]["stress_kind"] for facts in outcome.series)


def stored_lives(outcome: Outcome) -> Lives:
    criteria = np.array(outcome.tests["life_criterion"], dtype=object)
    return Lives(np.array(outcome.tests["life"], dtype=float), criteria, criteria == STOPPED)
