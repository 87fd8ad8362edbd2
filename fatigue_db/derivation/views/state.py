"""The page of the state of the catalogue, its downloads, and its part of the first page."""

import hashlib
from typing import Any

from django import forms
from django.contrib import messages
from django.core.cache import cache
from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from evaluation import __version__
from evaluation.resampling import coverage_note
from evaluation.wording import listed
from fatigue_db.accounts.access import public_readable, signed_in_user
from fatigue_db.analysis.freshness import CACHE_SECONDS
from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.common.errors import error_response
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import build_table
from fatigue_db.derivation.judgements import in_force, judgeable_subsets
from fatigue_db.derivation.models import CatalogueState
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.screening import MIN_FAILURES_TO_JUDGE, MIN_INDICATIVE_SOURCES
from fatigue_db.derivation.state import picture
from fatigue_db.derivation.state.picture import MEDIUM, NARROW, WIDE, Layout, Star
from fatigue_db.derivation.state.rows import (
    WITH_VALUE,
    Row,
    Standing,
    count_sentence,
    distinct_values,
    values_of,
)
from fatigue_db.derivation.state.table import as_csv, judged_of, state_columns
from fatigue_db.derivation.state.upkeep import Shown, current_state, start
from fatigue_db.derivation.tasks import CatalogueStateJob
from fatigue_db.jobs.claims import may_cancel
from fatigue_db.jobs.quota import TooManyJobsError
from fatigue_db.jobs.status import FINISHED
from fatigue_db.jobs.views import cancel_or_warn

VALUES, GAPS, UNPUBLISHED, GROUPS = "values", "gaps", "unpublished", "groups"
MEDIA_TYPES = {"svg": "image/svg+xml", "csv": "text/csv"}
# What each gap is, and what would close it.
GAPS_EXPLAINED = {
    Standing.TOO_FEW_SOURCES: (
        f"Unchecked tests pass the rules, but come from under {MIN_INDICATIVE_SOURCES} sources.",
        "Review them, or add sources.",
    ),
    Standing.TOO_FEW_FAILURES: (
        "The verified failures are too few, or too much alike, for a Δσc.",
        "Test more specimens.",
    ),
    Standing.AWAITING_REVIEW: (
        "Some failures fail no rule, but lack a reported value or a person’s word.",
        "Check them against their papers.",
    ),
    Standing.FAILS_RULES: (
        "There are tests, and every one fails a rule.",
        "Test under the conditions of the recipe; the funnel shows which were missed.",
    ),
    Standing.ONLY_IN_GROUP: (
        "It has no test of its own, but tests of a wider group may belong to it.",
        "Assign the group’s series in the review.",
    ),
    Standing.NO_TESTS: (
        "This database has no test for it, not even in a group.",
        f"Enter published tests, or test: {MIN_FAILURES_TO_JUDGE} failures can support a category.",
    ),
}


class StateFilter(forms.Form):
    show = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Values and gaps"),
            (VALUES, "Any value"),
            (GAPS, "Any gap"),
            (UNPUBLISHED, "Gaps with no published Δσc either"),
            *Standing.choices,
        ],
    )
    table = forms.ChoiceField(
        required=False, choices=[("", "All"), *CatalogueTable.choices, (GROUPS, "Groups only")]
    )

    @classmethod
    def of(cls, request: HttpRequest) -> "StateFilter":
        """Return the request's filter, or raise BadRequest."""
        form = cls(request.GET)
        if unknown := sorted(request.GET.keys() - form.fields.keys()):
            raise BadRequest(f"There is no parameter “{unknown[0]}”. Use show or table.")
        for name in form.errors:
            offered = (value for value, _ in form._choices(name) if value)
            raise BadRequest(f"{name}: Use {listed(offered, 'or', 20)}.")
        return form

    def matches(self, row: Row) -> bool:
        show, table = self.cleaned_data["show"], self.cleaned_data["table"]
        kinds = ["", row["standing"], VALUES if row["standing"] in WITH_VALUE else GAPS]
        if GAPS in kinds and not (row["published"] or row["is_group"]):
            kinds.append(UNPUBLISHED)
        places = ("", *row["tables"], *([GROUPS] if row["is_group"] else []))
        return show in kinds and table in places

    def in_words(self) -> str:
        chosen = self.cleaned_data.items()
        return "; ".join(str(dict(self._choices(name))[value]) for name, value in chosen if value)

    def _choices(self, name: str) -> Any:
        field: Any = self.fields[name]
        return field.choices


@public_readable
def state_page(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        try:
            start(signed_in_user(request))
        except TooManyJobsError as error:
            messages.error(request, str(error.detail))
        return redirect(request.get_full_path())
    chosen, shown = StateFilter.of(request), current_state()
    rows = list(filter(chosen.matches, shown.rows))
    resampled = [one["sources"] for row in rows for _, one in values_of(row) if one["interval"]]
    columns = state_columns(judged_of(rows), request.user.is_authenticated)
    context = _picture_context(shown, rows, WIDE) | {
        "filter": chosen,
        "cancellable": _cancellable(request),
        "coverage": coverage_note(min(resampled)) if resampled else "",
        "row_count": len(rows),
        "table": build_table(request, rows, columns, per_page=None, empty="No row matches."),
        "gaps": [
            (gap, picture.swatch(gap), count, *words)
            for gap, words in GAPS_EXPLAINED.items()
            if (count := sum(row["standing"] == gap for row in shown.rows))
        ],
    }
    return render(request, "derivation/state.html", context)


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    state = record_or_404(CatalogueState.objects.defer("rows"), pk)
    cancel_or_warn(request, CatalogueStateJob, signed_in_user(request), state)
    return redirect("catalogue-state")


def _cancellable(request: HttpRequest) -> CatalogueState | None:
    """Return the user's own unfinished job, or for a curator any."""
    jobs = (
        j
        for j in CatalogueState.objects.exclude(status__in=FINISHED)
        if may_cancel(request.user, j)
    )
    return max(jobs, key=lambda job: job.created_by_id == request.user.pk, default=None)


def first_page_context() -> dict[str, Any]:
    """Return what derivation/_state_picture.html needs to show just the rows with a value."""
    shown = current_state()
    return _picture_context(shown, distinct_values(shown.rows), MEDIUM)


@public_readable
@require_safe
def progress(request: HttpRequest) -> HttpResponse:
    """Have the page reload once there is more to show than the state `after`."""
    shown = current_state()
    is_same = request.GET.get("after", "") == str((shown.state and shown.state.pk) or "")
    if shown.will_change and is_same:
        return render(request, "derivation/_state_progress.html", {"shown": shown})
    return HttpResponseClientRefresh()


@public_readable
@require_safe
def download(request: HttpRequest, ending: str) -> HttpResponse:
    if ending not in MEDIA_TYPES:
        raise Http404(f"The state of the catalogue downloads as {listed(MEDIA_TYPES, 'or')}.")
    chosen, shown = StateFilter.of(request), current_state()
    if not shown.state or not shown.state.finished_at:
        cause = "The state of the catalogue has not been derived yet. Its page says how far it is."
        return error_response(request, 409, "Not ready", cause)
    rows, made = list(filter(chosen.matches, shown.rows)), shown.state.finished_at
    if ending == "csv":
        about = {"derived_at": f"{made:%Y-%m-%dT%H:%M:%SZ}", "out_of_date": shown.out_of_date}
        text = as_csv(rows, judged_of(rows), about)
    else:
        caption = [
            "The state of the catalogue of EN 1993-1-9",
            count_sentence(shown.rows),
            (f"Rows shown: {words}. " if (words := chosen.in_words()) else "")
            + f"Derived by Fatigue DB {__version__} on {made:%Y-%m-%d}"
            + (", and out of date." if shown.out_of_date else "."),
        ]
        text = picture.draw(shown.rows, rows, _stars(rows), WIDE, caption)
    return HttpResponse(
        text,
        content_type=f"{MEDIA_TYPES[ending]}; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="catalogue-state.{ending}"'},
    )


def _picture_context(shown: Shown, rows: list[Row], layout: Layout) -> dict[str, Any]:
    if not shown.state:
        return {"shown": shown}
    judged = _stars(rows)
    # Drawing would be most of the first page's work.
    drawn_from = (shown.state.finished_at, [row["key"] for row in rows], judged, layout)
    pictures = cache.get_or_set(
        f"catalogue-picture:{hashlib.sha256(repr(drawn_from).encode()).hexdigest()}",
        lambda: [picture.draw(shown.rows, rows, judged, one) for one in (layout, NARROW)],
        CACHE_SECONDS,
    )
    return {"shown": shown, "counts": count_sentence(shown.rows), "pictures": pictures}


def _stars(rows: list[Row]) -> dict[str, list[Star]]:
    """Return the judged categories that are on their row's slope, and so on its axis."""
    slopes = {row["key"]: row["verified"]["slope"] for row in rows}
    return {
        key: [
            Star(one.category, one.derivation.evidence == Evidence.VERIFIED and "result" in subset)
            for one in found
            if one.category
            and (subset := judgeable_subsets(one.derivation)[one.condition])["slope"] == slopes[key]
        ]
        for key, found in in_force(slopes).items()
    }
