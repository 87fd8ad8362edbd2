"""A copy of everything that an evaluation rests on, as plain JSON values."""

import hashlib
import json
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from django.db.models import QuerySet

from evaluation import Sample
from fatigue_db.analysis.models import Outcome
from fatigue_db.catalogue.models import Detail
from fatigue_db.catalogue.serializers import DETAIL_RELATIONS, DetailSerializer
from fatigue_db.common import database
from fatigue_db.records import sections
from fatigue_db.records.models import (
    Material,
    PostTreatment,
    PreviousEvaluation,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
)
from fatigue_db.records.published import recomputed, with_their_tests
from fatigue_db.records.samples import Columns, read_columns, sample_of
from fatigue_db.records.search.scope import Scope

Facts = dict[str, Any]
AMPLITUDES = {True: "constant", False: "variable", None: None}
# Stored fingerprints rest on these two lists. Changing one marks every evaluation out of date.
FINGERPRINTED_FIELDS = (
    *("id", "series", "specimen", "read_from", "stress_ratio", "stress_range"),
    *(f"cycles_n{number}" for number in range(7)),
    *("runout", "retested", "failure_location", "remarks"),
)
FINGERPRINTED_TRAITS = (
    *("detail", "stress_concept", "material_family", "treatment", "stress_kind", "amplitude"),
)


@dataclass(frozen=True)
class Snapshot:
    """Each series has an id, a name, its detail's slope, and the traits that pooling checks.

    Its `properties` only narrow the catalogue's category. They are no part of the fingerprint,
    and older stored evaluations lack them. Only a series with a spectrum has the key `spectrum`.
    """

    series: list[Facts]
    tests: Columns

    def sample(self) -> Sample:
        traits = {facts["id"]: facts["traits"] for facts in self.series}
        return sample_of(
            self.tests,
            {facts["id"]: facts["name"] for facts in self.series},
            {
                name: [traits[pk][name] for pk in self.tests["series"]]
                for name in next(iter(traits.values()), ())
            },
            {facts["id"]: facts.get("spectrum") for facts in self.series},
        )

    def by_series(self) -> Iterator["Snapshot"]:
        """The tests must be in the order of their series, as those of a scope are."""
        owners = self.tests["series"]
        for facts in self.series:
            own = slice(bisect_left(owners, facts["id"]), bisect_right(owners, facts["id"]))
            yield Snapshot([facts], {name: column[own] for name, column in self.tests.items()})

    def part(self, rows: Sequence[int]) -> "Snapshot":
        tests = {name: [column[row] for row in rows] for name, column in self.tests.items()}
        held = set(tests["series"])
        return Snapshot([facts for facts in self.series if facts["id"] in held], tests)

    def fingerprint(self, duplicates: Sequence[int] = ()) -> str:
        """Changes with the tests, and with whatever else can change a result or its warnings.

        `duplicates` are the tests left out as confirmed duplicates. Mere suspicions are no part.
        """
        series = [
            (facts["id"], facts["slope"], [facts["traits"][name] for name in FINGERPRINTED_TRAITS])
            for facts in self.series
        ]
        tests = [self.tests[name] for name in FINGERPRINTED_FIELDS]
        parts = [series, tests, list(duplicates)] if duplicates else [series, tests]
        # Only where there are any, so that earlier fingerprints stay as they are.
        if spectra := {s["id"]: s["spectrum"] for s in self.series if "spectrum" in s}:
            parts.append([spectra])
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def take_snapshot(scope: Scope) -> Snapshot:
    with database.snapshot():
        tests = read_columns(scope.matching_tests(), may_be_many=True)
        return Snapshot(series_facts(scope.matching_series()), tests)


def catalogue_entries(snapshot: Snapshot) -> dict[str, Facts]:
    codes = {facts["traits"]["detail"] for facts in snapshot.series} - {None}
    details = Detail.objects.filter(code__in=codes).prefetch_related(*DETAIL_RELATIONS)
    return {detail.code: DetailSerializer(detail).data for detail in details}


def series_facts(series: QuerySet[Series]) -> list[Facts]:
    families = _labels(Material.objects.filter(series__in=series), "family")
    treatments = _labels(PostTreatment.objects.filter(series__in=series), "treatment")
    properties = _properties(series)
    rows = series.order_by("pk").values_list(
        *("pk", "name", "subseries", "stress_concept", "constant_amplitude", "spectrum"),
        *("detail__code", "detail__slope", "detail__stress_kind"),
    )
    return [
        {
            "id": pk,
            "name": Series.full_name(name, subseries),
            "slope": slope,
            "properties": properties[pk],
            **({"spectrum": spectrum} if spectrum else {}),
            "traits": {
                "detail": code,
                "stress_concept": concept,
                "material_family": families.get(pk),
                "treatment": treatments.get(pk),
                "stress_kind": stress_kind,
                "amplitude": AMPLITUDES[is_constant],
            },
        }
        for pk, name, subseries, concept, is_constant, spectrum, code, slope, stress_kind in rows
    ]


def _properties(series: QuerySet[Series]) -> defaultdict[int, dict[str, float]]:
    held = PropertyValue.objects.filter(series__in=series)
    properties: defaultdict[int, dict[str, float]] = defaultdict(dict)
    for pk, key, value in held.values_list("series", "definition__key", "value"):
        properties[pk][key] = value
    return properties


def _labels(parts: QuerySet, field: str) -> dict[int, str]:
    """For each series, the known values of its parts as one label."""
    values = defaultdict(set)
    for pk, value in parts.exclude(**{field: None}).values_list("series", field):
        values[pk].add(value)
    return {pk: " with ".join(sorted(own)) for pk, own in values.items()}


UNCITED = ("remarks", "search_text")
NO_SOURCE = "Series without a source"
# By the source's ID as text, as in JSON: its short `name` and its full `citation`.
Cited = dict[str, dict[str, str]]


def with_citations(snapshot: Snapshot, scope: Scope) -> tuple[Snapshot, Cited]:
    """Call it in the database snapshot in which the data were read."""
    series = scope.matching_series()
    links = SeriesSource.objects.filter(series__in=series)
    sources: Cited = {
        str(source.pk): {"name": str(source), "citation": source.citation}
        for source in Source.objects.filter(pk__in=links.values("source")).defer(*UNCITED)
    }
    cited, published = defaultdict(list), defaultdict(list)
    for pk, source in links.values_list("series", "source"):
        cited[pk].append(source)
    for row in with_their_tests(PreviousEvaluation.objects.filter(series__in=series)):
        values = {name: getattr(row, name) for _, name in sections.PREVIOUS.fields}
        values |= {"source": row.source and str(row.source), "recomputed": asdict(recomputed(row))}
        published[row.series_id].append(values)

    def completed(facts: Facts) -> Facts:
        ids = cited[facts["id"]]
        names = [sources[str(pk)]["name"] for pk in ids]
        return {**facts, "sources": names, "source_ids": ids, "published": published[facts["id"]]}

    return Snapshot(list(map(completed, snapshot.series)), snapshot.tests), sources


def sources_of(outcome: Outcome) -> list[dict[str, Any]]:
    """Each with `id`, `name`, `citation` and its `series`. An older outcome knows only names."""
    found: dict[Any, dict[str, Any]] = {}
    for facts in outcome.series:
        names = facts.get("sources") or [NO_SOURCE]
        for pk, name in zip(facts.get("source_ids") or [None] * len(names), names, strict=True):
            known = outcome.evaluation.sources.get(str(pk), {"name": name, "citation": name})
            found.setdefault(pk or name, {"id": pk, **known, "series": []})
            found[pk or name]["series"].append(facts["id"])
    return list(found.values())
