"""The second half of a derivation: evaluates the subsets, and gathers all that is stored."""

from collections import Counter, defaultdict
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from evaluation import Caution, EvaluationError, Options, evaluate_sample
from evaluation.arrays import Flags, Floats
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.resampling import MIN_SOURCES, source_interval, without_each_source
from fatigue_db.analysis.caveats import with_category_note
from fatigue_db.analysis.facts import detail_codes
from fatigue_db.analysis.freshness import fingerprint_of
from fatigue_db.analysis.models import Evaluation, Mode, Outcome
from fatigue_db.analysis.outcomes import Inputs, compute_outcome
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.derivation import findings
from fatigue_db.derivation.candidates import count_sources
from fatigue_db.derivation.comparisons import comparisons, describing, with_margins
from fatigue_db.derivation.content import Content, SeriesEntry, SourceEntry, Subset, Tests
from fatigue_db.derivation.rules import RULES, Evidence
from fatigue_db.derivation.screening import (
    MIN_FAILURES_TO_JUDGE,
    MIN_INDICATIVE_SOURCES,
    Screening,
)
from fatigue_db.derivation.subsets import Part
from fatigue_db.plots.axes import stress_symbol

INDICATIVE = Caution(
    "indicative_evidence",
    "This is indicative evidence: it takes series that are only suggested, or not checked against "
    "their paper. It neither confirms nor refutes a category.",
)
MAX_REASONS_OF_A_SERIES = 3


@dataclass(frozen=True)
class Chapter:
    """A derivation that is computed and not stored.

    `evaluations` has an unsaved evaluation and its outcome for each subset with a result, by the
    subset's position.
    """

    evidence: str
    summary: str
    content: Content
    tests: Tests
    evaluations: dict[int, tuple[Evaluation, Outcome]]


def write_chapter(screening: Screening, departures: int = 0) -> Chapter:
    """Evaluate a screening. `departures` counts how its recipe departs from the subject's own."""
    return _Writer(screening, departures).chapter()


class _Writer:
    def __init__(self, screening: Screening, departures: int) -> None:
        self.screening, self.departures = screening, departures
        self.candidates, self.funnel = screening.candidates, screening.funnel
        self.recipe, self.evidence = screening.recipe, screening.evidence
        self.symbol = stress_symbol([self.recipe.stress_kind])
        self.ids = np.array(self.candidates.data.tests["id"], dtype=int)
        self.sources = self.candidates.by_row((s.source for s in self.candidates.series), object)

    def chapter(self) -> Chapter:
        subsets: list[Subset] = []
        unsettled, evaluations = [], {}
        for part in self.screening.parts:
            if subsets and not (part.rows & self.funnel.used).any():
                unsettled.append(part.name)
                continue
            subset, evaluated = self._subset(part)
            if evaluated:
                evaluations[len(subsets)] = evaluated
            subsets.append(subset)
        series = self._series()
        content: Content = {
            "symbol": self.symbol,
            "funnel": self.funnel.steps(),
            "subsets": subsets,
            "unsettled": unsettled,
            "series": series,
            "sources": self._sources(series, has_result="result" in subsets[0]),
            "levels": self.screening.levels,
            "to_review": self.screening.to_review(),
            "missing": [],
            "notes": [],
            "details": {c: self.candidates.entries[c] for c in self.candidates.subject.codes},
        }
        content["missing"] = findings.what_is_missing(
            content, self.evidence, self.candidates.subject
        )
        content["notes"] = list(findings.notes(content, self.screening))
        summary = findings.summary(content, self.evidence, self.candidates.subject, self.departures)
        return Chapter(self.evidence, summary, content, self._tests(), evaluations)

    def _subset(self, part: Part) -> tuple[Subset, tuple[Evaluation, Outcome] | None]:
        used = part.rows & self.funnel.used
        series = self.candidates.holding(used)
        subset: Subset = {
            "name": part.name,
            "origin": part.origin,
            "slope": part.slope,
            "n": int(used.sum()),
            "sources": count_sources(series),
            "series": [one.id for one in series],
            "tests": self.ids[used].tolist(),
            "compared": comparisons(self.candidates, part, series, self.recipe.stress_kind),
        }
        if not series:
            return subset | {
                "error": "No failure passes the rules.",
                "error_code": "no_tests",
            }, None
        if self.evidence == Evidence.INDICATIVE and subset["sources"] < MIN_INDICATIVE_SOURCES:
            subset["error"] = (
                f"An indicative {self.symbol}c needs {MIN_INDICATIVE_SOURCES} sources, and these "
                f"failures come from {subset['sources']}."
            )
            return subset | {"error_code": "too_few_sources"}, None
        evaluation, outcome, inputs = self._evaluated(part)
        if outcome.result is None:
            return subset | {"error": outcome.error, "error_code": outcome.error_code}, None
        result = with_category_note(outcome.result, outcome)
        log_a, sources = self._log_a(used, part.slope), self.sources[used]
        # Series without a source are resampled as one, but do not count towards the minimum.
        has_interval = subset["sources"] >= MIN_SOURCES
        interval = source_interval(log_a, sources, part.slope) if has_interval else None
        may_judge = (
            self.evidence == Evidence.VERIFIED
            and subset["n"] >= MIN_FAILURES_TO_JUDGE
            # A group's tests have passed the group's rules, not those of one detail.
            and not self.candidates.subject.is_group
            and not (used & self.screening.undescribed).any()
        )
        judged = describing(self.candidates.entries[part.codes[0]], series) if may_judge else ()
        strength = result["strength_characteristic"]
        subset["compared"] = with_margins(subset["compared"], strength, part.slope, judged)
        subset["result"], subset["interval"] = result, list(interval) if interval else None
        subset["between_sources"] = _between_sources(inputs)
        return subset, (evaluation, outcome)

    def _evaluated(self, part: Part) -> tuple[Evaluation, Outcome, Inputs]:
        """Evaluate a part as a user would: its whole series, less the tests that it leaves out."""
        candidates, (rules, reasons) = self.candidates, self.funnel.fates
        inside = part.rows & self.funnel.admitted
        rows = np.flatnonzero(np.isin(candidates.owner, candidates.owner[inside])).tolist()
        exclusions = {
            int(self.ids[row]): f"Not in the subset “{part.name}”."
            if self.funnel.admitted[row]
            else f"The derivation’s rule “{RULES[rules[row] or ''].title}”: {reasons[row]}"
            for row in rows
            if not inside[row]
        }
        data, options = candidates.data.part(rows), Options(slope=part.slope)
        overlaps = candidates.overlaps.among(data.tests["id"])
        evaluation = self._evaluation(data, options, exclusions)
        evaluation.fingerprint = fingerprint_of(evaluation, data, overlaps)
        outcome = compute_outcome(data, options, exclusions, overlaps, evaluation=evaluation)
        if outcome.result and self.evidence == Evidence.INDICATIVE:
            outcome.result["warnings"].insert(0, asdict(INDICATIVE))
        return evaluation, outcome, Inputs(data, options, exclusions, overlaps.repeats)

    def _evaluation(self, data: Snapshot, options: Options, reasons: dict[int, str]) -> Evaluation:
        cited = {str(pk) for facts in data.series for pk in facts["source_ids"]}
        return Evaluation(
            mode=Mode.POOLED,
            scope={"series": [facts["id"] for facts in data.series]},
            options=asdict(options),
            exclusions=[{"test": pk, "reason": reason} for pk, reason in reasons.items()],
            details={code: self.candidates.entries[code] for code in detail_codes(data.series)},
            sources={pk: self.candidates.citations[pk] for pk in sorted(cited, key=int)},
        )

    def _stress_range(self, slope: float) -> Floats:
        return self.candidates.sample.at_equivalent_range(slope).stress_range

    def _log_a(self, rows: Flags, slope: float) -> Floats:
        cycles, stress_range = self.candidates.lives.cycles[rows], self._stress_range(slope)[rows]
        return np.log10(cycles) + slope * np.log10(stress_range)

    def _mean_strengths(self, labels: Any) -> dict[Any, float]:
        """Return the mean strength at 2e6 cycles of the used failures with each label."""
        used, slope, by_label = self.funnel.used, self.recipe.slope, defaultdict(list)
        for label, log_a in zip(labels[used].tolist(), self._log_a(used, slope), strict=True):
            by_label[label].append(log_a)
        return {
            label: float(10 ** ((np.mean(values) - LOG_REFERENCE_CYCLES) / slope))
            for label, values in by_label.items()
        }

    def _series(self) -> list[SeriesEntry]:
        owner = self.candidates.owner
        reasons: dict[int, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
        for passage in self.funnel.passages:
            rows = passage.failed | passage.not_reported | passage.assumed
            told = zip(owner[rows].tolist(), passage.verdicts.reason[rows].tolist(), strict=True)
            for position, reason in dict.fromkeys(told):
                reasons[position][passage.rule][reason] = None
        sizes, used = Counter(owner.tolist()), Counter(owner[self.funnel.used].tolist())
        strengths = self._mean_strengths(owner)
        return [
            {
                "id": one.id,
                "name": one.facts["name"],
                "source": one.source,
                "detail": one.detail,
                "assigned": one.assigned,
                "checked": one.checked,
                "primary": one.primary,
                "tests": sizes[position],
                "n": used[position],
                "strength": strengths.get(position),
                "thickness": one.thickness,
                "yield_strength": one.yield_strength,
                "scale": one.scale,
                "reasons": {rule: _joined(texts) for rule, texts in reasons[position].items()},
            }
            for position, one in enumerate(self.candidates.series)
        ]

    def _sources(self, series: list[SeriesEntry], has_result: bool) -> list[SourceEntry]:
        used, slope = self.funnel.used, self.recipe.slope
        by_source = defaultdict(list)
        for entry in series:
            by_source[entry["source"]].append(entry)
        strengths, without = self._mean_strengths(self.sources), {}
        if has_result:
            without = without_each_source(self._log_a(used, slope), self.sources[used], slope)
        entries: list[SourceEntry] = [
            {
                "id": pk,
                "name": (name := self.screening.source_name(pk)),
                "citation": self.candidates.citations[str(pk)]["citation"] if pk else name,
                "candidates": sum(entry["tests"] for entry in own),
                "series": [entry["id"] for entry in own if entry["n"]],
                "n": sum(entry["n"] for entry in own),
                "strength": strengths.get(pk),
                "without": without.get(pk),
            }
            for pk, own in by_source.items()
        ]
        return sorted(entries, key=lambda entry: (-entry["n"], entry["name"]))

    def _tests(self) -> Tests:
        tests, (rules, reasons) = self.candidates.data.tests, self.funnel.fates
        return {
            "id": tests["id"],
            "series": tests["series"],
            "specimen": tests["specimen"],
            "stress_range": self._stress_range(self.recipe.slope).tolist(),
            "cycles": self.candidates.lives.cycles.tolist(),
            "runout": tests["runout"],
            "stress_ratio": tests["stress_ratio"],
            "failure_location": tests["failure_location"],
            "rule": rules,
            "reason": reasons,
        }


def _joined(reasons: dict[str, None]) -> str:
    shown = list(reasons)[:MAX_REASONS_OF_A_SERIES]
    more = len(reasons) - len(shown)
    return "; ".join([*shown, *([f"and {more:,} more"] if more else [])])


def _between_sources(inputs: Inputs) -> dict[str, Any]:
    try:
        options = replace(inputs.options, method="between-sources")
        result = evaluate_sample(inputs.sample, options, **inputs.keywords()).as_dict()
    except EvaluationError as error:
        return {"error": error.message, "error_code": error.code}
    return {k: v for k, v in result.items() if k == "warnings" or not isinstance(v, list)}
