"""Update the catalogue's tables from the fixtures, without changing any user's record.

Details and properties are matched by code and key, so references to them survive a correction.
"""

import hashlib
import json
from typing import Any

from django.db import transaction
from django.db.models import ProtectedError, QuerySet

from fatigue_db.catalogue.models import (
    Detail,
    DetailCategory,
    DetailProperty,
    KValue,
    Property,
    Reevaluation,
)
from fatigue_db.common.models import LoadedFixture
from fatigue_db.environment import read_fixture

Entry = dict[str, Any]


def update_from_fixtures() -> None:
    update_catalogue(read_fixture("catalogue"), read_fixture("k_values"))


@transaction.atomic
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
    _remove_or_retire(Detail.objects.exclude(code__in=details))
    _remove_or_retire(Property.objects.exclude(key__in=properties))

    Reevaluation.objects.all().delete()
    for entry in catalogue["reevaluations"]:
        values = {name: value for name, value in entry.items() if name != "details"}
        Reevaluation.objects.create(**values).details.set(details[c] for c in entry["details"])

    kept_ids = [KValue.objects.update_or_create(entry, n=entry["n"])[0].pk for entry in k_values]
    KValue.objects.exclude(pk__in=kept_ids).delete()
    LoadedFixture.objects.update_or_create({"fingerprint": fingerprint}, name="catalogue")


def _update_property(entry: Entry, position: int) -> Property:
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
    detail.property_links.all().delete()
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
