"""Warnings about series of a file that repeat other series.

The search is the slowest step of an import, so each run makes only one: a dry run searches for
itself, and an import reads the pairs that storing has found anyway.
"""

from collections.abc import Iterator

from django.db.models import QuerySet

from fatigue_db.duplicates.lookup import Candidate, resembling
from fatigue_db.duplicates.models import Pair, holding
from fatigue_db.formats.rows import life_of
from fatigue_db.imports.matching import Matches
from fatigue_db.imports.models import Import
from fatigue_db.imports.report import draft_name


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
