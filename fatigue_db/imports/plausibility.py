"""Warnings about an import: implausible values, and records that may already be stored."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from django.db.models import QuerySet

from evaluation.wording import counted, listed
from fatigue_db.catalogue.models import DetailProperty
from fatigue_db.duplicates.lookup import Candidate, warnings_for_candidates
from fatigue_db.duplicates.models import Pair, involving_series
from fatigue_db.exchange.datasets import WFD
from fatigue_db.exchange.formats.bundle import SeriesDraft, Values
from fatigue_db.exchange.formats.rows import life_of
from fatigue_db.imports.batches import Progress, with_progress
from fatigue_db.imports.matching import Matches
from fatigue_db.imports.messages import located_message, place_of_test
from fatigue_db.imports.models import STORED, Import
from fatigue_db.imports.report import draft_name
from fatigue_db.records import plausibility
from fatigue_db.records.models import FatigueTest, Material, Series, Source

# Each new title is compared with every stored one, which is slow. A file with more new sources
# than this is matched only by origin, DOI and values.
MAX_TITLES_COMPARED = 25
REMAP_ADVICE = (
    " For the weld collection, the command `fatigue-db remap_workbook` lists what is mapped "
    "differently today."
)
BLANK_TEST = {"pk": None} | {f.name: f.get_default() for f in FatigueTest._meta.concrete_fields}
BLANK_MATERIAL = dict.fromkeys(plausibility.STRENGTHS)


def import_warnings(matches: Matches, file_digest: str, progress: Progress) -> Iterator[str]:
    """Yield the warnings about a valid bundle.

    The most serious come first, because only the first are shown.
    """
    new_series = matches.new_series()
    if differing := matches.differing_series():
        is_wfd = any((draft.origin or "").startswith(WFD.origin_prefix) for draft in differing)
        yield (
            f"The file says more or other things than the database about "
            f"{counted(len(differing), 'stored series', 'stored series')}: "
            f"{listed(f'“{draft_name(draft)}”' for draft in differing)}. An import overwrites "
            "nothing. Edit the stored series, or have them deleted and import again."
        ) + (REMAP_ADVICE if is_wfd else "")
    active_imports = Import.objects.filter(STORED, undone_at=None, records__series__isnull=False)
    if new_series and (earlier := active_imports.filter(digest=file_digest).only("pk").first()):
        yield (
            f"This very file was imported before, as import {earlier.pk}. It is now read in "
            "another way, or series of it were deleted since. Check that no test counts twice."
        )
    yield from _source_warnings(matches)
    yield from _property_warnings(new_series)
    stored_names = set(Series.objects.values_list("name", flat=True))
    for draft in with_progress(new_series, progress):
        materials = _stand_ins(BLANK_MATERIAL, draft.parts.get("materials", []))
        # Checking a name costs a query, so do it only for the few names already in use.
        is_taken = draft.values["name"] in stored_names
        for warning in (
            _series_warnings(draft, materials, matches)
            if is_taken
            else plausibility.material_warnings(materials)
        ):
            part = "" if warning.row is None else f", material {warning.row + 1}"
            yield located_message(draft.place + part, warning.message)
        if not matches.bundle.tests_are_judged:
            yield from _test_warnings(draft, materials)


def predicted_duplicate_warnings(matches: Matches) -> Iterator[str]:
    """Yield warnings about new series that resemble others, before anything is stored."""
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
    for candidate, sentences in zip(
        candidates, warnings_for_candidates(candidates) if candidates else (), strict=True
    ):
        yield from (f"Series “{candidate.name}”: {sentence}" for sentence in sentences)


def duplicate_warnings(job: Import) -> Iterator[str]:
    """Yield a warning for each duplicate pair of a stored import, the highest score first.

    The later series of a pair is always one that the import added.
    """
    pairs = duplicate_pairs_of(job).select_related("first", "second").order_by("-score", "pk")
    names = (f"{side}__{name}" for side in ("first", "second") for name in ("name", "subseries"))
    for pair in pairs.only("evidence", "factor", *names).iterator():
        yield (
            f"Series “{pair.second}”: These tests may repeat the series “{pair.first}” "
            f"(ID {pair.first_id}). {pair.evidence[0]} {pair.scale_note}"
        ).rstrip()


def duplicate_pairs_of(job: Import) -> QuerySet[Pair]:
    """Return the duplicate pairs, judged or not, that contain a series the import added."""
    return Pair.unrecorded.filter(involving_series(job.added_series().values("pk")), current=True)


def _stand_ins(blank: Values, rows: list[Values]) -> list[Any]:
    """Return light substitutes for model instances, which are slower to create.

    The plausibility checks only read attributes.
    """
    return [SimpleNamespace(**blank | values) for values in rows]


def _series_warnings(
    draft: SeriesDraft, materials: list[Material], matches: Matches
) -> Iterator[plausibility.EntryWarning]:
    series = Series(name=draft.values["name"], subseries=draft.values.get("subseries", ""))
    cited = [Source(pk=matches.sources[key]) for key in draft.sources if key in matches.sources]
    return plausibility.series_warnings(series, cited, materials, None)


def _test_warnings(draft: SeriesDraft, materials: list[Material]) -> Iterator[str]:
    tests = _stand_ins(BLANK_TEST, draft.tests)
    for warning in plausibility.fatigue_test_warnings(
        tests, plausibility.tensile_strength(materials)
    ):
        # A test that is flagged with a doubt has been reviewed already.
        if warning.row is not None and not tests[warning.row].doubt:
            yield located_message(place_of_test(draft, warning.row), warning.message)


def _source_warnings(matches: Matches) -> Iterator[str]:
    # A source with an origin, such as the placeholder for a file, is known to be distinct.
    drafts = [draft for draft in matches.new_sources() if not draft.origin]
    for draft in drafts if len(drafts) <= MAX_TITLES_COMPARED else ():
        for _, warning in plausibility.source_warnings(Source(**draft.values), None):
            yield located_message(draft.place, warning.message)


def _property_warnings(new_series: list[SeriesDraft]) -> Iterator[str]:
    """Yield a warning for each series with properties that its detail does not use.

    This is not an error: a stored series also keeps its values when its detail changes.
    """
    defined = set(DetailProperty.objects.values_list("detail__code", "definition__key"))
    for draft in new_series:
        if draft.detail and (
            unused := [k for k in draft.properties if (draft.detail, k) not in defined]
        ):
            message = f"Detail {draft.detail} does not use {listed(unused)}. The value is kept."
            yield located_message(draft.place, message)
