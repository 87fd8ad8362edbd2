"""Confirming, dismissing and reopening a pair, for the page and the REST API."""

from django.core.exceptions import ValidationError
from django.utils import timezone

from fatigue_db.accounts.models import User
from fatigue_db.common.errors import ConflictError
from fatigue_db.duplicates.models import Pair, Status, current_pairs
from fatigue_db.duplicates.scan import lock_scan
from fatigue_db.history.recording import recording


@recording()
def judge(
    pk: int, user: User, status: str, original: int | None, remark: str = "", version: str = ""
) -> Pair:
    """Store a curator's verdict and return the pair. Sending a verdict twice does no harm.

    `version` is that of the pair as the curator saw it. Raises ValidationError for a wrong
    `original`, and ConflictError if the pair is gone or the verdict would overwrite something that
    the curator has not seen.
    """
    lock_scan()
    pair = current_pairs().filter(pk=pk).first()
    if pair is None:
        raise ConflictError("The pair is gone: one of its series was changed or deleted.")
    _check_original(pair, status, original)
    verdict = (status, original, remark, user)
    if (pair.status, pair.original_id, pair.remark, pair.judged_by) == verdict:
        return pair
    # A verdict is given on an open pair, and only a judged one can be reopened.
    if (pair.status == Status.SUSPECTED) == (status == Status.SUSPECTED):
        advice = "" if status == Status.SUSPECTED else " Reopen it to decide otherwise."
        raise ConflictError(f"Nothing was changed. {verdict_in_words(pair)}{advice}")
    if version and version != pair.version:
        raise ConflictError(
            "Nothing was changed: the verdict, the matching tests or their factor have changed "
            f"since you looked. {verdict_in_words(pair)}"
        )
    pair.status, pair.original_id, pair.remark, pair.judged_by = verdict
    pair.judged_at, pair.judged_matches = timezone.now(), pair.matches
    pair.title = f"{pair.first} and {pair.second}"
    pair.current = status != Status.SUSPECTED or pair.score is not None
    pair.save()
    return pair


def _check_original(pair: Pair, status: str, original: int | None) -> None:
    if status != Status.CONFIRMED and original is not None:
        raise ValidationError({"original": "Only a confirmed pair has an original."})
    if status == Status.CONFIRMED and original not in (pair.first_id, pair.second_id):
        raise ValidationError(
            {"original": f"Say which is the original: series {pair.first_id} or {pair.second_id}."}
        )


def verdict_in_words(pair: Pair) -> str:
    """Return a sentence on the pair's status, and on who set it and when."""
    if pair.judged_by is None:
        return "The pair is suspected, and no curator has judged it yet."
    done = "reopened" if pair.status == Status.SUSPECTED else pair.status
    when = f"{pair.judged_at:%Y-%m-%d at %H:%M} UTC"
    original = next(
        (f", with “{s}” as the original" for s in pair.series if s.pk == pair.original_id), ""
    )
    return f"The pair was {done} by {pair.judged_by.username} on {when}{original}."
