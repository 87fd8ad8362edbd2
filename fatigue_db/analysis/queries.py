"""Reads from the database the data that an evaluation stores a copy of."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet

from fatigue_db.analysis.facts import SeriesConditions, SeriesFacts, described_facts
from fatigue_db.analysis.snapshot import Snapshot
from fatigue_db.catalogue.models import Detail
from fatigue_db.catalogue.serializers import DETAIL_RELATIONS, DetailSerializer
from fatigue_db.common import database
from fatigue_db.exchange.reading.result import SeriesDescription
from fatigue_db.records import sections
from fatigue_db.records.models import (
    Material,
    PostTreatment,
    PreviousEvaluation,
    PropertyChoice,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
)
from fatigue_db.records.published import prefetch_for_recomputing, recomputed
from fatigue_db.records.samples import read_columns
from fatigue_db.records.search.scope import Scope

CONDITION_FIELDS = ("corrosive", "temperature", "loading")
FIELDS_NOT_IN_CITATION = ("remarks", "search_text")
# By the source's ID as text, as in JSON: its short `name` and its full `citation`.
Citations = dict[str, dict[str, str]]


def take_snapshot(scope: Scope) -> Snapshot:
    """Read the scope's series and tests as they are at one moment."""
    with database.snapshot():
        tests = read_columns(scope.matching_tests(), may_be_many=True)
        return Snapshot(series_facts(scope.matching_series()), tests)


def catalogue_entries(codes: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Return the JSON form of these details, by code."""
    details = Detail.objects.filter(code__in=codes).prefetch_related(*DETAIL_RELATIONS)
    return {entry["code"]: entry for entry in DetailSerializer(details, many=True).data}


def series_facts(series: QuerySet[Series]) -> list[SeriesFacts]:
    """Return what a snapshot stores of each series, in the order of their IDs."""
    families = _values(Material.objects.filter(series__in=series), "family")
    treatments = _values(PostTreatment.objects.filter(series__in=series), "treatment")
    properties = _by_key(PropertyValue.objects.filter(series__in=series))
    choices = _by_key(PropertyChoice.objects.filter(series__in=series))
    rows = series.order_by("pk").values_list(
        *("pk", "name", "subseries", "stress_concept", "constant_amplitude", "spectrum"),
        *("detail__code", "detail__slope", "detail__stress_kind"),
        *CONDITION_FIELDS,
    )
    all_facts: list[SeriesFacts] = []
    for pk, name, subseries, concept, is_constant, spectrum, *rest in rows:
        code, slope, stress_kind, *conditions = rest
        described = SeriesDescription(
            detail=code,
            stress_concept=concept,
            materials=families[pk],
            treatments=treatments[pk],
            constant_amplitude=is_constant,
            properties=properties[pk],
            choices=choices[pk],
            **_conditions(*conditions),
        )
        full_name = Series.full_name(name, subseries)
        facts = described_facts(pk, full_name, described, slope, stress_kind)
        if spectrum:
            facts["spectrum"] = spectrum
        all_facts.append(facts)
    return all_facts


def conditions_by_series(series: QuerySet[Series]) -> dict[int, SeriesConditions]:
    """Return how each of these series was tested, by its ID."""
    return {pk: _conditions(*values) for pk, *values in series.values_list("pk", *CONDITION_FIELDS)}


def _conditions(*values: Any) -> SeriesConditions:
    corrosive, temperature, loading = values
    return {"corrosive": corrosive, "temperature": temperature, "loading": loading}


def _by_key(rows: QuerySet) -> defaultdict[int, dict[str, Any]]:
    """Return the values of these rows by series ID, and then by the key of their property."""
    properties: defaultdict[int, dict[str, Any]] = defaultdict(dict)
    for pk, key, value in rows.values_list("series", "definition__key", "value"):
        properties[pk][key] = value
    return properties


def _values(parts: QuerySet, field: str) -> defaultdict[int, tuple[str, ...]]:
    """Return the known values of `field` in each series' parts, by series ID."""
    values: defaultdict[int, tuple[str, ...]] = defaultdict(tuple)
    for pk, value in parts.exclude(**{field: None}).values_list("series", field):
        values[pk] += (value,)
    return values


def with_source_ids(snapshot: Snapshot, scope: Scope) -> Snapshot:
    """Return the snapshot with only the IDs of each series' sources, as a fingerprint needs."""
    cited = _source_ids(SeriesSource.objects.filter(series__in=scope.matching_series()))
    series: list[SeriesFacts] = [{**f, "source_ids": cited[f["id"]]} for f in snapshot.series]
    return Snapshot(series, snapshot.tests)


def _source_ids(links: QuerySet[SeriesSource]) -> defaultdict[int, list[int]]:
    """Return each series' sources in their order, by series ID."""
    cited = defaultdict(list)
    for pk, source in links.values_list("series", "source"):
        cited[pk].append(source)
    return cited


def with_citations(snapshot: Snapshot, scope: Scope) -> tuple[Snapshot, Citations]:
    """Return the snapshot with each series' sources and published results, and the citations.

    Call it in the database snapshot in which the data were read.
    """
    series = scope.matching_series()
    links = SeriesSource.objects.filter(series__in=series)
    sources: Citations = {
        str(source.pk): {"name": str(source), "citation": source.citation}
        for source in Source.objects.filter(pk__in=links.values("source")).defer(
            *FIELDS_NOT_IN_CITATION
        )
    }
    cited, published = _source_ids(links), defaultdict(list)
    for row in prefetch_for_recomputing(PreviousEvaluation.objects.filter(series__in=series)):
        values = {name: getattr(row, name) for _, name in sections.PREVIOUS.fields}
        values |= {"source": row.source and str(row.source), "recomputed": asdict(recomputed(row))}
        published[row.series_id].append(values)

    def with_sources(facts: SeriesFacts) -> SeriesFacts:
        ids = cited[facts["id"]]
        names = [sources[str(pk)]["name"] for pk in ids]
        return {**facts, "sources": names, "source_ids": ids, "published": published[facts["id"]]}

    return Snapshot(list(map(with_sources, snapshot.series)), snapshot.tests), sources
