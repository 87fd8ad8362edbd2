"""A double click, or a form sent again after a broken connection, saves once."""

import hashlib
import json
from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.common.turns import take_turn
from fatigue_db.entry.drafts import DRAFT_FIELD
from fatigue_db.entry.models import Receipt

KEPT_FOR = timedelta(days=1)


def earlier_answer(request: HttpRequest) -> str | None:
    """Where this very form led when it was saved. Call it in the transaction that would save."""
    take_turn(signed_in_user(request))
    return Receipt.objects.filter(pk=_digest(request)).values_list("address", flat=True).first()


def keep_receipt(request: HttpRequest, address: str) -> str:
    Receipt.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
    Receipt.objects.create(digest=_digest(request), address=address)
    return address


def _digest(request: HttpRequest) -> str:
    # The CSRF token among the values differs each time that a form is shown.
    values = sorted(entry for entry in request.POST.lists() if entry[0] != DRAFT_FIELD)
    files = [(name, file.name, file.size) for name, file in request.FILES.items()]  # type: ignore[union-attr]
    sent = [request.user.pk, request.get_full_path(), values, files]
    return hashlib.sha256(json.dumps(sent).encode()).hexdigest()
