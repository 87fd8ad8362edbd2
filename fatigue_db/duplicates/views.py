"""Views for the list of pairs, one pair, and giving a verdict."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import public_readable, require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import ConflictError, flatten_errors
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import build_table
from fatigue_db.duplicates import tables
from fatigue_db.duplicates.filters import PairFilter
from fatigue_db.duplicates.forms import VerdictForm
from fatigue_db.duplicates.models import (
    MAX_REMARK_LENGTH,
    Pair,
    Status,
    current_pairs,
    involving_series,
)
from fatigue_db.duplicates.originals import suggested_original
from fatigue_db.duplicates.verdicts import judge, verdict_in_words
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.plots.pair_diagram import pair_diagram
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.samples import read_columns, sample_of
from fatigue_db.records.search import page_search


@public_readable
def pair_list(request: HttpRequest) -> HttpResponse:
    filters = page_search(request, PairFilter).given()
    pairs = current_pairs()
    if ids := filters.get("series"):
        pairs = pairs.filter(involving_series(ids))
    scales = filters.get("scaled", [])
    pairs = PairFilter.base_filters["scaled"].filter(pairs, scales)
    counts = dict(pairs.order_by().values_list("status").annotate(Count("pk")))
    statuses = filters.get("status", [Status.SUSPECTED])
    table = build_table(
        request, pairs.filter(status__in=statuses), tables.pair_columns(), empty="No such pair."
    )
    context = {
        "table": table,
        "tabs": [(status, counts.get(status, 0), status in statuses) for status in Status.values],
        "series_ids": ids,
        "scaled": scales[0] if len(set(scales)) == 1 else None,
    }
    return render(request, "duplicates/list.html", context)


@public_readable
def pair_page(request: HttpRequest, pk: int) -> HttpResponse:
    pair = record_or_404(current_pairs(), pk)
    tests = read_columns(FatigueTest.objects.filter(series__in=pair.series))
    sample = sample_of(tests, {series.pk: str(series) for series in pair.series})
    rows = {test: row for row, test in enumerate(tests["id"])}
    matched_rows = [[rows[a], rows[b]] for a, b in pair.matches if a in rows and b in rows]
    in_first = [series == pair.first_id for series in tests["series"]]
    names = f"A: {pair.first}", f"B: {pair.second}"
    symbol = stress_symbol(series.detail and series.detail.stress_kind for series in pair.series)
    figure = None
    if rows:
        figure = pair_diagram(sample, in_first, names, matched_rows, symbol, pair.factor)
    suggested, why = suggested_original(pair)
    context = {
        "pair": pair,
        "verdict": verdict_in_words(pair),
        "sides": [_side(*side, tests["series"]) for side in zip("AB", pair.series, strict=True)],
        "suggested": suggested,
        "why_suggested": why,
        "longest_remark": MAX_REMARK_LENGTH,
        "next_pair": _next_suspected(pair),
        "figure": figure,
        "table": build_table(
            request,
            matched_rows,
            tables.match_columns(sample),
            per_page=None,
            empty="No tests agree.",
        ),
    }
    return render(request, "duplicates/pair.html", context)


@require_POST
def give_verdict(request: HttpRequest, pk: int) -> HttpResponse:
    user = require_role(request, Role.CURATOR)
    form = VerdictForm(request.POST)
    try:
        if not form.is_valid():
            raise BadRequest(flatten_errors(form.errors))
        pair = judge(pk, user, **form.cleaned_data)
    except ValidationError as error:
        raise BadRequest(" ".join(error.messages)) from None
    except ConflictError as conflict:
        remark = form.cleaned_data["remark"]
        messages.warning(
            request, f"{conflict} Your remark was: {remark}" if remark else str(conflict)
        )
    else:
        messages.success(request, f"Saved: the pair is {pair.status}.")
    return redirect(current_pairs().filter(pk=pk).first() or "duplicates")


def _side(letter: str, series: Series, series_of_tests: list[int]) -> dict[str, Any]:
    """Return the template context for one series of a pair."""
    read_from = series.tests.exclude(read_from=None).values_list("read_from", flat=True)
    return {
        "letter": letter,
        "series": series,
        "size": series_of_tests.count(series.pk),
        "read_from": sorted(set(read_from)),
    }


def _next_suspected(pair: Pair) -> Pair | None:
    """Return the suspected pair after this one in the list, or else the first."""
    waiting = current_pairs().filter(status=Status.SUSPECTED).exclude(pk=pair.pk)
    score = pair.score or 0
    later = waiting.filter(score__lte=score).exclude(score=score, pk__lt=pair.pk)
    return later.first() or waiting.first()
