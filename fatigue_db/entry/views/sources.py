"""Step one of entry: views for entering, editing and finding a source."""

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from fatigue_db.accounts.access import role_required, signed_in_user
from fatigue_db.accounts.roles import Role
from fatigue_db.common.lookup import record_or_404
from fatigue_db.entry.citations import read_citation
from fatigue_db.entry.forms.source import SourceForm
from fatigue_db.entry.views.base import FormHandler
from fatigue_db.records.access import require_change
from fatigue_db.records.models import Source
from fatigue_db.records.search import SourceFilter

MAX_MATCHES = 8
RECENT_SOURCES = 3
TEMPLATE = "entry/source.html"


@role_required(Role.CONTRIBUTOR)
def new_source(request: HttpRequest) -> HttpResponse:
    """Enter a new source. A pasted citation fills in the form."""
    user = signed_in_user(request)

    def done(form: SourceForm) -> tuple[str, str]:
        source = form.checked
        url = f"{reverse('new-series')}?source={source.pk}"
        return f"Source {source.pk}, {source}, is saved.", url

    recent = Source.objects.filter(entered_by=user).order_by("-pk")[:RECENT_SOURCES]
    editing = FormHandler(
        SourceForm, TEMPLATE, lambda: Source(entered_by=user), done, lambda _: {"recent": recent}
    )
    # A pasted citation is always parsed and shown first, even if the user pressed Save.
    citation = request.POST.get("citation", "").strip()
    if not citation:
        return editing.respond(request)
    typed, blank = SourceForm.sent(request.POST), SourceForm.stored(Source())
    try:
        parsed = read_citation(citation)
    except ValidationError as error:
        form = SourceForm(Source(), initial=typed)
        return editing.show(request, form, blank, citation=citation, citation_errors=error.messages)
    form = SourceForm(Source(), typed | {name: text for name, text in parsed.items() if text})
    return editing.show(request, form, blank, filled_in=True, citation_warnings=parsed.warnings)


@role_required(Role.CONTRIBUTOR)
def edit_source(request: HttpRequest, pk: int) -> HttpResponse:
    def load() -> Source:
        source = record_or_404(Source.objects.all(), pk)
        require_change(request.user, source)
        return source

    def done(form: SourceForm) -> tuple[str, str]:
        return f"Source {pk} is saved.", form.checked.get_absolute_url()

    return FormHandler(SourceForm, TEMPLATE, load, done).respond(request)


@role_required(Role.CONTRIBUTOR)
def matching_sources(request: HttpRequest) -> HttpResponse:
    """Render the sources that match a search box. With `tick`, each has a box to cite it."""
    words = request.GET.get("q", "").strip()
    search = SourceFilter.from_parameters({"q": [words]})
    sources = list(search.qs[: MAX_MATCHES + 1]) if words and search.is_valid() else []
    context = {
        "words": words,
        "sources": sources[:MAX_MATCHES],
        "has_more": len(sources) > MAX_MATCHES,
        "tick": "tick" in request.GET,
    }
    return render(request, "entry/matching_sources.html", context)
