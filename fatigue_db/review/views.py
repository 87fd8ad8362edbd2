"""Views for the waiting papers, the review of one paper, and the decisions."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from rest_framework import serializers

from fatigue_db.accounts.access import require_role, role_required
from fatigue_db.accounts.roles import Role
from fatigue_db.catalogue.groups import GROUPS
from fatigue_db.common import database
from fatigue_db.common.errors import ConflictError, flatten_errors
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import ROWS_PER_PAGE, build_table
from fatigue_db.records.api.series import SeriesSerializer, versioned_series
from fatigue_db.records.models import SeriesSource, Source
from fatigue_db.records.search import SeriesFilter, page_search
from fatigue_db.review import decisions, tables
from fatigue_db.review.filters import DecisionFilter
from fatigue_db.review.forms import DecisionForm, versions_in
from fatigue_db.review.models import Decision, SeriesEdit, Status, decisions_on
from fatigue_db.review.paper import Paper
from fatigue_db.review.queue import Queue
from fatigue_db.review.serializers import DecisionRequestSerializer, ReplySerializer

ANSWERS = {
    "accept": (decisions.accept, Role.CURATOR),
    "decline": (decisions.decline, Role.CONTRIBUTOR),
    "undo": (decisions.undo, Role.CURATOR),
}


@role_required(Role.CONTRIBUTOR)
def queue_page(request: HttpRequest) -> HttpResponse:
    search: Any = page_search(request, SeriesFilter)
    with database.snapshot():
        papers = Queue(search.selection).papers
        shown = Paginator(papers, ROWS_PER_PAGE).get_page(request.GET.get("page"))
        sources = Source.objects.in_bulk([paper.id for paper in shown])
    query = search.data.urlencode()
    context = {
        "conditions": search.in_words(),
        "paper_count": len(papers),
        "series_count": sum(len(paper.series) for paper in papers),
        "first": papers and tables.paper_url(papers[0].id, query),
        "statuses": _status_counts(),
        "table": build_table(
            request, papers, tables.paper_columns(sources, query), empty="No paper waits."
        ),
    }
    return render(request, "review/queue.html", context)


@role_required(Role.CONTRIBUTOR)
def paper_page(request: HttpRequest, pk: int) -> HttpResponse:
    search: Any = page_search(request, SeriesFilter)
    query = search.data.urlencode()
    # One snapshot, so that each version is that of the values on the page.
    with database.snapshot():
        source, queue = record_or_404(Source.objects.all(), pk), Queue(search.selection)
        citing = SeriesSource.objects.filter(source=source).order_by("series")
        ids = Paginator(citing.values_list("series", flat=True), decisions.MAX_SERIES)
        page = ids.get_page(request.GET.get("page"))
        paper = Paper(source, versioned_series().filter(pk__in=list(page)), queue)
        previous, place, following = queue.neighbours(pk)
        waiting = queue.papers[place - 1] if place else None
        context = {
            "paper": paper,
            "page": page,
            "figure": paper.figure,
            "script_data": {
                "series": [row.for_script for row in paper.series],
                "start": waiting and waiting.most_urgent_series,
            },
            "place": place,
            "paper_count": len(queue.papers),
            "conditions": search.in_words(),
            "previous": previous and tables.paper_url(previous, query),
            "next": following and tables.paper_url(following, query),
            "decisions": _listed_decisions().filter(decisions_on(list(page)))[:ROWS_PER_PAGE],
            "form": DecisionForm(),
            "groups": GROUPS.values(),
        }
        return render(request, "review/paper.html", context)


@require_POST
def decide(request: HttpRequest) -> HttpResponse:
    """Take a decision from the review page's script, and answer it in JSON."""
    user = require_role(request, Role.CONTRIBUTOR)
    form = DecisionForm(request.POST)
    if not form.is_valid():
        return _refusal(form.errors_in_words())
    try:
        with transaction.atomic():
            return _saved(DecisionRequestSerializer(data=form.request_data()).decide(user))
    except serializers.ValidationError as error:
        return _refusal(flatten_errors(error.detail))
    except ValidationError as error:
        return _refusal(" ".join(error.messages))
    except ConflictError as conflict:
        return _refusal(str(conflict), conflict.extra["code"])


@require_POST
def answer_decision(request: HttpRequest, pk: int) -> HttpResponse:
    """Accept, decline or undo. The review page's script gets JSON, and a form the list."""
    require_role(request, Role.CONTRIBUTOR)
    reply = ReplySerializer(data={"reply": request.POST.get("reply", "")})
    if request.POST.get("answer") not in ANSWERS or not reply.is_valid():
        raise BadRequest("Send accept, decline or undo as the answer, with a short reply or none.")
    answer, role = ANSWERS[request.POST["answer"]]
    user, pk = require_role(request, role), record_or_404(Decision.objects.all(), pk).pk
    sent = versions_in(request.POST).items()
    versions = {int(key): text for key, text in sent if key.isdecimal() and len(key) < 19}
    by_script = not request.accepts("text/html")
    try:
        with transaction.atomic():
            decision = answer(pk, user, reply.validated_data["reply"], versions)
            if by_script:
                return _saved(decision)
        messages.success(request, _outcome(decision))
    except ConflictError as conflict:
        if by_script:
            return _refusal(str(conflict), "changed_meanwhile")
        messages.warning(request, str(conflict))
    return redirect(f"{reverse('decisions')}?{request.GET.urlencode()}")


@role_required(Role.CONTRIBUTOR)
def decision_list(request: HttpRequest) -> HttpResponse:
    search = page_search(request, DecisionFilter)
    rows = search.filter_queryset(_listed_decisions())
    page = Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "decisions": page,
        "page": page,
        "conditions": search.phrases().get("series"),
        "statuses": _status_counts(),
        "shown": search.given().get("status", ()),
    }
    return render(request, "review/decisions.html", context)


def _status_counts() -> list[tuple[str, int]]:
    counts = dict(Decision.objects.order_by().values_list("status").annotate(Count("pk")))
    return [(status, counts.get(status, 0)) for status in Status.values]


def _listed_decisions() -> QuerySet[Decision]:
    """Return the decisions by their latest step, each with `paper`: its series' first source."""
    edits = SeriesEdit.objects.filter(decision=OuterRef(OuterRef("pk")))
    links = SeriesSource.objects.filter(series__in=edits.values("series"))
    rows = Decision.objects.select_related("made_by", "answered_by")
    rows = rows.order_by(Coalesce("answered_at", "made_at").desc(), "-pk")
    return rows.annotate(paper=Subquery(links.values("source")[:1]))


def _outcome(decision: Decision) -> str:
    return f"{decision.status.capitalize()}. {decision.summary}."


def _saved(decision: Decision) -> HttpResponse:
    """Answer with the versions that the decision made. Its series must still be locked."""
    has_written = decision.status in (Status.APPLIED, Status.UNDONE)
    rows = versioned_series().filter(pk__in=decision.edits.values("series")) if has_written else ()
    serializer = SeriesSerializer()
    versions = {series.pk: serializer.version_of(series) for series in rows}
    return JsonResponse({"saved": True, "message": _outcome(decision), "versions": versions})


def _refusal(message: str, code: str = "invalid") -> HttpResponse:
    # With the status 200, like a form that is shown again with its errors.
    return JsonResponse({"saved": False, "message": message, "code": code})
