"""Deletes what an import added. The history keeps it all."""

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
from fatigue_db.imports.plausibility import pairs_of
from fatigue_db.imports.report import in_words
from fatigue_db.imports.store import import_lock
from fatigue_db.records.models import FatigueTest, PreviousEvaluation, Series, SeriesSource, Source


@dataclass(frozen=True)
class Undoing:
    """What undoing would do. `last_change` is the ID of the latest edit or verdict to be lost."""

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
    if job.undone_at:
        return f"{job} has been undone already."
    return "" if job.is_stored else f"{job} has stored nothing, so there is nothing to undo."


def consequences(job: Import) -> Undoing:
    series, sources = job.added_series(), job.added_sources()
    in_use = Q()
    for model in (SeriesSource, PreviousEvaluation):
        in_use |= Q(
            pk__in=model.objects.exclude(series__in=series)
            .filter(source__in=sources)
            .values("source")
        )
    lost = sources.exclude(in_use)
    edits = Change.objects.filter(action=Action.CHANGED)
    of_series = edits.filter(kind=Series._meta.db_table, record__in=series.values("pk"))
    of_sources = edits.filter(kind=Source._meta.db_table, record__in=lost.values("pk"))
    # Imported again, the series have new IDs, and their pairs must be judged anew.
    judged = pairs_of(job).exclude(status=Status.SUSPECTED)
    of_pairs = edits.filter(kind=Pair._meta.db_table, record__in=judged.values("pk"))
    return Undoing(
        {
            "sources": lost.count(),
            "series": series.count(),
            "tests": FatigueTest.objects.filter(series__in=series).count(),
        },
        series.filter(pk__in=of_series.values("record")),
        lost.filter(pk__in=of_sources.values("record")),
        judged,
        sources.filter(in_use),
        (of_series | of_sources | of_pairs).aggregate(last=Max("pk"))["last"] or 0,
    )


def undo(job: Import, user: User, route: str, seen_change: int | None) -> Import:
    """Raises ConflictError if its records were edited after `seen_change`; None takes any edit."""
    with import_lock(), acting_as(user.pk, route), recording():
        job = Import.objects.defer("content").get(pk=job.pk)
        if cause := why_not_undoable(job):
            raise ConflictError(cause)
        series_ids = list(job.added_series().values_list("pk", flat=True))
        source_ids = set(job.added_sources().values_list("pk", flat=True))
        # From here on, nobody can edit or cite them.
        lock_for_change(Series, series_ids)
        lock_for_change(Source, source_ids)
        plan = consequences(job)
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
