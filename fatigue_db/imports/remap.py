"""Maps the stored text of the weld collection's series again, so that they get corrected values.

An import stores each cell in the series' extra values, so the file is not needed.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from fatigue_db.exchange.datasets.wfd import drafts
from fatigue_db.exchange.datasets.wfd.layout import Parameters
from fatigue_db.history.documents import Document, read_documents
from fatigue_db.history.models import Action, Change
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.imports.batches import batches
from fatigue_db.imports.models import Import, ImportedRecord
from fatigue_db.imports.store import import_lock
from fatigue_db.records.models import NUMBERED_PARTS, FatigueTest, Series
from fatigue_db.records.services import SeriesParts, save_series

# The fields whose patterns have changed since release 0.1.0. No test's doubt depends on them.
SERIES_FIELDS = ("joint_type", "weld_shape", "loading", "corrosive")
PARTS = ("materials", "post_treatments")
RATIO = "stress_ratio"


@dataclass(frozen=True)
class Correction:
    """A field of a series whose stored value is not the mapped one.

    `obstacle` says why the stored value stays, and is empty if it may be replaced.
    """

    series: int
    name: str
    field: str
    stored: Any
    mapped: Any
    obstacle: str


def find_corrections(ids: Collection[int] | None = None) -> list[Correction]:
    """Return the corrections of these series, or of all that come from the collection."""
    if ids is None:
        ids = list(Series.objects.filter(origin__startswith="wfd:").values_list("pk", flat=True))
    readings = Import.objects.values_list("pk", "report__reading")
    imports = [pk for pk, reading in readings if drafts.COLLECTION in (reading or "")]
    corrections = []
    for batch in batches(sorted(ids)):
        records = ImportedRecord.objects.filter(added_by__in=imports, series__in=batch)
        imported, edited = set(records.values_list("series", flat=True)), _edited_fields(batch)
        for pk, series in read_documents(Series, batch).items():
            for field, stored, mapped in _differences(series):
                obstacle = _obstacle(series, field, pk in imported, edited[pk])
                corrections.append(Correction(pk, series["name"], field, stored, mapped, obstacle))
    return corrections


def apply_corrections() -> list[Correction]:
    """Store the corrections without an obstacle, in one transaction, and return all."""
    with import_lock(), recording():
        ids = {correction.series for correction in find_corrections()}
        # Look again under the lock: someone may have edited a series in the meantime.
        lock_for_change(Series, ids)
        corrections = find_corrections(ids)
        for correction in corrections:
            if not correction.obstacle:
                _store(correction)
    return corrections


def _differences(series: Document) -> Iterator[tuple[str, Any, Any]]:
    """Yield the name, stored value and mapped value of each field in which the two differ."""
    row = Parameters(series.get("extra", {}))
    draft = drafts.series_draft(0, row, "")
    for name in SERIES_FIELDS:
        if series.get(name) != draft.values.get(name):
            yield name, series.get(name), draft.values.get(name)
    for name in PARTS:
        stored = [
            {key: value for key, value in part.items() if key not in ("id", "position")}
            for part in sorted(series.get(name, []), key=lambda part: part["position"])
        ]
        if stored != draft.parts.get(name, []):
            yield name, stored, draft.parts.get(name, [])
    # A document holds an infinite ratio as text.
    ratios = [float(test[RATIO]) if RATIO in test else None for test in series.get("tests", [])]
    if set(ratios) - {ratio := drafts.stored_ratio(row)}:
        yield RATIO, list(dict.fromkeys(ratios)), ratio


def _edited_fields(ids: list[int]) -> defaultdict[int, set[str]]:
    """Return the fields that the history shows as changed, by series.

    Changes by commands count too, as the history cannot tell them from a person's script.
    """
    edited: defaultdict[int, set[str]] = defaultdict(set)
    changes = Change.objects.filter(
        kind=Series._meta.db_table, record__in=ids, action=Action.CHANGED
    )
    for change in changes:
        pk, before, after = change.record, change.before or {}, change.after or {}
        edited[pk].update(before, after)
        old = {test["id"]: test.get(RATIO) for test in before.get("tests", [])}
        if any(t["id"] not in old or old[t["id"]] != t.get(RATIO) for t in after.get("tests", [])):
            edited[pk].add(RATIO)
    return edited


def _obstacle(series: Document, field: str, imported: bool, edited: set[str]) -> str:
    if not imported:
        # An export keeps the origin, but not the history of the site where it was edited.
        return "the series came from an export, or was deleted and restored"
    if "extra" in edited:
        return "the extra values were edited"
    if field in edited:
        return "it was edited"
    return "the series was checked against its paper" if series.get("paper_check") else ""


def _store(correction: Correction) -> None:
    field, value = correction.field, correction.mapped
    if field == RATIO:
        FatigueTest.objects.filter(series=correction.series).update(stress_ratio=value)
        return
    series, parts = Series.objects.get(pk=correction.series), SeriesParts()
    if field in PARTS:
        parts.numbered[field] = [NUMBERED_PARTS[field](**values) for values in value]
    else:
        setattr(series, field, value)
    save_series(series, parts)
