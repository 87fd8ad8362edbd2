"""Save and delete validated records. Both forms and REST use these functions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from evaluation.wording import counted, listed
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.validation import errors_of
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.records.models import (
    NUMBERED_PARTS,
    FatigueTest,
    PropertyChoice,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
)

NEEDS_A_SOURCE = "A series needs at least one source."


@dataclass
class SeriesParts:
    """The related rows to save with a series. A part that is None or absent stays as it is.

    `numbered` has the keys of NUMBERED_PARTS. `properties` replaces all of the series' numbers, and
    `choices` all of its choices.
    """

    sources: Sequence[Source] | None = None
    numbered: dict[str, list[Any]] = field(default_factory=dict)
    properties: Mapping[Property, float] | None = None
    choices: Mapping[Property, str] | None = None


def property_errors(series: Series, values: Mapping[Property, float]) -> dict[str, list[str]]:
    """Validate a series' property values, and return the error messages by property key."""
    return _errors_by_key(_property_rows(PropertyValue, series, values))


def choice_errors(series: Series, values: Mapping[Property, str]) -> dict[str, list[str]]:
    """Validate a series' choices, and return the error messages by property key."""
    return _errors_by_key(_property_rows(PropertyChoice, series, values))


@recording()
def save_series(series: Series, parts: SeriesParts) -> None:
    """Save a series, and replace those of its parts that are given."""
    series.save()
    if parts.sources is not None:
        _set_sources(series, parts.sources)
    for relation, rows in parts.numbered.items():
        stored = NUMBERED_PARTS[relation].objects.filter(series=series)
        # Rows are changed in place, so that the history shows only what differs.
        ids = dict(stored.values_list("position", "pk"))
        stored.filter(position__gt=len(rows)).delete()
        for position, row in enumerate(rows, start=1):
            row.pk, row.series, row.position = ids.get(position), series, position
            row.save()
    if parts.properties is not None:
        _set_properties(PropertyValue, series, parts.properties)
    if parts.choices is not None:
        _set_properties(PropertyChoice, series, parts.choices)


@recording()
def save_tests(series: Series, tests: Sequence[FatigueTest], removed: Collection[int] = ()) -> None:
    """Save new and changed tests of a series, and delete those with the IDs in `removed`."""
    FatigueTest.objects.filter(series=series, pk__in=removed).delete()
    for test in tests:
        test.series = series
        if test.pk:
            test.save()
    FatigueTest.objects.bulk_create([test for test in tests if not test.pk], batch_size=500)


@recording()
def assign_detail(ids: Collection[int], detail: Detail | None) -> int:
    """Set the detail of these series, and return how many were updated.

    Property values are kept, even those that the new detail does not use.
    """
    placement = {"placement": None} if detail else {}
    return Series.objects.filter(pk__in=ids).update(detail=detail, **placement)


@recording()
def delete_source(source: Source) -> None:
    """Delete a source, or raise ConflictError if it is cited."""
    lock_for_change(Source, [source.pk])
    if reason := source_in_use_message(source):
        raise ConflictError(reason)
    source.delete()


def source_in_use_message(source: Source) -> str:
    """Return a message that says why the source cannot be deleted, or "" if it can be."""
    uses = [
        counted(size, *names)
        for size, names in (
            (source.series_links.count(), ("series", "series")),
            (source.previous_evaluations.count(), ("previous evaluation",)),
        )
        if size
    ]
    return (
        f"The source “{source}” cannot be deleted: it is cited by {listed(uses)}." if uses else ""
    )


def lock_sources(sources: Collection[Source]) -> None:
    """Lock sources, so that they cannot be deleted before a new reference to them is saved.

    Raise ConflictError if one has already been deleted.
    """
    rows = Source.objects.filter(pk__in=[source.pk for source in sources]).order_by("pk")
    if deleted := set(sources) - set(rows.select_for_update(no_key=True)):
        raise ConflictError(f"The source {listed(deleted)} has just been deleted.")


def _set_sources(series: Series, sources: Sequence[Source]) -> None:
    lock_sources(sources)
    links = list(SeriesSource.objects.filter(series=series))
    # Links are ordered by ID, so all from the first difference onwards are created again.
    pairs = zip(links, sources, strict=False)
    unchanged_count = next(
        (index for index, (link, source) in enumerate(pairs) if link.source_id != source.pk),
        min(len(links), len(sources)),
    )
    SeriesSource.objects.filter(pk__in=[link.pk for link in links[unchanged_count:]]).delete()
    for source in sources[unchanged_count:]:
        SeriesSource.objects.create(series=series, source=source)


def _set_properties(model: Any, series: Series, values: Mapping[Property, Any]) -> None:
    model.objects.filter(series=series).exclude(definition__in=values).delete()
    for row in _property_rows(model, series, values):
        row.save()


def _errors_by_key(rows: list[Any]) -> dict[str, list[str]]:
    errors = {
        row.definition.key: [text for texts in errors_of(row).values() for text in texts]
        for row in rows
    }
    return {key: texts for key, texts in errors.items() if texts}


def _property_rows(model: Any, series: Series, values: Mapping[Property, Any]) -> list[Any]:
    """Return the series' stored or new rows of `model` with these values set, unsaved."""
    stored_rows = model.objects.filter(series=series) if series.pk else []
    stored = {row.definition_id: row for row in stored_rows}
    rows = [stored.get(definition.pk) or model() for definition in values]
    for row, (definition, value) in zip(rows, values.items(), strict=True):
        row.series, row.definition, row.value = series, definition, value
    return rows
