"""Curators' views for the properties that they add to details."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import role_required
from fatigue_db.accounts.roles import Role
from fatigue_db.catalogue.models import Property
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.lookup import record_or_404
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.forms.property import PropertyForm
from fatigue_db.entry.views.base import FormHandler
from fatigue_db.records.own_properties import delete_property, own_properties, series_count

TEMPLATE = "entry/property.html"


@role_required(Role.CURATOR)
def property_list(request: HttpRequest) -> HttpResponse:
    definitions = own_properties().prefetch_related("detail_links__detail")
    rows = [(definition, series_count(definition)) for definition in definitions]
    return render(request, "entry/properties.html", {"rows": rows})


@role_required(Role.CURATOR)
def new_property(request: HttpRequest) -> HttpResponse:
    """Add a property. The URL may name a `detail` to start with."""
    preset = {"details": request.GET.getlist("detail")}
    return FormHandler(PropertyForm, TEMPLATE, Property, _done, _context, preset).respond(request)


@role_required(Role.CURATOR)
def edit_property(request: HttpRequest, pk: int) -> HttpResponse:
    def load() -> Any:
        return record_or_404(own_properties(), pk)

    return FormHandler(PropertyForm, TEMPLATE, load, _done, _context).respond(request)


@require_POST
@role_required(Role.CURATOR)
def remove_property(request: HttpRequest, pk: int) -> HttpResponse:
    if definition := own_properties().filter(pk=pk).first():
        try:
            delete_property(definition)
        except ConflictError as conflict:
            messages.warning(request, str(conflict))
            return redirect("edit-property", pk)
        messages.success(request, f"“{definition}” is deleted. The history can bring it back.")
    return redirect("properties")


def _done(form: PropertyForm) -> tuple[str, str]:
    return f"The property “{form.checked}” is saved as {form.checked.key}.", reverse("properties")


def _context(form: PropertyForm) -> Values:
    """Return the details by table, each with whether it is ticked, and the property's use."""
    ticked = form["details"].value() or []
    field: Any = form.fields["details"]
    return {
        "tables": [
            {
                "title": title,
                "details": [(code, name, code in ticked) for code, name in details],
                "open": any(code in ticked for code, _ in details),
            }
            for title, details in field.choices
        ],
        "series_count": series_count(form.record) if form.record.pk else 0,
    }
