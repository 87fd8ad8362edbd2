"""The first half of a derivation: which tests are evidence, and in which subsets."""

import hashlib
import json
from collections import defaultdict
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from evaluation.arrays import Flags
from evaluation.selection import MIN_FAILURES
from fatigue_db.analysis.outcomes import NO_SOURCE
from fatigue_db.analysis.snapshot import with_conditions_fingerprint
from fatigue_db.common import database
from fatigue_db.derivation.candidates import Candidate, Candidates, Pool
from fatigue_db.derivation.content import Counts, ReviewEntry
from fatigue_db.derivation.funnel import Funnel
from fatigue_db.derivation.judging import FAILS, HOLDS, NOT_REPORTED, Judge
from fatigue_db.derivation.recipes import Recipe, recipe_of
from fatigue_db.derivation.rules import RULES, Evidence
from fatigue_db.derivation.subjects import Subject
from fatigue_db.derivation.subsets import Divider

# Stands for the level of evidence that says most.
BEST = "best"
MIN_FAILURES_TO_JUDGE = 10
MIN_INDICATIVE_SOURCES = 10
# These rest on words or on suspicion, so a user who has read the paper may know better.
OF_RELIABILITY = ("defects", "doubt")


def best_level(subject: Subject, verified: Counts, indicative: Counts) -> Evidence:
    """Return the level that says most: a verdict, else a Δσc, else the larger count."""
    has_verdict = verified["n"] >= MIN_FAILURES_TO_JUDGE and not subject.is_group
    has_many_sources = verified["sources"] >= MIN_INDICATIVE_SOURCES
    if has_verdict or has_many_sources or verified["n"] >= indicative["n"]:
        return Evidence.VERIFIED
    if verified["n"] >= MIN_FAILURES and indicative["sources"] < MIN_INDICATIVE_SOURCES:
        return Evidence.VERIFIED
    return Evidence.INDICATIVE


class Screening:
    """The evidence for one subject. Make it in the database snapshot that read the candidates.

    `evidence` is a level, or BEST.
    """

    def __init__(self, candidates: Candidates, recipe: Recipe, evidence: str) -> None:
        self.candidates, self.recipe = candidates, recipe
        self._verdicts = Judge(candidates, recipe).verdicts()
        self._funnels = {
            level: Funnel(candidates, recipe, self._verdicts, level) for level in Evidence.values
        }
        self.levels = {level: funnel.counts() for level, funnel in self._funnels.items()}
        best = best_level(candidates.subject, **self.levels)
        self._take_level(str(best if evidence == BEST else evidence))

    @classmethod
    def read(cls, subject: Subject, recipe: Recipe, evidence: str) -> Self:
        """Screen today's candidates of one subject."""
        with database.snapshot():
            return cls(Pool.read([subject]).of(subject), recipe, evidence)

    def at(self, evidence: str) -> Self:
        """Return the same screening at a level. Call it in the same snapshot."""
        other = copy(self)
        if evidence != self.evidence:
            other._take_level(evidence)
        return other

    def _take_level(self, evidence: str) -> None:
        candidates, recipe, self.evidence = self.candidates, self.recipe, evidence
        self.funnel = self._funnels[self.evidence]
        self.parts = Divider(candidates, recipe, self.funnel.admitted).parts()
        self.undescribed = self._undescribed()

    def _undescribed(self) -> Flags:
        """Return the used failures that the categories are known not to describe.

        They are in another stress, or only a changed rule lets them in.
        """
        candidates, own = self.candidates, recipe_of(self.candidates.subject.key)
        concepts = (series.facts["traits"]["stress_concept"] for series in candidates.series)
        found = candidates.by_row(c not in (None, self.recipe.category_stress) for c in concepts)
        changed = {
            key: setting
            for key, setting in own.rules.items()
            if setting != self.recipe.setting(key) and key not in OF_RELIABILITY
        }
        if changed:
            verdicts = Judge(candidates, replace(own, rules=changed)).verdicts()
            for key in changed.keys() & verdicts.keys():
                least = NOT_REPORTED if key in own.required_for(self.evidence) else FAILS
                found |= verdicts[key].verdict >= least
        return np.asarray(found & self.funnel.used)

    def source_name(self, source: int | None) -> str:
        return self.candidates.citations[str(source)]["name"] if source else NO_SOURCE

    def to_review(self) -> list[ReviewEntry]:
        """Return the sources whose review could add most to the verified evidence, in that order.

        These hold failures that fail no rule, and lack only a person's word or a reported value.
        """
        candidates, verified = self.candidates, self._funnels[Evidence.VERIFIED]
        hoped = Funnel(candidates, self.recipe, self._verdicts, Evidence.INDICATIVE, required=())
        needs = [key for key in RULES if key in verified.required and key in self._verdicts]
        unmet = {key: self._verdicts[key].verdict != HOLDS for key in needs}
        gained = hoped.used & ~verified.used & np.any(list(unmet.values()), axis=0)
        by_source: dict[int | None, list[Candidate]] = defaultdict(list)
        for series in candidates.holding(gained):
            by_source[series.source].append(series)
        sizes = np.bincount(candidates.owner[gained], minlength=len(candidates.series))
        size_of = dict(zip((one.id for one in candidates.series), sizes.tolist(), strict=True))
        needing = {
            key: {s.source for s in candidates.holding(gained & unmet[key])} for key in needs
        }
        entries: list[ReviewEntry] = [
            {
                "source": source,
                "name": self.source_name(source),
                "series": [one.id for one in series],
                "n": sum(size_of[one.id] for one in series),
                "needs": [key for key in needs if source in needing[key]],
            }
            for source, series in by_source.items()
        ]
        return sorted(entries, key=lambda entry: -entry["n"])

    @property
    def fingerprint(self) -> str:
        """A hash of the tests, of what became of each, and of the values that the chapter plots.

        It holds no reason or message, whose wording an upgrade may change.
        """
        data, funnel = self.candidates.data, self.funnel
        used = self.candidates.holding(funnel.used)
        parts = [
            with_conditions_fingerprint(data.fingerprint(), data.series),
            [
                [one.rule, *(_rows(r) for r in (one.failed, one.not_reported, one.assumed))]
                for one in funnel.passages
            ],
            [
                # Only its name says which value of a field a user's subset stands for.
                [rows, part.codes, part.name if part.origin == "split" else ""]
                for part in self.parts
                if (rows := _rows(part.rows & funnel.used))
            ],
            [one.source for one in self.candidates.series],
            [[s.facts["properties"], s.facts["choices"], s.yield_strength, s.scale] for s in used],
            self.levels,
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _rows(flags: Flags) -> list[int]:
    return list(np.flatnonzero(flags).tolist())
