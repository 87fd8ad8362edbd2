"""Published collections: whether the site has one, and downloading one for an import."""

from dataclasses import dataclass

from django.conf import settings

from evaluation.wording import listed
from fatigue_db.exchange.datasets import Collection, as_one_file
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.imports.batches import Progress, scaled_progress
from fatigue_db.imports.dry_run import Examined, examine
from fatigue_db.imports.figshare import DownloadError, Figshare
from fatigue_db.imports.models import Import
from fatigue_db.imports.options import Options
from fatigue_db.imports.report import storable_text
from fatigue_db.imports.store import file_digest
from fatigue_db.jobs.status import FINISHED
from fatigue_db.records.models import Series

# The share of the progress bar for the download.
DOWNLOAD_SHARE = 0.15
# Such as the workbook, the JSON files, and an archive.
MAX_FORMS = 3
MAX_PROBLEMS_SHOWN = 3


@dataclass(frozen=True)
class CollectionState:
    """Whether the site has series of a collection, and the import that is adding it just now."""

    collection: Collection
    is_present: bool
    running_import: Import | None


def state_of(collection: Collection) -> CollectionState:
    # In this order, an import that ends between the two queries shows in at least one.
    unfinished = Import.objects.filter(collection=collection.key).exclude(status__in=FINISHED)
    running = unfinished.defer("content").first()
    is_present = Series.objects.filter(origin__startswith=collection.origin_prefix).exists()
    return CollectionState(collection, is_present, running)


def download_and_examine(
    collection: Collection, dry_run: bool, progress: Progress
) -> tuple[Examined, str]:
    """Download the collection, and return what `examine` finds in it and its digest.

    `progress` is that of the whole import. If one form of the collection cannot be read, the next
    is tried. Raise DownloadError if the files cannot be had, or no form can be imported.
    """
    figshare = Figshare(settings.FIGSHARE_URL)
    offered = {file.name: file for file in figshare.files(collection.article, collection.version)}
    refusals: list[str] = []
    while len(refusals) < MAX_FORMS and (names := collection.choose(offered)):
        contents = figshare.download(
            [offered.pop(name) for name in names], scaled_progress(progress, 0, DOWNLOAD_SHARE)
        )
        try:
            name, content = as_one_file(list(zip(names, contents, strict=True)))
            examined = examine(content, name, Options(), dry_run, after_download(progress))
            _require_importable(collection, examined)
        except UnreadableFileError as error:
            problems = " ".join(error.problems[:MAX_PROBLEMS_SHOWN])
            refusals.append(f"What figshare has as {listed(names)} cannot be imported. {problems}")
        else:
            examined.report.reading += f" Downloaded from figshare and verified: {listed(names)}."
            examined.report.warn(refusals)
            return examined, file_digest(content)
    others = listed(repr(name[:100]) for name in offered) or "none"
    raise DownloadError(" ".join(refusals) or f"figshare lists no known file. It has {others}.")


def after_download(progress: Progress) -> Progress:
    """Return a callback for the progress of all that follows the download."""
    return scaled_progress(progress, DOWNLOAD_SHARE, 1)


def failure_message(collection: Collection, error: DownloadError) -> str:
    """Return the cause of a failed download, and on a second line how to do without it."""
    return (
        f"{storable_text(' '.join(str(error).split()))}\nYou can download {collection.file_names} "
        f"from {collection.link} on any machine, and import them together: on the site's page of "
        "imports, or by giving their folder to `fatigue-db import`."
    )


def _require_importable(collection: Collection, examined: Examined) -> None:
    """Raise UnreadableFileError for a file with problems, and for one that is something else."""
    report = examined.report
    origins = (draft.origin or "" for draft in examined.bundle.series)
    is_other = not all(origin.startswith(collection.origin_prefix) for origin in origins)
    if report.plain or report.questions or is_other:
        raise UnreadableFileError("It is not the collection.")
    if report.problems:
        raise UnreadableFileError(*report.problems)
