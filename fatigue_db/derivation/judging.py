"""Says of each candidate test whether a rule holds, fails or is not reported.

Nothing here looks at a stress range or a life.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import ValidationError

from evaluation import EvaluationError
from evaluation.arrays import Flags, Integers, Labels
from evaluation.sample import label_parts
from evaluation.wording import listed
from fatigue_db.catalogue.categories import Status
from fatigue_db.catalogue.conditions import typeset
from fatigue_db.common.field_filters import REPORTED
from fatigue_db.common.intervals import read_interval
from fatigue_db.derivation.candidates import Candidate, Candidates
from fatigue_db.derivation.recipes import Recipe
from fatigue_db.derivation.rules import GIRDER, ROOM_TEMPERATURE, read_search
from fatigue_db.records.choices import Loading, MaterialFamily, Scale
from fatigue_db.records.search import Selection, SeriesFilter
from fatigue_db.records.search.assignment import WARNING_KINDS
from fatigue_db.records.search.filters import may_be_missing
from fatigue_db.records.search.names import is_negated, parameter_named, subject_of
from fatigue_db.suggestions.texts import CONTEXT_FIELDS

HOLDS, NOT_REPORTED, FAILS = range(3)
# A verdict, and why the rule does not hold.
Answer = tuple[int, str]
YES: Answer = (HOLDS, "")

# The rule that each kind of warning counts against.
WARNED_RULES = {
    "material": "material",
    "spectrum": "amplitude",
    "local stress": "stress",
    "treatment": "treatment",
    **dict.fromkeys(("defects", "earlier crack", "strengthening", "misalignment"), "defects"),
    **dict.fromkeys(("corrosion", "temperature"), "environment"),
}


class Verdicts(NamedTuple):
    """A rule's verdict on each row, with the reason where it does not hold.

    `by_words` marks the rows that fail only by words of warning, for a rule that has any.
    """

    verdict: Integers
    reason: Labels
    by_words: Flags | None = None

    def fails_as_reported(self, row: int) -> bool:
        return self.verdict[row] == FAILS and (self.by_words is None or not self.by_words[row])


class Judge:
    """Applies the rules that look at one series or test alone. Call it in a database snapshot."""

    def __init__(self, candidates: Candidates, recipe: Recipe) -> None:
        self.candidates, self.recipe = candidates, recipe
        self._of_series: dict[str, Callable[[Candidate, Any], Answer]] = {
            "assignment": _assignment,
            "material": _material,
            "amplitude": _amplitude,
            "stress": self._stress,
            "stress_place": _stress_place,
            "treatment": _treatment,
            "defects": lambda series, _: YES,
            "environment": _environment,
            "loading": _loading,
            "geometry": self._geometry,
            "primary": _primary,
            "left_out": self._left_out,
        }
        self._of_tests: dict[str, Callable[[Any], Verdicts]] = {
            "stress_ratio": self._stress_ratio,
            "crack_site": self._crack_site,
            "conditions": self._conditions,
            "doubt": self._doubt,
        }

    def verdicts(self) -> dict[str, Verdicts]:
        """Return the verdicts of each such rule that the recipe applies."""
        return {
            key: self._of_tests[key](setting) if key in self._of_tests else self._spread(key)
            for key in (*self._of_series, *self._of_tests)
            if (setting := self.recipe.setting(key))
        }

    def _spread(self, key: str) -> Verdicts:
        setting, answers, by_words = self.recipe.setting(key), [], []
        for series in self.candidates.series:
            answer = self._of_series[key](series, setting)
            warning = None if answer[0] == FAILS else _counting_warning(series, key, setting)
            answers.append((FAILS, warning_text(warning)) if warning else answer)
            by_words.append(bool(warning))
        found, owner = _verdicts(answers), self.candidates.owner
        return Verdicts(found.verdict[owner], found.reason[owner], self.candidates.by_row(by_words))

    def _stress(self, series: Candidate, allowed: list[str]) -> Answer:
        entry = self.candidates.entries.get(series.detail or "")
        if entry and entry["stress_kind"] != self.recipe.stress_kind:
            return FAILS, f"A {entry['stress_kind']} stress"
        return _among(label_parts(series.facts["traits"]["stress_concept"]), allowed, "Stress")

    def _geometry(self, series: Candidate, _: bool) -> Answer:
        subject = self.candidates.subject
        own = (code for code in (series.detail, series.proposed_detail) if code in subject.codes)
        code = next(own, None) if subject.is_group else subject.key
        if code is None:
            return NOT_REPORTED, "The detail is not known"
        found = [series.assignment(self.candidates.entries[code], p) for p in (False, True)]
        listing = [one for one in found if one.status is not Status.NOT_LISTED]
        if not (covering := [one for one in listing if one.status is not Status.NOT_COVERED]):
            broken = dict.fromkeys(limit for one in listing for limit in one.broken_limits)
            return FAILS, f"Outside {typeset(listed(broken)) or 'every condition'} of {code}"
        if any(one.status is Status.SETTLED and not one.unchecked_limits for one in covering):
            return YES
        return NOT_REPORTED, f"A value that the conditions or limits of {code} ask for is missing"

    def _left_out(self, series: Candidate, _: bool) -> Answer:
        for entry in self.recipe.exclude:
            if (
                entry.get("series") == series.id
                or entry.get("source") in series.facts["source_ids"]
            ):
                return FAILS, entry["reason"]
        return YES

    def _stress_ratio(self, setting: str) -> Verdicts:
        allowed = read_interval(setting)

        def answer(ratio: float | str | None) -> Answer:
            if ratio is None:
                return NOT_REPORTED, "R is not reported"
            # Both infinities are the cycle from zero into compression.
            value = -np.inf if isinstance(ratio, str) else ratio
            return YES if value in allowed else (FAILS, typeset(f"R = {value:g}"))

        return _by_value(self.candidates.data.tests["stress_ratio"], answer)

    def _crack_site(self, allowed: list[str]) -> Verdicts:
        def answer(test: tuple[str | None, bool]) -> Answer:
            site, is_runout = test
            if site is None and is_runout:
                return YES
            return _among((site,) if site else (), allowed, "Crack site")

        tests = self.candidates.data.tests
        return _by_value(list(zip(tests["failure_location"], tests["runout"], strict=True)), answer)

    def _doubt(self, _: bool) -> Verdicts:
        doubts = self.candidates.data.tests["doubt"]
        return _by_value(doubts, lambda doubt: (FAILS, doubt) if doubt else YES)

    def _conditions(self, setting: str) -> Verdicts:
        search = stored_search(setting)
        verdict, reason, _ = _verdicts([YES] * len(self.candidates.owner))
        for name, phrase in search.phrases().items():
            value = search.selection.conditions[name]
            meets = self._matching({name: value})
            reports = np.ones_like(meets)
            field = subject_of(name)
            # A condition that itself asks what is reported has no third answer.
            if may_be_missing(parameter_named(field)) and not {None, REPORTED} & set(value):
                reports = self._matching({f"reported:{field}": [REPORTED]})
            unknown = ~reports & (verdict == HOLDS)
            verdict[unknown], reason[unknown] = NOT_REPORTED, f"Not known to have {phrase}"
            fails = reports & ~meets & (verdict != FAILS)
            verdict[fails] = FAILS
            reason[fails] = f"{'Fails' if is_negated(name) else 'Does not have'} {phrase}"
        return Verdicts(verdict, reason)

    def _matching(self, conditions: dict[str, Any]) -> Flags:
        return self.candidates.rows_matching(Selection(conditions).tests())


def stored_search(text: str) -> SeriesFilter:
    """Return a recipe's search. It may have become invalid, as when an extra value is gone."""
    try:
        return read_search(text)
    except ValidationError as error:
        message = f"The search “{text}” is no longer valid. {' '.join(error.messages)}"
        raise EvaluationError("invalid_search", message) from None


def warning_text(warning: dict[str, str]) -> str:
    kind = WARNING_KINDS.get(warning["kind"], warning["kind"])
    return f"{kind}: “{warning['words']}” in {warning['field']}"


def is_answered(series: Candidate, warning: dict[str, str]) -> bool:
    """Return whether one of the series' fields reports what the words warn of."""
    traits, conditions = series.facts["traits"], series.facts["conditions"]
    answers = {
        "material": traits["material_family"],
        "spectrum": traits["amplitude"],
        "local stress": traits["stress_concept"],
        "treatment": traits["treatment"],
        "corrosion": conditions["corrosive"],
        "temperature": conditions["temperature"],
    }
    return answers.get(warning["kind"]) is not None


def _counting_warning(series: Candidate, key: str, setting: Any) -> dict[str, str] | None:
    """Return the first words of warning that count as a failure of this rule."""
    if key == "material" and MaterialFamily.STAINLESS in setting:
        return None
    for warning in series.warnings:
        if WARNED_RULES.get(warning["kind"]) != key:
            continue
        if not series.is_vouched_for:
            return warning
        # A person has read the paper, so its title counts only where they left a required field
        # empty. Entry staff note a measured misalignment, too.
        describes_series = warning["field"] not in CONTEXT_FIELDS or key in ("treatment", "stress")
        is_open = warning["kind"] != "misalignment" and not is_answered(series, warning)
        if describes_series and is_open:
            return warning
    return None


def _verdicts(answers: list[Answer]) -> Verdicts:
    return Verdicts(
        np.array([verdict for verdict, _ in answers], dtype=np.intp),
        np.array([reason for _, reason in answers], dtype=object),
    )


def _by_value(values: list[Any], answer: Callable[[Any], Answer]) -> Verdicts:
    answers = {value: answer(value) for value in set(values)}
    return _verdicts([answers[value] for value in values])


def _among(values: Iterable[str], allowed: list[str], name: str) -> Answer:
    if not (values := list(values)):
        return NOT_REPORTED, f"{name} is not reported"
    others = [value for value in values if value not in allowed]
    return (FAILS, f"{name}: {listed(others)}") if others else YES


def _assignment(series: Candidate, _: bool) -> Answer:
    return YES if series.assigned else (NOT_REPORTED, "Only suggested")


def _primary(series: Candidate, _: bool) -> Answer:
    if series.primary or series.checked:
        return YES
    if series.primary is None:
        return NOT_REPORTED, "Not known to be primary, and not checked against the paper"
    return FAILS, "Secondary, and not checked against the paper"


def _material(series: Candidate, allowed: list[str]) -> Answer:
    return _among(label_parts(series.facts["traits"]["material_family"]), allowed, "Material")


def _treatment(series: Candidate, allowed: list[str]) -> Answer:
    return _among(label_parts(series.facts["traits"]["treatment"]), allowed, "Post-treatment")


def _amplitude(series: Candidate, _: bool) -> Answer:
    return _among(label_parts(series.facts["traits"]["amplitude"]), ["constant"], "Amplitude")


def _stress_place(series: Candidate, _: bool) -> Answer:
    return YES if series.stress_location else (NOT_REPORTED, "The stress’s place is not reported")


def _environment(series: Candidate, _: bool) -> Answer:
    conditions, (low, high) = series.facts["conditions"], ROOM_TEMPERATURE
    corrosive, temperature = conditions["corrosive"], conditions["temperature"]
    if corrosive:
        return FAILS, "Corroded"
    if temperature is not None and not low <= temperature <= high:
        return FAILS, typeset(f"Tested at {temperature:g} °C")
    if corrosive is None or temperature is None:
        return (
            NOT_REPORTED,
            f"{'Corrosion' if corrosive is None else 'Temperature'} is not reported",
        )
    return YES


def _loading(series: Candidate, allowed: list[str]) -> Answer:
    loading = series.facts["conditions"]["loading"]
    if loading == Loading.BENDING and GIRDER in allowed and loading not in allowed:
        # Plates last longer in bending, so an unknown scale gets no benefit of the doubt.
        is_girder = series.scale == Scale.LARGE
        return YES if is_girder else (FAILS, "In bending, and not known to be a large part")
    return _among((loading,) if loading else (), allowed, "Loading")
