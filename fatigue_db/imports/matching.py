"""Finds the records of a file that the database has already."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from fatigue_db.formats.bundle import Bundle, SeriesDraft, SourceDraft, Values
from fatigue_db.imports import fingerprints
from fatigue_db.imports.batches import batches
from fatigue_db.imports.checking import cited_keys
from fatigue_db.imports.models import ImportedRecord
from fatigue_db.imports.stored_drafts import stored_series, stored_sources
from fatigue_db.records.models import Series


@dataclass
class Matches:
    """The stored IDs of a bundle's sources, by key, and of its series, by position.

    `citations` holds the fingerprints' form of each source of the bundle.
    """

    bundle: Bundle
    citations: dict[str, str]
    sources: dict[str, int] = field(default_factory=dict)
    series: dict[int, int] = field(default_factory=dict)

    def new_series(self) -> list[SeriesDraft]:
        return [one for place, one in enumerate(self.bundle.series) if place not in self.series]

    def new_sources(self) -> list[SourceDraft]:
        """Not those that only series which are already there would have cited."""
        cited = {key for draft in self.bundle.series for key in cited_keys(draft)}
        needless = cited - {key for draft in self.new_series() for key in cited_keys(draft)}
        known = needless | self.sources.keys()
        return [source for source in self.bundle.sources if source.key not in known]

    def differing_series(self) -> list[SeriesDraft]:
        """Those that are there, but of which the file says something that is not stored."""
        drafts = {pk: self.bundle.series[place] for place, pk in self.series.items()}
        return [
            drafts[pk]
            for pk, stored in stored_series(drafts)
            if fingerprints.facts(drafts[pk]) - fingerprints.facts(stored)
        ]


def match(bundle: Bundle, chosen_sources: Mapping[str, int]) -> Matches:
    """The bundle has passed its check. `chosen_sources` settles the IDs of some keys."""
    citations = {source.key: fingerprints.citation(source.values) for source in bundle.sources}
    sources = stored_sources()
    matches = Matches(bundle, citations, dict(_matching_sources(bundle.sources, sources)))
    matches.sources |= {key: pk for key, pk in chosen_sources.items() if pk in sources}
    places = {one.origin: place for place, one in enumerate(bundle.series) if one.origin}
    for batch in batches(places):
        for origin, pk in Series.objects.filter(origin__in=batch).values_list("origin", "pk"):
            matches.series[places[origin or ""]] = pk
    _match_by_content(matches, {str(pk): fingerprints.citation(v) for pk, v in sources.items()})
    return matches


def _matching_sources(
    drafts: list[SourceDraft], stored: dict[int, Values]
) -> Iterator[tuple[str, int]]:
    by_origin = {values["origin"]: pk for pk, values in stored.items() if "origin" in values}
    by_doi = {v["doi"].lower(): pk for pk, v in reversed(stored.items()) if "doi" in v}
    by_values = defaultdict(list)
    for pk, values in stored.items():
        by_values[fingerprints.source_fingerprint(values)].append(pk)
    for fingerprint, pk in _noted("source"):
        by_values[fingerprint].append(pk)
    for draft in drafts:
        alike = (
            pk
            for pk in by_values.get(fingerprints.source_fingerprint(draft.values), ())
            if pk in stored and _may_be_one(draft.origin, stored[pk].get("origin"))
        )
        doi = draft.values.get("doi", "").lower()
        if found := by_origin.get(draft.origin) or next(alike, None) or by_doi.get(doi):
            yield draft.key, found


def _noted(kind: str) -> Iterable[tuple[str, int]]:
    records = ImportedRecord.objects.filter(**{f"{kind}__isnull": False})
    return records.values_list("fingerprint", kind)


def _may_be_one(origin: str | None, other: str | None) -> bool:
    return origin is None or other is None or origin == other


@dataclass(frozen=True)
class _Outline:
    """As much of a series as comparing needs."""

    origin: str | None
    facts: int
    measurements: Counter[int]

    @classmethod
    def of(cls, draft: SeriesDraft) -> "_Outline":
        measurements = Counter(hash(fingerprints.measurement(test)) for test in draft.tests)
        return cls(draft.origin, hash(frozenset(fingerprints.facts(draft).items())), measurements)


def _match_by_content(matches: Matches, stored_citations: dict[str, str]) -> None:
    """Each stored series stands for one of the file at most, so that twins both arrive."""
    series = matches.bundle.series
    rest = {place: one for place, one in enumerate(series) if place not in matches.series}
    taken = set(matches.series.values())

    def pair(place: int, candidates: Iterable[int]) -> None:
        if pk := next((pk for pk in candidates if pk not in taken), None):
            matches.series[place] = pk
            taken.add(pk)
            del rest[place]

    names = {fingerprints.plain(draft.values["name"]) for draft in rest.values()}
    stored_names = Series.objects.values_list("pk", "name") if rest else ()
    named = {pk for pk, name in stored_names if fingerprints.plain(name) in names} - taken
    namesakes: dict[str, dict[int, _Outline]] = defaultdict(dict)
    for pk, stored in stored_series(named):
        if stored_citations.keys() >= set(stored.sources):
            namesakes[fingerprints.series_label(stored, stored_citations)][pk] = _Outline.of(stored)

    def rivals(draft: SeriesDraft) -> Iterator[tuple[int, _Outline, _Outline]]:
        if namesakes and (
            found := namesakes.get(fingerprints.series_label(draft, matches.citations))
        ):
            own = _Outline.of(draft)
            for pk, other in found.items():
                if _may_be_one(own.origin, other.origin):
                    yield pk, own, other

    for place, draft in list(rest.items()):
        pair(place, (pk for pk, own, other in rivals(draft) if own.facts == other.facts))
    # As it was imported, and has been edited since. One with an origin was found by that.
    noted = defaultdict(list)
    for fingerprint, pk in _noted("series") if rest else ():
        noted[fingerprint].append(pk)
    for place, draft in list(rest.items()) if noted else ():
        if not draft.origin:
            pair(place, noted.get(fingerprints.series_fingerprint(draft, matches.citations), ()))
    # The export of a search may hold only some of a series' tests. The largest choose first.
    for place, draft in sorted(rest.items(), key=lambda item: -len(item[1].tests)):
        within = [
            (other.measurements.total(), pk)
            for pk, own, other in rivals(draft)
            if own.measurements <= other.measurements
        ]
        pair(place, (pk for _, pk in sorted(within)))
