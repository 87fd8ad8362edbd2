"""Compare tests and their evaluation with design curves, as JSON data for pages and REST."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from evaluation import OptionError
from evaluation.design import DesignCurve, Failures, confirms, curve_named, standing
from evaluation.design.checking import NOT_JUDGED
from evaluation.methods.base import CONFIDENCE, SURVIVAL
from evaluation.wording import counted, listed, percent
from fatigue_db.analysis.snapshot import Trait
from fatigue_db.design.curves import catalogue_curves
from fatigue_db.design.subjects import Subject

MAX_CURVES = 12
# Slopes that differ by no more than this count as equal.
SAME_SLOPE = 0.05
# The keys of an evaluation's result that the comparison reads.
COMPARED_RESULT_KEYS = ("strength_characteristic", "slope", "survival", "confidence")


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
    failures = subject.failures() if curves else None
    data = {
        "own": [entry.as_dict() for entry in from_catalogue],
        "strength_characteristic": subject.result.get("strength_characteristic"),
        "curves": [_verdict(curve, failures, subject) for curve in curves if failures],
        "notes": list(_notes(subject)) if curves else [],
    }
    return data, curves


def _verdict(curve: DesignCurve, failures: Failures, subject: Subject) -> dict[str, Any]:
    """Return how many failures lie below one curve, and whether the evaluated Δσc confirms it."""
    comparison = standing(curve, failures)
    notes = [
        f"Not judged: {counted(count, 'failure')} {NOT_JUDGED[reason]}."
        for reason, count in comparison.not_judged.items()
    ]
    strength, slope, survival, confidence = map(subject.result.get, COMPARED_RESULT_KEYS)
    confirmed = None
    levels = {"survival": (SURVIVAL, survival), "confidence": (CONFIDENCE, confidence)}
    if too_low := [
        f"A category needs {percent(needed)} {name}; the evaluation has {percent(level)}."
        for name, (needed, level) in levels.items()
        if level is not None and level < needed
    ]:
        notes += too_low
    # A Δσc based on tests outside the curve's range can neither confirm nor refute the curve.
    # Low-cycle failures are the exception: they do not prevent the comparison.
    elif strength is not None and comparison.not_judged.keys() <= {"low_cycle"}:
        confirmed = confirms(strength, curve)
        if slope is not None and abs(slope - curve.constant.slope) > SAME_SLOPE:
            notes.append(
                f"The evaluation has m = {slope:.3g} and the curve m = {curve.constant.slope:g}, "
                "so they are compared at 2 million cycles only."
            )
    return {
        "curve": curve.as_dict(),
        "failures": len(failures.cycles),
        "judged": comparison.judged,
        "below": comparison.n_below,
        "not_judged": comparison.not_judged,
        "confirmed": confirmed,
        "notes": notes,
    }


def _notes(subject: Subject) -> Iterator[str]:
    """Yield notes on stress concepts, materials and spectra, which apply to every curve."""

    def unusual_values(trait: Trait, *usual: str) -> list[str]:
        return sorted(set(filter(None, (s["traits"][trait] for s in subject.series()))) - {*usual})

    if concepts := unusual_values("stress_concept", "nominal", "modified nominal"):
        yield f"Some tests are in {listed(concepts)} stress; a category must be for the same."
    if families := unusual_values("material_family", "steel"):
        yield f"Some tests are on {listed(families)}; the curves are for structural steel."
    if any(facts.get("spectrum") for facts in subject.series()):
        yield (
            "A failure under a spectrum lies below a curve if its Miner sum on it is less than 1. "
            "A search and the entry grid draw it at its largest stress range."
        )
