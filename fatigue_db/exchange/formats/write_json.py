"""Writes a search as one JSON document, with a line for each source, series and test."""

import base64
import json
from collections.abc import Iterable, Iterator
from typing import Any

from fatigue_db import __version__
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.formats.contents import Contents, ExportedSeries, own_definitions
from fatigue_db.exchange.reading.own_layout import DETAIL_SLOPE, EXPORT, FORMAT_VERSION
from fatigue_db.records.samples import stress_ratio_json

CHUNK = 100_000
# Release 0.1.0 refuses a key that it does not know, so these are written only with a value.
ADDED_LATER = ("placement", "proposed_detail", "choices")

as_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


def write_json(contents: Contents) -> Iterator[bytes]:
    head: Values = {
        "format": EXPORT,
        "format_version": FORMAT_VERSION,
        "software_version": __version__,
        "selection": contents.description,
    }
    if definitions := own_definitions(contents.properties):
        head["own_properties"] = definitions
    sources = ([as_json({"key": key, **source})] for key, source in contents.sources.items())
    return in_chunks(stream_object(head, sources=sources, series=map(_series, contents.series())))


def stream_object(values: Values, **lists: Iterable[Iterable[str]]) -> Iterator[str]:
    """Yield a JSON object in pieces: first `values`, which must not be empty, then `lists`.

    Each item of a list is itself given as pieces of JSON.
    """
    yield as_json(values).removesuffix("}")
    for name, items in lists.items():
        yield f",{as_json(name)}:["
        for index, pieces in enumerate(items):
            yield ",\n" if index else "\n"
            yield from pieces
        yield "]"
    yield "}"


def in_chunks(pieces: Iterable[str]) -> Iterator[bytes]:
    """Join pieces of text into UTF-8 chunks of about CHUNK bytes, and end with a newline."""
    chunk = bytearray()
    for piece in pieces:
        chunk += piece.encode()
        if len(chunk) > CHUNK:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk + b"\n")


def _series(series: ExportedSeries) -> Iterator[str]:
    values: dict[str, Any] = {
        **{name: value for name, value in series.values.items() if name != DETAIL_SLOPE},
        "sources": series.sources,
        **series.parts,
        "properties": series.properties,
        "choices": series.choices,
        "previous_evaluations": series.previous_evaluations,
        "picture": base64.b64encode(series.picture()).decode() if series.has_picture else None,
    }
    values = {name: value for name, value in values.items() if value or name not in ADDED_LATER}
    tests = (
        [as_json({**test, "stress_ratio": stress_ratio_json(test["stress_ratio"])})]
        for test in series.tests
    )
    return stream_object(values, tests=tests)
