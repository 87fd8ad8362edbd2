"""The JSON that a derivation stores. Stored derivations hold these keys, so none may change.

Counts are of tests unless their name says otherwise. A series belongs to its first source.
"""

from typing import Any, NotRequired, TypedDict


class StepSeries(TypedDict):
    """A number for each series that holds tests of each count. A series may be in several."""

    left: list[int]
    failed: list[int]
    not_reported: list[int]
    assumed: list[int]


class Step(TypedDict):
    """What is left after one rule. The first step, "candidates", is no rule.

    The step removed `failed` + `not_reported` tests. It kept `assumed` tests although they do not
    report the rule. `series_tests` says how many of these tests each of the `series_ids` holds.
    """

    rule: str
    title: str
    holds_when: str
    tests: int
    series: int
    sources: int
    failed: int
    not_reported: int
    assumed: int
    series_ids: StepSeries
    series_tests: StepSeries


class Comparison(TypedDict):
    """A category or a published strength, beside a subset's Δσc.

    `kind` is "today", "proposed" or "published". `margin` is Δσc / value − 1. `supported` is None
    wherever the evidence may not say.
    """

    kind: str
    value: float
    slope: float | None
    label: str
    size_factor_applies: bool
    margin: float | None
    supported: bool | None


class Subset(TypedDict):
    """A part of the evidence, with either a `result` or an `error`.

    `origin` is "all", "catalogue", "recipe" or "split". `tests` are the IDs of its `n` failures.
    `interval` is None with too few sources. `between_sources` is a result without its lists of
    tests, or holds only `error`. `evaluation` is the ID of the stored evaluation.
    """

    name: str
    origin: str
    slope: float
    n: int
    sources: int
    series: list[int]
    tests: list[int]
    compared: list[Comparison]
    result: NotRequired[dict[str, Any]]
    interval: NotRequired[list[float] | None]
    between_sources: NotRequired[dict[str, Any]]
    evaluation: NotRequired[int]
    error: NotRequired[str]
    error_code: NotRequired[str]


def strength_of(subset: Subset) -> float | None:
    """Return a subset's Δσc by "prediction", or None if it has no result."""
    strength: float | None = subset.get("result", {}).get("strength_characteristic")
    return strength


class SeriesEntry(TypedDict):
    """A candidate. `n` counts its failures that are used, and `strength` is their mean at 2e6.

    `reasons` says for each rule that removed some of its tests, or was assumed to hold, why.
    """

    id: int
    name: str
    source: int | None
    detail: str | None
    assigned: bool
    checked: bool
    primary: bool | None
    tests: int
    n: int
    strength: float | None
    thickness: float | None
    yield_strength: float | None
    scale: str | None
    reasons: dict[str, str]


class SourceEntry(TypedDict):
    """The first source of some candidates; `id` is None for those without a source.

    `series` and `n` are what is used of it. `strength` is their mean at 2e6 cycles, and `without`
    is Δσc of everything together without them.
    """

    id: int | None
    name: str
    citation: str
    candidates: int
    series: list[int]
    n: int
    strength: float | None
    without: float | None


class Counts(TypedDict):
    n: int
    series: int
    sources: int


class ReviewEntry(TypedDict):
    """A source whose review could add `n` failures to the verified evidence.

    `needs` are the keys of the rules that its `series` do not yet meet.
    """

    source: int | None
    name: str
    series: list[int]
    n: int
    needs: list[str]


class Note(TypedDict):
    code: str
    message: str


class Credit(TypedDict):
    """The credit and licence that go with some of the candidates."""

    text: str
    series: list[int]


class Content(TypedDict):
    """`levels` counts the evidence at each level, and `details` has the catalogue's entries.

    `unsettled` names the subsets that no series is known to belong to. `missing` says in sentences
    what the evidence lacks.
    """

    symbol: str
    funnel: list[Step]
    subsets: list[Subset]
    unsettled: list[str]
    series: list[SeriesEntry]
    sources: list[SourceEntry]
    levels: dict[str, Counts]
    to_review: list[ReviewEntry]
    missing: list[str]
    notes: list[Note]
    details: dict[str, dict[str, Any]]
    # Added by the job that stores it.
    credits: NotRequired[list[Credit]]


class Tests(TypedDict):
    """Every candidate test, as columns.

    `rule` is the one that removed it, or None if it is used. Under "failures" are the run-outs and
    late failures that pass all other rules. With a spectrum, `stress_range` is the equivalent one.
    """

    id: list[int]
    series: list[int]
    specimen: list[str]
    stress_range: list[float]
    cycles: list[float]
    runout: list[bool]
    stress_ratio: list[float | str | None]
    failure_location: list[str | None]
    rule: list[str | None]
    reason: list[str]
