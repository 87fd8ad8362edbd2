"""Update the catalogue's tables from the fixtures, without changing any user's record.

Details and properties are matched by code and key, so references to them survive a correction.
The properties that curators added, and their links to details, stay as they are.
"""

import hashlib
import json
from typing import Any

from django.db.models import ProtectedError, Q, QuerySet

from fatigue_db.catalogue.models import (
    OWN_PREFIX,
    Detail,
    DetailCategory,
    DetailProperty,
    KValue,
    Property,
    Reevaluation,
)
from fatigue_db.common.models import LoadedFixture
from fatigue_db.environment import read_fixture
from fatigue_db.history.recording import unrecorded

Entry = dict[str, Any]


def update_from_fixtures() -> None:
    update_catalogue(read_fixture("catalogue"), read_fixture("k_values"))


@unrecorded()
def update_catalogue(catalogue: Entry, k_values: list[Entry]) -> None:
    """Make the tables match this data. Do nothing if the same data was loaded last time."""
    fingerprint = hashlib.sha256(json.dumps([catalogue, k_values]).encode()).hexdigest()
    if LoadedFixture.objects.filter(name="catalogue", fingerprint=fingerprint).exists():
        return
    properties = {
        entry["key"]: _update_property(entry, position)
        for position, entry in enumerate(catalogue["properties"])
    }
    details = {
        entry["code"]: _update_detail(entry, position, properties)
        for position, entry in enumerate(catalogue["details"])
    }
    dropped = Detail.objects.exclude(code__in=details)
    with_own = dropped.filter(property_links__definition__key__startswith=OWN_PREFIX).values("pk")
    dropped.filter(pk__in=with_own).update(retired=True)
    _remove_or_retire(dropped.exclude(pk__in=with_own))
    own = Q(key__startswith=OWN_PREFIX)
    _remove_or_retire(Property.objects.exclude(own | Q(key__in=properties)))

    Reevaluation.objects.all().delete()
    for entry in catalogue["reevaluations"]:
        values = {name: value for name, value in entry.items() if name != "details"}
        Reevaluation.objects.create(**values).details.set(details[c] for c in entry["details"])

    kept_ids = [KValue.objects.update_or_create(entry, n=entry["n"])[0].pk for entry in k_values]
    KValue.objects.exclude(pk__in=kept_ids).delete()
    LoadedFixture.objects.update_or_create({"fingerprint": fingerprint}, name="catalogue")


def _update_property(entry: Entry, position: int) -> Property:
    if entry["key"].startswith(OWN_PREFIX):
        raise ValueError(f"The key {entry['key']} starts like those of curators' properties.")
    values = {"unit": "", "choices": [], **entry, "position": position, "retired": False}
    return Property.objects.update_or_create(values, key=entry["key"])[0]


def _update_detail(entry: Entry, position: int, properties: dict[str, Property]) -> Detail:
    table, number = entry["code"].split("-")
    values = {"slope": None, "basis": "", "requirements": [], **entry}
    values |= {"table": table, "number": number}
    keys, current, proposed = (
        values.pop(name, []) for name in ("properties", "categories", "proposed")
    )
    detail, _ = Detail.objects.update_or_create(
        {**values, "position": position, "retired": False}, code=entry["code"]
    )
    detail.categories.all().delete()
    DetailCategory.objects.bulk_create(
        [DetailCategory(detail=detail, proposed=False, **row) for row in current]
        + [DetailCategory(detail=detail, proposed=True, **row) for row in proposed]
    )
    detail.property_links.exclude(definition__key__startswith=OWN_PREFIX).delete()
    DetailProperty.objects.bulk_create(
        DetailProperty(detail=detail, definition=properties[key]) for key in keys
    )
    return detail


def _remove_or_retire(dropped: QuerySet) -> None:
    """Delete these rows, or mark them as retired if a record still refers to them."""
    for row in dropped:
        try:
            row.delete()
        except ProtectedError:
            row.retired = True
            row.save()
