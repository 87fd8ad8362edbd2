"""Sets a subset's Δσc beside today's and the proposed categories, and the published values."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from evaluation.categories import ROUNDING_ALLOWANCE
from evaluation.wording import listed
from fatigue_db.catalogue.categories import Status, size_factor_truth
from fatigue_db.catalogue.conditions import Truth, typeset
from fatigue_db.derivation.candidates import Candidate, Candidates
from fatigue_db.derivation.content import Comparison
from fatigue_db.derivation.subsets import Part

TODAY, PROPOSED, PUBLISHED = "today", "proposed", "published"
ROWS_OF = {TODAY: "categories", PROPOSED: "proposed_categories"}


def comparisons(
    candidates: Candidates, part: Part, series: list[Candidate], stress_kind: str
) -> list[Comparison]:
    """Return what a part with these series is compared with, as yet without margins."""
    entries = [candidates.entries[code] for code in part.codes]
    entries = [entry for entry in entries if entry["stress_kind"] == stress_kind]
    found = [one for kind in ROWS_OF for one in _categories(kind, entries, part, series)]
    return found + list(_published(candidates, part))


def describing(
    entry: dict[str, Any], series: list[Candidate]
) -> set[tuple[str, float, float | None]]:
    """Return the kind, value and slope of each category that may hold for all of these series.

    A recipe can admit series outside the conditions or limits, and the proposal's may be wider.
    """

    def of(one: Candidate) -> set[tuple[str, float, float | None]]:
        return {
            (kind, row["category"], row["slope"])
            for kind in ROWS_OF
            if (found := one.assignment(entry, kind == PROPOSED)).status is not Status.NOT_COVERED
            for row in found.kept
        }

    return set.intersection(*map(of, series))


def with_margins(
    compared: list[Comparison], strength: float, slope: float, judged: Collection[object]
) -> list[Comparison]:
    """Add the margins, and whether the strength supports each category that may be `judged`.

    It never says so where several categories could apply to the tests, or on another slope.
    """
    kinds = [one["kind"] for one in compared]

    def supported(one: Comparison) -> bool | None:
        if (one["kind"], one["value"], one["slope"]) not in judged:
            return None
        if kinds.count(one["kind"]) > 1 or one["slope"] != slope:
            return None
        reached = strength + ROUNDING_ALLOWANCE >= one["value"]
        # The size factor lowers the category of these tests, so a miss proves nothing.
        return None if one["size_factor_applies"] and not reached else reached

    return [
        {**one, "margin": strength / one["value"] - 1, "supported": supported(one)}
        for one in compared
    ]


def _categories(
    kind: str, entries: list[dict[str, Any]], part: Part, series: list[Candidate]
) -> Iterator[Comparison]:
    labels: dict[tuple[float, float], dict[str, None]] = defaultdict(dict)
    reduced = set()
    for entry in entries:
        rows = entry[ROWS_OF[kind]]
        own = [row for row in rows if part.condition and row["condition"] == part.condition]
        applying = []
        for one in series if len(entries) == 1 else ():
            found = one.assignment(entry, kind == PROPOSED)
            for row in own or found.kept:
                applying.append(row)
                if row["size_factor"] and (
                    size_factor_truth(row["size_factor"], found.values) is Truth.HOLDS
                ):
                    reduced.add((row["category"], row["slope"]))
        for row in applying if series and len(entries) == 1 else own or rows:
            label = typeset(row["condition"]) if len(entries) == 1 else entry["code"]
            labels[row["category"], row["slope"]][label] = None
    for value, slope in sorted(labels, reverse=True):
        label = listed(filter(None, labels[value, slope]), "or", 20)
        yield _comparison(kind, value, slope, label, (value, slope) in reduced)


def _published(candidates: Candidates, part: Part) -> Iterator[Comparison]:
    for reference in part.published:
        code, _, subset = reference.partition(": ")
        for row in candidates.entries.get(code, {}).get("reevaluations", ()):
            if row["subset"] == subset and row["strength"]:
                label = f"{typeset(reference)} ({row['basis'].partition(';')[0]})"
                yield _comparison(PUBLISHED, row["strength"], row["slope"], label)


def _comparison(
    kind: str, value: float, slope: float | None, label: str, is_reduced: bool = False
) -> Comparison:
    return {
        "kind": kind,
        "value": value,
        "slope": slope,
        "label": label,
        "size_factor_applies": is_reduced,
        "margin": None,
        "supported": None,
    }
