"""Reads a JSON export. Types are strict, because programs write these files."""

import base64
import json
import math
import re
from collections.abc import Iterator
from typing import Any

from evaluation.wording import listed
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.bundle import (
    Bundle,
    PropertyDraft,
    SeriesDraft,
    SourceDraft,
    Values,
)
from fatigue_db.exchange.formats.cells import MAX_COUNT
from fatigue_db.exchange.formats.columns import Column, Kind

UNSTORABLE = re.compile("[\0\ud800-\udfff]")
KEY = Column("key", "", "")
DETAILS = [Column(name, "", "") for name in columns.DETAIL_FIELDS]
HEADER_KEYS = ("format", "format_version", "software_version", "selection")
TYPE_WORDS: dict[type, str] = {list: "a list", dict: "an object", str: "text"}


def is_storable(text: object) -> bool:
    """Return whether this is a string without NUL or surrogates, which PostgreSQL rejects."""
    return isinstance(text, str) and not UNSTORABLE.search(text)


class JsonReader:
    """Reads one parsed JSON export into a bundle.

    It removes each key that it reads from the document, and reports those left as errors.
    """

    def __init__(self) -> None:
        self.bundle = Bundle("")
        self.keys: set[str] = set()

    def read(self, document: Values) -> Bundle:
        for name in HEADER_KEYS:
            document.pop(name, None)
        for place, entry in self._objects(document, "own_properties", ""):
            choices, details = (self._texts(place, entry, name) for name in ("choices", "details"))
            values = self._values(place, entry, columns.OWN_PROPERTY_FIELDS) | {"choices": choices}
            self.bundle.own_properties.append(PropertyDraft(values, details, place))
        for place, entry in self._objects(document, "sources", ""):
            self._add_source(place, entry)
        for place, entry in self._objects(document, "series", ""):
            self._add_series(place, entry)
        self._values("The file", document, [])
        return self.bundle

    def _add_source(self, place: str, entry: Values) -> None:
        values = self._values(place, entry, [KEY, *columns.SOURCE_FIELDS, columns.ORIGIN])
        key, origin = values.pop("key", place), values.pop("origin", None)
        if key in self.keys:
            self._add_error(place, "key", key, "is another source's key.")
        self.keys.add(key)
        self.bundle.sources.append(SourceDraft(key, values, place, origin))

    def _add_series(self, place: str, entry: Values) -> None:
        draft = SeriesDraft({}, place)
        cited = self._pop_typed(place, entry, "sources", list)
        draft.sources = [key for key in cited if self._validate_source_key(place, "sources", key)]
        for relation, fields in columns.PART_FIELDS.items():
            parts = self._objects(entry, relation, place)
            draft.parts[relation] = [self._values(*part, fields) for part in parts]
        draft.properties = self._by_key(place, entry, "properties", Kind.NUMBER)
        draft.choices = self._by_key(place, entry, "choices", Kind.TEXT)
        for previous_place, previous in self._objects(entry, "previous_evaluations", place):
            values = self._values(previous_place, previous, columns.PREVIOUS_FIELDS)
            if "source" not in values or self._validate_source_key(
                previous_place, "source", values["source"]
            ):
                draft.previous_evaluations.append(values)
        tests = self._objects(entry, "tests", place)
        draft.tests = [self._values(*test, columns.TEST_FIELDS) for test in tests]
        draft.picture = self._picture(place, self._pop_typed(place, entry, "picture", str))
        extra = self._pop_typed(place, entry, "extra", dict)
        if not all(map(is_storable, [*extra, *extra.values()])):
            self._add_error(place, "extra", extra, "holds something other than named texts.")
        values = self._values(place, entry, [*columns.SERIES_FIELDS, *DETAILS, columns.ORIGIN])
        draft.detail, draft.origin = values.pop("detail", None), values.pop("origin", None)
        draft.proposed_detail = values.pop("proposed_detail", None)
        draft.values = {**values, **({"extra": extra} if extra else {})}
        self.bundle.series.append(draft)

    def _by_key(self, place: str, entry: Values, name: str, kind: Kind) -> Values:
        """Remove and return the object `name`, whose values are of one kind."""
        values = self._pop_typed(place, entry, name, dict)
        known_columns = [Column(key, "", "", kind) for key in values if is_storable(key)]
        return self._values(f"{place}.{name}", values, known_columns)

    def _texts(self, place: str, entry: Values, name: str) -> list[str]:
        """Remove and return the list of texts `name`."""
        texts: list[str] = self._pop_typed(place, entry, name, list)
        if all(map(is_storable, texts)):
            return [text.strip() for text in texts]
        self._add_error(place, name, texts, "holds something other than texts.")
        return []

    def _picture(self, place: str, text: str) -> bytes | None:
        try:
            return base64.b64decode(text, validate=True) or None
        except ValueError:
            self._add_error(place, "picture", text, "is not base64.")
            return None

    def _validate_source_key(self, place: str, name: str, key: Any) -> bool:
        if isinstance(key, str) and key in self.keys:
            return True
        self._add_error(place, name, key, "is the key of no source that the file describes.")
        return False

    def _pop_typed(self, place: str, entry: Values, name: str, kind: type) -> Any:
        """Remove and return a value of type `kind`, or an empty one if it is missing or wrong."""
        value = entry.pop(name, None)
        if value is not None and not isinstance(value, kind):
            self._add_error(place or "The file", name, value, f"is not {TYPE_WORDS[kind]}.")
        return value if isinstance(value, kind) else kind()

    def _objects(self, entry: Values, name: str, place: str) -> Iterator[tuple[str, Values]]:
        """Remove the list `name` from the entry, and yield each object in it with its location."""
        for index, item in enumerate(self._pop_typed(place, entry, name, list)):
            if isinstance(item, dict):
                yield f"{place}.{name}[{index}]".lstrip("."), item
            else:
                self._add_error(place or "The file", name, item, "is not an object.")

    def _values(self, place: str, entry: Values, known_columns: list[Column]) -> Values:
        """Return the entry's values for the known columns. Any other key is an error."""
        values = {}
        for column in known_columns:
            raw_value = entry.pop(column.name, None)
            if raw_value is not None and raw_value != "":
                if (value := _typed_value(raw_value, column)) is None:
                    expected = listed((value for value, _ in column.choices), "or", most=30)
                    if column.kind is Kind.YES_NO:
                        expected = "true or false"
                    message = f"is not {expected or column.kind.value}."
                    self._add_error(place, column.name, raw_value, message)
                else:
                    values[column.name] = value
        if entry:
            self.bundle.errors.append(f"{place}: there is no key {listed(map(ascii, entry))}.")
        return values

    def _add_error(self, place: str, name: str, value: Any, message: str) -> None:
        self.bundle.errors.append(f"{place}, key {name}: {json.dumps(value)[:60]} {message}")


def _typed_value(value: Any, column: Column) -> Any:
    """Return the value in the column's Python type, or None if it is not of the column's kind."""
    if column.kind is Kind.YES_NO:
        return value if isinstance(value, bool) else None
    if column.kind is Kind.RATIO and value in ("inf", "-inf"):
        return float(value)
    if column.kind not in (Kind.NUMBER, Kind.RATIO, Kind.COUNT):
        is_allowed = is_storable(value) and (not column.choices or value in dict(column.choices))
        return value if is_allowed else None
    if type(value) is int and abs(value) > MAX_COUNT:
        return None
    if type(value) not in (int, float) or not math.isfinite(value):
        return None
    if column.kind is Kind.COUNT:
        return int(value) if value == int(value) else None
    return float(value)
