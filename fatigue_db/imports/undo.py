"""Undoes an import by deleting the records that it added. They remain in the history."""

from dataclasses import dataclass

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from evaluation.wording import counted, listed
from fatigue_db.accounts.models import User
from fatigue_db.common.errors import ConflictError
from fatigue_db.duplicates.models import Pair, Status
from fatigue_db.history.models import Action, Change
from fatigue_db.history.recording import acting_as, lock_for_change, recording
from fatigue_db.imports.batches import batches
from fatigue_db.imports.models import Import
from fatigue_db.imports.plausibility import duplicate_pairs_of
from fatigue_db.imports.report import in_words
from fatigue_db.imports.store import import_lock
from fatigue_db.records.models import FatigueTest, PreviousEvaluation, Series, SeriesSource, Source


@dataclass(frozen=True)
class UndoPlan:
    """What undoing an import would delete and keep.

    `last_change` is the ID of the latest edit or duplicate verdict that would be lost, or 0.
    """

    counts: dict[str, int]
    edited_series: QuerySet[Series]
    edited_sources: QuerySet[Source]
    judged_pairs: QuerySet[Pair]
    kept_sources: QuerySet[Source]
    last_change: int

    @property
    def deleted(self) -> str:
        return in_words(self.counts) or "nothing"

    @property
    def edits(self) -> str:
        sizes = (
            (self.edited_series.count(), "series", "series"),
            (self.edited_sources.count(), "source"),
            (self.judged_pairs.count(), "pair of duplicates", "pairs of duplicates"),
        )
        return listed(counted(*size) for size in sizes if size[0])


def why_not_undoable(job: Import) -> str:
    """Return why the import cannot be undone, or "" if it can."""
    if job.undone_at:
        return f"{job} has been undone already."
    return "" if job.is_stored else f"{job} has stored nothing, so there is nothing to undo."


def plan_undo(job: Import) -> UndoPlan:
    """Return what undoing the import would do. Sources that other series cite are kept."""
    series, sources = job.added_series(), job.added_sources()
    in_use = Q()
    for model in (SeriesSource, PreviousEvaluation):
        in_use |= Q(
            pk__in=model.objects.exclude(series__in=series)
            .filter(source__in=sources)
            .values("source")
        )
    deleted_sources = sources.exclude(in_use)
    edits = Change.objects.filter(action=Action.CHANGED)
    series_edits = edits.filter(kind=Series._meta.db_table, record__in=series.values("pk"))
    source_edits = edits.filter(kind=Source._meta.db_table, record__in=deleted_sources.values("pk"))
    # Verdicts are lost too: series imported again get new IDs, so their pairs are new.
    judged = duplicate_pairs_of(job).exclude(status=Status.SUSPECTED)
    pair_edits = edits.filter(kind=Pair._meta.db_table, record__in=judged.values("pk"))
    return UndoPlan(
        {
            "sources": deleted_sources.count(),
            "series": series.count(),
            "tests": FatigueTest.objects.filter(series__in=series).count(),
        },
        series.filter(pk__in=series_edits.values("record")),
        deleted_sources.filter(pk__in=source_edits.values("record")),
        judged,
        sources.filter(in_use),
        (series_edits | source_edits | pair_edits).aggregate(last=Max("pk"))["last"] or 0,
    )


def undo(job: Import, user: User, route: str, seen_change: int | None) -> Import:
    """Delete the import's records, and mark it as undone.

    Raise ConflictError if it cannot be undone, or if its records were edited after the change with
    the ID `seen_change`. With None, all edits are discarded.
    """
    with import_lock(), acting_as(user.pk, route), recording():
        job = Import.objects.defer("content").get(pk=job.pk)
        if reason := why_not_undoable(job):
            raise ConflictError(reason)
        series_ids = list(job.added_series().values_list("pk", flat=True))
        source_ids = set(job.added_sources().values_list("pk", flat=True))
        # From here on, nobody can edit or cite them.
        lock_for_change(Series, series_ids)
        lock_for_change(Source, source_ids)
        plan = plan_undo(job)
        if seen_change is not None and plan.last_change > seen_change:
            raise ConflictError(
                f"Nothing was deleted: undoing would discard later work on {plan.edits}.",
                edited_series=list(plan.edited_series.values_list("pk", flat=True)),
                edited_sources=list(plan.edited_sources.values_list("pk", flat=True)),
                judged_pairs=list(plan.judged_pairs.values_list("pk", flat=True)),
            )
        kept = set(plan.kept_sources.values_list("pk", flat=True))
        for ids in batches(series_ids):
            Series.objects.filter(pk__in=ids).delete()
        for ids in batches(source_ids - kept):
            Source.objects.filter(pk__in=ids).delete()
        job.undone_at, job.undone_by = timezone.now(), user
        job.report |= {"undone": {**plan.counts, "kept_sources": len(kept)}}
        job.save(update_fields=["undone_at", "undone_by", "report"])
    return job
