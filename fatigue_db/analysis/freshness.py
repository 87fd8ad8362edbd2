"""Detects whether the data of a stored evaluation have changed since it was computed."""

from django.core.cache import cache

from evaluation import METHODS, Options, __version__
from evaluation.selection import repeated_failures
from fatigue_db.analysis.models import Evaluation, Mode
from fatigue_db.analysis.outcomes import Inputs
from fatigue_db.analysis.queries import take_snapshot, with_source_ids
from fatigue_db.analysis.snapshot import (
    Snapshot,
    with_conditions_fingerprint,
    with_sources_fingerprint,
)
from fatigue_db.catalogue.categories import deciding_choices
from fatigue_db.common import database
from fatigue_db.duplicates.pooling import Overlaps
from fatigue_db.history.marks import current_mark
from fatigue_db.records.samples import sample_of
from fatigue_db.records.search.scope import Scope

# Up to this many tests, the data are simply read again.
MAX_TESTS_ALWAYS_READ = 5000
CACHE_SECONDS = 3600


def is_out_of_date(evaluation: Evaluation) -> bool:
    """Return whether the current data differ from those that were evaluated.

    It compares fingerprints of the data. Large data are read again only if the history has grown.
    """
    if not evaluation.fingerprint:
        return False
    with database.snapshot():
        if not evaluation.history_mark:
            return _fingerprint_differs(evaluation)
        if (mark := _history_mark()) == evaluation.history_mark:
            return False
        key = f"out-of-date:{evaluation.pk}:{evaluation.fingerprint}:{mark}"
        return bool(cache.get_or_set(key, lambda: _fingerprint_differs(evaluation), CACHE_SECONDS))


def history_mark_for(data: Snapshot) -> str:
    """Return the history mark to store with large data, or "" for small data.

    Call it in the database snapshot in which the data were read.
    """
    return _history_mark() if len(data.tests["id"]) > MAX_TESTS_ALWAYS_READ else ""


def overlaps_of(evaluation: Evaluation, data: Snapshot) -> Overlaps:
    """Return the duplicates among the tests. Only a pooled evaluation can count a test twice."""
    return Overlaps(data.tests["id"] if evaluation.mode == Mode.POOLED else [])


def fingerprint_of(evaluation: Evaluation, data: Snapshot, overlaps: Overlaps) -> str:
    """Return the fingerprint of the data as this evaluation uses them.

    A confirmed duplicate changes it only if it takes a test out of this evaluation, and a series'
    first source only if the method rests on it.
    """
    return _full_fingerprint(evaluation, _base_fingerprint(evaluation, data, overlaps), data)


def _rests_on_sources(evaluation: Evaluation) -> bool:
    return METHODS[evaluation.full_options["method"]].uses_sources


def _full_fingerprint(evaluation: Evaluation, base: str, data: Snapshot) -> str:
    fingerprint = with_conditions_fingerprint(base, data.series)
    if _rests_on_sources(evaluation):
        return with_sources_fingerprint(fingerprint, data.series)
    return fingerprint


def _base_fingerprint(evaluation: Evaluation, data: Snapshot, overlaps: Overlaps) -> str:
    """Return the fingerprint without the series' conditions, as release 0.1.0 stored it."""
    if not overlaps.repeats:
        return data.fingerprint()
    sample = sample_of(data.tests, dict.fromkeys(data.tests["series"], ""))
    inputs = Inputs(data, Options(**evaluation.full_options), evaluation.reasons_by_test())
    rows = repeated_failures(sample, inputs.options, inputs.exclude, overlaps.repeats)
    return data.fingerprint([data.tests["id"][row] for row in rows])


def _fingerprint_differs(evaluation: Evaluation) -> bool:
    scope = Scope(**evaluation.scope)
    current = take_snapshot(scope)
    if _rests_on_sources(evaluation):
        current = with_source_ids(current, scope)
    if _choices_differ(evaluation, current):
        return True
    base = _base_fingerprint(evaluation, current, overlaps_of(evaluation, current))
    # Only the options of release 0.1.0 lack a bound, and its fingerprints lack the conditions.
    if "bound" not in evaluation.options and evaluation.fingerprint == base:
        return False
    return evaluation.fingerprint != _full_fingerprint(evaluation, base, current)


def _choices_differ(evaluation: Evaluation, current: Snapshot) -> bool:
    """Return whether a choice that decides a series' category is no longer the stored one.

    They are compared, not hashed: an upgrade may change which choices decide.
    """
    deciding = {code: deciding_choices(entry) for code, entry in evaluation.details.items()}
    if not any(deciding.values()):
        return False
    today = {facts["id"]: facts["choices"] for facts in current.series}
    return any(
        facts.get("choices", {}).get(key) != today.get(facts["id"], {}).get(key)
        for series in evaluation.outcomes.values_list("series", flat=True).iterator()
        for facts in series
        for key in deciding.get(facts["traits"]["detail"], ())
    )


def _history_mark() -> str:
    """Return a text that changes whenever a record is changed or the software is upgraded."""
    # With the version, as an upgrade may change the catalogue.
    mark = current_mark()
    return f"{mark.size}/{mark.last}/{__version__}"
