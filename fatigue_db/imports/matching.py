"""Finds the records of a file that are already in the database, and computes fingerprints.

Fingerprints and digests are stored, so the way they are computed must not change.
"""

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

MEASURED_FIELDS = ("stress_range", "stress_ratio", *CYCLE_FIELDS.values())
# Fields that the database fills in itself. They are ignored when records are compared.
BOOKKEEPING_FIELDS = {"id", "entered_by", "entered_at", "origin", "position"}


@dataclass
class Matches:
    """The records of a bundle that are already stored.

    `sources` maps a source's key to its stored ID, and `series` maps a series' index in the bundle
    to its stored ID. `citations` maps each source's key to its `citation`.
    """

    bundle: Bundle
    citations: dict[str, str]
    sources: dict[str, int] = field(default_factory=dict)
    series: dict[int, int] = field(default_factory=dict)

    def new_series(self) -> list[SeriesDraft]:
        return [draft for index, draft in enumerate(self.bundle.series) if index not in self.series]

    def new_sources(self) -> list[SourceDraft]:
        """Return the sources to add, leaving out those cited only by series already stored."""
        cited = {key for draft in self.bundle.series for key in cited_keys(draft)}
        unneeded = cited - {key for draft in self.new_series() for key in cited_keys(draft)}
        skipped = unneeded | self.sources.keys()
        return [source for source in self.bundle.sources if source.key not in skipped]

    def differing_series(self) -> list[SeriesDraft]:
        """Return the matched series for which the file has values that are not stored."""
        drafts = {pk: self.bundle.series[index] for index, pk in self.series.items()}
        return [
            drafts[pk]
            for pk, stored in stored_series(drafts)
            if content_hashes(drafts[pk]) - content_hashes(stored)
        ]


def match(bundle: Bundle, chosen_sources: Mapping[str, int]) -> Matches:
    """Find the bundle's sources and series in the database.

    The bundle must be valid. `chosen_sources` gives the stored IDs that the user chose for some
    source keys.
    """
    citations = {source.key: citation(source.values) for source in bundle.sources}
    sources = stored_sources()
    matches = Matches(bundle, citations, dict(_matching_sources(bundle.sources, sources)))
    matches.sources |= {key: pk for key, pk in chosen_sources.items() if pk in sources}
    index_by_origin = {
        draft.origin: index for index, draft in enumerate(bundle.series) if draft.origin
    }
    for batch in batches(index_by_origin):
        for origin, pk in Series.objects.filter(origin__in=batch).values_list("origin", "pk"):
            matches.series[index_by_origin[origin or ""]] = pk
    _match_by_content(matches, {str(pk): citation(v) for pk, v in sources.items()})
    return matches


def stored_sources() -> dict[int, Values]:
    """Return the values of every stored source, by ID."""
    documents: dict[int, Values] = {}
    for batch in batches(Source.objects.values_list("pk", flat=True)):
        documents |= read_documents(Source, batch)
    return documents


def stored_series(ids: Iterable[int]) -> Iterator[tuple[int, SeriesDraft]]:
    """Yield the ID and a draft of each stored series. Its source keys are IDs, as strings."""
    for batch in batches(sorted(ids)):
        for pk, values in read_documents(Series, batch).items():
            values.pop("picture", None)
            values.pop("paper_check", None)
            properties, choices = (
                values.pop(n, []) for n in ("property_values", "property_choices")
            )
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
                    proposed_detail=values.pop("proposed_detail", None),
                    choices={row["definition"]: row["value"] for row in choices},
                ),
            )


def _matching_sources(
    drafts: list[SourceDraft], stored: dict[int, Values]
) -> Iterator[tuple[str, int]]:
    """Yield the key and stored ID of each source that matches by origin, values or DOI."""
    by_origin = {values["origin"]: pk for pk, values in stored.items() if "origin" in values}
    by_doi = {v["doi"].lower(): pk for pk, v in reversed(stored.items()) if "doi" in v}
    by_values = defaultdict(list)
    for pk, values in stored.items():
        by_values[source_fingerprint(values)].append(pk)
    for fingerprint, pk in _stored_fingerprints("source"):
        by_values[fingerprint].append(pk)
    for draft in drafts:
        same_values = (
            pk
            for pk in by_values.get(source_fingerprint(draft.values), ())
            if pk in stored and _origins_compatible(draft.origin, stored[pk].get("origin"))
        )
        doi = draft.values.get("doi", "").lower()
        if source_id := by_origin.get(draft.origin) or next(same_values, None) or by_doi.get(doi):
            yield draft.key, source_id


def _stored_fingerprints(kind: str) -> Iterable[tuple[str, int]]:
    """Return the fingerprint and ID of each imported record of a kind, "source" or "series"."""
    records = ImportedRecord.objects.filter(**{f"{kind}__isnull": False})
    return records.values_list("fingerprint", kind)


def _origins_compatible(origin: str | None, other: str | None) -> bool:
    return origin is None or other is None or origin == other


@dataclass(frozen=True)
class _Outline:
    """The parts of a series that are needed to compare it with another."""

    origin: str | None
    facts: int
    measurements: Counter[int]

    @classmethod
    def of(cls, draft: SeriesDraft) -> "_Outline":
        measurements = Counter(hash(measurement(test)) for test in draft.tests)
        return cls(draft.origin, hash(frozenset(content_hashes(draft).items())), measurements)


def _match_by_content(matches: Matches, stored_citations: dict[str, str]) -> None:
    """Match the remaining series by equal content, then fingerprint, then a subset of tests.

    Each stored series matches at most one in the file, so that two identical series in a file are
    both imported.
    """
    series = matches.bundle.series
    unmatched = {index: draft for index, draft in enumerate(series) if index not in matches.series}
    taken = set(matches.series.values())

    def match_first(index: int, candidates: Iterable[int]) -> None:
        if pk := next((pk for pk in candidates if pk not in taken), None):
            matches.series[index] = pk
            taken.add(pk)
            del unmatched[index]

    names = {comparable_text(draft.values["name"]) for draft in unmatched.values()}
    stored_names = Series.objects.values_list("pk", "name") if unmatched else ()
    same_name_ids = {pk for pk, name in stored_names if comparable_text(name) in names} - taken
    by_label: dict[str, dict[int, _Outline]] = defaultdict(dict)
    for pk, stored in stored_series(same_name_ids):
        if stored_citations.keys() >= set(stored.sources):
            by_label[series_label(stored, stored_citations)][pk] = _Outline.of(stored)

    def same_label(draft: SeriesDraft) -> Iterator[tuple[int, _Outline, _Outline]]:
        if by_label and (summaries := by_label.get(series_label(draft, matches.citations))):
            in_file = _Outline.of(draft)
            for pk, in_database in summaries.items():
                if _origins_compatible(in_file.origin, in_database.origin):
                    yield pk, in_file, in_database

    for index, draft in list(unmatched.items()):
        match_first(
            index,
            (
                pk
                for pk, in_file, in_database in same_label(draft)
                if in_file.facts == in_database.facts
            ),
        )
    # The stored fingerprint finds series that were edited after their import. A series with an
    # origin has been looked up by that already.
    by_fingerprint = defaultdict(list)
    for fingerprint, pk in _stored_fingerprints("series") if unmatched else ():
        by_fingerprint[fingerprint].append(pk)
    for index, draft in list(unmatched.items()) if by_fingerprint else ():
        if not draft.origin:
            match_first(index, by_fingerprint.get(series_fingerprint(draft, matches.citations), ()))
    # The export of a search may contain only some of a series' tests. Match the largest first.
    for index, draft in sorted(unmatched.items(), key=lambda item: -len(item[1].tests)):
        supersets = [
            (in_database.measurements.total(), pk)
            for pk, in_file, in_database in same_label(draft)
            if in_file.measurements <= in_database.measurements
        ]
        match_first(index, (pk for _, pk in sorted(supersets)))


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def comparable_text(value: Any) -> str:
    """Return a value as text that survives a round trip through a spreadsheet.

    A spreadsheet keeps 15 digits of a number, and may change spaces and line ends.
    """
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    return " ".join(value.split()) if isinstance(value, str) else str(value)


def row_text(values: Values) -> str:
    """Return a record's values as comparable text, without the bookkeeping fields."""
    pairs = (
        f"{name}={comparable_text(value)}"
        for name, value in sorted(values.items())
        if name not in BOOKKEEPING_FIELDS and (value or name != "runout")
    )
    return "\t".join(pairs)


def measurement(test: Values) -> str:
    """Return a test's specimen label, stress range, stress ratio and cycles as comparable text."""
    label = comparable_text(test.get("specimen", ""))
    if label.replace(".", "", 1).isdecimal():
        # A spreadsheet turns the labels 01 and 1.10 into numbers.
        label = comparable_text(float(label))
    return "\t".join(
        [label] + [comparable_text(test[name]) if name in test else "" for name in MEASURED_FIELDS]
    )


def measurements_digest(tests: Iterable[Values]) -> str:
    return digest(sorted(map(measurement, tests)))


def source_fingerprint(values: Values) -> str:
    return digest(row_text(values))


def citation(values: Values) -> str:
    """Return the DOI, or else the title and year: enough to tell two publications apart."""
    return folded(
        values.get("doi") or f"{comparable_text(values.get('title'))} {values.get('year')}"
    )


def series_label(draft: SeriesDraft, citations: Mapping[str, str]) -> str:
    """Return a digest of the series' name, subseries and sources."""
    names = (comparable_text(draft.values.get(name, "")) for name in ("name", "subseries"))
    return digest([*names, sorted({citations[key] for key in draft.sources})])


def series_fingerprint(draft: SeriesDraft, citations: Mapping[str, str]) -> str:
    """Return a digest of the series' name, subseries, sources and measurements."""
    return digest([series_label(draft, citations), measurements_digest(draft.tests)])


def content_hashes(draft: SeriesDraft) -> Counter[int]:
    """Return a hash of each value and row of a series, except its name, sources and picture.

    Do not store the hashes: they differ between processes.
    """
    values = {**draft.values, "detail": draft.detail, "proposed_detail": draft.proposed_detail}
    texts = [
        f"extra {name}={comparable_text(text)}" for name, text in values.pop("extra", {}).items()
    ]
    texts += (
        row_text({name: value})
        for name, value in values.items()
        if value is not None and name not in {"name", "subseries", *BOOKKEEPING_FIELDS}
    )
    texts += (f"property {key}={comparable_text(value)}" for key, value in draft.properties.items())
    texts += (f"choice {key}={comparable_text(text)}" for key, text in draft.choices.items())
    texts += (f"{kind} {row_text(row)}" for kind, rows in draft.parts.items() for row in rows)
    texts += (f"previous {row_text(row | {'source': ''})}" for row in draft.previous_evaluations)
    texts += (f"test {row_text(test)}" for test in draft.tests)
    return Counter(map(hash, texts))
