"""Counts the tests that fall outside what a design curve, and so a detail category, holds for."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from evaluation.design import FAMILIES, Conditions, Validity
from evaluation.design.validity import AS_WELDED, GROUND, Departure
from evaluation.sample import label_parts
from evaluation.wording import counted, listed
from fatigue_db.analysis.facts import SeriesFacts

# The details whose description has the weld ground.
GROUND_DETAILS = frozenset(
    (
        *("8.3-1", "8.3-2", "8.3-3", "8.3-4", "8.3-8", "8.4-3", "8.4-4"),
        *("8.5-7", "8.5-7a", "8.5-7b", "8.5-11"),
    )
)
# Those that may be ground or not: plain material, repairs, rounded corners and lamellae joints.
MAYBE_GROUND_DETAILS = frozenset(
    ("8.1-1", "8.1-2", "8.1-3", "8.1-4", "8.1-5", "8.2-7", "8.3-19", "8.3-21")
)
# Those that have one category for the ground weld, and others for the weld as it is.
GROUND_CATEGORIES = {"8.2-10": "125", "8.8-5": "112"}
NOT_CHECKED = Departure(
    "not_checked", "from deleted series whose environment the evaluation did not record"
)
NO_SPECTRUM = Departure("no_spectrum", "run at variable amplitude, with no spectrum given")

# By series ID.
Departures = Mapping[int, Iterable[Departure]]


def detail_states(detail: str | None, category: str | None = None) -> tuple[str, ...]:
    """Return the states of the weld that a detail describes for one category, or for any."""
    if detail in GROUND_CATEGORIES and category is not None:
        return (GROUND,) if category == GROUND_CATEGORIES[detail] else (AS_WELDED,)
    if detail in MAYBE_GROUND_DETAILS or detail in GROUND_CATEGORIES:
        return AS_WELDED, GROUND
    return (GROUND,) if detail in GROUND_DETAILS else (AS_WELDED,)


def conditions_of(facts: SeriesFacts) -> Conditions:
    traits, environment = facts["traits"], facts.get("conditions")
    return Conditions(
        label_parts(traits["material_family"]),
        label_parts(traits["treatment"]),
        environment["corrosive"] if environment else None,
        environment["temperature"] if environment else None,
        traits["stress_concept"],
    )


def departures_of(
    facts: SeriesFacts, validity: Validity, category: str | None = None
) -> list[Departure]:
    """Return the ways in which a series falls outside a curve of this validity and category."""
    states = detail_states(facts["traits"]["detail"], category)
    found = list(validity.departures(conditions_of(facts), states))
    return found if "conditions" in facts else [*found, NOT_CHECKED]


def tally(departures: Departures, tests_by_series: Mapping[int, int]) -> Counter[Departure]:
    """Return the number of tests that fall outside in each way."""
    counts: Counter[Departure] = Counter()
    for pk, tests in tests_by_series.items():
        for departure in departures.get(pk, ()):
            counts[departure] += tests
    return counts


def tally_text(counts: Counter[Departure], tests: str) -> str:
    """Return a sentence such as "Of the 9 tests used, 9 were corroded and 1 was of aluminium."."""
    parts = (f"{counted(n, 'was', 'were')} {found.words}" for found, n in counts.most_common())
    return f"Of the {tests}, {listed(parts, most=len(counts))}."


def category_departures(series: Iterable[SeriesFacts]) -> Departures:
    """Return the series that the categories of EN 1993-1-9 do not describe, and why."""
    validity = FAMILIES["en"].validity
    assert validity is not None
    departures = {}
    for facts in series:
        found = departures_of(facts, validity)
        if facts["traits"]["amplitude"] == "variable" and "spectrum" not in facts:
            found.append(NO_SPECTRUM)
        if found:
            departures[facts["id"]] = found
    return departures


def used_by_series(series_ids: Sequence[int], left_out: Iterable[int]) -> Counter[int]:
    """Return how many tests of each series are used, from each test's series and those rows."""
    return Counter(series_ids) - Counter(series_ids[row] for row in left_out)


def category_note(departures: Departures, used: Mapping[int, int]) -> str:
    """Return why a result's category is not that of the detail, or "" if nothing says so."""
    if not (counts := tally(departures, used)):
        return ""
    tests = f"{counted(sum(used.values()), 'test')} used"
    return "The category is only the step below Δσc, and not the detail’s category. " + tally_text(
        counts, tests
    )


def category_cell(category: int | None, values: Mapping[str, Any]) -> str:
    """Return a category for a table, marked if the result's `values` hold a note on it."""
    if not category:
        return "none"
    return f"{category}{' (step only)' if 'category_note' in values else ''}"
