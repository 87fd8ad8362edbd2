"""Compare tests and their evaluation with design curves, as JSON data for pages and REST."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from evaluation import METHODS, OptionError
from evaluation.design import Conditions, DesignCurve, Validity, confirms, curve_named, standing
from evaluation.design.checking import NOT_JUDGED, outside_curve_range
from evaluation.design.naming import arguments_in
from evaluation.design.validity import Departure
from evaluation.methods.base import CONFIDENCE, SURVIVAL
from evaluation.wording import counted, listed, percent
from fatigue_db.analysis.facts import SeriesFacts, Trait, properties_of
from fatigue_db.analysis.validity import Departures, conditions_of, departures_of, tally, tally_text
from fatigue_db.catalogue.categories import Known
from fatigue_db.catalogue.conditions import typeset
from fatigue_db.design.curves import catalogue_curves, category_limits
from fatigue_db.design.subjects import ChosenTests, Subject

MAX_CURVES = 12
# Slopes that differ by no more than this count as equal.
SAME_SLOPE = 0.05
# The keys of an evaluation's result that the comparison reads.
COMPARED_RESULT_KEYS = (
    *("strength_characteristic", "slope", "survival", "confidence"),
    *("method", "bound"),
)
LIMITS = "limits"
INDICATIVE = "No verdict: indicative evidence neither supports nor refutes a category."
KIND_OF_CORROSION = (
    "Free corrosion, cathodic protection and earlier corrosion are all recorded as corrosive: "
    "check the series’ environment against the curve."
)


def curves_named(names: Iterable[str]) -> list[DesignCurve]:
    """Build the named curves, skipping empty names and duplicates.

    Raises OptionError for an invalid name, or for more than MAX_CURVES names.
    """
    unique_names = [name for name in dict.fromkeys(names) if name]
    if len(unique_names) > MAX_CURVES:
        raise OptionError("curve", f"Choose at most {MAX_CURVES} curves.")
    return list({curve.name: curve for curve in map(curve_named, unique_names)}.values())


def compare_with_curves(
    subject: Subject, chosen: Sequence[DesignCurve] | None
) -> tuple[dict[str, Any], Sequence[DesignCurve]]:
    """Compare the subject with each curve, and return the JSON data and the curves used.

    If `chosen` is None, the preselected catalogue curves of the subject's series are used.
    """
    from_catalogue = catalogue_curves(subject.described())
    curves_by_name = {entry.curve.name: entry.curve for entry in from_catalogue}
    curves = (
        [entry.curve for entry in from_catalogue if entry.preselected] if chosen is None else chosen
    )
    # Prefer the catalogue's copy of a curve, whose title marks a proposal.
    curves = [curves_by_name.get(curve.name, curve) for curve in curves]
    verdicts = list(_verdicts(subject, curves)) if curves else []
    explained = {code for _, codes in verdicts for code in codes}
    data = {
        "own": [entry.as_dict() for entry in from_catalogue],
        "strength_characteristic": subject.result.get("strength_characteristic"),
        "curves": [entry for entry, _ in verdicts],
        "notes": list(_notes(subject, explained)) if curves else [],
    }
    return data, curves


def _verdicts(
    subject: Subject, curves: Sequence[DesignCurve]
) -> Iterator[tuple[dict[str, Any], set[str]]]:
    """Yield how many failures lie below each curve, and whether the evaluated Δσc confirms it.

    With each entry come the codes of the departures that its notes name.
    """
    failures, series = subject.failures(), subject.series()
    is_evaluated = subject.result.get("strength_characteristic") is not None
    used = subject.used() if subject.used and is_evaluated else None
    # What was learnt of a series after its evaluation also rules out a verdict.
    records = [*series, *subject.series_today()]
    limits = category_limits(subject.entries_of(records))
    for curve in curves:
        departures = _departures(curve, records, subject.catalogue, limits)
        entry = _count_below(curve, failures, departures)
        if used is not None:
            verdict = _verdict(curve, subject, used, departures)
            if verdict["confirmed"] is not None and curve.validity:
                verdict["notes"] += _assumptions(curve.validity, series, used)
            entry |= verdict | {"notes": [*verdict["notes"], *entry["notes"]]}
        explained = set(entry["outside"])
        if entry["judged_outside"]:
            explained = explained or {found.code for found in tally(departures, failures.by_series)}
            entry["notes"].append(_count_note(curve, entry, departures, failures))
        yield entry, explained


def _departures(
    curve: DesignCurve,
    series: Iterable[SeriesFacts],
    catalogue: Mapping[str, Any],
    limits: Mapping[tuple[str, str], list[str]],
) -> Departures:
    """Return the ways in which each series falls outside the curve, for those that do.

    `limits` come from `category_limits`.
    """
    by_series: dict[int, dict[str, Departure]] = {}
    if curve.validity:
        category = arguments_in(curve.name)["category"]
        for facts in series:
            found, code = departures_of(facts, curve.validity, category), facts["traits"]["detail"]
            if code and (own_limits := limits.get((curve.name, code))):
                known = Known.of(catalogue[code], properties_of(facts) or {})
                if broken := typeset("; ".join(known.broken(own_limits))):
                    found.append(Departure(LIMITS, f"outside the limits of {code} ({broken})"))
            for departure in found:
                by_series.setdefault(facts["id"], {}).setdefault(departure.code, departure)
    return {pk: list(found.values()) for pk, found in by_series.items()}


def _count_below(
    curve: DesignCurve, failures: ChosenTests, departures: Departures
) -> dict[str, Any]:
    """Return a curve's entry with the count of the failures below it, and as yet no verdict."""
    comparison = standing(curve, failures.arrays)
    outside = np.isin(failures.series_ids, list(departures))
    for not_judged in outside_curve_range(curve, failures.arrays).values():
        outside &= ~not_judged
    return {
        "curve": curve.as_dict(),
        "failures": len(failures.series_ids),
        "judged": comparison.judged,
        "below": comparison.n_below,
        "not_judged": comparison.not_judged,
        "judged_outside": int(outside.sum()),
        "outside": {},
        "confirmed": None,
        "notes": [
            f"Not judged: {counted(count, 'failure')} {NOT_JUDGED[reason]}."
            for reason, count in comparison.not_judged.items()
        ],
    }


def _count_note(
    curve: DesignCurve, entry: Mapping[str, Any], departures: Departures, failures: ChosenTests
) -> str:
    """Return the note that keeps the count of failures below from being read as a verdict."""
    note = (
        f"The count is no evidence for or against the curve, which does not hold for "
        f"{entry['judged_outside']:,} of the {counted(entry['judged'], 'failure')} in it."
    )
    if entry["outside"] or curve.validity is None:
        return note
    all_failures = counted(entry["failures"], "failure")
    counts = tally(departures, failures.by_series)
    return f"{note} It holds {_scope(curve.validity, counts)}. {tally_text(counts, all_failures)}"


def _scope(validity: Validity, counts: Counter[Departure]) -> str:
    """Return the words after "The curve holds" that bear on these departures."""
    codes = {departure.code for departure in counts}
    parts = [f"for {validity.words}"] if codes - {LIMITS} else []
    parts += ["only within its category’s limits"] if LIMITS in codes else []
    return ", and ".join(parts)


def _verdict(
    curve: DesignCurve, subject: Subject, used: ChosenTests, departures: Departures
) -> dict[str, Any]:
    """Return whether Δσc confirms the curve, or else why it can neither confirm nor refute it."""
    counts, tests = tally(departures, used.by_series), counted(len(used.series_ids), "test")
    outside: Counter[str] = Counter()
    for departure, count in counts.items():
        outside[departure.code] += count
    result, notes = subject.result, [INDICATIVE] if subject.is_indicative else []
    if counts and curve.validity:
        causes = tally_text(counts, f"{tests} used")
        notes.append(f"No verdict: the curve holds {_scope(curve.validity, counts)}. {causes}")
    for reason, mask in outside_curve_range(curve, used.arrays).items():
        # Low-cycle failures do not prevent the comparison.
        if reason != "low_cycle" and (count := int(mask.sum())):
            outside[reason] = count
            notes.append(f"No verdict: {count:,} of the {tests} used ran {NOT_JUDGED[reason]}.")
    notes += _lacking_confidence(result)
    if notes:
        return {"outside": dict(outside), "confirmed": None, "notes": notes}
    slope, curve_slope = result.get("slope"), curve.constant.main_line.slope
    if slope is not None and abs(slope - curve_slope) > SAME_SLOPE:
        notes.append(
            f"The evaluation has m = {slope:.3g} and the curve m = {curve_slope:g}, "
            "so they are compared at 2 million cycles only."
        )
    return {"confirmed": confirms(result["strength_characteristic"], curve), "notes": notes}


def _lacking_confidence(result: Mapping[str, Any]) -> Iterator[str]:
    """Yield why an evaluation's Δσc is not of the level that a category needs."""
    for name, needed in (("survival", SURVIVAL), ("confidence", CONFIDENCE)):
        if (level := result.get(name)) is not None and level < needed:
            yield f"A category needs {percent(needed)} {name}; the evaluation has {percent(level)}."
    if (method := result.get("method")) and (caveat := METHODS[method].caveat(result)):
        yield f"No verdict: a category needs {percent(CONFIDENCE)} confidence. {caveat}"


def _assumptions(validity: Validity, series: list[SeriesFacts], used: ChosenTests) -> Iterator[str]:
    """Yield what a verdict takes on trust, where the curve needs a treatment or corrosion."""

    def unreported(is_unknown: Callable[[Conditions], bool]) -> int:
        return sum(used.by_series[s["id"]] for s in series if is_unknown(conditions_of(s)))

    if validity.treatment and (count := unreported(lambda known: not known.treatments)):
        yield (
            f"No treatment is reported for {counted(count, 'test')} used. The verdict holds only "
            f"for {validity.treatment}-treated specimens."
        )
    if validity.corrosive and (count := unreported(lambda known: known.corrosive is None)):
        yield (
            f"No corrosion is reported for {counted(count, 'test')} used. The verdict holds only "
            "for specimens in the curve’s environment."
        )
    elif validity.corrosive:
        yield KIND_OF_CORROSION


def _notes(subject: Subject, explained: Collection[str]) -> Iterator[str]:
    """Yield notes on stress concepts, materials and spectra, which apply to every curve.

    `explained` are the codes of the departures that a curve's own notes already name.
    """

    def unusual_values(trait: Trait, *usual: str) -> list[str]:
        return sorted(set(filter(None, (s["traits"][trait] for s in subject.series()))) - {*usual})

    concepts = unusual_values("stress_concept", "nominal", "modified nominal")
    if concepts and "stress_concept" not in explained:
        yield f"Some tests are in {listed(concepts)} stress; a category must be for the same."
    if (families := unusual_values("material_family", "steel")) and "material" not in explained:
        yield f"Some tests are on {listed(families)}; the curves are for structural steel."
    if any(facts.get("spectrum") for facts in subject.series()):
        yield (
            "A failure under a spectrum lies below a curve if its Miner sum on it is less than 1. "
            "A search and the entry grid draw it at its largest stress range."
        )
