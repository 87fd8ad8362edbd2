"""Checks the records of a file by the models' own rules."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import BigIntegerField, CheckConstraint, FloatField, Q

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.constraints import field_checks
from fatigue_db.common.fields import refuse_nan
from fatigue_db.common.validation import errors_of, holds
from fatigue_db.exchange.formats.bundle import Bundle, SeriesDraft, SourceDraft, Values
from fatigue_db.imports.batches import Progress, unwatched, watched
from fatigue_db.imports.messages import Sentences, about, about_cell, place_of_test
from fatigue_db.imports.pictures import imported_picture
from fatigue_db.records import models
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.records.models.source import plain_doi
from fatigue_db.records.services import NEEDS_A_SOURCE

REMEMBERED = 100_000
UNHASHABLE = (dict, list)
NUMBERS = {FloatField: float, BigIntegerField: int}
Problems = dict[str, list[str]]


class RowValidator:
    """`supplied` are the fields that are filled in when a row is stored."""

    def __init__(self, model: Any, supplied: Collection[str] = ()) -> None:
        self.model, self.supplied = model, supplied
        self.fields = {
            field.name: field
            for field in model._meta.concrete_fields
            if field.editable
            and not (field.is_relation or field.primary_key or field.name in supplied)
        }
        self.defaults = {name: field.get_default() for name, field in self.fields.items()}
        self.required = [n for n, f in self.fields.items() if not f.blank and not f.has_default()]
        # Cleaning a field checks what these repeat.
        repeated = {rule.name for rule in field_checks(model)}
        conditions: list[Any] = [
            rule.condition
            for rule in model._meta.constraints
            if isinstance(rule, CheckConstraint) and rule.name not in repeated
        ]
        self.rules = [one for one in conditions if self.fields.keys() >= one.referenced_base_fields]
        self.compared = sorted({name for rule in self.rules for name in _compared(rule)})
        self.ranges = {n: found for n, f in self.fields.items() if (found := _range(f))}
        self._keeps_the_rules = lru_cache(REMEMBERED)(self._judged)
        self._remembered = lru_cache(REMEMBERED, typed=True)(self._cleaned)

    def clean(self, values: Values) -> Problems:
        """Leaves only the known values, in their fields' types."""
        problems: Problems = {}
        for name, value in list(values.items()):
            if not value and value in (None, "", {}):
                del values[name]
                continue
            clean = self._cleaned if isinstance(value, UNHASHABLE) else self._remembered
            values[name], messages = clean(name, value)
            if messages:
                problems[name] = messages
        if problems:
            return problems | {name: ["It is needed."] for name in self._missing(values)}
        if not self._keeps_the_rules(tuple(values), tuple(map(values.get, self.compared))):
            return errors_of(self.model(**values), self.supplied)
        return {}

    def _judged(self, given: tuple[str, ...], compared: tuple[Any, ...]) -> bool:
        """Of most fields, the rules only ask whether they are given."""
        known = {n: v for n, v in zip(self.compared, compared, strict=True) if v is not None}
        row: Any = SimpleNamespace(**self.defaults | dict.fromkeys(given, True) | known)
        return not self._missing(given) and all(holds(r, row) is not False for r in self.rules)

    def _missing(self, given: Collection[str]) -> list[str]:
        return [name for name in self.required if name not in given]

    def _cleaned(self, name: str, value: Any) -> tuple[Any, list[str]]:
        if name not in self.fields:
            return value, ["There is no such field."]
        kind, low, high = self.ranges.get(name, (None, 0, 0))
        if type(value) is kind and low <= value <= high:
            return value, []
        try:
            cleaned = self.fields[name].clean(value, None)
            if isinstance(cleaned, dict) or (isinstance(cleaned, str) and not cleaned.isascii()):
                json.dumps(cleaned, ensure_ascii=False).encode()
        except ValidationError as error:
            return value, error.messages
        except UnicodeError:
            return value, ["It holds half of a surrogate pair, which is no text."]
        except OverflowError:
            return value, ["The number is too large."]
        if isinstance(value, float) and type(cleaned) is int and cleaned != value:
            return value, ["Enter a whole number."]
        return cleaned, []


def _range(field: Any) -> tuple[Any, Any, Any] | None:
    """For a number with no other rule than its limits. Such values rarely repeat."""
    kind = NUMBERS.get(type(field))
    lows = [one.limit_value for one in field.validators if type(one) is MinValueValidator]
    highs = [one.limit_value for one in field.validators if type(one) is MaxValueValidator]
    others = len(field.validators) - len(lows) - len(highs) - (refuse_nan in field.validators)
    if kind and lows and highs and not (others or field.choices):
        return kind, max(lows), min(highs)
    return None


def _compared(condition: Any) -> Iterator[str]:
    """The fields whose values matter to it."""
    for child in condition.children:
        if isinstance(child, Q):
            yield from _compared(child)
        elif not child[0].endswith("__isnull"):
            yield from Q(child).referenced_base_fields


def check_bundle(
    bundle: Bundle, progress: Progress = unwatched, headings: Mapping[str, str] | None = None
) -> Sentences:
    """All its problems. Its values are left in the form in which they would be stored.

    `headings` names the column of a test's field, where the file calls it otherwise.
    """
    checker = _Checker(bundle, headings or {})
    problems = Sentences(bundle.problems)
    problems.extend(_repeated_identities(bundle))
    for source in bundle.sources:
        problems.extend(checker.of_source(source))
    for series in watched(bundle.series, progress):
        problems.extend(checker.of_series(series))
    if not (problems.count or bundle.sources or bundle.series):
        problems.extend(["The file holds no sources, series or tests."])
    return problems


def _repeated_identities(bundle: Bundle) -> Iterator[str]:
    longest = models.Series._meta.get_field("origin").max_length or 0
    for drafts in (bundle.sources, bundle.series):
        first_places: dict[str, str] = {}
        for draft in drafts:
            origin = draft.origin = draft.origin or None
            if origin is None:
                continue
            if len(origin) > longest or not origin.isprintable():
                message = f"An origin has at most {longest} printable characters."
                yield about_cell(draft.place, "origin", {"origin": origin}, message)
            elif origin in first_places:
                message = f"This origin also stands in {first_places[origin]}."
                yield about_cell(draft.place, "origin", {"origin": origin}, message)
            first_places.setdefault(origin, draft.place)
    uses = Counter(source.key for source in bundle.sources)
    for source in bundle.sources:
        if uses[source.key] > 1:
            yield about(source.place, f"Another source has the key {source.key!r} too.")


class _Checker:
    def __init__(self, bundle: Bundle, headings: Mapping[str, str]) -> None:
        self.headings = headings
        self.source_keys = {source.key for source in bundle.sources}
        self.details = set(Detail.objects.values_list("code", flat=True))
        self.property_keys = set(Property.objects.values_list("key", flat=True))
        self.sources, self.series = RowValidator(models.Source), RowValidator(models.Series)
        self.tests, self.previous = (
            RowValidator(models.FatigueTest),
            RowValidator(models.PreviousEvaluation),
        )
        self.properties = RowValidator(models.PropertyValue)
        self.parts = {
            relation: RowValidator(model, supplied=["position"])
            for relation, model in models.NUMBERED_PARTS.items()
        }

    def of_source(self, draft: SourceDraft) -> Iterator[str]:
        if isinstance(doi := draft.values.get("doi"), str):
            draft.values["doi"] = plain_doi(doi)
        yield from _screened(self.sources, draft.values, draft.place)

    def of_series(self, draft: SeriesDraft) -> Iterator[str]:
        yield from _screened(self.series, draft.values, draft.place)
        yield from self._of_references(draft)
        yield from self._of_parts(draft)
        yield from self._of_properties(draft)
        for number, values in enumerate(draft.previous_evaluations, start=1):
            key = values.pop("source", None)
            place = f"{draft.place}, previous evaluation {number}"
            yield from _screened(self.previous, values, place)
            if key:
                values["source"] = key
        if draft.picture:
            try:
                imported_picture(draft.picture)
            except ValidationError as error:
                yield about(f"{draft.place}, picture", " ".join(error.messages))
        for row, values in enumerate(draft.tests):
            for name, messages in self.tests.clean(values).items():
                place, heading = place_of_test(draft, row), self.headings.get(name, "")
                yield about_cell(place, name, values, " ".join(messages), heading)

    def _of_references(self, draft: SeriesDraft) -> Iterator[str]:
        draft.sources = list(dict.fromkeys(draft.sources))
        if not draft.sources:
            yield about_cell(draft.place, "sources", {}, NEEDS_A_SOURCE)
        for key in cited_keys(draft):
            if key not in self.source_keys:
                message = "The file has no source with this key."
                yield about_cell(draft.place, "sources", {"sources": key}, message)
        if draft.detail and draft.detail not in self.details:
            message = "The catalogue has no such detail. A code looks like 8.5-1."
            yield about_cell(draft.place, "detail", {"detail": draft.detail}, message)

    def _of_parts(self, draft: SeriesDraft) -> Iterator[str]:
        for relation, rows in draft.parts.items():
            screen = self.parts[relation]
            kind = screen.model._meta.verbose_name
            if len(rows) > MAX_PARTS:
                yield about(draft.place, f"A series has at most {MAX_PARTS} {kind}s.")
            for position, values in enumerate(rows, start=1):
                values.pop("position", None)
                yield from _screened(screen, values, f"{draft.place}, {kind} {position}")

    def _of_properties(self, draft: SeriesDraft) -> Iterator[str]:
        for key, value in draft.properties.items():
            values = {"value": value}
            messages = self.properties.clean(values).get("value", [])
            if key not in self.property_keys:
                messages = ["The catalogue has no such property."]
            if messages:
                yield about_cell(draft.place, key, draft.properties, " ".join(messages))
            else:
                draft.properties[key] = values["value"]


def cited_keys(draft: SeriesDraft) -> list[str]:
    of_evaluations = (values.get("source") for values in draft.previous_evaluations)
    return list(dict.fromkeys([*draft.sources, *filter(None, of_evaluations)]))


def _screened(screen: RowValidator, values: Values, place: str) -> Iterator[str]:
    for name, messages in screen.clean(values).items():
        yield about_cell(place, name, values, " ".join(messages))
