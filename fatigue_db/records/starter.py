"""Load the starter data: published series that show what the site does."""

from typing import Any, TypeVar

from django.db import models, transaction

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.models import LoadedFixture
from fatigue_db.environment import read_fixture
from fatigue_db.history.recording import recording
from fatigue_db.records.models import (
    NUMBERED_PARTS,
    FatigueTest,
    PreviousEvaluation,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
)

Entry = dict[str, Any]
ModelT = TypeVar("ModelT", bound=models.Model)
DETAIL_KEYS = ("detail", "proposed_detail")
RELATED_KEYS = (
    *(*DETAIL_KEYS, "sources", "properties", "tests", "previous_evaluations"),
    *NUMBERED_PARTS,
)


@transaction.atomic
def offer_starter_data(wanted: bool) -> int:
    """Load the starter data if it is wanted, and return how many series were added.

    Only the first call on a database counts, so deleted or declined series never come back.
    """
    _, first_time = LoadedFixture.objects.get_or_create(name="starter")
    return load_starter_data() if first_time and wanted else 0


@recording()
def load_starter_data() -> int:
    """Add the missing starter series and return how many. Existing ones stay as they are."""
    starter = read_fixture("starter")
    sources = {entry["key"]: _get_or_create_source(entry) for entry in starter["sources"]}
    missing = [
        entry
        for entry in starter["series"]
        if not Series.objects.filter(origin=_origin(entry["name"])).exists()
    ]
    for entry in missing:
        _add_series(entry, sources)
    return len(missing)


@recording()
def add_proposed_details() -> None:
    """Give the starter series of an earlier release their proposed details.

    Only the first call on a database counts. A series whose detail was changed is left alone.
    """
    _, first_time = LoadedFixture.objects.get_or_create(name="starter's proposed details")
    for entry in read_fixture("starter")["series"] if first_time else ():
        if "proposed_detail" in entry:
            Series.objects.filter(
                origin=_origin(entry["name"]), detail__code=entry["detail"], proposed_detail=None
            ).update(proposed_detail=Detail.objects.get(code=entry["proposed_detail"]))


def _origin(key: str) -> str:
    return f"starter:{key}"


def _get_or_create_source(entry: Entry) -> Source:
    values = dict(entry)
    origin = _origin(values.pop("key"))
    return Source.objects.filter(origin=origin).first() or _validate_and_save(
        Source(origin=origin, **values)
    )


def _add_series(entry: Entry, sources: dict[str, Source]) -> None:
    series = _validate_and_save(
        Series(
            origin=_origin(entry["name"]),
            **{name: Detail.objects.get(code=entry[name]) for name in DETAIL_KEYS if name in entry},
            **{name: value for name, value in entry.items() if name not in RELATED_KEYS},
        )
    )
    for key in entry["sources"]:
        _validate_and_save(SeriesSource(series=series, source=sources[key]))
    for relation, model in NUMBERED_PARTS.items():
        for position, part in enumerate(entry.get(relation, []), start=1):
            _validate_and_save(model(series=series, position=position, **part))
    for key, value in entry.get("properties", {}).items():
        _validate_and_save(
            PropertyValue(series=series, definition=Property.objects.get(key=key), value=value)
        )
    for test in entry["tests"]:
        _validate_and_save(FatigueTest(series=series, **test))
    for previous in entry.get("previous_evaluations", []):
        values = {**previous, "source": sources[previous["source"]]}
        _validate_and_save(PreviousEvaluation(series=series, **values))


def _validate_and_save(record: ModelT) -> ModelT:
    record.full_clean()
    record.save()
    return record
