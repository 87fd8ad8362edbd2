"""The pages of a stored derivation: its chapter, the printable one, and each step's series."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import public_readable, signed_in_user
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.lookup import record_or_404
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.tasks import DerivationJob


@public_readable
def chapter_page(request: HttpRequest, pk: int, rule: str = "") -> HttpResponse:
    derivation = record_or_404(Derivation.objects.all(), pk)
    return render(request, "derivation/frame.html", {"derivation": derivation})


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    derivation = record_or_404(Derivation.objects.all(), pk)
    try:
        DerivationJob.cancel(signed_in_user(request), derivation)
    except ConflictError as error:
        messages.warning(request, str(error))
    return redirect(derivation)
