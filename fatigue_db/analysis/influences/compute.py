"""Computes an influence from labelled tests: a trend or a comparison of groups, with warnings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evaluation import Caution, EvaluationError, Sample, evaluate_sample
from evaluation.arrays import Floats, Integers, Labels
from evaluation.influences import Influence, Normalised, compare_groups, fit_trend
from evaluation.sample import Lives
from evaluation.wording import counted, listed
from fatigue_db.analysis.facts import Trait
from fatigue_db.analysis.influences.groups import LabelledTests
from fatigue_db.analysis.influences.query import Question
from fatigue_db.analysis.outcomes import Inputs
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.common.field_filters import UNKNOWN_IN_WORDS
from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates.pooling import Overlaps
from fatigue_db.records.models import SeriesSource, Source
from fatigue_db.records.samples import by_name
from fatigue_db.records.search.labels import label_tests

# The warnings of an evaluation that also bear on a comparison of its failures.
RELEVANT_WARNINGS = (
    "equivalent_range",
    "low_cycle",
    "mixed_criteria",
    "mixed_stress_concept",
    "mixed_stress_kind",
)
# By search parameter: the series' trait with its value, and what a sentence calls it.
TRAITS: dict[str, tuple[Trait, str]] = {
    "treatment": ("treatment", "treatment"),
    "family": ("material_family", "material family"),
    "detail": ("detail", "detail"),
    "stress_concept": ("stress_concept", "stress concept"),
    "constant_amplitude": ("amplitude", "constant or variable amplitude"),
}
FIELDS = {"joint_type": "joint type", "loading": "kind of loading"}
# Warn if a larger share of a group is left out as run-outs or as beyond the run-out limit.
MAX_SURVIVOR_SHARE = 0.1


@dataclass(frozen=True)
class Examination:
    """An influence, with the tests that it was computed from.

    `labels` has an entry for each test of the sample. `rows` are the positions of the failures that
    were compared; `values` and `strengths` have an entry for each of these.
    """

    found: Influence
    data: Snapshot
    sample: Sample
    lives: Lives
    labels: Labels
    rows: Integers
    strengths: Floats

    @property
    def values(self) -> Labels:
        return self.labels[self.rows]

    def sources(self) -> list[Source]:
        """Return the sources of the failures that were compared, sorted by citation."""
        series = set(self.sample.series_ids[self.rows].tolist())
        links = SeriesSource.objects.filter(IdList(series).holds("series"))
        cited = Source.objects.filter(pk__in=links.values("source"))
        return sorted(cited, key=lambda source: source.citation.casefold())


def examine(question: Question, tests: LabelledTests) -> Examination:
    """Fit a trend to the failures or compare their groups, and gather the warnings.

    Raise EvaluationError if the tests allow no sound conclusion.
    """
    known = [row for row, value in enumerate(tests.values) if value is not None]
    if not known and question.same_sources:
        raise EvaluationError("too_few_values", "No source has failures in two of these groups.")
    if not known:
        raise EvaluationError("too_few_values", f"No selected test has a value for {tests.title}.")
    data, labels = tests.data.part(known), np.array(tests.values, dtype=object)[known]
    overlaps = Overlaps(data.tests["id"])
    inputs = Inputs(data, question.options, {}, overlaps.repeats)
    sample = tests.sample.part(np.array(known))
    result = evaluate_sample(sample, question.options, **inputs.keywords())
    sample = sample.at_equivalent_range(result.slope)
    lives = sample.lives(question.options.criterion)
    rows = np.setdiff1d(np.arange(len(sample)), [test.index for test in result.excluded])

    failures = Normalised(
        sample.stress_range[rows],
        lives.cycles[rows],
        result.slope,
        series=sample.series_ids[rows].tolist(),
        companions=_confounders(data.part(rows.tolist()), tests.topic),
    )
    strengths = failures.strengths
    if tests.scale:
        influence = fit_trend(failures, labels[rows], _in_a_sentence(tests.title), tests.scale)
    else:
        influence = compare_groups(failures, labels[rows].tolist(), tests.reference)
        shown = {group.label for group in influence.groups}
        compared = np.array([label in shown for label in labels[rows]])
        rows, strengths = rows[compared], strengths[compared]
    outlasted = [t.index for t in result.excluded if t.code in ("runout", "beyond_runout_limit")]
    warnings = [
        *influence.warnings,
        *tests.notes,
        *overlaps.cautions(left_out=set(range(len(sample))) - set(rows.tolist())),
        *_doubt_warnings([data.tests["doubt"][row] for row in rows.tolist()]),
        *_survivor_warnings(influence, labels[outlasted].tolist()),
        *(warning for warning in result.warnings if warning.code in RELEVANT_WARNINGS),
    ]
    influence = replace(influence, warnings=warnings)
    return Examination(influence, data, sample, lives, labels, rows, strengths)


def _in_a_sentence(title: str) -> str:
    """Return a field's title as it reads inside a sentence, such as "the plate thickness"."""
    return f"the {title[0].lower()}{title[1:]}" if title[1:2].islower() else title


def _confounders(failures: Snapshot, topic: str | None) -> dict[str, list[str | None]]:
    """Return each failure's label for the other influences in which groups may differ.

    `topic`, the influence that is being examined, is left out.
    """
    tests, names = failures.tests, {facts["id"]: facts["name"] for facts in failures.series}
    traits = {facts["id"]: facts["traits"] for facts in failures.series}
    by_parameter = {"stress_ratio": ("stress ratio", list(map(ratio_label, tests["stress_ratio"])))}
    for parameter, (trait, words) in TRAITS.items():
        by_parameter[parameter] = words, [traits[pk][trait] for pk in tests["series"]]
    for parameter, words in FIELDS.items():
        by_parameter[parameter] = words, label_tests(parameter, by_name(tests), names)[0]
    # For these two, "not reported" is a label of its own: an unreported treatment mostly means
    # as welded, and an unreported stress ratio may be any.
    for parameter in ("treatment", "stress_ratio"):
        words, labels = by_parameter[parameter]
        by_parameter[parameter] = words, [label or UNKNOWN_IN_WORDS for label in labels]
    return dict(entry for parameter, entry in by_parameter.items() if parameter != topic)


def ratio_label(ratio: float | str | None) -> str | None:
    """Return the class of a stress ratio. Ratios commonly taken as alike (0 and 0.1) share one."""
    if ratio is None:
        return None
    if math.isinf(float(ratio)) or float(ratio) > 1:
        return "compression only"
    limits = {-0.5: "R ≤ −0.5", -1e-9: "−0.5 < R < 0", 0.15: "0 ≤ R ≤ 0.15", 0.4: "0.15 < R ≤ 0.4"}
    return next((label for limit, label in limits.items() if float(ratio) <= limit), "R > 0.4")


def _doubt_warnings(doubts: list[str]) -> Iterator[Caution]:
    if count := sum(map(bool, doubts)):
        yield Caution(
            "doubtful_tests",
            f"{counted(count, 'failure is', 'failures are')} flagged as doubtful. The search "
            "condition “Doubtful: no” leaves such tests out.",
        )


def _survivor_warnings(influence: Influence, labels: list[Any]) -> Iterator[Caution]:
    """Warn if many tests are left out for lasting too long: their group then looks weaker."""
    sizes = {f"“{g.label}”": (labels.count(g.label), g.n) for g in influence.groups}
    shares = {
        name: left_out / (left_out + n)
        for name, (left_out, n) in (sizes or {"all": (len(labels), influence.n)}).items()
    }
    if many := [
        f"{share * 100:.0f} % of {name}"
        for name, share in shares.items()
        if share > MAX_SURVIVOR_SHARE
    ]:
        yield Caution(
            "survivors_left_out",
            f"Run-outs and failures beyond the run-out limit are not compared: {listed(many)}. "
            "Where they are many, the strength is underrated.",
        )
