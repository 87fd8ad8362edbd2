"""The tests to compare with design curves: from a search, a grid, an outcome or a request."""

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
from fatigue_db.design.curves import DetailsAndProperties
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest
from fatigue_db.records.samples import by_name, spectra_of
from fatigue_db.records.search import Selection

# With more details than this, no catalogue curves are offered.
MAX_DETAILS = 3
READ_FIELDS = ("series", "stress_range", "stress_ratio", "runout", *CYCLE_FIELDS.values())


@dataclass(frozen=True)
class Subject:
    """Tests, and optionally their evaluation, to compare with design curves.

    `failures` and `series` are functions so that they load only when needed: a search may match
    a million tests. `catalogue` maps detail codes to catalogue entries. `result` contains some or
    all of the keys of an evaluation's result.
    """

    failures: Callable[[], Failures]
    series: Callable[[], list[SeriesFacts]]
    catalogue: Mapping[str, Any]
    result: Mapping[str, Any] = field(default_factory=dict)

    def described(self) -> DetailsAndProperties:
        """Return each series' catalogue entry and properties; empty for no or too many details."""
        return [
            (self.catalogue.get(facts["traits"]["detail"] or ""), facts.get("properties") or {})
            for facts in (self.series() if 0 < len(self.catalogue) <= MAX_DETAILS else ())
        ]


def subject_from_search(selection: Selection) -> Subject:
    """Return the subject for the tests that a search selects."""
    return _subject_from_rows(selection, lambda: selection.tests().values_list(*READ_FIELDS))


def subject_from_grid(series_id: int, tests: Iterable[FatigueTest]) -> Subject:
    """Return the subject for a series, with the entry grid's tests in place of the saved ones."""
    rows = [(series_id, *(getattr(test, name) for name in READ_FIELDS[1:])) for test in tests]
    return _subject_from_rows(Selection({"id": [series_id]}), lambda: rows)


def _subject_from_rows(selection: Selection, read_rows: Callable[[], Iterable[tuple]]) -> Subject:
    """Return the subject for the selected series. `read_rows` returns tuples of READ_FIELDS."""
    series = cache(lambda: series_facts(selection.series()))
    details = selection.series().order_by().values("detail").distinct()
    has_few_details = len(details[: MAX_DETAILS + 1]) <= MAX_DETAILS

    def failures() -> Failures:
        # Skip the tests of a series that was added between the two queries.
        series_ids = {facts["id"] for facts in series()}
        rows = [row for row in read_rows() if row[0] in series_ids]
        tests = {name: [row[index] for row in rows] for index, name in enumerate(READ_FIELDS)}
        cycles = {criterion: tests[name] for criterion, name in CYCLE_FIELDS.items()}
        lives = Sample(tests["stress_range"], cycles, tests["runout"]).lives(selection.criterion)
        return _failures(tests, lives.cycles, ~lives.runout, series())

    return Subject(
        failures, series, catalogue_entries(detail_codes(series())) if has_few_details else {}
    )


def subject_from_outcome(outcome: Outcome, catalogue: Mapping[str, Any]) -> Subject:
    """Return the subject for an outcome, from its stored copy of the tests.

    It includes the failures that the evaluation method left out.
    """
    tests = outcome.tests
    failed = [criterion != STOPPED for criterion in tests.get("life_criterion", ())]
    return Subject(
        lambda: _failures(by_name(tests), tests.get("life", ()), failed, outcome.series),
        lambda: outcome.series,
        catalogue,
        outcome.result or {},
    )


def subject_from_own_tests(data: Mapping[str, Any]) -> Subject:
    """Return the subject for a user's unsaved tests, as validated by OwnTestsSerializer."""
    code, facts = data.get("detail"), unsaved_series(0, "", detail=None)
    catalogue = catalogue_entries([code] if code else [])
    if code in catalogue:
        facts["traits"] |= {"detail": code, "stress_kind": catalogue[code]["stress_kind"]}
    series = [facts]
    names = ("stress_range", "cycles", "runout", "stress_ratio")
    tests = {name: [test.get(name) for test in data["tests"]] for name in names}
    tests["series"] = [0] * len(data["tests"])
    failed = [not runout for runout in tests["runout"]]
    return Subject(
        lambda: _failures(tests, tests["cycles"], failed, series),
        lambda: series,
        catalogue,
        data,
    )


def _failures(
    tests: Mapping[str, list[Any]], cycles: Any, failed: Any, series: list[SeriesFacts]
) -> Failures:
    """Build Failures from the rows of the test columns where `failed` is true."""
    rows = np.flatnonzero(failed).tolist()
    traits = {facts["id"]: facts["traits"] for facts in series}
    series_ids = [tests["series"][row] for row in rows]
    ratios = [tests["stress_ratio"][row] for row in rows]
    return Failures(
        np.array(tests["stress_range"], dtype=float)[rows],
        np.array(cycles, dtype=float)[rows],
        np.array([math.nan if ratio is None else float(ratio) for ratio in ratios]),
        np.array([traits[pk]["stress_kind"] for pk in series_ids], dtype=object),
        np.array([traits[pk]["amplitude"] == "variable" for pk in series_ids], dtype=bool),
        spectra_of(series_ids, {facts["id"]: facts.get("spectrum") for facts in series}),
    )
