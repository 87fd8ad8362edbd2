"""Takes the candidates through the rules in order, and counts what each rule removes."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from evaluation.arrays import Flags
from evaluation.wording import counted
from fatigue_db.derivation.candidates import Candidates, count_sources
from fatigue_db.derivation.content import Counts, Step
from fatigue_db.derivation.judging import FAILS, HOLDS, NOT_REPORTED, Verdicts
from fatigue_db.derivation.recipes import Recipe
from fatigue_db.derivation.rules import FAILURES, RULES, Evidence

CANDIDATES = "candidates"
# Two readings of one graph differ by less.
SAME_STRESS = 0.1
ONLY_CONFIRMED = "Not a confirmed copy of another test here"


@dataclass(frozen=True)
class Passage:
    """What one rule did to the rows that reached it."""

    rule: str
    left: Flags
    failed: Flags
    not_reported: Flags
    assumed: Flags
    verdicts: Verdicts


class Funnel:
    """The candidates after each rule, at one level of evidence.

    `verdicts` are the Judge's. `required` replaces the rules that must be reported.
    """

    def __init__(
        self,
        candidates: Candidates,
        recipe: Recipe,
        verdicts: dict[str, Verdicts],
        evidence: str,
        required: Collection[str] | None = None,
    ) -> None:
        self.candidates, self.recipe, self.evidence = candidates, recipe, evidence
        self.required = recipe.required_for(evidence) if required is None else required
        self._judged = verdicts
        self.passages = list(self._passages())

    @property
    def used(self) -> Flags:
        """The failures that pass every rule."""
        return self.passages[-1].left

    @property
    def admitted(self) -> Flags:
        """The failures that are used, and the run-outs that pass every other rule."""
        return self.passages[-2].left

    def counts(self) -> Counts:
        series = self.candidates.holding(self.used)
        return {"n": int(self.used.sum()), "series": len(series), "sources": count_sources(series)}

    @cached_property
    def fates(self) -> tuple[list[str | None], list[str]]:
        """For each row, the rule that removed it and why; or None and ""."""
        rules, reasons = (np.full(len(self.used), empty, dtype=object) for empty in (None, ""))
        for passage in self.passages:
            removed = passage.failed | passage.not_reported
            rules[removed], reasons[removed] = passage.rule, passage.verdicts.reason[removed]
        return rules.tolist(), reasons.tolist()

    def steps(self) -> list[Step]:
        nothing = np.zeros_like(self.used)
        first = self._step(~nothing, nothing, nothing, nothing)
        first |= {"holds_when": "Assigned by a person, or suggested"}
        steps = [first]
        for passage in self.passages:
            rule, setting = RULES[passage.rule], self.recipe.setting(passage.rule)
            step = self._step(passage.left, passage.failed, passage.not_reported, passage.assumed)
            step |= {"rule": rule.key, "title": rule.title}
            step["holds_when"] = rule.in_words(setting) if setting else ONLY_CONFIRMED
            steps.append(step)
        return steps

    def _step(self, left: Flags, failed: Flags, not_reported: Flags, assumed: Flags) -> Step:
        def ids(rows: Flags) -> list[int]:
            return [series.id for series in self.candidates.holding(rows)]

        def sizes(rows: Flags) -> list[int]:
            return list(np.unique(self.candidates.owner[rows], return_counts=True)[1].tolist())

        series = self.candidates.holding(left)
        return {
            "rule": CANDIDATES,
            "title": "All candidates",
            "holds_when": "",
            "tests": int(left.sum()),
            "series": len(series),
            "sources": count_sources(series),
            "failed": int(failed.sum()),
            "not_reported": int(not_reported.sum()),
            "assumed": int(assumed.sum()),
            "series_ids": {
                "left": [one.id for one in series],
                "failed": ids(failed),
                "not_reported": ids(not_reported),
                "assumed": ids(assumed),
            },
            "series_tests": {
                "left": sizes(left),
                "failed": sizes(failed),
                "not_reported": sizes(not_reported),
                "assumed": sizes(assumed),
            },
        }

    def _passages(self) -> Iterator[Passage]:
        # These depend on what the earlier rules have left, or come last.
        later = {
            "duplicates": self._duplicates,
            "series_size": self._series_size,
            FAILURES: self._failures,
        }
        left = np.ones(len(self.candidates.owner), dtype=bool)
        for key, rule in RULES.items():
            if rule.for_verified and self.evidence != Evidence.VERIFIED:
                continue
            # No evaluation counts a confirmed duplicate twice, so that rule is never quite off.
            if not self.recipe.setting(key) and key != "duplicates":
                continue
            verdicts = later[key](left) if key in later else self._judged[key]
            failed = left & (verdicts.verdict == FAILS)
            unknown = left & (verdicts.verdict == NOT_REPORTED)
            not_reported = unknown & (key in self.required)
            left = left & ~failed & ~not_reported
            yield Passage(key, left, failed, not_reported, unknown & left, verdicts)

    def _duplicates(self, left: Flags) -> Verdicts:
        candidates, (verdict, reason, _) = self.candidates, _all_hold(len(left))
        groups, stresses = candidates.overlaps.repeats, candidates.data.tests["stress_range"]
        for original, *copies in groups:
            # A curator has said whose stresses are right, so such a copy cannot stand in.
            for row in copies:
                if not math.isclose(stresses[row], stresses[original], rel_tol=SAME_STRESS):
                    verdict[row] = FAILS
                    reason[row] = f"{self._also_in(original)}, its original, at another stress"
        if self.recipe.setting("duplicates"):
            groups = [*groups, *candidates.overlaps.rows_of(candidates.repeated)]
        for group in groups:
            for row in group:
                if left[row] and (objection := self._objection(row, group)):
                    verdict[row], reason[row] = FAILS, objection
            # As in a search, a copy stands in for an original that is not here.
            here = [row for row in group if left[row] and verdict[row] == HOLDS]
            here.sort(key=lambda row: not candidates.is_failure[row])
            for row in here[1:]:
                verdict[row], reason[row] = FAILS, self._also_in(here[0])
        return Verdicts(verdict, reason)

    def _objection(self, row: int, group: list[int]) -> str:
        """Say if another report of the same test fails a rule that this one does not report."""
        for key, verdicts in self._judged.items():
            # Two reports of one test may differ in their stress concept and their origin.
            if verdicts.verdict[row] == NOT_REPORTED and key not in ("stress", "primary"):
                for other in filter(verdicts.fails_as_reported, group):
                    return f"{self._also_in(other)}, where it fails. {verdicts.reason[other]}"
        return ""

    def _also_in(self, row: int) -> str:
        series = self.candidates.series[self.candidates.owner[row]]
        return f"The same test is in “{series.facts['name']}”"

    def _series_size(self, left: Flags) -> Verdicts:
        candidates, least = self.candidates, cast(int, self.recipe.setting("series_size"))
        usable = candidates.owner[left & candidates.is_failure]
        sizes = np.bincount(usable, minlength=len(candidates.series))
        reasons = (counted(size, "usable failure") for size in sizes.tolist())
        verdict = np.where(sizes < least, FAILS, HOLDS)
        return Verdicts(verdict[candidates.owner], candidates.by_row(reasons, object))

    def _failures(self, left: Flags) -> Verdicts:
        candidates, (verdict, reason, _) = self.candidates, _all_hold(len(left))
        verdict[~candidates.is_failure] = FAILS
        reason[~candidates.is_failure] = "Failed beyond the run-out limit"
        reason[candidates.lives.runout] = "Run-out"
        return Verdicts(verdict, reason)


def _all_hold(size: int) -> Verdicts:
    return Verdicts(np.full(size, HOLDS), np.full(size, "", dtype=object))
