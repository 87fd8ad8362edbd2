"""Summaries of each group's tests, from which the warnings are derived."""

from typing import Any, NamedTuple

import numpy as np

from evaluation.grouping import Grouping
from evaluation.sample import Lives, Sample

LOW_CYCLE_LIMIT = 1e4


class Profile(NamedTuple):
    """A summary of one group's failures. Only `cracked_runouts` counts other tests.

    Stresses are in MPa and lives in cycles. None in `locations` means not reported.
    """

    lowest_stress: float
    highest_stress: float
    longest_life: float
    at_longest_life: int
    short_lives: int
    retested: int
    cracked_runouts: int
    criteria: frozenset[str]
    locations: frozenset[str | None]


def profile_columns(
    sample: Sample, lives: Lives, failures: Grouping, every: Grouping
) -> list[list[Any]]:
    """Return one list for each field of Profile, with one entry for each group.

    `every` contains all tests of the same groups as `failures`.
    """
    stress, cycles = sample.stress_range[failures.rows], lives.cycles[failures.rows]
    longest = failures.reduce(np.maximum, cycles)
    numbers = (
        failures.reduce(np.minimum, stress),
        failures.reduce(np.maximum, stress),
        longest,
        failures.total(cycles == failures.spread(longest)),
        failures.total(cycles < LOW_CYCLE_LIMIT),
        failures.total(sample.retested[failures.rows]),
        every.total((sample.cracked_runouts() & lives.runout)[every.rows]),
    )
    labels = (lives.criterion, sample.failure_location)
    return [
        *(column.tolist() for column in numbers),
        *(failures.distinct(column[failures.rows]) for column in labels),
    ]


# Each trait's name, with its labels among the tests used.
Traits = tuple[tuple[str, frozenset[str | None]], ...]


def traits_of(sample: Sample, counted: Grouping) -> list[Traits]:
    """Return the Traits of each group."""
    columns = [
        [(name, labels) for labels in counted.distinct(column[counted.rows])]
        for name, column in sample.traits.items()
    ]
    return list(zip(*columns, strict=True)) or [()] * len(counted.groups)
