"""Finds the credits and licences that must go with a derivation's tests when they are passed on."""

import re
from collections import defaultdict

from django.db.models import Q

from fatigue_db.common.id_lists import IdList
from fatigue_db.derivation.candidates import Candidates
from fatigue_db.derivation.content import Credit
from fatigue_db.exchange.datasets import WFD
from fatigue_db.exchange.datasets.wfd.drafts import COLLECTION, CREDIT
from fatigue_db.records.models import Series, Source

NAMES_A_LICENCE = re.compile(r"\bCC[ -]?(BY|0)\b|licen[cs]e|copyright|©", re.IGNORECASE)


def credits_of(candidates: Candidates) -> list[Credit]:
    """Return the credit of the public collection, and of each source whose remarks name a licence.

    Call it in the database snapshot that read the candidates.
    """
    credits: list[Credit] = []
    stored = Series.objects.filter(IdList(s.id for s in candidates.series).holds("pk"))
    # A series that came by way of an export has the remark, but not the origin.
    collected = stored.filter(
        Q(origin__startswith=WFD.origin_prefix) | Q(remarks__contains=COLLECTION)
    )
    if ids := sorted(collected.values_list("pk", flat=True)):
        credits.append({"text": f"{WFD.name} by {CREDIT}.", "series": ids})
    citing = defaultdict(list)
    for series in candidates.series:
        for pk in series.facts["source_ids"]:
            citing[pk].append(series.id)
    sources = Source.objects.filter(IdList(citing).holds("pk")).exclude(remarks="")
    for pk, remarks in sources.order_by("pk").values_list("pk", "remarks"):
        if NAMES_A_LICENCE.search(remarks.replace(COLLECTION, "")):
            citation = candidates.citations[str(pk)]["citation"]
            credits.append({"text": f"{citation} {remarks}", "series": citing[pk]})
    return credits
