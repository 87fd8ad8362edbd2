"""Stored tests as columns of plain values, and as arrays for the evaluation library."""

import math
from collections.abc import Mapping
from itertools import islice
from typing import Any

from django.db.models import QuerySet

from evaluation import Sample
from evaluation.design import Spectrum
from evaluation.sample import Texts
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest

Columns = dict[str, list[Any]]
ROW_BATCH_SIZE = 20_000
TEST_FIELDS = tuple(field.name for field in FatigueTest._meta.fields)


def stress_ratio_json(ratio: float | None) -> float | str | None:
    """JSON has no infinity, so it is carried as "inf" or "-inf"."""
    return str(ratio) if ratio is not None and math.isinf(ratio) else ratio


def read_columns(tests: QuerySet[FatigueTest], may_be_many: bool = False) -> Columns:
    columns: Columns = {name: [] for name in TEST_FIELDS}
    found = tests.values_list(*TEST_FIELDS)
    # A cursor saves memory, but costs two more round trips.
    rows = found.iterator(ROW_BATCH_SIZE) if may_be_many else iter(found)
    while some := list(islice(rows, ROW_BATCH_SIZE)):
        for column, values in zip(columns.values(), zip(*some, strict=True), strict=True):
            column += values
    columns["stress_ratio"] = [stress_ratio_json(ratio) for ratio in columns["stress_ratio"]]
    return columns


def spectra_of(series: list[int], texts: Mapping[int, str | None]) -> list[Spectrum | None] | None:
    """One for each entry of `series`, from the texts by series; None if no series has one."""
    spectra = {pk: Spectrum.from_text(text) for pk, text in texts.items() if text}
    return list(map(spectra.get, series)) if spectra else None


def sample_of(
    columns: Columns,
    series_names: Mapping[int, str],
    traits: Mapping[str, Texts] | None = None,
    spectra: Mapping[int, str | None] | None = None,
) -> Sample:
    return Sample(
        columns["stress_range"],
        {criterion: columns[field] for criterion, field in CYCLE_FIELDS.items()},
        columns["runout"],
        retested=[retested is True for retested in columns["retested"]],
        failure_location=columns["failure_location"],
        specimen=columns["specimen"],
        series=[series_names[pk] for pk in columns["series"]],
        ids=columns["id"],
        traits=traits,
        series_ids=columns["series"],
        spectra=spectra_of(columns["series"], spectra or {}),
    )
