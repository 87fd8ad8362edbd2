"""The sheet of all sketches, and the same sketches as the choices of the detail picker."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.accounts.access import public_readable
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.display import undecided_span
from fatigue_db.catalogue.models import Detail
from fatigue_db.catalogue.series_category import category_rows
from fatigue_db.catalogue.sketches import sketch_url


@public_readable
def sheet(request: HttpRequest) -> HttpResponse:
    return render(request, "catalogue/sheet.html", {"tables": _cards_by_table()})


@public_readable
def picker_choices(request: HttpRequest) -> HttpResponse:
    """Return the list that the picker fetches when it is first needed."""
    return render(request, "catalogue/picker_choices.html", {"tables": _cards_by_table()})


def _cards_by_table() -> list[dict[str, Any]]:
    details = Detail.objects.filter(retired=False).prefetch_related(
        "categories", "property_links__definition"
    )
    return [
        {"code": table, "title": title, "cards": [_card(d) for d in details if d.table == table]}
        for table, title in CatalogueTable.choices
    ]


def _card(detail: Detail) -> dict[str, Any]:
    rows = category_rows(detail)
    return {
        "detail": detail,
        "sketch": sketch_url(detail.code),
        "current": undecided_span(rows["categories"]),
        "proposed": undecided_span(rows["proposed_categories"]),
    }
