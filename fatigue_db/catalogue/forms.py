"""Choices for form fields that select a detail."""

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail


def detail_choices(also: str = "") -> list[tuple[str, list[tuple[str, str]]]]:
    """Return the details as form choices, grouped by catalogue table.

    Retired details are left out, except the one with the code `also`, which a series still has.
    """
    details = [
        detail for detail in Detail.objects.all() if not detail.retired or detail.code == also
    ]
    return [
        (str(title), [(detail.code, str(detail)) for detail in details if detail.table == table])
        for table, title in CatalogueTable.choices
    ]
