"""What breaks no rule, but should be looked at before or after an import."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from django.db.models import QuerySet

from evaluation.wording import counted, listed
from fatigue_db.catalogue.models import DetailProperty
from fatigue_db.duplicates.lookup import Candidate, resembling
from fatigue_db.duplicates.models import Pair, holding
from fatigue_db.exchange.formats.bundle import SeriesDraft, Values
from fatigue_db.exchange.formats.rows import life_of
from fatigue_db.imports.batches import Progress, watched
from fatigue_db.imports.matching import Matches
from fatigue_db.imports.messages import about, place_of_test
from fatigue_db.imports.models import STORED, Import
from fatigue_db.imports.report import draft_name
from fatigue_db.records import plausibility
from fatigue_db.records.models import FatigueTest, Material, Series, Source

# Each title is compared with every stored one. Past this, origins, DOIs and values must do.
MAX_TITLES_COMPARED = 25
BLANK_TEST = {"pk": None} | {f.name: f.get_default() for f in FatigueTest._meta.concrete_fields}
BLANK_MATERIAL = dict.fromkeys(plausibility.STRENGTHS)


def cautions(matches: Matches, file_digest: str, progress: Progress) -> Iterator[str]:
    """The gravest first, as only the first are shown."""
    new = matches.new_series()
    if differing := matches.differing_series():
        yield (
            f"The file says more or other things than the database about "
            f"{counted(len(differing), 'stored series', 'stored series')}: "
            f"{listed(f'“{draft_name(draft)}”' for draft in differing)}. An import overwrites "
            "nothing. Edit the stored series, or have them deleted and import again."
        )
    standing = Import.objects.filter(STORED, undone_at=None, records__series__isnull=False)
    if new and (earlier := standing.filter(digest=file_digest).only("pk").first()):
        yield (
            f"This very file was imported before, as import {earlier.pk}. It is now read in "
            "another way, or series of it were deleted since. Check that no test counts twice."
        )
    yield from _about_sources(matches)
    yield from _about_properties(new)
    stored_names = set(Series.objects.values_list("name", flat=True))
    for draft in watched(new, progress):
        materials = _look_alikes(BLANK_MATERIAL, draft.parts.get("materials", []))
        # Asking about a name costs a query, and few are taken.
        is_taken = draft.values["name"] in stored_names
        for doubt in (
            _about_series(draft, materials, matches)
            if is_taken
            else plausibility.material_doubts(materials)
        ):
            part = "" if doubt.row is None else f", material {doubt.row + 1}"
            yield about(draft.place + part, doubt.message)
        if not matches.bundle.tests_are_judged:
            yield from _about_tests(draft, materials)


def _look_alikes(blank: Values, rows: list[Values]) -> list[Any]:
    """The checks only read attributes, and making model instances would take longer."""
    return [SimpleNamespace(**blank | values) for values in rows]


def _about_series(
    draft: SeriesDraft, materials: list[Material], matches: Matches
) -> Iterator[plausibility.Doubt]:
    series = Series(name=draft.values["name"], subseries=draft.values.get("subseries", ""))
    cited = [Source(pk=matches.sources[key]) for key in draft.sources if key in matches.sources]
    return plausibility.series_doubts(series, cited, materials, None)


def _about_tests(draft: SeriesDraft, materials: list[Material]) -> Iterator[str]:
    tests = _look_alikes(BLANK_TEST, draft.tests)
    for doubt in plausibility.fatigue_test_doubts(tests, plausibility.tensile_strength(materials)):
        # One that carries a doubt has been looked at already.
        if doubt.row is not None and not tests[doubt.row].doubt:
            yield about(place_of_test(draft, doubt.row), doubt.message)


def _about_sources(matches: Matches) -> Iterator[str]:
    # An origin vouches for a source of its own, such as one that stands for a file.
    drafts = [draft for draft in matches.new_sources() if not draft.origin]
    for draft in drafts if len(drafts) <= MAX_TITLES_COMPARED else ():
        for _, doubt in plausibility.source_doubts(Source(**draft.values), None):
            yield about(draft.place, doubt.message)


def _about_properties(new: list[SeriesDraft]) -> Iterator[str]:
    """No problem, as a stored series also keeps its values when it gets another detail."""
    defined = set(DetailProperty.objects.values_list("detail__code", "definition__key"))
    for draft in new:
        if draft.detail and (
            odd := [k for k in draft.properties if (draft.detail, k) not in defined]
        ):
            message = f"Detail {draft.detail} does not use {listed(odd)}. The value is kept."
            yield about(draft.place, message)


def foreseen_repeats(matches: Matches) -> Iterator[str]:
    authors = {source.key: source.values.get("authors", "") for source in matches.bundle.sources}
    candidates = [
        Candidate(
            [test["stress_range"] for test in draft.tests],
            [life_of(test) for test in draft.tests],
            [test.get("runout", False) for test in draft.tests],
            "; ".join(filter(None, (authors[key] for key in draft.sources))),
            name=draft_name(draft),
            sources=[matches.sources.get(key, key) for key in draft.sources],
        )
        for draft in matches.new_series()
    ]
    for one, sentences in zip(
        candidates, resembling(candidates) if candidates else (), strict=True
    ):
        yield from (f"Series “{one.name}”: {sentence}" for sentence in sentences)


def found_repeats(job: Import) -> Iterator[str]:
    """The strongest first. The later series of a pair is always one that the import added."""
    pairs = pairs_of(job).select_related("first", "second").order_by("-score", "pk")
    names = (f"{side}__{name}" for side in ("first", "second") for name in ("name", "subseries"))
    for pair in pairs.only("evidence", *names).iterator():
        yield (
            f"Series “{pair.second}”: These tests may repeat the series “{pair.first}” "
            f"(ID {pair.first_id}). {pair.evidence[0]}"
        )


def pairs_of(job: Import) -> QuerySet[Pair]:
    """The pairs, judged or not, that hold a series which the import added."""
    return Pair.unrecorded.filter(holding(job.added_series().values("pk")), current=True)
