"""Stores the new records of a file in one transaction, under the import lock."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import transaction
from django.utils import timezone

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.bulk_insert import insert_dicts, insert_dicts_returning_ids
from fatigue_db.common.database import refresh_statistics, use_fast_compression
from fatigue_db.common.locks import advisory_lock
from fatigue_db.exchange.formats.bundle import Bundle, SeriesDraft, Values
from fatigue_db.history.models import Route
from fatigue_db.history.recording import acting_as, recording, register_created
from fatigue_db.imports import matching
from fatigue_db.imports.batches import Progress, batches, scaled_progress
from fatigue_db.imports.matching import Matches, match
from fatigue_db.imports.models import Import, ImportedRecord
from fatigue_db.imports.own_properties import add_own_properties
from fatigue_db.imports.pictures import imported_picture
from fatigue_db.imports.plausibility import duplicate_warnings
from fatigue_db.imports.report import Report
from fatigue_db.jobs.status import Status
from fatigue_db.records import models
from fatigue_db.records.services import lock_sources

ROW_BATCH_SIZE = 2000
# Separate from the duplicate search's lock, which every edit takes while its record is locked.
IMPORT_LOCK = 1993_1_9_3


def store(
    job: Import,
    bundle: Bundle,
    report: Report,
    chosen_sources: Mapping[str, int],
    progress: Progress,
) -> None:
    """Store the bundle's new records, and add counts and duplicate warnings to the report.

    The bundle must be valid. Call it inside import_lock().
    """
    with acting_as(job.created_by_id, job.route), recording():
        use_fast_compression()
        matches = match(bundle, chosen_sources)
        report.set_matches(matches)
        # The remaining time goes to writing the history and searching for duplicates.
        insert(matches, job, scaled_progress(progress, 0, 0.35))
    report.warn_of_duplicates(duplicate_warnings(job))
    progress(1)


def store_without_queue(
    job: Import,
    bundle: Bundle,
    report: Report,
    chosen_sources: Mapping[str, int],
    progress: Progress,
) -> None:
    """Store the bundle in this process, for the command line.

    The Import row is saved in the same transaction as its records, so no worker ever resumes it.
    """
    with import_lock():
        job.route, job.status, job.progress = Route.COMMAND, Status.DONE, 1
        job.save()
        store(job, bundle, report, chosen_sources, progress)
        job.report, job.finished_at = report.as_json(), timezone.now()
        job.save()


@contextmanager
def import_lock() -> Iterator[None]:
    """Open a transaction that overlaps no other import or undo, so each sees the last's result."""
    with transaction.atomic():
        advisory_lock(IMPORT_LOCK)
        yield


def file_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def insert(matches: Matches, job: Import, progress: Progress) -> None:
    """Insert the bundle's new sources and series, with their tests. Call it inside recording()."""
    entered_by = {"entered_by_id": job.created_by_id}
    for ids in batches(set(matches.sources.values())):
        lock_sources(models.Source.objects.in_bulk(ids).values())
    source_ids = dict(matches.sources)
    for drafts in batches(matches.new_sources()):
        ids = _insert_with_history(
            models.Source, [{**d.values, "origin": d.origin, **entered_by} for d in drafts]
        )
        source_ids |= {draft.key: pk for draft, pk in zip(drafts, ids, strict=True)}
        fingerprints = (matching.source_fingerprint(draft.values) for draft in drafts)
        _insert_fingerprints(job, "source_id", ids, fingerprints)

    details = dict(Detail.objects.values_list("code", "pk"))
    new_series = matches.new_series()
    add_own_properties(matches.bundle, new_series, job.created_by)
    properties = dict(Property.objects.values_list("key", "pk"))
    done, total = 0, sum(len(draft.tests) for draft in new_series)
    for batch in batches(new_series):
        series = [
            {**d.values, "origin": d.origin, **entered_by}
            | {"detail_id": details.get(d.detail or "")}
            | {"proposed_detail_id": details.get(d.proposed_detail or "")}
            for d in batch
        ]
        ids = _insert_with_history(models.Series, series)
        pairs = list(zip(ids, batch, strict=True))
        for model, rows in _parts(pairs, source_ids, properties):
            insert_dicts(model, rows)
        for pk, draft in pairs:
            if draft.picture:
                picture = imported_picture(draft.picture)
                picture.series_id = pk
                picture.save(force_insert=True)
        tests = ({**row, "series_id": pk} for pk, draft in pairs for row in draft.tests)
        for test_rows in batches(tests, ROW_BATCH_SIZE):
            insert_dicts(models.FatigueTest, test_rows)
            done += len(test_rows)
            progress(done / total)
        fingerprints = (matching.series_fingerprint(draft, matches.citations) for draft in batch)
        _insert_fingerprints(job, "series_id", ids, fingerprints)
    if total > ROW_BATCH_SIZE:
        refresh_statistics(m._meta.db_table for m in apps.get_app_config("records").get_models())


def _insert_with_history(model: Any, rows: list[Values]) -> list[int]:
    ids = insert_dicts_returning_ids(model, rows)
    register_created(model, ids)
    return ids


def _insert_fingerprints(
    job: Import, column: str, ids: list[int], fingerprints: Iterable[str]
) -> None:
    pairs = zip(ids, fingerprints, strict=True)
    rows = ({"added_by_id": job.pk, column: pk, "fingerprint": text} for pk, text in pairs)
    insert_dicts(ImportedRecord, rows)


def _parts(
    pairs: list[tuple[int, SeriesDraft]], source_ids: dict[str, int], properties: dict[str, int]
) -> Iterator[tuple[Any, Iterable[Values]]]:
    """Yield each model that belongs to a series, except tests and pictures, with its rows."""
    links = (
        {"series_id": pk, "source_id": source}
        for pk, draft in pairs
        # Two sources of the file may be the same stored one.
        for source in dict.fromkeys(source_ids[key] for key in draft.sources)
    )
    yield models.SeriesSource, links
    for relation, model in models.NUMBERED_PARTS.items():
        parts = (
            {**values, "series_id": pk, "position": position}
            for pk, draft in pairs
            for position, values in enumerate(draft.parts.get(relation, ()), start=1)
        )
        yield model, parts
    property_values = (
        {"series_id": pk, "definition_id": properties[key], "value": value}
        for pk, draft in pairs
        for key, value in draft.properties.items()
    )
    yield models.PropertyValue, property_values
    property_choices = (
        {"series_id": pk, "definition_id": properties[key], "value": text}
        for pk, draft in pairs
        for key, text in draft.choices.items()
    )
    yield models.PropertyChoice, property_choices
    previous = (
        {name: value for name, value in values.items() if name != "source"}
        | {"series_id": pk, "source_id": source_ids.get(values.get("source", ""))}
        for pk, draft in pairs
        for values in draft.previous_evaluations
    )
    yield models.PreviousEvaluation, previous
