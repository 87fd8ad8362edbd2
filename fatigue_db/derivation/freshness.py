"""Detects whether the evidence of a stored derivation has changed since it was computed."""

from django.core.cache import cache

from evaluation import EvaluationError
from fatigue_db.analysis.freshness import CACHE_SECONDS
from fatigue_db.common import database
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.screening import Screening
from fatigue_db.derivation.subjects import subjects
from fatigue_db.history.marks import current_mark


def data_mark() -> str:
    """Return a text that changes whenever a record does, and not with an upgrade."""
    mark = current_mark()
    return f"{mark.size}/{mark.last}/{mark.at.timestamp() if mark.at else 0:.3f}"


def is_out_of_date(derivation: Derivation) -> bool:
    """Return whether the derivation's own recipe finds other evidence today."""
    if not derivation.fingerprint:
        return False
    with database.snapshot():
        if (mark := data_mark()) == derivation.history_mark:
            return False
        key = f"derivation-out-of-date:{derivation.pk}:{derivation.fingerprint}:{mark}"
        return bool(cache.get_or_set(key, lambda: _differs(derivation), CACHE_SECONDS))


def screening_of(derivation: Derivation, evidence: str) -> Screening:
    """Apply a derivation's recipe to today's candidates."""
    subject = derivation.subject
    if subject.key not in subjects():
        raise EvaluationError("subject_dropped", f"The catalogue no longer has {subject.key}.")
    return Screening.read(subject, derivation.applied_recipe, evidence)


def _differs(derivation: Derivation) -> bool:
    try:
        today = screening_of(derivation, str(derivation.evidence))
    except EvaluationError:
        return True
    return today.fingerprint != derivation.fingerprint
