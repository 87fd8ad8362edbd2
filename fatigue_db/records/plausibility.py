"""Warnings about entered values that are valid but are probably mistakes.

The user can confirm them and save anyway. Stored values count as confirmed, and give no new
warning.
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

MIN_TITLE_SIMILARITY = 0.9
USUAL_STRENGTH = (20, 3000)
STRENGTHS = ("yield_min", "yield_max", "tensile_min", "tensile_max")

# Lets higher-level apps add warnings: receivers get `series`, `sources`, `tests` and
# `at_any_scale`, and return a list of messages.
series_warnings_requested = Signal()


@dataclass(frozen=True)
class EntryWarning:
    """A warning about an entered value. It is not stored, unlike `FatigueTest.doubt`.

    `row` is the position, from 0, of the test or material that it is about.
    """

    field: str
    message: str
    row: int | None = None


def source_warnings(source: Source, stored: Source | None) -> list[tuple[Source, EntryWarning]]:
    """Return each other source with the same DOI or nearly the same title, with a warning."""
    if stored and (stored.doi, stored.title) == (source.doi, source.title):
        return []
    others = Source.objects.exclude(pk=source.pk)
    similar = dict.fromkeys(
        others.filter(doi__iexact=source.doi) if source.doi else (), ("doi", "the same DOI")
    )
    title = _normalise_title(source.title)
    matcher = SequenceMatcher(b=title, autojunk=False)
    candidates = others.alias(size=Length("title")).filter(size__gte=len(title) * 0.8)
    for pk, other_title in candidates.values_list("pk", "title") if title else ():
        matcher.set_seq1(_normalise_title(other_title))
        # Each ratio is a cheaper upper bound of the next.
        ratios = (matcher.real_quick_ratio, matcher.quick_ratio, matcher.ratio)
        if all(ratio() >= MIN_TITLE_SIMILARITY for ratio in ratios):
            similar.setdefault(others.get(pk=pk), ("title", "the same or nearly the same title"))
    return [
        (
            other,
            EntryWarning(name, f"Source {other.pk}, {other}, has {similarity}: “{other.title}”."),
        )
        for other, (name, similarity) in similar.items()
    ]


def _normalise_title(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))


def series_warnings(
    series: Series, sources: Sequence[Source], materials: Sequence[Material], stored: Series | None
) -> Iterator[EntryWarning]:
    """Yield warnings about a name that the source already uses, and about the materials."""
    same_name = Series.objects.filter(
        name=series.name, subseries=series.subseries, sources__in=sources
    )
    if (stored is None or str(stored) != str(series)) and (existing := same_name.first()):
        yield EntryWarning(
            "name", f"Series {existing.pk} of the same source has this name already."
        )
    confirmed = set(material_warnings(list(stored.materials.all()))) if stored else set()
    yield from (warning for warning in material_warnings(materials) if warning not in confirmed)


def material_warnings(materials: Sequence[Material]) -> Iterator[EntryWarning]:
    """Yield warnings about unusual strengths, and a yield strength above the tensile strength."""
    low, high = USUAL_STRENGTH
    for row, material in enumerate(materials):
        for name in STRENGTHS:
            if (value := getattr(material, name)) and not low <= value <= high:
                yield EntryWarning(name, f"{number_text(value)} MPa is an unusual strength.", row)
        yield_strength = material.yield_min or material.yield_max
        tensile = material.tensile_max or material.tensile_min
        if yield_strength and tensile and yield_strength > tensile:
            name = "yield_min" if material.yield_min else "yield_max"
            yield EntryWarning(name, "The yield strength exceeds the tensile strength.", row)


def tensile_strength(materials: Iterable[Material]) -> float | None:
    """Return the highest tensile strength that is reported, or None."""
    return max(filter(None, (m.tensile_max or m.tensile_min for m in materials)), default=None)


def fatigue_test_warnings(
    tests: Sequence[FatigueTest], tensile: float | None, stored: Iterable[FatigueTest] = ()
) -> Iterator[EntryWarning]:
    """Yield warnings about the stress and life of each test, and about repeated failures.

    `tests` are the submitted tests; those whose label, stress and cycles are unchanged are skipped.
    `stored` are the series' saved tests, except any that are being deleted.
    """
    before = {test.pk: _test_signature(test) for test in stored}
    changed_ids = {test.pk for test in tests if before.get(test.pk) != _test_signature(test)}
    seen = {signature for pk, signature in before.items() if pk not in changed_ids}
    for row, test in enumerate(tests):
        if test.pk not in changed_ids:
            continue
        for name, message in (*stress_warnings(test, tensile), *_life_warnings(test)):
            yield EntryWarning(name, message, row)
        if _test_signature(test) in seen and not test.runout:
            yield EntryWarning(
                "stress_range", "Another test has the same label, stress and cycles.", row
            )
        seen.add(_test_signature(test))


def whole_series_warnings(
    series: Series,
    sources: Sequence[Source],
    changed: Sequence[FatigueTest],
    stored: Iterable[FatigueTest],
    at_any_scale: bool = False,
) -> list[str]:
    """Return warnings about the tests as a whole, such as that another series already has them.

    Over REST a warning refuses the request, so there a copy at a fitted stress scale, which a
    released client could save, gives none. `at_any_scale` asks for these too.
    """
    if not changed:
        return []
    replaced_ids = {test.pk for test in changed}
    tests = [*(test for test in stored if test.pk not in replaced_ids), *changed]
    responses = series_warnings_requested.send(
        Series, series=series, sources=sources, tests=tests, at_any_scale=at_any_scale
    )
    return [message for _, messages in responses for message in messages or ()]


def life_field(test: FatigueTest) -> str:
    """Return the name of the field with the test's life: the first in LIFE_ORDER with a value."""
    names = (CYCLE_FIELDS[criterion] for criterion in LIFE_ORDER)
    return next(name for name in names if getattr(test, name))


def _test_signature(test: FatigueTest) -> tuple[object, ...]:
    """Return the label, stress range and cycles, by which two tests count as the same."""
    return test.specimen, test.stress_range, *(getattr(test, n) for n in CYCLE_FIELDS.values())


def stress_warnings(test: FatigueTest, tensile: float | None) -> Iterator[tuple[str, str]]:
    stress = f"{number_text(test.stress_range)} MPa"
    # Strict about an unknown R, as the person entering the test can look it up.
    ratio = test.stress_ratio
    if tensile and exceeds_tensile_strength(test.stress_range, ratio, tensile, assumed_ratio=0):
        strength = f"{number_text(tensile)} MPa"
        yield "stress_range", f"A range of {stress} is far above the tensile strength, {strength}."
    elif not is_usual_stress(test.stress_range):
        yield "stress_range", f"{stress} is an unusual stress range. Check the unit and the column."


def _life_warnings(test: FatigueTest) -> Iterator[tuple[str, str]]:
    name = life_field(test)
    cycles = getattr(test, name)
    oddity = odd_life(cycles, test.runout)
    if oddity is OddLife.EARLY_RUNOUT:
        yield name, f"A run-out at only {cycles:,} cycles. Is it a failure, or are these thousands?"
    elif oddity is OddLife.FAILURE_AT_A_STOP:
        yield name, f"A failure at exactly {cycles:,} cycles. Is it a run-out?"
    elif oddity is OddLife.SHORT:
        yield name, f"A life of only {cycles} cycles. Are these thousands of cycles?"
