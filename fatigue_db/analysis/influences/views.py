"""The influences page. Its URL contains the whole question."""

from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.http import urlencode

from evaluation import EvaluationError
from fatigue_db.accounts.access import public_readable
from fatigue_db.analysis.influences.compute import examine
from fatigue_db.analysis.influences.groups import labelled_tests
from fatigue_db.analysis.influences.query import OPTIONS, Question, QuestionForm
from fatigue_db.analysis.influences.report import influence_report
from fatigue_db.common.field_filters import UNKNOWN_IN_WORDS
from fatigue_db.exchange.formats.write_bibtex import bibliography
from fatigue_db.records.choices import Treatment
from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.labels import COLOURS, colour_choices, is_number
from fatigue_db.records.search.scope import Scope

USUAL_FIELDS = ("plate_thickness", "stress_ratio", "yield_min", "treatment", "year")
MAX_OFFERED_GROUPS = 40
MAX_OFFERED_TREATMENTS = 6


@public_readable
def influences(request: HttpRequest) -> HttpResponse:
    form = QuestionForm(request.GET)
    is_valid, cleaned = form.is_valid(), form.cleaned_data
    scope = None if "filter" in form.errors else cleaned.get("filter") or Scope(filter={})
    field = cleaned.get("field") or ""
    context: dict[str, Any] = {
        "form": form,
        "causes": form.causes(),
        "selection": scope and scope.in_words(),
        "search_query": scope and scope.as_search(),
        "screened_query": scope and _screened_query(request, scope, cleaned.get("other")),
        "other": cleaned.get("other"),
        "chosen_field": field,
        "is_number": field and is_number(field),
        "field_choices": colour_choices(field),
        "usual": [
            (COLOURS[name], _kept_query(request, field=name).urlencode()) for name in USUAL_FIELDS
        ],
        "kept": list(_kept_query(request).items()),
        "option_fields": [form[name] for name in OPTIONS],
    }
    if is_valid and cleaned["question"]:
        context |= _influence_context(request, cleaned["question"])
    return render(
        request, "analysis/influences/page.html", context, status=200 if is_valid else 400
    )


@public_readable
def cited_sources(request: HttpRequest) -> HttpResponse:
    """Download the sources of the failures that the question compares, as BibTeX."""
    form = QuestionForm(request.GET)
    if not form.is_valid() or not (question := form.cleaned_data["question"]):
        raise BadRequest(form.causes() or "Give a field or a second selection.")
    try:
        sources = examine(question, labelled_tests(question)).sources()
    except EvaluationError as error:
        raise BadRequest(error.message) from None
    return HttpResponse(
        bibliography(sources),
        content_type="application/x-bibtex; charset=utf-8",
        headers={"Content-Disposition": 'attachment; filename="sources.bib"'},
    )


def _kept_query(request: HttpRequest, **extra: str) -> QueryDict:
    """Return the query parameters that stay when another field is chosen, with `extra` added."""
    query = QueryDict(mutable=True)
    query.update({k: request.GET[k] for k in ("filter", *OPTIONS) if request.GET.get(k)} | extra)
    return query


def _screened_query(request: HttpRequest, scope: Scope, other: Scope | None) -> str | None:
    """Return the same query without doubtful tests and duplicates, or None if nothing changes."""
    query = request.GET.copy()
    for name, selection in {"filter": scope, "other": other}.items():
        if selection and (
            search := SeriesFilter.from_parameters(
                selection.filter or {}
            ).query_without_flagged_tests()
        ):
            query[name] = search
    return None if query == request.GET else query.urlencode()


def _treatment_questions(request: HttpRequest, offered: dict[str, int]) -> list[tuple[str, str]]:
    """Return a label and a query that compares each common treatment with "not reported".

    They are offered only if more tests lack a treatment than are reported to be as welded.
    """
    as_welded = str(Treatment.NONE.label)
    if offered.get(UNKNOWN_IN_WORDS, 0) <= offered.get(as_welded, 0):
        return []
    query = _kept_query(request, field="treatment", reference=UNKNOWN_IN_WORDS, same_sources="yes")
    treated = [label for label in offered if label not in (UNKNOWN_IN_WORDS, as_welded)]
    return [
        (
            label,
            f"{query.urlencode()}&{urlencode({'group': [label, UNKNOWN_IN_WORDS]}, doseq=True)}",
        )
        for label in treated[:MAX_OFFERED_TREATMENTS]
    ]


def _influence_context(request: HttpRequest, question: Question) -> dict[str, Any]:
    context: dict[str, Any] = {}
    try:
        tests = labelled_tests(question)
        offered = [
            (label, count, label in question.groups)
            for rank, (label, count) in enumerate(tests.offered.items())
            if rank < MAX_OFFERED_GROUPS or label in question.groups
        ]
        context |= {"title": tests.title, "offered": offered, "total": len(tests.values)}
        if question.field == "treatment" and not question.same_sources:
            context["fair_questions"] = _treatment_questions(request, tests.offered)
        search = {} if question.other else question.scope.filter or {}
        return context | influence_report(request, examine(question, tests), tests.title, search)
    except EvaluationError as error:
        return context | {"refusal": error.message}
