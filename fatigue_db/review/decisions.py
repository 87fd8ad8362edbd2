"""Making, accepting, declining and undoing decisions, for the pages and the REST API."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import islice

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models.functions import Coalesce
from django.utils import timezone

from evaluation.wording import listed
from fatigue_db.accounts.models import User
from fatigue_db.common.errors import ConflictError
from fatigue_db.history.recording import lock_for_change, recording
from fatigue_db.records.api.series import SeriesSerializer, versioned_series
from fatigue_db.records.models import Series
from fatigue_db.review.changes import Changes, new_check, new_values, summary_of
from fatigue_db.review.editing import SeriesEditor, Values
from fatigue_db.review.models import Decision, SeriesEdit, Status

MAX_SERIES = 200
MAX_MESSAGES = 3
UNCHECKED: Values = {"paper_check": None}


@recording()
def decide(
    user: User,
    ids: Collection[int],
    changes: Changes,
    *,
    versions: Mapping[int, str],
    remark: str = "",
    confirm: bool = False,
    propose: bool = False,
) -> Decision:
    """Change these series, or only propose it if the user is no curator or asks for that.

    `versions` are those of the series as the user saw them. Series that would stay as they are
    take no part. Raises ValidationError for values that cannot be saved, and ConflictError if a
    series has changed, nothing would change, or a warning is not confirmed.
    """
    editors = _locked_editors(ids, versions)
    status = Status.APPLIED if user.is_curator and not propose else Status.PROPOSED
    waiting = _waiting_edits(user, ids) if status == Status.PROPOSED else {}
    edits = {
        editor: edit
        for editor in editors
        if (edit := _edit(editor, changes, user, waiting.get(editor.series.pk, [])))
    }
    if not edits:
        raise ConflictError(_why_nothing_changes(editors, changes), code="nothing_to_change")
    if errors := _first_messages(_errors(edits, with_properties=True)):
        raise ValidationError(errors)
    warnings = _first_messages(f"{e.series}: {text}" for e in edits for text in e.warnings())
    if warnings and not confirm:
        message = f"{' '.join(warnings)} Nothing was saved. Confirm it to save it all the same."
        raise ConflictError(message, code="unconfirmed", warnings=warnings)
    if all(_is_among(edit, waiting.get(edit.series_id, [])) for edit in edits.values()):
        raise ConflictError("You have proposed this already.", code="nothing_to_change")

    summary = summary_of(changes, {editor.series: edit.after for editor, edit in edits.items()})
    if warnings:
        # Whoever accepts it must see what its proposer has confirmed.
        summary += f"; in spite of the warning “{warnings[0]}”"
    decision = Decision.objects.create(summary=summary, status=status, remark=remark, made_by=user)
    for editor, edit in edits.items():
        edit.decision = decision
        if status == Status.APPLIED:
            editor.save()
    SeriesEdit.objects.bulk_create(edits.values())
    return decision


@recording()
def accept(pk: int, user: User, reply: str, versions: Mapping[int, str]) -> Decision:
    """Apply a proposal. Raises ConflictError if the values that it replaces have changed since."""
    decision = _locked_decision(pk, Status.PROPOSED)
    _replace(decision, versions, undoing=False)
    return _answer(decision, Status.APPLIED, user, reply)


@recording()
def decline(pk: int, user: User, reply: str, versions: Mapping[int, str]) -> Decision:
    """Decline a proposal as a curator, or withdraw one's own, whatever the `versions`."""
    decision = _locked_decision(pk, Status.PROPOSED)
    if decision.made_by == user:
        return _answer(decision, Status.WITHDRAWN, user, reply)
    if not user.is_curator:
        raise PermissionDenied("Only a curator, or whoever proposed it, may take a proposal away.")
    return _answer(decision, Status.DECLINED, user, reply)


@recording()
def undo(pk: int, user: User, reply: str, versions: Mapping[int, str]) -> Decision:
    """Put back what a decision replaced. Raises ConflictError if that would lose later work."""
    decision = _locked_decision(pk, Status.APPLIED)
    _replace(decision, versions, undoing=True)
    return _answer(decision, Status.UNDONE, user, reply)


def _locked_editors(ids: Collection[int], versions: Mapping[int, str]) -> list[SeriesEditor]:
    lock_for_change(Series, ids)
    rows = versioned_series().filter(pk__in=ids).prefetch_related("tests")
    if missing := set(ids) - {series.pk for series in rows}:
        raise ConflictError(
            f"Nothing was changed: there is no series with the ID {min(missing)}.",
            code="deleted_meanwhile",
        )
    seen = (series for series in rows if series.pk in versions)
    serializer = SeriesSerializer()
    if changed := [
        series for series in seen if serializer.version_of(series) != versions[series.pk]
    ]:
        raise ConflictError(
            f"Nothing was saved: {listed(changed)} changed since you looked.",
            code="changed_meanwhile",
        )
    return [SeriesEditor(series) for series in rows]


def _waiting_edits(user: User, ids: Collection[int]) -> dict[int, list[SeriesEdit]]:
    """Return the edits of the user's waiting proposals, by series ID."""
    own = SeriesEdit.objects.filter(decision__status=Status.PROPOSED, decision__made_by=user)
    waiting = defaultdict(list)
    for edit in own.filter(series__in=ids):
        waiting[edit.series_id].append(edit)
    return waiting


def _edit(
    editor: SeriesEditor, changes: Changes, user: User, waiting: list[SeriesEdit]
) -> SeriesEdit | None:
    """Make the changes in memory, and return what they replace, or None if nothing differs."""
    after = new_values(editor, changes)
    before = editor.read(after)
    editor.write(after)
    if "checked" in changes:
        # It is of the tests with this user's corrections, also those that are only proposed.
        fingerprint = editor.fingerprint_after(waiting)
        check = new_check(editor, fingerprint, user) if changes["checked"] else UNCHECKED
        before, after = before | editor.read(check), after | check
        editor.write(check)
    return SeriesEdit(series=editor.series, before=before, after=after) if before != after else None


def _is_among(edit: SeriesEdit, others: list[SeriesEdit]) -> bool:
    def without_time(values: Values) -> Values:
        check = values.get("paper_check")
        return values | {"paper_check": check["fingerprint"]} if check else values

    sides = edit.before, without_time(edit.after)
    return any((other.before, without_time(other.after)) == sides for other in others)


def _why_nothing_changes(editors: list[SeriesEditor], changes: Changes) -> str:
    names = listed((editor.series for editor in editors), most=3)
    if changes.get("accept_suggestion"):
        if all(editor.series.detail_id or editor.series.placement for editor in editors):
            return f"Nothing was changed: a person has already placed {names}."
        return "Nothing was changed: there is no suggestion to accept. Pick a detail."
    if not any(editor.tests for editor in editors) and changes.keys() & {
        "checked",
        "stress_factor",
    }:
        return f"Nothing was changed: there are no tests in {names}."
    return f"Nothing was changed: that is so already for {names}."


def _errors(editors: Collection[SeriesEditor], with_properties: bool) -> Iterator[str]:
    for editor in editors:
        messages = [*editor.errors(), *(editor.property_errors() if with_properties else ())]
        yield from (f"{editor.series}: {message}" for message in messages)


def _first_messages(messages: Iterator[str]) -> list[str]:
    first = list(islice(messages, MAX_MESSAGES))
    return [*first, "There are more like these."] if next(messages, None) else first


def _locked_decision(pk: int, status: Status) -> Decision:
    lock_for_change(Decision, [pk])
    decision = Decision.objects.get(pk=pk)
    if decision.status != status:
        raise ConflictError(
            f"Nothing was changed: the decision is {decision.status}, not {status}.",
            code="changed_meanwhile",
        )
    return decision


def _replace(decision: Decision, versions: Mapping[int, str], undoing: bool) -> None:
    """Replace the decision's `before` by its `after` in every series, or the other way round."""
    edits = {edit.series_id: edit for edit in decision.edits.all()}
    editors = _locked_editors(edits, versions)
    if undoing and (later := _later_decision(decision, edits)):
        message = f"Nothing was changed. Undo the later decision first: {later}."
        raise ConflictError(message, code="changed_meanwhile")
    try:
        changed = [e.series for e in editors if not _swap(e, edits[e.series.pk], undoing)]
        # A value that is put back was valid once, whatever the series' detail is now.
        if not changed and (errors := _first_messages(_errors(editors, not undoing))):
            raise ValidationError(errors)
    except ValidationError as error:
        raise ConflictError(f"Nothing was changed. {' '.join(error.messages)}") from None
    if changed:
        advice = (
            "Undo the later change first."
            if undoing
            else "Accept any earlier proposal that it builds on, or else decline it."
        )
        raise ConflictError(
            f"Nothing was changed: values of {listed(changed)} are not as they were. {advice}",
            code="changed_meanwhile",
        )
    for editor in editors:
        editor.save()


def _later_decision(decision: Decision, edits: Mapping[int, SeriesEdit]) -> Decision | None:
    """Return the latest decision that was applied after this one, to some of the same values."""
    later = SeriesEdit.objects.filter(decision__status=Status.APPLIED, series__in=edits).alias(
        applied_at=Coalesce("decision__answered_at", "decision__made_at")
    )
    for edit in later.filter(applied_at__gt=decision.answered_at or decision.made_at).order_by(
        "-applied_at"
    ):
        if edit.after.keys() & edits[edit.series_id].after.keys():
            return edit.decision
    return None


def _swap(editor: SeriesEditor, edit: SeriesEdit, undoing: bool) -> bool:
    """Write one side of an edit in memory. Return False if the other side no longer holds."""
    old, new = (edit.after, edit.before) if undoing else (edit.before, edit.after)
    if not editor.holds(old):
        return False
    editor.write(new)
    check: Values | None = new.get("paper_check")
    # A proposed check is of the tests that its proposer saw.
    return undoing or not check or check["fingerprint"] == editor.fingerprint


def _answer(decision: Decision, status: Status, user: User, reply: str) -> Decision:
    decision.status, decision.reply = status, reply
    decision.answered_by, decision.answered_at = user, timezone.now()
    decision.save()
    return decision
