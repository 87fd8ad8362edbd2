"""Convert stored tests to columns of plain values, and to a Sample for `evaluation`."""

import math
from collections.abc import Callable, Collection, Hashable, Mapping
from itertools import islice
from typing import Any, NotRequired, TypedDict, cast

from django.db.models import QuerySet

from evaluation import Sample
from evaluation.design import Spectrum
from evaluation.sample import Texts
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest

ROW_BATCH_SIZE = 20_000
TEST_FIELDS = tuple(field.name for field in FatigueTest._meta.fields)


class TestColumns(TypedDict):
    """Tests as one list for each field. Outcomes store this as JSON, so the keys never change."""

    id: list[int]
    series: list[int]
    specimen: list[str]
    # "inf" or "-inf" where it is infinite.
    stress_ratio: list[float | str | None]
    stress_range: list[float]
    cycles_n0: list[float | None]
    cycles_n1: list[float | None]
    cycles_n2: list[float | None]
    cycles_n3: list[float | None]
    cycles_n4: list[float | None]
    cycles_n5: list[float | None]
    cycles_n6: list[float | None]
    runout: list[bool]
    retested: list[bool | None]
    failure_location: list[str | None]
    # A user's pasted tests lack these three, and older outcomes lack `doubt`.
    read_from: NotRequired[list[str | None]]
    remarks: NotRequired[list[str]]
    doubt: NotRequired[list[str]]
    # Only in a user's pasted tests. A stored test has the first source of its series.
    source: NotRequired[list[str | None]]
    # An evaluation adds the cycles that it used for each test, and their criterion.
    life: NotRequired[list[float]]
    life_criterion: NotRequired[list[str | None]]
    # Only in an outcome that has tests with a spectrum.
    equivalent_range: NotRequired[list[float]]


def by_name(columns: TestColumns) -> Mapping[str, list[Any]]:
    """Return the same columns, typed for code that loops over them or computes their names."""
    return cast(Mapping[str, list[Any]], columns)


def map_columns(columns: TestColumns, change: Callable[[str, list[Any]], list[Any]]) -> TestColumns:
    """Return `change(name, column)` for each column."""
    return cast(TestColumns, {name: change(name, c) for name, c in by_name(columns).items()})


def stress_ratio_json(ratio: float | None) -> float | str | None:
    """Return a stress ratio for JSON, which has no infinity: that becomes "inf" or "-inf"."""
    return str(ratio) if ratio is not None and math.isinf(ratio) else ratio


def read_columns(tests: QuerySet[FatigueTest], may_be_many: bool = False) -> TestColumns:
    """Read tests from the database as columns. Set `may_be_many` to fetch them in batches."""
    columns: dict[str, list[Any]] = {name: [] for name in TEST_FIELDS}
    query = tests.values_list(*TEST_FIELDS)
    # A cursor saves memory, but costs two more round trips.
    rows = query.iterator(ROW_BATCH_SIZE) if may_be_many else iter(query)
    while batch := list(islice(rows, ROW_BATCH_SIZE)):
        for column, values in zip(columns.values(), zip(*batch, strict=True), strict=True):
            column += values
    columns["stress_ratio"] = [stress_ratio_json(ratio) for ratio in columns["stress_ratio"]]
    return cast(TestColumns, columns)


def columns_of(tests: Collection[FatigueTest]) -> TestColumns:
    """Return the columns of tests that are in memory, saved or not."""
    fields = FatigueTest._meta.fields
    columns = {field.name: [getattr(test, field.attname) for test in tests] for field in fields}
    columns["stress_ratio"] = [stress_ratio_json(test.stress_ratio) for test in tests]
    return cast(TestColumns, columns)


def spectra_of(series: list[int], texts: Mapping[int, str | None]) -> list[Spectrum | None] | None:
    """Return the spectrum of each series ID in `series`, or None if no series has one.

    `texts` maps series IDs to their spectrum as text.
    """
    spectra = {pk: Spectrum.from_text(text) for pk, text in texts.items() if text}
    return list(map(spectra.get, series)) if spectra else None


def sample_of(
    columns: TestColumns,
    series_names: Mapping[int, str],
    traits: Mapping[str, Texts] | None = None,
    spectra: Mapping[int, str | None] | None = None,
    sources: Mapping[int, tuple[Hashable, str | None]] | None = None,
) -> Sample:
    """Build a Sample from columns. `series_names`, `spectra` and `sources` are keyed by series ID.

    `sources` gives the key and the name of each series' first source.
    """
    names: Texts | None = columns.get("source")
    keys = None
    if sources and names is None:
        keys = [sources[pk][0] for pk in columns["series"]]
        names = [sources[pk][1] for pk in columns["series"]]
    return Sample(
        columns["stress_range"],
        {criterion: by_name(columns)[field] for criterion, field in CYCLE_FIELDS.items()},
        columns["runout"],
        retested=[retested is True for retested in columns["retested"]],
        failure_location=columns["failure_location"],
        specimen=columns["specimen"],
        series=[series_names[pk] for pk in columns["series"]],
        ids=columns["id"],
        traits=traits,
        series_ids=columns["series"],
        spectra=spectra_of(columns["series"], spectra or {}),
        sources=names,
        source_ids=keys,
    )
