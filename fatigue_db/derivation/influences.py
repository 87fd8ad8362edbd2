"""The strength of a stored derivation's failures against thickness, R, yield strength and scale.

The tests of one paper are not independent, so each test of significance is repeated with each
source counted once, and an effect is claimed only if that agrees.
"""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from evaluation import EvaluationError
from evaluation.arrays import Floats, Integers, Labels
from evaluation.influences import Conclusion, Influence, Normalised, compare_groups, fit_trend
from evaluation.influences.findings import Significance
from evaluation.influences.trend import LINEAR, LOGARITHMIC
from evaluation.influences.verdict import BY_SERIES, change_text, interval_text
from evaluation.wording import p_text
from fatigue_db.analysis.influences.compute import ratio_label
from fatigue_db.common.text import number_text
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.stored_tests import StoredTests

BY_SOURCES = "sources"


@dataclass(frozen=True)
class Factor:
    """A stored value that may influence the strength. One without a `scale` is a choice."""

    field: str
    title: str
    words: str
    scale: str | None
    unit: str = ""

    def text(self, value: Any) -> str:
        return f"{number_text(float(value))} {self.unit}".strip() if self.scale else f"“{value}”"


FACTORS = (
    Factor("thickness", "Thickness [mm]", "the thickness", LOGARITHMIC, "mm"),
    Factor("stress_ratio", "Stress ratio R", "the stress ratio", LINEAR),
    Factor("yield_strength", "Yield strength [MPa]", "the yield strength", LINEAR, "MPa"),
    Factor("scale", "Scale", "the scale", None),
)


@dataclass(frozen=True)
class Finding:
    """What the used failures say of one factor: an `influence`, or else an `error`.

    `rows` are the positions among the stored tests of the failures that have a value; `values` and
    `strengths` have an entry for each. `not_reported` and `off_the_scale` count the others.
    """

    factor: Factor
    rows: Integers
    values: Labels
    strengths: Floats
    series: int
    sources: int
    not_reported: int
    off_the_scale: int
    influence: Influence | None = None
    error: str = ""
    error_code: str = ""

    def as_json(self) -> dict[str, Any]:
        known = {
            "field": self.factor.field,
            "title": self.factor.title,
            "n": len(self.rows),
            "series": self.series,
            "sources": self.sources,
            "not_reported": self.not_reported,
            "off_the_scale": self.off_the_scale,
        }
        if not (found := self.influence):
            return known | {"error": self.error, "error_code": self.error_code}
        return known | {
            "slope": found.slope,
            "conclusion": found.conclusion.value,
            "verdict": found.verdict,
            "tests": [asdict(test) for test in found.tests],
            "groups": [asdict(group) for group in found.groups],
            "trend": asdict(found.trend) if found.trend else None,
            "warnings": [asdict(warning) for warning in found.warnings],
        }


def influences_of(derivation: Derivation) -> list[dict[str, Any]]:
    """Return each factor's finding as JSON values; none unless the derivation uses a failure."""
    if not derivation.n:
        return []
    stored = StoredTests(derivation.content, derivation.tests)
    return [finding.as_json() for finding in findings_of(derivation, stored)]


def findings_of(derivation: Derivation, stored: StoredTests) -> list[Finding]:
    """Return a finding for each of the FACTORS. The derivation must use a failure."""
    return [_Examiner(derivation, stored, factor).finding() for factor in FACTORS]


class _Examiner:
    def __init__(self, derivation: Derivation, stored: StoredTests, factor: Factor) -> None:
        self.stored, self.factor, self.evidence = stored, factor, derivation.evidence
        self.slope = derivation.content["subsets"][0]["slope"]
        values = stored.values_of(factor.field)
        self.reported = stored.used & np.array([value is not None for value in values])
        self.rows = np.flatnonzero(self.reported & np.array([self._fits(v) for v in values]))
        self.values = values[self.rows]

    def _fits(self, value: Any) -> bool:
        """Return whether a value has a place on the factor's axis."""
        if value is None or not self.factor.scale:
            return True
        number = float(value)
        # Beyond R = 1 the cycle is all compression, and no higher mean stress.
        is_placed = number <= 1 if self.factor.field == "stress_ratio" else number > 0
        return math.isfinite(number) and is_placed

    def finding(self) -> Finding:
        stored, rows = self.stored, self.rows
        finding = Finding(
            self.factor,
            rows,
            self.values,
            self._failures(stored.sources).strengths if len(rows) else np.zeros(0),
            series=len(set(stored.sample.series_ids[rows].tolist())),
            sources=len(set(stored.sources[rows].tolist()) - {None}),
            not_reported=int((stored.used & ~self.reported).sum()),
            off_the_scale=int(self.reported.sum()) - len(rows),
        )
        try:
            return replace(finding, influence=self._influence())
        except EvaluationError as error:
            return replace(finding, error=error.message, error_code=error.code)

    def _influence(self) -> Influence:
        distinct, words = set(self.values.tolist()), self.factor.words
        if len(distinct) < 2:
            message = f"No failure that is used has a value for {words}."
            for value in distinct:
                message = (
                    f"Wherever it is reported, {words} is {self.factor.text(value)}, so there is "
                    "nothing to compare."
                )
            raise EvaluationError("too_few_values", message)
        found = self._fit(self.stored.sample.series_ids)
        by_source = [
            replace(test, unit=BY_SOURCES)
            for test in self._fit(self.stored.sources).tests
            if test.unit == BY_SERIES
        ]
        found = replace(found, tests=[*found.tests, *by_source])
        conclusion = _conclusion(found, by_source)
        verdict = (
            f"{self._lead(found, conclusion, by_source)} {_effect_sentence(found, self.factor)}"
        )
        return replace(found, conclusion=conclusion, verdict=verdict)

    def _fit(self, units: Labels) -> Influence:
        """Test the factor with each failure counted once, and with each of these units."""
        failures, factor = self._failures(units), self.factor
        if factor.scale:
            return fit_trend(failures, self.values, factor.words, factor.scale)
        return compare_groups(failures, self.values.tolist())

    def _failures(self, units: Labels) -> Normalised:
        stored, rows = self.stored, self.rows
        others = {
            "stress_ratio": list(map(ratio_label, stored.values_of("stress_ratio")[rows])),
            "scale": stored.values_of("scale")[rows].tolist(),
        }
        others.pop(self.factor.field, None)
        return Normalised(
            stored.sample.stress_range[rows],
            stored.lives.cycles[rows],
            self.slope,
            series=units[rows].tolist(),
            companions={name.replace("_", " "): labels for name, labels in others.items()},
        )

    def _lead(self, found: Influence, conclusion: Conclusion, by_source: list[Significance]) -> str:
        words = self.factor.words
        if conclusion == Conclusion.NO_EVIDENCE:
            return f"These tests show no effect of {words}, which does not prove there is none."
        if conclusion == Conclusion.UNCERTAIN:
            cause = (
                "it depends on whether failures, series or whole sources are counted"
                if by_source
                else "too few sources differ in it to tell it from differences between laboratories"
            )
            return f"An effect of {words} is uncertain: {cause}."
        tests = (
            "this indicative evidence" if self.evidence == Evidence.INDICATIVE else "these tests"
        )
        way = "differs" if not found.trend else "rises" if found.trend.gradient > 0 else "falls"
        return f"In {tests}, the strength {way} with {words}. That need not be its cause."


def _conclusion(found: Influence, by_source: list[Significance]) -> Conclusion:
    """Return the conclusion by failures and series if the sources agree with it."""
    agrees = found.conclusion == Conclusion.NO_EVIDENCE
    for test in by_source:
        same_way = (test.effect.ratio > 1) == (found.effect.ratio > 1)
        agrees = not test.is_significant if agrees else test.is_significant and same_way
    return found.conclusion if agrees else Conclusion.UNCERTAIN


def _effect_sentence(found: Influence, factor: Factor) -> str:
    """State the effect by the largest unit that could be counted."""
    by_unit = {test.unit: test for test in reversed(found.tests)}
    test = by_unit.get(BY_SOURCES) or by_unit.get(BY_SERIES) or found.tests[0]
    if found.trend:
        compared = f"at {factor.text(found.trend.end)} against {factor.text(found.trend.start)}"
    elif len(found.groups) == 2:
        compared = f"of “{found.groups[1].label}” against “{found.groups[0].label}”"
    else:
        compared = "of the strongest group against the weakest"
    unit = {BY_SOURCES: "source", BY_SERIES: "series"}.get(test.unit, "failure")
    return (
        f"Mean strength {compared}, counting each {unit} once: {change_text(test.effect.ratio)} "
        f"(95 % interval {interval_text(test.effect)}; {p_text(test.p)})."
    )
