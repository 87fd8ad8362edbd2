"""How a subject stands against some design curves, as plain JSON for pages and REST."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from evaluation import OptionError
from evaluation.design import DesignCurve, Failures, confirms, curve_named, standing
from evaluation.design.checking import NOT_JUDGED
from evaluation.methods.base import CONFIDENCE, SURVIVAL
from evaluation.wording import counted, listed, percent
from fatigue_db.analysis.snapshot import Trait
from fatigue_db.design.curves import own_curves
from fatigue_db.design.subjects import Subject

MAX_CURVES = 12
SAME_SLOPE = 0.05
EVALUATED = ("strength_characteristic", "slope", "survival", "confidence")


def curves_named(names: Iterable[str]) -> list[DesignCurve]:
    given = [name for name in dict.fromkeys(names) if name]
    if len(given) > MAX_CURVES:
        raise OptionError("curve", f"Choose at most {MAX_CURVES} curves.")
    return list({curve.name: curve for curve in map(curve_named, given)}.values())


def judged(
    subject: Subject, chosen: Sequence[DesignCurve] | None
) -> tuple[dict[str, Any], Sequence[DesignCurve]]:
    """With no choice, the series' own curves are taken. Also gives the curves that were."""
    own = own_curves(subject.described())
    titled = {one.curve.name: one.curve for one in own}
    curves = [one.curve for one in own if one.preselected] if chosen is None else chosen
    curves = [titled.get(curve.name, curve) for curve in curves]
    failures = subject.failures() if curves else None
    answer = {
        "own": [one.as_dict() for one in own],
        "strength_characteristic": subject.result.get("strength_characteristic"),
        "curves": [_verdict(curve, failures, subject) for curve in curves if failures],
        "notes": list(_notes(subject)) if curves else [],
    }
    return answer, curves


def _verdict(curve: DesignCurve, failures: Failures, subject: Subject) -> dict[str, Any]:
    found = standing(curve, failures)
    notes = [
        f"Not judged: {counted(count, 'failure')} {NOT_JUDGED[cause]}."
        for cause, count in found.not_judged.items()
    ]
    strength, slope, survival, confidence = map(subject.result.get, EVALUATED)
    confirmed = None
    levels = {"survival": (SURVIVAL, survival), "confidence": (CONFIDENCE, confidence)}
    if too_low := [
        f"A category needs {percent(needed)} {name}; the evaluation has {percent(level)}."
        for name, (needed, level) in levels.items()
        if level is not None and level < needed
    ]:
        notes += too_low
    # A Δσc that rests on tests beyond the curve's range says nothing of the curve.
    elif strength is not None and found.not_judged.keys() <= {"low_cycle"}:
        confirmed = confirms(strength, curve)
        if slope is not None and abs(slope - curve.constant.slope) > SAME_SLOPE:
            notes.append(
                f"The evaluation has m = {slope:.3g} and the curve m = {curve.constant.slope:g}, "
                "so they are compared at 2 million cycles only."
            )
    return {
        "curve": curve.as_dict(),
        "failures": len(failures.cycles),
        "judged": found.judged,
        "below": found.n_below,
        "not_judged": found.not_judged,
        "confirmed": confirmed,
        "notes": notes,
    }


def _notes(subject: Subject) -> Iterator[str]:
    def others(trait: Trait, *usual: str) -> list[str]:
        return sorted(set(filter(None, (s["traits"][trait] for s in subject.series()))) - {*usual})

    if concepts := others("stress_concept", "nominal", "modified nominal"):
        yield f"Some tests are in {listed(concepts)} stress; a category must be for the same."
    if families := others("material_family", "steel"):
        yield f"Some tests are on {listed(families)}; the curves are for structural steel."
    if any(facts.get("spectrum") for facts in subject.series()):
        yield (
            "A failure under a spectrum lies below a curve if its Miner sum on it is less than 1. "
            "A search and the entry grid draw it at its largest stress range."
        )
