"""A check against the paper holds for the tests as they were, and lapses when they change."""

import hashlib
import json
from collections.abc import Collection, Iterable

from fatigue_db.common.id_lists import IdList
from fatigue_db.history.documents import to_document, tracked_fields
from fatigue_db.records.models import FatigueTest, PaperCheck, Series

BATCH_SIZE = 200


def fingerprint_of(series: Series, tests: Iterable[FatigueTest]) -> str:
    """Return a hash of the tests' values, their spectrum, and which source is their paper.

    Empty values are left out, so a field that a later version adds lapses no check.
    """
    names = list(tracked_fields(FatigueTest))
    documents = [
        to_document((name, _without_sign_of_zero(getattr(test, name))) for name in names)
        for test in sorted(tests, key=lambda test: test.pk)
    ]
    paper = [link.source_id for link in series.source_links.all()][:1]
    text = json.dumps([series.spectrum, paper, documents], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _without_sign_of_zero(value: object) -> object:
    # SQLite does not keep it.
    return value + 0.0 if isinstance(value, float) else value


def update_lapsed(series_ids: Collection[int]) -> None:
    """Set `lapsed` on the checks of these series, by whether their tests are the checked ones."""
    # The base manager writes no history: a lapse follows from a change that is in it already.
    checks = PaperCheck._base_manager
    of_series = checks.filter(IdList(series_ids).holds("series", by_index=True))
    with_tests = of_series.prefetch_related("series__tests", "series__source_links")
    for check in with_tests.iterator(BATCH_SIZE):
        lapsed = check.fingerprint != fingerprint_of(check.series, check.series.tests.all())
        if lapsed != check.lapsed:
            checks.filter(pk=check.pk).update(lapsed=lapsed)
