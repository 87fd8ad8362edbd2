"""Divides the evidence: by the catalogue's conditions, the recipe's subsets and a user's splits."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from evaluation import EvaluationError
from evaluation.arrays import Flags
from fatigue_db.analysis.facts import properties_of
from fatigue_db.catalogue.categories import Known
from fatigue_db.catalogue.conditions import Truth, typeset
from fatigue_db.catalogue.rows import KINDS
from fatigue_db.common.field_filters import UNKNOWN_IN_WORDS, split_unit
from fatigue_db.common.text import number_text
from fatigue_db.derivation.candidates import Candidate, Candidates
from fatigue_db.derivation.judging import stored_search
from fatigue_db.derivation.recipes import Recipe, Split, SubsetRecipe, recipe_of
from fatigue_db.records.search.labels import (
    COLOURS,
    UNLABELLED,
    label_tests,
    numbers,
    with_derived_columns,
)

ALL = "Everything together"
MAX_PARTS_OF_A_SPLIT = 12


@dataclass(frozen=True)
class Part:
    """The rows of a subset, whether or not they pass the rules.

    `codes` are the details whose categories it is compared with. `condition` is the catalogue's,
    if it stands for one.
    """

    name: str
    origin: str
    rows: Flags
    slope: float
    codes: tuple[str, ...]
    condition: str = ""
    published: list[str] = field(default_factory=list)


class Divider:
    """Finds the parts. `admitted` are the rows that pass. Call it in a database snapshot."""

    def __init__(self, candidates: Candidates, recipe: Recipe, admitted: Flags) -> None:
        self.candidates, self.recipe, self.admitted = candidates, recipe, admitted
        self.subject = candidates.subject
        self._admitted_series = {series.id for series in candidates.holding(admitted)}

    def parts(self) -> list[Part]:
        """Return every part, the first being everything together. Some may be empty."""
        everything = np.ones_like(self.admitted)
        parts = [self._part(ALL, "all", everything, {"published": self.recipe.published})]
        parts += self._details() if self.subject.is_group else self._conditions()
        listed = {part.condition for part in parts} - {""}
        parts += [
            self._of_recipe(subset)
            for subset in self.recipe.subsets
            if subset.get("condition") not in listed or "slope" in subset
        ]
        return parts + [part for split in self.recipe.splits for part in self._split(split)]

    def _part(
        self, name: str, origin: str, rows: Flags, given: SubsetRecipe, condition: str = ""
    ) -> Part:
        slope, published = given.get("slope", self.recipe.slope), given.get("published", [])
        return Part(name, origin, rows, slope, self.subject.codes, condition, published)

    def _details(self) -> Iterator[Part]:
        if len(self.subject.codes) == 1:
            return
        for code in self.subject.codes:
            own = recipe_of(code)
            if own.stress_kind == self.recipe.stress_kind:
                series = self.candidates.series
                rows = self.candidates.by_row(code in (s.detail, s.proposed_detail) for s in series)
                name, slope = f"Detail {code}", self.recipe.slope
                published = own.published if _takes_like_tests(own, self.subject.key) else []
                yield Part(name, "catalogue", rows, slope, (code,), published=published)

    def _conditions(self) -> Iterator[Part]:
        entry = self.candidates.entries[self.subject.key]
        given = {s.get("condition"): s for s in self.recipe.subsets if "slope" not in s}
        stated = {
            row["condition"]: row for kind in KINDS for row in entry[kind] if row["condition"]
        }
        met = [self._conditions_met(series) for series in self.candidates.series]
        for condition in stated:
            subset = given.get(condition, {})
            rows = self.candidates.by_row(condition in own for own in met)
            name = subset.get("name") or typeset(condition)
            yield self._part(name, "catalogue", rows, subset, condition)

    def _conditions_met(self, series: Candidate) -> set[str]:
        """Return the conditions that a series meets, but for those that a higher row outranks."""
        if series.id not in self._admitted_series:
            return set()
        entry = self.candidates.entries[self.subject.key]
        return {
            row["condition"]
            for found in (series.assignment(entry, p) for p in (False, True))
            for row in found.kept
            if found.known.judge(row["condition"], row["unsettled_symbol"]).truth is Truth.HOLDS
        }

    def _of_recipe(self, subset: SubsetRecipe) -> Part:
        rows, names = np.ones_like(self.admitted), []
        if condition := subset.get("condition", ""):
            entry = self.candidates.entries[self.subject.codes[0]]
            known = (Known.of(entry, properties_of(s.facts) or {}) for s in self.candidates.series)
            rows &= self.candidates.by_row(k.judge(condition).truth is Truth.HOLDS for k in known)
            names.append(typeset(condition))
        if "search" in subset:
            matching, words = self._searched(subset["search"])
            rows &= matching
            names.append(words)
        if "slope" in subset:
            names.append(f"m = {subset['slope']:g}")
        return self._part(subset.get("name") or ", ".join(names), "recipe", rows, subset, condition)

    def _searched(self, text: str) -> tuple[Flags, str]:
        search = stored_search(text)
        words = "; ".join(search.phrases().values())
        if not self.admitted.any():
            return self.admitted, words
        return self.candidates.rows_matching(search.selection.tests()), words

    def _split(self, split: Split) -> Iterator[Part]:
        if "search" in split:
            rows, words = self._searched(split["search"])
            yield self._part(split.get("name") or words, "split", rows, {})
            return
        if (name := split["field"]) not in COLOURS:
            raise EvaluationError("invalid_split", f"There is no longer a field “{name}”.")
        title, unit = split_unit(COLOURS[name])
        labels, order = self._labels(split, np.flatnonzero(self.admitted).tolist())
        labelled = np.full(len(self.admitted), "", dtype=object)
        labelled[self.admitted] = labels
        failures = {label: (labelled == label)[self.candidates.is_failure].sum() for label in order}
        largest = sorted(order, key=lambda label: -failures[label])[:MAX_PARTS_OF_A_SPLIT]
        for label in (label for label in order if label in largest):
            yield self._part(f"{title}: {label} {unit}".strip(), "split", labelled == label, {})
        if others := [label for label in order if label not in largest]:
            words = f"{title}: the other {len(others):,}" if others[1:] else f"{title}: {others[0]}"
            yield self._part(words, "split", np.isin(labelled, others), {})
        if None in labels:
            words = f"{title}: {UNLABELLED.get(name, UNKNOWN_IN_WORDS)}"
            yield self._part(words, "split", np.equal(labelled, np.array(None)), {})

    def _labels(self, split: Split, rows: list[int]) -> tuple[list[str | None], list[str]]:
        """Return the label of each of these rows, and the distinct labels in order."""
        if not rows:
            return [], []
        data = self.candidates.data.part(rows)
        names = {facts["id"]: facts["name"] for facts in data.series}
        tests = with_derived_columns(data.tests, data.sample().lives(None))
        if not (limits := split.get("at")):
            return label_tests(split["field"], tests, names)
        ends = list(map(number_text, limits))
        order = [f"≤ {ends[0]}", *(f"> {a} and ≤ {b}" for a, b in pairwise(ends)), f"> {ends[-1]}"]
        values = numbers(split["field"], tests, names)
        return [None if v is None else order[bisect_left(limits, v)] for v in values], order


def _takes_like_tests(detail: Recipe, group_key: str) -> bool:
    """Return whether a detail's published values describe the tests that its group takes."""
    group = recipe_of(group_key)
    kinds = group.rules.keys() - {"geometry", "series_size"}
    return group.slope == detail.slope and all(group.rules[k] == detail.rules[k] for k in kinds)
