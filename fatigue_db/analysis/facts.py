"""What an evaluation knows of each series, stored or not. Needs no database."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NotRequired, TypedDict, cast

from evaluation.sample import condition_labels
from fatigue_db.exchange.reading.result import SeriesDescription

Trait = Literal[
    "detail", "stress_concept", "material_family", "treatment", "stress_kind", "amplitude"
]


class SeriesTraits(TypedDict):
    """The properties that should be alike in pooled series. None means unknown."""

    detail: str | None
    stress_concept: str | None
    material_family: str | None
    treatment: str | None
    stress_kind: str | None
    amplitude: str | None


class SeriesConditions(TypedDict):
    """How a series was tested. None means unknown."""

    corrosive: bool | None
    temperature: float | None
    loading: str | None


class SeriesFacts(TypedDict):
    """What is known of one series. Outcomes store this as JSON, so the keys never change."""

    id: int
    name: str
    # The slope m of its detail.
    slope: float | None
    traits: SeriesTraits
    # The load spectrum as text, only in a series that has one.
    spectrum: NotRequired[str]
    # Outcomes of release 0.1.0 lack them, and so do their fingerprints.
    conditions: NotRequired[SeriesConditions]
    # The keys below are not part of the fingerprint. Older outcomes lack these two.
    properties: NotRequired[dict[str, float]]
    choices: NotRequired[dict[str, str]]
    # Added when the snapshot is stored. Older outcomes lack the IDs.
    sources: NotRequired[list[str]]
    source_ids: NotRequired[list[int]]
    published: NotRequired[list[dict[str, Any]]]


def described_facts(
    pk: int,
    name: str,
    described: SeriesDescription,
    slope: float | None = None,
    stress_kind: str | None = None,
) -> SeriesFacts:
    """Return the facts of a series from the database, a file or a request.

    `slope` and `stress_kind` are those of its detail.
    """
    labels = described.labels()
    return {
        "id": pk,
        "name": name,
        "slope": slope,
        "properties": dict(described.properties),
        "choices": dict(described.choices),
        "traits": {
            "detail": labels["detail"],
            "stress_concept": labels["stress_concept"],
            "material_family": labels["material_family"],
            "treatment": labels["treatment"],
            "stress_kind": stress_kind,
            "amplitude": labels["amplitude"],
        },
        "conditions": {
            "corrosive": described.corrosive,
            "temperature": described.temperature,
            "loading": described.loading,
        },
    }


def properties_of(facts: SeriesFacts) -> dict[str, float | str] | None:
    """Return a series' numbers and choices by key, or None if its outcome did not store them."""
    return {**facts["properties"], **facts.get("choices", {})} if "properties" in facts else None


def first_source(facts: SeriesFacts) -> tuple[int | str | None, str | None]:
    """Return the key and the name of a series' first source, or None twice if it has none.

    The key is its ID, or its name where there is no ID, as in older outcomes.
    """
    name = next(iter(facts.get("sources") or ()), None)
    return next(iter(facts.get("source_ids") or ()), name), name


def detail_codes(series: Iterable[SeriesFacts]) -> set[str]:
    return {code for facts in series if (code := facts["traits"]["detail"])}


def trait_labels(facts: SeriesFacts) -> Mapping[str, str | None]:
    """Return a series' label for each trait of a Sample that it has."""
    labels = cast(dict[str, str | None], facts["traits"])
    return labels | condition_labels(**facts["conditions"]) if "conditions" in facts else labels
