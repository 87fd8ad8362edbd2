"""The table that shows the calculation of a result, test by test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evaluation.arrays import Floats, Integers
from evaluation.least_squares import Failures
from evaluation.observations import Observations, observations
from evaluation.result import Result
from evaluation.sample import Lives, Sample


@dataclass(frozen=True)
class Column:
    """One column of the table, with a value for each test used.

    `summed` is true if the steps of the calculation use the column's total.
    """

    key: str
    heading: str
    meaning: str
    values: Floats
    decimals: int = 5
    summed: bool = False

    @property
    def total(self) -> float | None:
        """The sum of the values, or None if the column is not summed."""
        return float(self.values.sum()) if self.summed else None


@dataclass(frozen=True)
class Row:
    """One test used in the result.

    `cycles` is its life. For a censored test, it is where the test was censored, and `reason` says
    why.
    """

    index: int
    cycles: float
    censored: bool
    reason: str
    values: dict[str, float]


@dataclass(frozen=True)
class Table:
    """The columns and rows of the calculation.

    Rows are in the order of the sample, and contain each column's value under its key.
    """

    columns: list[Column]
    rows: Sequence[Row]


Columns = Callable[[Result, Observations], list[Column]]


def counted_tests(result: Result, sample: Sample, lives: Lives) -> tuple[Integers, Observations]:
    """Return the positions of the tests that a result uses, and those tests.

    The failures come first. Tests with a spectrum are at their equivalent stress range.
    """
    sample = sample.at_equivalent_range(result.slope)
    failed = np.ones(len(sample), dtype=bool)
    failed[[test.index for test in (*result.excluded, *result.censored)]] = False
    failures = Failures(sample.stress_range[failed], lives.cycles[failed])
    positions = [*np.flatnonzero(failed).tolist(), *(test.index for test in result.censored)]
    labels = sample.series_ids, sample.series, sample.source_ids, sample.sources
    tests = observations(failures, result.censored, *(column[failed] for column in labels))
    return np.array(positions, dtype=np.intp), tests


def table_of(result: Result, sample: Sample, lives: Lives, columns_of: Columns) -> Table:
    """Return the table of a result, with the columns that `columns_of` gives."""
    positions, tests = counted_tests(result, sample, lives)
    columns = columns_of(result, tests)
    return Table(columns, _LazyRows(result, positions, tests.cycles, columns))


class _LazyRows(Sequence[Row]):
    """Rows built on demand, because a page shows a few hundred of perhaps half a million."""

    def __init__(
        self, result: Result, positions: Integers, cycles: Floats, columns: list[Column]
    ) -> None:
        self._reasons = {test.index: test.reason for test in result.censored}
        self._positions, self._cycles, self._columns = positions, cycles, columns
        self._order = np.argsort(positions)

    def __len__(self) -> int:
        return len(self._order)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self[number] for number in range(len(self))[key]]
        offset = self._order[key]
        index = int(self._positions[offset])
        values = {column.key: float(column.values[offset]) for column in self._columns}
        reason = self._reasons.get(index, "")
        return Row(index, float(self._cycles[offset]), index in self._reasons, reason, values)


def own_log_a(result: Result, tests: Observations) -> Floats:
    """Return log aᵢ = log Nᵢ + m log Sᵢ for each test, with the result's slope m."""
    return np.log10(tests.cycles) + result.slope * np.log10(tests.stress_range)


def line_columns(result: Result, tests: Observations, summed: bool = False) -> list[Column]:
    """Return the columns log S, log N and log aᵢ. `summed` applies to the last."""
    return [
        Column(
            "log_stress", "log S", "The logarithm of S, to base 10.", np.log10(tests.stress_range)
        ),
        Column("log_cycles", "log N", "The logarithm of N, to base 10.", np.log10(tests.cycles)),
        Column(
            "log_a",
            "log aᵢ",
            "log N + m · log S: the line of slope m through this one test.",
            own_log_a(result, tests),
            summed=summed,
        ),
    ]


def least_squares_columns(result: Result, tests: Observations) -> list[Column]:
    """Return the line columns, and each test's squared deviation from the mean line."""
    return [
        *line_columns(result, tests, summed=True),
        Column(
            "squared_deviation",
            "(log aᵢ − log a)²",
            "The test's squared distance from the mean line.",
            (own_log_a(result, tests) - result.log_a) ** 2,
            decimals=7,
            summed=True,
        ),
    ]


def likelihood_column(values: Floats, of: str) -> Column:
    """Return the column of log-likelihoods. `of` names the variable, "log N" or "ln N"."""
    meaning = (
        f"The test's share of ln L: the natural logarithm of the density of {of} for a failure, "
        "and of the probability of outlasting N for a censored test."
    )
    return Column("log_likelihood", "ln Lᵢ", meaning, values, summed=True)
