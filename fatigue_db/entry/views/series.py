"""Step two of entry: views for a series and its previous evaluations."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import role_required, signed_in_user
from fatigue_db.accounts.roles import Role
from fatigue_db.common.filters import id_field
from fatigue_db.common.lookup import record_or_404
from fatigue_db.entry.conflicts import Values
from fatigue_db.entry.forms.series import SeriesForm, layout
from fatigue_db.entry.forms.source import PreviousEvaluationForm
from fatigue_db.entry.views.base import FormHandler
from fatigue_db.records.access import require_change
from fatigue_db.records.models import PreviousEvaluation, Series, Source

TEMPLATE = "entry/series.html"
MAX_SIBLINGS = 200


def editable_series(request: HttpRequest, pk: int) -> Series:
    """Return the series if the user may change it, or raise Http404 or PermissionDenied."""
    series = record_or_404(Series.objects.select_related("detail"), pk)
    require_change(request.user, series)
    return series


@role_required(Role.CONTRIBUTOR)
def new_series(request: HttpRequest) -> HttpResponse:
    """Enter a new series. The URL may name the `source` from step one, or a series to `copy`."""
    # Not on a POST: the record in the URL may be deleted by then, which the form itself reports.
    preset = {} if request.method == "POST" else _preset(request)

    def done(form: SeriesForm) -> tuple[str, str]:
        series = form.checked
        return f"Series {series.pk}, {series}, is saved.", reverse("edit-tests", args=[series.pk])

    def context(form: SeriesForm) -> Values:
        form_layout = layout(form)
        siblings = (
            Series.objects.filter(sources__in=form_layout["cited"]).distinct().order_by("-pk")
        )
        return form_layout | {"siblings": siblings[:MAX_SIBLINGS], "copied": preset.get("copied")}

    def load() -> Series:
        return Series(entered_by=signed_in_user(request))

    return FormHandler(SeriesForm, TEMPLATE, load, done, context, preset).respond(request)


def _preset(request: HttpRequest) -> Values:
    """Return the initial values that the URL's `copy` or `source` parameter asks for."""

    def record_in_url(parameter: str, model: Any) -> Any:
        try:
            return record_or_404(model.objects.all(), id_field().clean(request.GET[parameter]))
        except ValidationError as error:
            raise BadRequest(f"{parameter}: {' '.join(error.messages)}") from None

    if request.GET.get("copy"):
        sibling = record_in_url("copy", Series)
        return SeriesForm.stored(sibling) | {"copied": sibling}
    return {"sources": [str(record_in_url("source", Source).pk)]} if "source" in request.GET else {}


@role_required(Role.CONTRIBUTOR)
def edit_series(request: HttpRequest, pk: int) -> HttpResponse:
    def done(form: SeriesForm) -> tuple[str, str]:
        return f"Series {pk} is saved.", form.checked.get_absolute_url()

    editing = FormHandler(SeriesForm, TEMPLATE, lambda: editable_series(request, pk), done, layout)
    return editing.respond(request)


@role_required(Role.CONTRIBUTOR)
def edit_previous(request: HttpRequest, pk: int, previous_id: int | None = None) -> HttpResponse:
    """Add a previous evaluation to a series, or edit one."""

    def load() -> PreviousEvaluation:
        series = editable_series(request, pk)
        if previous_id is None:
            return PreviousEvaluation(series=series, source=series.sources.first())
        return record_or_404(series.previous_evaluations.all(), previous_id)

    def done(form: PreviousEvaluationForm) -> tuple[str, str]:
        url = f"{reverse('series', args=[pk])}#previous"
        return f"Previous evaluation {form.checked.pk} is saved.", url

    return FormHandler(PreviousEvaluationForm, "entry/previous.html", load, done).respond(request)


@require_POST
@role_required(Role.CONTRIBUTOR)
def delete_previous(request: HttpRequest, pk: int, previous_id: int) -> HttpResponse:
    series = editable_series(request, pk)
    if series.previous_evaluations.filter(pk=previous_id).delete()[0]:
        messages.success(request, "The previous evaluation is deleted. The history keeps it.")
    return redirect(series)
