"""A copy of everything that an evaluation rests on, as plain JSON values."""

import hashlib
import json
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Final, Self, cast

from evaluation import Sample
from evaluation.sample import stress_ratio_labels, trait_columns
from fatigue_db.analysis.facts import SeriesFacts, first_source, trait_labels
from fatigue_db.records.models import (
    CYCLE_FIELDS,
)
from fatigue_db.records.samples import (
    TestColumns,
    by_name,
    map_columns,
    sample_of,
    stress_ratio_json,
)

# Stored fingerprints rest on these two lists. Changing one marks every evaluation out of date.
FINGERPRINTED_FIELDS = (
    *("id", "series", "specimen", "read_from", "stress_ratio", "stress_range"),
    *(f"cycles_n{number}" for number in range(7)),
    *("runout", "retested", "failure_location", "remarks"),
)
FINGERPRINTED_TRAITS: Final = (
    "detail",
    "stress_concept",
    "material_family",
    "treatment",
    "stress_kind",
    "amplitude",
)


def with_conditions_fingerprint(fingerprint: str, series: Iterable[SeriesFacts]) -> str:
    """Return a fingerprint that also covers the conditions of these series, if any is known."""
    known = [
        facts
        for facts in series
        if any(value is not None for value in facts.get("conditions", {}).values())
    ]
    if not known:
        return fingerprint
    return _extended(fingerprint, [(facts["id"], facts["conditions"]) for facts in known])


def with_sources_fingerprint(fingerprint: str, series: Iterable[SeriesFacts]) -> str:
    """Return a fingerprint that also covers the first source of each of these series."""
    return _extended(fingerprint, [(facts["id"], first_source(facts)[0]) for facts in series])


def _extended(fingerprint: str, values: object) -> str:
    return hashlib.sha256(json.dumps([fingerprint, values], sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Snapshot:
    """Some series and their tests, as they were at one moment."""

    series: list[SeriesFacts]
    tests: TestColumns

    @classmethod
    def from_sample(
        cls,
        sample: Sample,
        *,
        ids: list[int],
        series: list[SeriesFacts],
        ratios: list[float | None],
    ) -> Self:
        """Return a snapshot of tests that are not in the database. Lists have an entry per test."""
        copied = ("stress_range", "runout", "retested", "failure_location", "specimen")
        tests = {
            "id": ids,
            "series": [facts["id"] for facts in series],
            "stress_ratio": list(map(stress_ratio_json, ratios)),
            **{name: getattr(sample, name).tolist() for name in copied},
            **{
                field: sample.cycles[name].tolist() if name in sample.cycles else [None] * len(ids)
                for name, field in CYCLE_FIELDS.items()
            },
        }
        if any(sample.sources):
            tests["source"] = sample.sources.tolist()
        return cls(
            list({facts["id"]: facts for facts in series}.values()), cast(TestColumns, tests)
        )

    def sample(self) -> Sample:
        labels = {facts["id"]: trait_labels(facts) for facts in self.series}
        traits = trait_columns([labels[pk] for pk in self.tests["series"]])
        traits["stress_ratio"] = stress_ratio_labels(self.tests["stress_ratio"])
        return sample_of(
            self.tests,
            {facts["id"]: facts["name"] for facts in self.series},
            traits,
            {facts["id"]: facts.get("spectrum") for facts in self.series},
            {facts["id"]: first_source(facts) for facts in self.series},
        )

    def by_series(self) -> Iterator["Snapshot"]:
        """Yield a snapshot of each series. The tests must be sorted by series, as a scope's are."""
        series_ids = self.tests["series"]
        for facts in self.series:
            rows = slice(
                bisect_left(series_ids, facts["id"]), bisect_right(series_ids, facts["id"])
            )
            yield Snapshot([facts], self._sliced(rows))

    def part(self, rows: Sequence[int]) -> "Snapshot":
        """Return a snapshot of the tests in these rows, and of their series."""
        tests = map_columns(self.tests, lambda _, column: [column[row] for row in rows])
        series_ids = set(tests["series"])
        return Snapshot([facts for facts in self.series if facts["id"] in series_ids], tests)

    def _sliced(self, rows: slice) -> TestColumns:
        return map_columns(self.tests, lambda _, column: column[rows])

    def fingerprint(self, duplicates: Sequence[int] = ()) -> str:
        """Return a hash of the tests and of whatever else can change a result or its warnings.

        `duplicates` are the IDs of the tests left out as confirmed duplicates. Suspected duplicates
        are not part of it, and `with_conditions_fingerprint` adds the series' conditions.
        """
        series = [
            (facts["id"], facts["slope"], [facts["traits"][name] for name in FINGERPRINTED_TRAITS])
            for facts in self.series
        ]
        tests = [by_name(self.tests)[name] for name in FINGERPRINTED_FIELDS]
        parts: list[Any] = [series, tests, list(duplicates)] if duplicates else [series, tests]
        # Only where there are any, so that earlier fingerprints stay as they are.
        if spectra := {s["id"]: s["spectrum"] for s in self.series if "spectrum" in s}:
            parts.append([spectra])
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
