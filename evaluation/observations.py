"""The tests used in an evaluation, in the form that a method receives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluation.arrays import Flags, Floats, Labels
from evaluation.least_squares import Failures
from evaluation.result import Censored

NONE = np.empty(0)


class Observations(NamedTuple):
    """The failures and the censored tests that a method fits.

    A censored test is known only to have outlasted its cycles. `series_ids` and `series_names`
    cover the failures only, and so do `source_ids` and `source_names`, which a fit is given only
    if its method `uses_sources`.
    """

    failures: Failures
    censored_stress: Floats
    censored_cycles: Floats
    series_ids: Labels
    series_names: Labels
    source_ids: Labels | None = None
    source_names: Labels | None = None

    @property
    def stress_range(self) -> Floats:
        """The stress ranges in MPa: the failures first, then the censored tests."""
        return np.concatenate([self.failures.stress_range, self.censored_stress])

    @property
    def cycles(self) -> Floats:
        """The cycles, in the order of `stress_range`."""
        return np.concatenate([self.failures.cycles, self.censored_cycles])

    @property
    def failed(self) -> Flags:
        """True for each failure, in the order of `stress_range`."""
        return np.arange(self.failures.n + len(self.censored_stress)) < self.failures.n


def observations(
    failures: Failures,
    censored: Sequence[Censored],
    series_ids: Labels,
    series_names: Labels,
    source_ids: Labels | None = None,
    source_names: Labels | None = None,
) -> Observations:
    stress_range = np.array([test.stress_range for test in censored]) if censored else NONE
    cycles = np.array([test.cycles for test in censored]) if censored else NONE
    return Observations(
        failures, stress_range, cycles, series_ids, series_names, source_ids, source_names
    )
