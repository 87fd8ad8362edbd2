"""The tests to compare with design curves: from a search, a grid, an outcome or a request."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np

from evaluation import METHODS
from evaluation.design import Failures
from evaluation.sample import STOPPED, Sample
from fatigue_db.analysis.caveats import series_with_conditions, shown_result
from fatigue_db.analysis.facts import SeriesFacts, described_facts, detail_codes, properties_of
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.queries import catalogue_entries, series_facts
from fatigue_db.common.id_lists import IdList
from fatigue_db.design.curves import DetailsAndProperties
from fatigue_db.exchange.reading.result import SeriesDescription
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest, Series
from fatigue_db.records.samples import by_name, spectra_of
from fatigue_db.records.search import Selection

# With more details than this, no catalogue curves are offered.
MAX_DETAILS = 3
READ_FIELDS = ("series", "stress_range", "stress_ratio", "runout", *CYCLE_FIELDS.values())


@dataclass(frozen=True)
class ChosenTests:
    """Some of a subject's tests, and the ID of each one's series."""

    arrays: Failures
    series_ids: list[int]

    @cached_property
    def by_series(self) -> Counter[int]:
        return Counter(self.series_ids)


@dataclass(frozen=True)
class Subject:
    """Tests, and optionally their evaluation, to compare with design curves.

    `failures` and `series` are functions so that they load only when needed: a search may match
    a million tests. `catalogue` maps detail codes to catalogue entries. `result` contains some or
    all of the keys of an evaluation's result, and `used` gives the tests that it rests on.
    `series_today` gives the series of a stored outcome as they are recorded today.
    `is_indicative` marks a subset of a derivation from indicative evidence.
    """

    failures: Callable[[], ChosenTests]
    series: Callable[[], list[SeriesFacts]]
    catalogue: Mapping[str, Any]
    result: Mapping[str, Any] = field(default_factory=dict)
    used: Callable[[], ChosenTests] | None = None
    series_today: Callable[[], list[SeriesFacts]] = list
    is_indicative: bool = False

    def described(self) -> DetailsAndProperties:
        """Return each series' catalogue entry and properties; empty for no or too many details."""
        series = self.series() if self.catalogue else []
        # The catalogue may be that of a whole evaluation, of which this is one series.
        return self.entries_of(series) if 0 < len(detail_codes(series)) <= MAX_DETAILS else []

    def entries_of(self, series: Iterable[SeriesFacts]) -> DetailsAndProperties:
        """Return the catalogue entry and the properties of each of these series."""
        return [
            (self.catalogue.get(facts["traits"]["detail"] or ""), properties_of(facts) or {})
            for facts in series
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

    def failures() -> ChosenTests:
        # Skip the tests of a series that was added between the two queries.
        series_ids = {facts["id"] for facts in series()}
        rows = [row for row in read_rows() if row[0] in series_ids]
        tests = {name: [row[index] for row in rows] for index, name in enumerate(READ_FIELDS)}
        cycles = {criterion: tests[name] for criterion, name in CYCLE_FIELDS.items()}
        lives = Sample(tests["stress_range"], cycles, tests["runout"]).lives(selection.criterion)
        return _chosen(tests, lives.cycles, ~lives.runout, series())

    return Subject(
        failures, series, catalogue_entries(detail_codes(series())) if has_few_details else {}
    )


def subject_from_outcome(outcome: Outcome, catalogue: Mapping[str, Any]) -> Subject:
    """Return the subject for an outcome, from its stored copy of the tests.

    Its failures include those that the evaluation method left out.
    """
    tests, series = by_name(outcome.tests), series_with_conditions(outcome)
    lives, result = tests.get("life", ()), shown_result(outcome) or {}
    failed = [criterion != STOPPED for criterion in tests.get("life_criterion", ())]
    used = np.ones(len(failed), dtype=bool)
    used[[test["index"] for test in result.get("excluded", ())]] = False
    today = Series.objects.filter(IdList(facts["id"] for facts in series).holds("pk"))
    return Subject(
        lambda: _chosen(tests, lives, failed, series),
        lambda: series,
        catalogue,
        result,
        lambda: _chosen(tests, lives, used, series),
        lambda: series_facts(today),
        outcome.evaluation.is_indicative,
    )


def subject_from_own_tests(data: Mapping[str, Any]) -> Subject:
    """Return the subject for a user's unsaved tests, as validated by OwnTestsSerializer."""
    common = {**data, "families": [data["family"]] if data.get("family") else []}
    entries = data.get("series") or [common]
    catalogue = catalogue_entries({entry["detail"] for entry in entries if entry.get("detail")})
    series = [_own_series(pk, entry, catalogue) for pk, entry in enumerate(entries)]
    names = ("stress_range", "cycles", "runout", "stress_ratio")
    tests = {name: [test.get(name) for test in data["tests"]] for name in names}
    tests["series"] = [test.get("series", 0) for test in data["tests"]]
    failed = [not runout for runout in tests["runout"]]
    censors = bool(data.get("method")) and METHODS[data["method"]].censors
    used = [test.get("used", censors or not test["runout"]) for test in data["tests"]]
    return Subject(
        lambda: _chosen(tests, tests["cycles"], failed, series),
        lambda: series,
        catalogue,
        data,
        lambda: _chosen(tests, tests["cycles"], used, series),
    )


def _own_series(pk: int, entry: Mapping[str, Any], catalogue: Mapping[str, Any]) -> SeriesFacts:
    names = ("detail", "stress_concept", "constant_amplitude", "corrosive", "temperature")
    described = SeriesDescription(
        **{name: entry.get(name) for name in names},
        materials=tuple(entry.get("families", ())),
        treatments=tuple(entry.get("treatment", ())),
        properties=entry.get("properties", {}),
        choices=entry.get("choices", {}),
    )
    stress_kind = catalogue[described.detail]["stress_kind"] if described.detail else None
    return described_facts(pk, "", described, stress_kind=stress_kind)


def _chosen(
    tests: Mapping[str, list[Any]], cycles: Any, mask: Any, series: list[SeriesFacts]
) -> ChosenTests:
    """Return the rows of the test columns where `mask` is true."""
    rows = np.flatnonzero(mask).tolist()
    traits = {facts["id"]: facts["traits"] for facts in series}
    series_ids = [tests["series"][row] for row in rows]
    ratios = [tests["stress_ratio"][row] for row in rows]
    arrays = Failures(
        np.array(tests["stress_range"], dtype=float)[rows],
        np.array(cycles, dtype=float)[rows],
        np.array([math.nan if ratio is None else float(ratio) for ratio in ratios]),
        np.array([traits[pk]["stress_kind"] for pk in series_ids], dtype=object),
        np.array([traits[pk]["amplitude"] == "variable" for pk in series_ids], dtype=bool),
        spectra_of(series_ids, {facts["id"]: facts.get("spectrum") for facts in series}),
    )
    return ChosenTests(arrays, series_ids)
