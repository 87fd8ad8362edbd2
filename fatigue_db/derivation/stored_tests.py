"""The candidate tests of a stored derivation as arrays, with their series and sources."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from evaluation import Sample
from evaluation.arrays import Flags, Labels
from fatigue_db.derivation.content import Content, Tests


class StoredTests:
    """Every array has an entry for each candidate test. There must be at least one."""

    def __init__(self, content: Content, tests: Tests) -> None:
        self.tests, by_id = tests, {entry["id"]: entry for entry in content["series"]}
        self.series = [by_id[pk] for pk in tests["series"]]
        self.sources = _labels(entry["source"] for entry in self.series)
        self.rules = _labels(tests["rule"])
        self.used: Flags = np.array([rule is None for rule in tests["rule"]])
        self.sample = Sample(
            tests["stress_range"],
            tests["cycles"],
            tests["runout"],
            failure_location=tests["failure_location"],
            specimen=tests["specimen"],
            series=[entry["name"] for entry in self.series],
            series_ids=tests["series"],
        )
        self.lives = self.sample.lives()
        # Which criterion a life belongs to is not stored.
        self.lives.criterion[:] = ""

    def values_of(self, name: str) -> Labels:
        """Return a stored value of each test, or else of its series."""
        columns: Any = self.tests
        series: Any = self.series
        return _labels(columns[name] if name in columns else (entry[name] for entry in series))


def _labels(values: Iterable[Any]) -> Labels:
    return np.array(list(values), dtype=object)
