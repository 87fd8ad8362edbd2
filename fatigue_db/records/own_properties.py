"""Validate, save and delete the properties that curators add. Forms, REST and imports use this.

A key starts with OWN_PREFIX, so that no field, search parameter or fixture can have it. A key, its
unit and whether it is a choice never change, because stored values would change their meaning.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import count

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from evaluation.wording import counted, listed
from fatigue_db.catalogue.models import OWN_PREFIX, Detail, DetailProperty, Property
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.field_filters import UNKNOWN, UNKNOWN_IN_WORDS
from fatigue_db.common.text import folded, spellings
from fatigue_db.common.validation import errors_of
from fatigue_db.history.models import Action, Change
from fatigue_db.history.recording import recording
from fatigue_db.records import sections
from fatigue_db.records.models import PropertyChoice

Errors = dict[str, list[str]]

KEY = re.compile(rf"{OWN_PREFIX}[a-z0-9]+(?:_[a-z0-9]+)*")
# Leaves room for a number that tells two keys apart.
MAX_STEM_LENGTH = 50
MIN_CHOICES, MAX_CHOICES, MAX_CHOICE_LENGTH = 2, 30, 60
# A search and the forms use these words for the lack of a value.
RESERVED_CHOICES = (UNKNOWN, UNKNOWN_IN_WORDS)
# After those of the catalogue.
POSITION = 1_000_000


def own_properties() -> QuerySet[Property]:
    return Property.objects.filter(key__startswith=OWN_PREFIX)


def free_key(definition: Property, reserved: Collection[str] = ()) -> str:
    """Return a key for a new property: its own or one made from its label, numbered if taken.

    The key of a deleted property is free only for the same kind and unit, as a deleted series may
    come back with a value of it.
    """
    words = re.findall("[a-z0-9]+", spellings(definition.label)[-1]) or ["property"]
    wanted = definition.key or OWN_PREFIX + "_".join(words)[:MAX_STEM_LENGTH].rstrip("_")
    taken = {*reserved, *own_properties().values_list("key", flat=True)}
    taken |= {
        deleted["key"]
        for deleted in deletions().values_list("before", flat=True)
        if deleted
        and not definition.measures_like(
            Property(unit=deleted.get("unit", ""), choices=deleted["choices"])
        )
    }
    stem = wanted[: len(OWN_PREFIX) + MAX_STEM_LENGTH].rstrip("_")
    keys = (wanted if number == 1 else f"{stem}_{number}" for number in count(1))
    return next(key for key in keys if key not in taken)


def deletions() -> QuerySet[Change]:
    """Return the changes that deleted a property, the latest first."""
    return Change.objects.filter(kind=Property._meta.db_table, action=Action.DELETED)


def definition_errors(definition: Property) -> Errors:
    """Return the errors in a property's own values, by field. An empty key is none."""
    errors = errors_of(definition, ["position", "choices", "key"])
    for name, message in _malformed_values(definition):
        errors.setdefault(name, []).append(message)
    return errors


def property_errors(definition: Property, details: Collection[Detail]) -> Errors:
    """Return all the errors of a new or changed property of these details, by field."""
    stored = Property.objects.filter(pk=definition.pk).first()
    errors = definition_errors(definition)
    found = [*_clashes(definition, details, stored), *_lost_meanings(definition, stored)]
    if not details:
        found.append(("details", "Choose at least one detail."))
    for name, message in found:
        errors.setdefault(name, [message])
    return errors


@recording()
def save_property(definition: Property, details: Collection[Detail]) -> None:
    """Save a validated property, and link it to exactly these details."""
    if definition.pk is None:
        definition.key, definition.position = free_key(definition), POSITION
    try:
        with transaction.atomic():
            definition.save()
    except IntegrityError:
        raise ConflictError(f"Someone else has just added “{definition}”.") from None
    links = DetailProperty.objects.filter(definition=definition)
    links.exclude(detail__in=details).delete()
    linked = set(links.values_list("detail", flat=True))
    DetailProperty.objects.bulk_create(
        DetailProperty(detail=detail, definition=definition)
        for detail in dict.fromkeys(details)
        if detail.pk not in linked
    )


def series_count(definition: Property) -> int:
    """Return how many series have a value of the property."""
    return (definition.chosen if definition.choices else definition.values).count()


@recording()
def delete_property(definition: Property) -> None:
    """Delete a property, or raise ConflictError if a series has a value of it."""
    Property.lock_owners([definition.pk])
    if size := series_count(definition):
        raise ConflictError(
            f"The property “{definition}” cannot be deleted: it has a value in "
            f"{counted(size, 'series', 'series')}. Retire it instead, which keeps the values."
        )
    definition.delete()


def _malformed_values(definition: Property) -> Iterator[tuple[str, str]]:
    key = definition.key
    if key and not (KEY.fullmatch(key) and len(key) <= 60):
        yield (
            "key",
            f"A key is {OWN_PREFIX} and then small letters and digits, with single underscores "
            f"between them, such as {OWN_PREFIX}root_face. It has at most 60 characters.",
        )
    for name in ("label", "symbol", "unit"):
        text = getattr(definition, name)
        if not text.isprintable() or "[" in text or "]" in text:
            yield name, "Write it on one line, without square brackets."
    if not definition.choices:
        if not definition.symbol:
            yield "symbol", "A number needs a symbol. For a choice, give the choices instead."
        return
    if definition.unit:
        yield "unit", "A choice has no unit."
    if not MIN_CHOICES <= len(definition.choices) <= MAX_CHOICES:
        yield "choices", f"Give {MIN_CHOICES} to {MAX_CHOICES} choices, or none for a number."
    uses = Counter(map(_comparable, definition.choices))
    for text in definition.choices[:MAX_CHOICES]:
        if not 0 < len(text) <= MAX_CHOICE_LENGTH:
            yield "choices", f"A choice has 1 to {MAX_CHOICE_LENGTH} characters."
        elif not text.isprintable() or ";" in text:
            yield "choices", f"Write “{text}” on one line, without a semicolon."
        elif _comparable(text) in RESERVED_CHOICES:
            yield "choices", f"Leave out “{text}”: a series that does not report it has no value."
        elif uses.pop(_comparable(text), 0) > 1:
            yield "choices", f"“{text}” is given twice."


def _clashes(
    definition: Property, details: Collection[Detail], stored: Property | None
) -> Iterator[tuple[str, str]]:
    """Yield what the property would be mistaken for.

    Only new values count, as an upgrade or an import may have brought a clash since.
    """
    others = Property.objects.exclude(pk=definition.pk)
    if not stored and definition.key and free_key(definition) != definition.key:
        yield "key", "Another property has this key, or had it with another unit or kind."
    label = _comparable(definition.label)
    if not stored or label != _comparable(stored.label):
        terms = (term for section in sections.ALL_SECTIONS for term in section.terms)
        if label in {_comparable(term.label.partition(" [")[0]) for term in terms}:
            yield "label", f"There is a field “{definition.label}” already."
        for other in others:
            # The catalogue's own may serve other details, to which a curator cannot link it.
            if _comparable(other.label) == label and (
                other.is_own or other.detail_links.filter(detail__in=details)
            ):
                yield "label", f"The property {other.key} has this label already."
    links = DetailProperty.objects.filter(detail__in=details, definition__in=others)
    if stored and stored.symbol == definition.symbol:
        links = links.exclude(detail__property_links__definition=stored)
    same_symbol = links.filter(definition__symbol=definition.symbol) if definition.symbol else []
    for link in same_symbol:
        yield (
            "symbol",
            f"In detail {link.detail.code}, {definition.symbol} stands for "
            f"“{link.definition}”. Choose another symbol.",
        )


def _lost_meanings(definition: Property, stored: Property | None) -> Iterator[tuple[str, str]]:
    """Yield the changes after which stored values would mean something else, or nothing."""
    if stored is None:
        return
    instead = "Add another property instead."
    if definition.key != stored.key:
        yield "key", "A key never changes."
    if bool(definition.choices) != bool(stored.choices):
        yield "choices", f"A number cannot become a choice, nor a choice a number. {instead}"
    elif definition.unit != stored.unit:
        yield "unit", f"The unit cannot change, as the values would not. {instead}"
    removed = set(stored.choices) - set(definition.choices)
    chosen = PropertyChoice.objects.filter(definition=stored, value__in=removed)
    if in_use := sorted(set(chosen.values_list("value", flat=True))):
        yield "choices", f"Keep {listed(f'“{text}”' for text in in_use)}, which series have."


def _comparable(text: str) -> str:
    return " ".join(folded(text).split())
