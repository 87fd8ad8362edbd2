"""Reads back what we write: exports as CSV, xlsx and JSON, and the filled template."""

import codecs
import json
from collections.abc import Callable

from evaluation.wording import counted, listed
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading import Sheet
from fatigue_db.exchange.reading import own_layout as layout
from fatigue_db.exchange.reading.exported_csv import is_exported_csv
from fatigue_db.exchange.reading.workbooks import SIGNATURES
from fatigue_db.formats.bundle import Bundle
from fatigue_db.formats.read_json import JsonReader
from fatigue_db.formats.read_tables import read_tables

IS_AN_EVALUATION = (
    "This is an exported evaluation, which holds no whole records. Export its series from the "
    "search instead."
)


def read_own(content: bytes, sheets: Callable[[], list[Sheet]]) -> Bundle | None:
    """None for any other file. Raises UnreadableFileError if ours cannot be read at all."""
    if content.removeprefix(codecs.BOM_UTF8)[:1000].lstrip().startswith(b"{"):
        bundle, name = _read_json(content), "a JSON export"
    elif content.startswith(SIGNATURES) or is_exported_csv(content):
        found = sheets()
        kind = layout.kind_of(found)
        if kind == layout.EVALUATION:
            raise UnreadableFileError(IS_AN_EVALUATION)
        bundle = read_tables(found, kind) if kind else None
        name = "the template" if kind == layout.TEMPLATE else "an export"
    else:
        return None
    if bundle is not None:
        bundle.reading = f"Read {name} of Fatigue DB: {_counts(bundle)}."
        if not (bundle.sources or bundle.series or bundle.problems):
            bundle.problems.append("The file holds no source and no series.")
    return bundle


def _read_json(content: bytes) -> Bundle | None:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        if b'"format_version"' not in content:
            return None
        raise UnreadableFileError(f"This JSON is damaged or cut short: {error}.") from None
    if document.get("format") == layout.EVALUATION:
        raise UnreadableFileError(IS_AN_EVALUATION)
    if document.get("format") != layout.EXPORT:
        raise UnreadableFileError(
            f'This JSON is no export of Fatigue DB: it lacks "format": "{layout.EXPORT}".'
        )
    layout.require_known_version(document.get("format_version", ""))
    return JsonReader().read(document)


def _counts(bundle: Bundle) -> str:
    flags = [bool(test.get("runout")) for series in bundle.series for test in series.tests]
    tests = listed([counted(flags.count(False), "failure"), counted(flags.count(True), "run-out")])
    return (
        f"{tests} as stress ranges in MPa, in {counted(len(bundle.series), 'series', 'series')} "
        f"with {counted(len(bundle.sources), 'source')}"
    )
