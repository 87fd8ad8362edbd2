"""What design curves are held against: a search's tests, an outcome's, or a user's own."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from evaluation.design import Failures
from evaluation.sample import STOPPED, Sample
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.queries import catalogue_entries, series_facts
from fatigue_db.analysis.snapshot import SeriesFacts, detail_codes, unsaved_series
from fatigue_db.catalogue.models import Detail
from fatigue_db.design.curves import Described
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest
from fatigue_db.records.samples import by_name, spectra_of
from fatigue_db.records.search import Selection

# Beyond this many details, a search has no curve of its own to speak of.
MAX_DETAILS = 3
READ_FIELDS = ("series", "stress_range", "stress_ratio", "runout", *CYCLE_FIELDS.values())


@dataclass(frozen=True)
class Subject:
    """`failures` and `series` are read only when needed, as a search may hold a million tests.

    `series` gives the facts of each. `result` has an evaluation's keys, or some of them.
    """

    failures: Callable[[], Failures]
    series: Callable[[], list[SeriesFacts]]
    catalogue: Mapping[str, Any]
    result: Mapping[str, Any] = field(default_factory=dict)

    def described(self) -> Described:
        return [
            (self.catalogue.get(facts["traits"]["detail"] or ""), facts.get("properties") or {})
            for facts in (self.series() if 0 < len(self.catalogue) <= MAX_DETAILS else ())
        ]


def of_search(selection: Selection) -> Subject:
    return _of_series(selection, lambda: selection.tests().values_list(*READ_FIELDS))


def of_unsaved_rows(series_id: int, tests: Iterable[FatigueTest]) -> Subject:
    """The entry grid's tests, in place of those that the series has."""
    rows = [(series_id, *(getattr(test, name) for name in READ_FIELDS[1:])) for test in tests]
    return _of_series(Selection({"id": [series_id]}), lambda: rows)


def _of_series(selection: Selection, read: Callable[[], Iterable[tuple]]) -> Subject:
    series = cache(lambda: series_facts(selection.series()))
    details = selection.series().order_by().values("detail").distinct()
    few = len(details[: MAX_DETAILS + 1]) <= MAX_DETAILS

    def failures() -> Failures:
        # A series may have come between the two queries.
        known = {facts["id"] for facts in series()}
        rows = [row for row in read() if row[0] in known]
        tests = {name: [row[place] for row in rows] for place, name in enumerate(READ_FIELDS)}
        cycles = {criterion: tests[name] for criterion, name in CYCLE_FIELDS.items()}
        lives = Sample(tests["stress_range"], cycles, tests["runout"]).lives(selection.criterion)
        return _failures(tests, lives.cycles, ~lives.runout, series())

    return Subject(failures, series, catalogue_entries(detail_codes(series())) if few else {})


def of_outcome(outcome: Outcome, catalogue: Mapping[str, Any]) -> Subject:
    """From the stored copy. Failures that the method left out are judged too."""
    tests = outcome.tests
    failed = [criterion != STOPPED for criterion in tests.get("life_criterion", ())]
    return Subject(
        lambda: _failures(by_name(tests), tests.get("life", ()), failed, outcome.series),
        lambda: outcome.series,
        catalogue,
        outcome.result or {},
    )


def of_own_tests(given: Mapping[str, Any]) -> Subject:
    """`given` has passed OwnTestsSerializer."""
    series = [unsaved_series(0, "", Detail.objects.filter(code=given.get("detail")).first())]
    names = ("stress_range", "cycles", "runout", "stress_ratio")
    tests = {name: [test.get(name) for test in given["tests"]] for name in names}
    tests["series"] = [0] * len(given["tests"])
    failed = [not runout for runout in tests["runout"]]
    return Subject(
        lambda: _failures(tests, tests["cycles"], failed, series),
        lambda: series,
        catalogue_entries(detail_codes(series)),
        given,
    )


def _failures(
    tests: Mapping[str, list[Any]], cycles: Any, failed: Any, series: list[SeriesFacts]
) -> Failures:
    rows = np.flatnonzero(failed).tolist()
    traits = {facts["id"]: facts["traits"] for facts in series}
    whose = [tests["series"][row] for row in rows]
    ratios = [tests["stress_ratio"][row] for row in rows]
    return Failures(
        np.array(tests["stress_range"], dtype=float)[rows],
        np.array(cycles, dtype=float)[rows],
        np.array([math.nan if ratio is None else float(ratio) for ratio in ratios]),
        np.array([traits[pk]["stress_kind"] for pk in whose], dtype=object),
        np.array([traits[pk]["amplitude"] == "variable" for pk in whose], dtype=bool),
        spectra_of(whose, {facts["id"]: facts.get("spectrum") for facts in series}),
    )
