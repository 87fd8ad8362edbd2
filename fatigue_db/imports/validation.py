"""Validates the records of a file against the models' fields and constraints."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import BigIntegerField, CheckConstraint, FloatField, Q

from fatigue_db.catalogue.models import Detail, Property, newly_proposed_details
from fatigue_db.common.constraints import field_checks
from fatigue_db.common.fields import refuse_nan
from fatigue_db.common.validation import errors_of, satisfies
from fatigue_db.exchange.formats.bundle import Bundle, SeriesDraft, SourceDraft, Values
from fatigue_db.imports.batches import Progress, no_progress, with_progress
from fatigue_db.imports.messages import MessageList, cell_message, located_message, place_of_test
from fatigue_db.imports.own_properties import adopt_keys, definition_errors
from fatigue_db.imports.pictures import imported_picture
from fatigue_db.records import models
from fatigue_db.records.models.parts import MAX_PARTS, not_a_choice
from fatigue_db.records.models.series import not_proposed
from fatigue_db.records.models.source import plain_doi
from fatigue_db.records.services import NEEDS_A_SOURCE

CACHE_SIZE = 100_000
UNHASHABLE = (dict, list)
NUMBERS = {FloatField: float, BigIntegerField: int}
NO_SUCH_PROPERTY = "The catalogue has no such property."
FieldErrors = dict[str, list[str]]


def validate_bundle(
    bundle: Bundle, progress: Progress = no_progress, headings: Mapping[str, str] | None = None
) -> MessageList:
    """Return all the bundle's errors, and convert its values in place to their stored form.

    `headings` maps a test's field to its column, where the file uses another name.
    """
    errors = MessageList(bundle.errors)
    errors.extend(definition_errors(bundle))
    if not errors.count:
        adopt_keys(bundle)
    validator = _BundleValidator(bundle, headings or {})
    errors.extend(_origin_and_key_errors(bundle))
    for source in bundle.sources:
        errors.extend(validator.source_errors(source))
    for series in with_progress(bundle.series, progress):
        errors.extend(validator.series_errors(series))
    if not (errors.count or bundle.sources or bundle.series):
        errors.extend(["The file holds no sources, series or tests."])
    return errors


def cited_keys(draft: SeriesDraft) -> list[str]:
    """Return the keys of the sources that a series or its previous evaluations cite."""
    evaluation_keys = (values.get("source") for values in draft.previous_evaluations)
    return list(dict.fromkeys([*draft.sources, *filter(None, evaluation_keys)]))


class RowValidator:
    """Validates dicts of values for one model, without creating an instance for a valid row.

    `supplied` names the fields that are filled in when a row is stored, and so are not validated.
    """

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
        # Skip the constraints that only repeat a field's own validation.
        repeated = {rule.name for rule in field_checks(model)}
        conditions: list[Any] = [
            rule.condition
            for rule in model._meta.constraints
            if isinstance(rule, CheckConstraint) and rule.name not in repeated
        ]
        self.rules = [
            condition
            for condition in conditions
            if self.fields.keys() >= condition.referenced_base_fields
        ]
        self.compared = sorted({name for rule in self.rules for name in _compared_fields(rule)})
        self.ranges = {n: limits for n, f in self.fields.items() if (limits := _numeric_limits(f))}
        self._cached_meets_constraints = lru_cache(CACHE_SIZE)(self._meets_constraints)
        self._cached_clean_field = lru_cache(CACHE_SIZE, typed=True)(self._clean_field)

    def clean(self, values: Values) -> FieldErrors:
        """Return the error messages by field name.

        `values` is changed in place: empty values are removed, and the others are converted to
        their fields' types.
        """
        errors: FieldErrors = {}
        for name, value in list(values.items()):
            if not value and value in (None, "", {}):
                del values[name]
                continue
            clean = self._clean_field if isinstance(value, UNHASHABLE) else self._cached_clean_field
            values[name], messages = clean(name, value)
            if messages:
                errors[name] = messages
        if errors:
            return errors | {name: ["It is needed."] for name in self._missing(values)}
        if not self._cached_meets_constraints(tuple(values), tuple(map(values.get, self.compared))):
            return errors_of(self.model(**values), self.supplied)
        return {}

    def _meets_constraints(self, present: tuple[str, ...], compared: tuple[Any, ...]) -> bool:
        """Return whether a row has its required fields and meets the check constraints.

        For most fields the constraints only ask whether there is a value. So this takes the names
        that are `present`, and only the values in `self.compared`, which makes it cacheable.
        """
        compared_values = {
            n: v for n, v in zip(self.compared, compared, strict=True) if v is not None
        }
        row: Any = SimpleNamespace(**self.defaults | dict.fromkeys(present, True) | compared_values)
        return not self._missing(present) and all(
            satisfies(r, row) is not False for r in self.rules
        )

    def _missing(self, present: Collection[str]) -> list[str]:
        return [name for name in self.required if name not in present]

    def _clean_field(self, name: str, value: Any) -> tuple[Any, list[str]]:
        """Return the value in its field's type, and any error messages."""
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


def _numeric_limits(field: Any) -> tuple[Any, Any, Any] | None:
    """Return the type, minimum and maximum of a number field with no other rule, or else None.

    Such values rarely repeat, so a direct comparison helps where the cache does not.
    """
    kind = NUMBERS.get(type(field))
    lows = [
        validator.limit_value
        for validator in field.validators
        if type(validator) is MinValueValidator
    ]
    highs = [
        validator.limit_value
        for validator in field.validators
        if type(validator) is MaxValueValidator
    ]
    other_validators = (
        len(field.validators) - len(lows) - len(highs) - (refuse_nan in field.validators)
    )
    if kind and lows and highs and not (other_validators or field.choices):
        return kind, max(lows), min(highs)
    return None


def _compared_fields(condition: Any) -> Iterator[str]:
    """Yield the fields whose values the condition uses, other than to test for NULL."""
    for child in condition.children:
        if isinstance(child, Q):
            yield from _compared_fields(child)
        elif not child[0].endswith("__isnull"):
            yield from Q(child).referenced_base_fields


def _origin_and_key_errors(bundle: Bundle) -> Iterator[str]:
    """Yield errors for invalid or repeated origins, and for repeated source keys."""
    max_length = models.Series._meta.get_field("origin").max_length or 0
    for drafts in (bundle.sources, bundle.series):
        first_places: dict[str, str] = {}
        for draft in drafts:
            origin = draft.origin = draft.origin or None
            if origin is None:
                continue
            if len(origin) > max_length or not origin.isprintable():
                message = f"An origin has at most {max_length} printable characters."
                yield cell_message(draft.place, "origin", {"origin": origin}, message)
            elif origin in first_places:
                message = f"This origin also stands in {first_places[origin]}."
                yield cell_message(draft.place, "origin", {"origin": origin}, message)
            first_places.setdefault(origin, draft.place)
    uses = Counter(source.key for source in bundle.sources)
    for source in bundle.sources:
        if uses[source.key] > 1:
            yield located_message(source.place, f"Another source has the key {source.key!r} too.")


class _BundleValidator:
    """Validates and cleans the sources and series of one bundle."""

    def __init__(self, bundle: Bundle, headings: Mapping[str, str]) -> None:
        self.headings = headings
        self.source_keys = {source.key for source in bundle.sources}
        self.details = set(Detail.objects.values_list("code", flat=True))
        self.proposed_details = set(newly_proposed_details().values_list("code", flat=True))
        in_file = (Property(**draft.values) for draft in bundle.own_properties)
        self.definitions = {entry.key: entry for entry in (*Property.objects.all(), *in_file)}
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

    def source_errors(self, draft: SourceDraft) -> Iterator[str]:
        if isinstance(doi := draft.values.get("doi"), str):
            draft.values["doi"] = plain_doi(doi)
        yield from _row_errors(self.sources, draft.values, draft.place)

    def series_errors(self, draft: SeriesDraft) -> Iterator[str]:
        yield from _row_errors(self.series, draft.values, draft.place)
        yield from self._reference_errors(draft)
        yield from self._part_errors(draft)
        yield from self._property_errors(draft)
        for number, values in enumerate(draft.previous_evaluations, start=1):
            key = values.pop("source", None)
            place = f"{draft.place}, previous evaluation {number}"
            yield from _row_errors(self.previous, values, place)
            if key:
                values["source"] = key
        if draft.picture:
            try:
                imported_picture(draft.picture)
            except ValidationError as error:
                yield located_message(f"{draft.place}, picture", " ".join(error.messages))
        for row, values in enumerate(draft.tests):
            for name, messages in self.tests.clean(values).items():
                place, heading = place_of_test(draft, row), self.headings.get(name, "")
                yield cell_message(place, name, values, " ".join(messages), heading)

    def _reference_errors(self, draft: SeriesDraft) -> Iterator[str]:
        draft.sources = list(dict.fromkeys(draft.sources))
        if not draft.sources:
            yield cell_message(draft.place, "sources", {}, NEEDS_A_SOURCE)
        for key in cited_keys(draft):
            if key not in self.source_keys:
                message = "The file has no source with this key."
                yield cell_message(draft.place, "sources", {"sources": key}, message)
        yield from self._detail_errors(draft)

    def _detail_errors(self, draft: SeriesDraft) -> Iterator[str]:
        codes = {"detail": draft.detail, "proposed_detail": draft.proposed_detail}
        for name, code in codes.items():
            if code and code not in self.details:
                message = "The catalogue has no such detail. A code looks like 8.5-1."
                yield cell_message(draft.place, name, codes, message)
            elif code and name == "proposed_detail" and code not in self.proposed_details:
                yield cell_message(draft.place, name, codes, not_proposed(code))
        if draft.detail and draft.values.get("placement"):
            message = "A series with a detail has no placement. Empty one of the two."
            yield cell_message(draft.place, "placement", draft.values, message)

    def _part_errors(self, draft: SeriesDraft) -> Iterator[str]:
        for relation, rows in draft.parts.items():
            validator = self.parts[relation]
            kind = validator.model._meta.verbose_name
            if len(rows) > MAX_PARTS:
                yield located_message(draft.place, f"A series has at most {MAX_PARTS} {kind}s.")
            for position, values in enumerate(rows, start=1):
                values.pop("position", None)
                yield from _row_errors(validator, values, f"{draft.place}, {kind} {position}")

    def _property_errors(self, draft: SeriesDraft) -> Iterator[str]:
        for key, value in draft.properties.items():
            values = {"value": value}
            messages = self.properties.clean(values).get("value", [])
            if key not in self.definitions:
                messages = [NO_SUCH_PROPERTY]
            elif self.definitions[key].choices:
                messages = ["This property is a choice, not a number."]
            if messages:
                yield cell_message(draft.place, key, draft.properties, " ".join(messages))
            else:
                draft.properties[key] = values["value"]
        for key, text in draft.choices.items():
            if (definition := self.definitions.get(key)) is None:
                yield cell_message(draft.place, key, draft.choices, NO_SUCH_PROPERTY)
            elif not definition.choices:
                message = "This property is a number, not a choice."
                yield cell_message(draft.place, key, draft.choices, message)
            elif text not in definition.choices:
                yield cell_message(draft.place, key, draft.choices, not_a_choice(definition))


def _row_errors(validator: RowValidator, values: Values, place: str) -> Iterator[str]:
    for name, messages in validator.clean(values).items():
        yield cell_message(place, name, values, " ".join(messages))
