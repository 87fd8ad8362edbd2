"""Values that break no rule but are probably mistakes. Whoever enters them may confirm them.

What is already stored has been confirmed, and is not doubted again.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from django.db.models.functions import Length
from django.dispatch import Signal

from evaluation.sample import LIFE_ORDER
from fatigue_db.common.plausibility import (
    OddLife,
    exceeds_tensile_strength,
    is_usual_stress,
    odd_life,
)
from fatigue_db.common.text import folded, number_text
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest, Material, Series, Source

SIMILAR_TITLE = 0.9
USUAL_STRENGTH = (20, 3000)
STRENGTHS = ("yield_min", "yield_max", "tensile_min", "tensile_max")

# Apps above this one answer it with sentences. Sent with `series`, `sources` and `tests`.
checking_whole_series = Signal()


@dataclass(frozen=True)
class Doubt:
    """`row` is the position, from 0, of the test or material that it is about."""

    field: str
    message: str
    row: int | None = None


def source_doubts(source: Source, stored: Source | None) -> list[tuple[Source, Doubt]]:
    """The other sources with its DOI, or with nearly its title."""
    if stored and (stored.doi, stored.title) == (source.doi, source.title):
        return []
    others = Source.objects.exclude(pk=source.pk)
    found = dict.fromkeys(
        others.filter(doi__iexact=source.doi) if source.doi else (), ("doi", "the same DOI")
    )
    title = _letters(source.title)
    matcher = SequenceMatcher(b=title, autojunk=False)
    candidates = others.alias(size=Length("title")).filter(size__gte=len(title) * 0.8)
    for pk, other_title in candidates.values_list("pk", "title") if title else ():
        matcher.set_seq1(_letters(other_title))
        # Each is a cheaper upper bound of the next.
        ratios = (matcher.real_quick_ratio, matcher.quick_ratio, matcher.ratio)
        if all(ratio() >= SIMILAR_TITLE for ratio in ratios):
            found.setdefault(others.get(pk=pk), ("title", "the same or nearly the same title"))
    return [
        (other, Doubt(name, f"Source {other.pk}, {other}, has {what}: “{other.title}”."))
        for other, (name, what) in found.items()
    ]


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))


def series_doubts(
    series: Series, sources: Sequence[Source], materials: Sequence[Material], stored: Series | None
) -> Iterator[Doubt]:
    same = Series.objects.filter(name=series.name, subseries=series.subseries, sources__in=sources)
    if (stored is None or str(stored) != str(series)) and (twin := same.first()):
        yield Doubt("name", f"Series {twin.pk} of the same source has this name already.")
    confirmed = set(material_doubts(list(stored.materials.all()))) if stored else set()
    yield from (doubt for doubt in material_doubts(materials) if doubt not in confirmed)


def material_doubts(materials: Sequence[Material]) -> Iterator[Doubt]:
    low, high = USUAL_STRENGTH
    for row, material in enumerate(materials):
        for name in STRENGTHS:
            if (value := getattr(material, name)) and not low <= value <= high:
                yield Doubt(name, f"{number_text(value)} MPa is an unusual strength.", row)
        proof = material.yield_min or material.yield_max
        tensile = material.tensile_max or material.tensile_min
        if proof and tensile and proof > tensile:
            name = "yield_min" if material.yield_min else "yield_max"
            yield Doubt(name, "The yield strength exceeds the tensile strength.", row)


def tensile_strength(materials: Iterable[Material]) -> float | None:
    """The highest that is reported."""
    return max(filter(None, (m.tensile_max or m.tensile_min for m in materials)), default=None)


def fatigue_test_doubts(
    tests: Sequence[FatigueTest], tensile: float | None, stored: Iterable[FatigueTest] = ()
) -> Iterator[Doubt]:
    """`tests` are new or changed; `stored` are those of their series that stay or will change."""
    before = {test.pk: _identity(test) for test in stored}
    changed = {test.pk for test in tests if before.get(test.pk) != _identity(test)}
    seen = {identity for pk, identity in before.items() if pk not in changed}
    for row, test in enumerate(tests):
        if test.pk not in changed:
            continue
        for name, message in (*_about_stress(test, tensile), *_about_life(test)):
            yield Doubt(name, message, row)
        if _identity(test) in seen and not test.runout:
            yield Doubt("stress_range", "Another test has the same label, stress and cycles.", row)
        seen.add(_identity(test))


def whole_series_doubts(
    series: Series,
    sources: Sequence[Source],
    changed: Sequence[FatigueTest],
    stored: Iterable[FatigueTest],
) -> list[str]:
    """About the tests taken together, such as that another series has them already."""
    if not changed:
        return []
    replaced = {test.pk for test in changed}
    tests = [*(test for test in stored if test.pk not in replaced), *changed]
    answers = checking_whole_series.send(Series, series=series, sources=sources, tests=tests)
    return [sentence for _, sentences in answers for sentence in sentences or ()]


def life_field(test: FatigueTest) -> str:
    """The field with the cycles at the stop, or else at the first preferred criterion."""
    names = (CYCLE_FIELDS[criterion] for criterion in LIFE_ORDER)
    return next(name for name in names if getattr(test, name))


def _identity(test: FatigueTest) -> tuple[object, ...]:
    return test.specimen, test.stress_range, *(getattr(test, n) for n in CYCLE_FIELDS.values())


def _about_stress(test: FatigueTest, tensile: float | None) -> Iterator[tuple[str, str]]:
    stress = f"{number_text(test.stress_range)} MPa"
    # Strict about an unknown R, as the person entering the test can look it up.
    ratio = test.stress_ratio
    if tensile and exceeds_tensile_strength(test.stress_range, ratio, tensile, assumed_ratio=0):
        strength = f"{number_text(tensile)} MPa"
        yield "stress_range", f"A range of {stress} is far above the tensile strength, {strength}."
    elif not is_usual_stress(test.stress_range):
        yield "stress_range", f"{stress} is an unusual stress range. Check the unit and the column."


def _about_life(test: FatigueTest) -> Iterator[tuple[str, str]]:
    name = life_field(test)
    cycles = getattr(test, name)
    cause = odd_life(cycles, test.runout)
    if cause is OddLife.EARLY_RUNOUT:
        yield name, f"A run-out at only {cycles:,} cycles. Is it a failure, or are these thousands?"
    elif cause is OddLife.FAILURE_AT_A_STOP:
        yield name, f"A failure at exactly {cycles:,} cycles. Is it a run-out?"
    elif cause is OddLife.SHORT:
        yield name, f"A life of only {cycles} cycles. Are these thousands of cycles?"
