"""Derives every detail and group by its recipe, and keeps one small row for each."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import TypedDict

import numpy as np
from django.db import models

from evaluation.wording import counted, listed
from fatigue_db.common import database
from fatigue_db.derivation.candidates import Candidates, Pool
from fatigue_db.derivation.chapter import Chapter, write_chapter
from fatigue_db.derivation.comparisons import PROPOSED, PUBLISHED, TODAY, comparisons
from fatigue_db.derivation.content import Subset, strength_of
from fatigue_db.derivation.findings import largest_losses
from fatigue_db.derivation.freshness import data_mark
from fatigue_db.derivation.recipes import Recipe, recipe_of
from fatigue_db.derivation.rules import RULES, Evidence
from fatigue_db.derivation.screening import BEST, MIN_FAILURES_TO_JUDGE, Screening
from fatigue_db.derivation.subjects import Subject, subjects
from fatigue_db.derivation.subsets import Divider

SCREENING_SHARE = 0.5
MAX_GROUPS_NAMED = 3
DEMANDS = {"stress_ratio": "{}", "loading": "loading: {}", "crack_site": "crack site: {}"}


class Standing(models.TextChoices):
    """How far the evidence for a detail or a group has come. All but the first three are gaps."""

    VERIFIED = "verified", "Verified"
    THIN = "thin", "Verified, but thin"
    INDICATIVE = "indicative", "Indicative"
    TOO_FEW_SOURCES = "too_few_sources", "Too few sources"
    TOO_FEW_FAILURES = "too_few_failures", "Too few failures"
    AWAITING_REVIEW = "awaiting_review", "Waiting for review"
    FAILS_RULES = "fails_rules", "Candidates fail the rules"
    ONLY_IN_GROUP = "only_in_group", "Tests only in a group"
    NO_TESTS = "no_tests", "No test here"


WITH_VALUE = (Standing.VERIFIED, Standing.THIN, Standing.INDICATIVE)


class Reference(TypedDict):
    """A category or a published strength, in MPa at 2 million cycles."""

    value: float
    slope: float | None
    label: str


class Value(TypedDict):
    """What a subset gives. `strength` is Δσc by "prediction", and None without a result."""

    name: str
    slope: float
    n: int
    series: int
    sources: int
    strength: float | None
    interval: list[float] | None
    between_sources: float | None


class Level(Value):
    """Everything together at one level of evidence. `subsets` are the others with a result."""

    summary: str
    missing: list[str]
    subsets: list[Value]


class Row(TypedDict):
    """A detail or a group. Stored states hold these keys, so none may change.

    `evidence` names the level that is shown. `candidates` and `in_groups` count tests; the latter
    are known only by a wider group. `to_review` counts the failures that a review could verify.
    `to_close` says what would close its gap, or strengthen its value.
    """

    key: str
    name: str
    is_group: bool
    tables: list[str]
    symbol: str
    today: list[Reference]
    proposed: list[Reference]
    published: list[Reference]
    standing: str
    evidence: str
    verified: Level
    indicative: Level
    candidates: int
    in_groups: int
    to_review: int
    to_close: list[str]


def derive_catalogue(
    evidence: str = BEST, report_progress: Callable[[float], None] = lambda share: None
) -> tuple[list[Row], str]:
    """Return a row for every detail and group, and the mark of the data that they are from."""
    screened: dict[object, tuple[str, list[Screening]]] = {}
    planned: list[tuple[Subject, object, dict[str, list[Reference]]]] = []
    with database.snapshot():
        mark, pool = data_mark(), Pool.read(subjects().values())
        for subject in subjects().values():
            candidates, recipe = pool.of(subject), recipe_of(subject.key)
            # Most subjects have no candidate, and their chapters say the same.
            blank = (subject.is_group, recipe.stress_kind, recipe.slope)
            key: object = subject if candidates.series else blank
            if key not in screened:
                chosen = Screening(candidates, recipe, evidence)
                screened[key] = chosen.evidence, [chosen.at(level) for level in Evidence.values]
            planned.append((subject, key, _references(candidates, recipe)))
    written: dict[object, dict[str, Chapter]] = {}
    for key, (_, levels) in screened.items():
        report_progress(SCREENING_SHARE + (1 - SCREENING_SHARE) * len(written) / len(screened))
        written[key] = {one.evidence: write_chapter(one) for one in levels}
    open_tests = _tests_known_by_group(pool)
    return [
        _row(subject, references, screened[key][0], written[key], open_tests)
        for subject, key, references in planned
    ], mark


def subject_of(row: Row) -> Subject:
    """Return the row's detail or group, also if the catalogue has dropped it since."""
    key = row["key"]
    return subjects().get(key) or Subject(key, row["name"], () if row["is_group"] else (key,))


def shown_level(row: Row) -> Level:
    return row["verified"] if row["evidence"] == Evidence.VERIFIED else row["indicative"]


def is_thin(value: Value) -> bool:
    """Return whether a verified value rests on too little to be relied on."""
    return value["n"] < MIN_FAILURES_TO_JUDGE or value["sources"] < 2


def values_of(row: Row) -> list[tuple[Standing, Level]]:
    """Return the row's values, the shown one first. Two levels with the same tests give one."""
    verified, indicative = row["verified"], row["indicative"]
    both = [
        (Standing.THIN if is_thin(verified) else Standing.VERIFIED, verified),
        (Standing.INDICATIVE, indicative),
    ]
    first, second = both if row["evidence"] == Evidence.VERIFIED else both[::-1]
    if first[1]["strength"] is None:
        return []
    return [first] if second[1]["strength"] in (None, first[1]["strength"]) else [first, second]


def slopes_differ(row: Row) -> bool:
    """Return whether a category or a published value has another slope than the recipe."""
    references = (*row["today"], *row["proposed"], *row["published"])
    return any(one["slope"] not in (None, row["verified"]["slope"]) for one in references)


def count_sentence(rows: Iterable[Row]) -> str:
    """Return one sentence on how many details and groups have a value, and how many no test."""
    details: Counter[str] = Counter()
    groups: Counter[str] = Counter()
    for row in rows:
        (groups if row["is_group"] else details)[row["standing"]] += 1

    def have(count: int) -> str:
        return f"{count or 'none'} {'have' if count > 1 else 'has'}"

    thin = details[Standing.THIN]
    verified = details[Standing.VERIFIED] + thin
    caveat = "" if not thin else " on thin evidence," if thin == verified else f" ({thin} thin),"
    return (
        f"Of {details.total()} details, {have(verified)} a verified Δσc{caveat or ','} "
        f"{have(details[Standing.INDICATIVE])} an indicative one, and "
        f"{have(details[Standing.NO_TESTS])} no test here at all; of {groups.total()} groups, "
        f"{have(sum(groups[standing] for standing in WITH_VALUE))} a value."
    )


def distinct_values(rows: Sequence[Row]) -> list[Row]:
    """Return the rows with a value, less the groups that repeat a detail or a narrower group."""
    kept: list[Row] = []

    def repeats(group: Row, other: Row) -> bool:
        ours, theirs = shown_level(group), shown_level(other)
        is_within = set(subject_of(other).codes) <= set(subject_of(group).codes)
        return is_within and (ours["n"], ours["strength"]) == (theirs["n"], theirs["strength"])

    valued = [row for row in rows if row["standing"] in WITH_VALUE]
    for row in sorted(valued, key=lambda row: (row["is_group"], len(subject_of(row).codes))):
        if not any(repeats(row, other) for other in kept):
            kept.append(row)
    return [row for row in valued if row in kept]


def _row(
    subject: Subject,
    references: dict[str, list[Reference]],
    evidence: str,
    chapters: dict[str, Chapter],
    open_tests: Counter[Subject],
) -> Row:
    # Both levels have the same candidates, and the same series to review.
    content = chapters[Evidence.INDICATIVE].content
    wider = Counter(
        {
            group: tests
            for group, tests in open_tests.items()
            if set(group.codes) & set(subject.codes) and not set(group.codes) <= set(subject.codes)
        }
    )
    row: Row = {
        "key": subject.key,
        "name": subject.name,
        "is_group": subject.is_group,
        "tables": list(dict.fromkeys(code.partition("-")[0] for code in subject.codes)),
        "symbol": content["symbol"],
        "today": references[TODAY],
        "proposed": references[PROPOSED],
        "published": references[PUBLISHED],
        "standing": "",
        "evidence": evidence,
        "verified": _level(chapters[Evidence.VERIFIED]),
        "indicative": _level(chapters[Evidence.INDICATIVE]),
        "candidates": content["funnel"][0]["tests"],
        "in_groups": wider.total(),
        "to_review": sum(entry["n"] for entry in content["to_review"]),
        "to_close": [],
    }
    row["standing"] = _standing(row).value
    row["to_close"] = _to_close(row, chapters[Evidence.INDICATIVE], wider)
    return row


def _references(candidates: Candidates, recipe: Recipe) -> dict[str, list[Reference]]:
    """Return all of the catalogue's categories, not only those that the tests fall under."""
    kind, no_rows = recipe.stress_kind, np.zeros(len(candidates.owner), dtype=bool)
    whole, *others = Divider(candidates, recipe, no_rows).parts()
    compared = comparisons(candidates, whole, [], kind)
    if not whole.published and not candidates.subject.is_group:
        # Some details are published only subset by subset.
        of_parts = (one for part in others for one in comparisons(candidates, part, [], kind))
        compared += {one["label"]: one for one in of_parts if one["kind"] == PUBLISHED}.values()
    found: dict[str, list[Reference]] = {TODAY: [], PROPOSED: [], PUBLISHED: []}
    for one in compared:
        found[one["kind"]].append(
            {"value": one["value"], "slope": one["slope"], "label": one["label"]}
        )
    return found


def _level(chapter: Chapter) -> Level:
    whole, *others = chapter.content["subsets"]
    return {
        **_value(whole),
        "summary": chapter.summary,
        "missing": chapter.content["missing"],
        "subsets": [_value(subset) for subset in others if "result" in subset],
    }


def _value(subset: Subset) -> Value:
    return {
        "name": subset["name"],
        "slope": subset["slope"],
        "n": subset["n"],
        "series": len(subset["series"]),
        "sources": subset["sources"],
        "strength": strength_of(subset),
        "interval": subset.get("interval"),
        "between_sources": subset.get("between_sources", {}).get("strength_characteristic"),
    }


def _standing(row: Row) -> Standing:
    if values := values_of(row):
        return values[0][0]
    indicative = row["indicative"]
    if row["evidence"] == Evidence.INDICATIVE and indicative["n"]:
        return Standing.TOO_FEW_SOURCES
    if row["to_review"]:
        return Standing.AWAITING_REVIEW
    if indicative["n"] or row["verified"]["n"]:
        return Standing.TOO_FEW_FAILURES
    if row["candidates"]:
        return Standing.FAILS_RULES
    return Standing.ONLY_IN_GROUP if row["in_groups"] else Standing.NO_TESTS


def _to_close(row: Row, indicative: Chapter, wider: Counter[Subject]) -> list[str]:
    level = shown_level(row)
    steps: list[str] = []
    if level["n"]:
        steps += (f"Missing: {text[0].lower()}{text[1:]}" for text in level["missing"][:1])
    if row["to_review"]:
        sources = counted(len(indicative.content["to_review"]), "source")
        steps.append(
            f"A review of {sources} could verify up to {counted(row['to_review'], 'failure')}."
        )
    if wider and row["standing"] not in WITH_VALUE:
        names = (f"“{group.name}”" for group, _ in wider.most_common())
        steps.append(
            f"A review could find some among the {counted(wider.total(), 'test')} known only as "
            f"{listed(names, 'or', MAX_GROUPS_NAMED)}."
        )
    if row["standing"] == Standing.FAILS_RULES:
        losses = listed(largest_losses(indicative.content["funnel"]))
        steps.insert(0, f"{_to_test(row)} Most candidates were lost to {losses}.")
    if row["standing"] in (Standing.ONLY_IN_GROUP, Standing.NO_TESTS):
        steps.append(_to_test(row))
    return steps


def _to_test(row: Row) -> str:
    """Say what a laboratory would have to deliver, by the rules that it decides itself."""
    recipe = recipe_of(row["key"])
    demands = [
        words.format(text if key == "stress_ratio" else text.lower())
        for key, words in DEMANDS.items()
        if (setting := recipe.setting(key)) and (text := RULES[key].in_words(setting))
    ]
    under = f" ({'; '.join(demands)})" if demands else ""
    return f"Missing: {MIN_FAILURES_TO_JUDGE} failures from two sources{under}."


def _tests_known_by_group(pool: Pool) -> Counter[Subject]:
    """Count the tests of series without a detail, each for the narrowest group that has it."""
    sizes = Counter(pool.data.tests["series"])
    unplaced = {pk for pk, one in pool.series.items() if not (one.detail or one.proposed_detail)}
    found: Counter[Subject] = Counter()
    for group in sorted((s for s in pool.members if s.is_group), key=lambda s: len(s.codes)):
        own = unplaced & pool.members[group].keys()
        found[group], unplaced = sum(sizes[pk] for pk in own), unplaced - own
    return +found
