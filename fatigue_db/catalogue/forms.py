"""The details to choose from, table by table."""

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail


def detail_choices(also: str = "") -> list[tuple[str, list[tuple[str, str]]]]:
    """`also` is the code of a withdrawn detail that a series still has."""
    details = [
        detail for detail in Detail.objects.all() if not detail.retired or detail.code == also
    ]
    return [
        (str(title), [(detail.code, str(detail)) for detail in details if detail.table == table])
        for table, title in CatalogueTable.choices
    ]
