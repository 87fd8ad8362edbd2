"""Finds the records of a file that the database has already."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fatigue_db.common.text import folded
from fatigue_db.exchange.formats.bundle import Bundle, SeriesDraft, SourceDraft, Values
from fatigue_db.history.documents import read_documents
from fatigue_db.imports.batches import batches
from fatigue_db.imports.models import ImportedRecord
from fatigue_db.imports.validation import cited_keys
from fatigue_db.records.models import CYCLE_FIELDS, NUMBERED_PARTS, Series, Source


def stored_sources() -> dict[int, Values]:
    documents: dict[int, Values] = {}
    for batch in batches(Source.objects.values_list("pk", flat=True)):
        documents |= read_documents(Source, batch)
    return documents


def stored_series(ids: Iterable[int]) -> Iterator[tuple[int, SeriesDraft]]:
    """A source's key is its ID."""
    for batch in batches(sorted(ids)):
        for pk, values in read_documents(Series, batch).items():
            values.pop("picture", None)
            properties = values.pop("property_values", [])
            yield (
                pk,
                SeriesDraft(
                    values,
                    f"series {pk}",
                    sources=[str(link["source"]) for link in values.pop("source_links", [])],
                    detail=values.pop("detail", None),
                    parts={relation: values.pop(relation, []) for relation in NUMBERED_PARTS},
                    properties={row["definition"]: row["value"] for row in properties},
                    previous_evaluations=values.pop("previous_evaluations", []),
                    tests=values.pop("tests", []),
                    origin=values.get("origin"),
                ),
            )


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
            drafts[pk] for pk, stored in stored_series(drafts) if facts(drafts[pk]) - facts(stored)
        ]


def match(bundle: Bundle, chosen_sources: Mapping[str, int]) -> Matches:
    """The bundle has passed its check. `chosen_sources` settles the IDs of some keys."""
    citations = {source.key: citation(source.values) for source in bundle.sources}
    sources = stored_sources()
    matches = Matches(bundle, citations, dict(_matching_sources(bundle.sources, sources)))
    matches.sources |= {key: pk for key, pk in chosen_sources.items() if pk in sources}
    places = {one.origin: place for place, one in enumerate(bundle.series) if one.origin}
    for batch in batches(places):
        for origin, pk in Series.objects.filter(origin__in=batch).values_list("origin", "pk"):
            matches.series[places[origin or ""]] = pk
    _match_by_content(matches, {str(pk): citation(v) for pk, v in sources.items()})
    return matches


def _matching_sources(
    drafts: list[SourceDraft], stored: dict[int, Values]
) -> Iterator[tuple[str, int]]:
    by_origin = {values["origin"]: pk for pk, values in stored.items() if "origin" in values}
    by_doi = {v["doi"].lower(): pk for pk, v in reversed(stored.items()) if "doi" in v}
    by_values = defaultdict(list)
    for pk, values in stored.items():
        by_values[source_fingerprint(values)].append(pk)
    for fingerprint, pk in _noted("source"):
        by_values[fingerprint].append(pk)
    for draft in drafts:
        alike = (
            pk
            for pk in by_values.get(source_fingerprint(draft.values), ())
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
        measurements = Counter(hash(measurement(test)) for test in draft.tests)
        return cls(draft.origin, hash(frozenset(facts(draft).items())), measurements)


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

    names = {plain(draft.values["name"]) for draft in rest.values()}
    stored_names = Series.objects.values_list("pk", "name") if rest else ()
    named = {pk for pk, name in stored_names if plain(name) in names} - taken
    namesakes: dict[str, dict[int, _Outline]] = defaultdict(dict)
    for pk, stored in stored_series(named):
        if stored_citations.keys() >= set(stored.sources):
            namesakes[series_label(stored, stored_citations)][pk] = _Outline.of(stored)

    def rivals(draft: SeriesDraft) -> Iterator[tuple[int, _Outline, _Outline]]:
        if namesakes and (found := namesakes.get(series_label(draft, matches.citations))):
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
            pair(place, noted.get(series_fingerprint(draft, matches.citations), ()))
    # The export of a search may hold only some of a series' tests. The largest choose first.
    for place, draft in sorted(rest.items(), key=lambda item: -len(item[1].tests)):
        within = [
            (other.measurements.total(), pk)
            for pk, own, other in rivals(draft)
            if own.measurements <= other.measurements
        ]
        pair(place, (pk for _, pk in sorted(within)))


MEASURED = ("stress_range", "stress_ratio", *CYCLE_FIELDS.values())
# What the database itself notes about a record, or about a row of one.
BOOKKEEPING = {"id", "entered_by", "entered_at", "origin", "position"}


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def plain(value: Any) -> str:
    """A spreadsheet keeps 15 digits of a number, and may change spaces and line ends."""
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    return " ".join(value.split()) if isinstance(value, str) else str(value)


def row_text(values: Values) -> str:
    known = (
        f"{name}={plain(value)}"
        for name, value in sorted(values.items())
        if name not in BOOKKEEPING and (value or name != "runout")
    )
    return "\t".join(known)


def measurement(test: Values) -> str:
    """A test without what is merely said about it."""
    label = plain(test.get("specimen", ""))
    if label.replace(".", "", 1).isdecimal():
        # A spreadsheet turns the labels 01 and 1.10 into numbers.
        label = plain(float(label))
    return "\t".join([label] + [plain(test[name]) if name in test else "" for name in MEASURED])


def measurements_digest(tests: Iterable[Values]) -> str:
    return digest(sorted(map(measurement, tests)))


def source_fingerprint(values: Values) -> str:
    return digest(row_text(values))


def citation(values: Values) -> str:
    """Enough of a source to tell the series of two publications apart."""
    return folded(values.get("doi") or f"{plain(values.get('title'))} {values.get('year')}")


def series_label(draft: SeriesDraft, citations: Mapping[str, str]) -> str:
    names = (plain(draft.values.get(name, "")) for name in ("name", "subseries"))
    return digest([*names, sorted({citations[key] for key in draft.sources})])


def series_fingerprint(draft: SeriesDraft, citations: Mapping[str, str]) -> str:
    return digest([series_label(draft, citations), measurements_digest(draft.tests)])


def facts(draft: SeriesDraft) -> Counter[int]:
    """All that is said of a series, but for its name, sources and picture. Not to be stored."""
    values = {**draft.values, "detail": draft.detail}
    texts = [f"extra {name}={plain(text)}" for name, text in values.pop("extra", {}).items()]
    texts += (
        row_text({name: value})
        for name, value in values.items()
        if value is not None and name not in {"name", "subseries", *BOOKKEEPING}
    )
    texts += (f"property {key}={plain(value)}" for key, value in draft.properties.items())
    texts += (f"{kind} {row_text(row)}" for kind, rows in draft.parts.items() for row in rows)
    texts += (f"previous {row_text(row | {'source': ''})}" for row in draft.previous_evaluations)
    texts += (f"test {row_text(test)}" for test in draft.tests)
    return Counter(map(hash, texts))
