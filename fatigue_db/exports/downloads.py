"""Builds export files and their download responses, for both pages and REST."""

from collections.abc import Callable, Collection, Iterator

from django.http import Http404, StreamingHttpResponse
from django.utils import timezone

from evaluation.wording import counted, listed
from fatigue_db.analysis.models import Evaluation
from fatigue_db.common.database import snapshot
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.lookup import record_or_404
from fatigue_db.derivation.models import Derivation
from fatigue_db.exchange.formats.contents import Contents
from fatigue_db.exchange.formats.workbook import TooManyRowsError
from fatigue_db.exchange.formats.write_bibtex import write_bibtex
from fatigue_db.exchange.formats.write_csv import write_csv
from fatigue_db.exchange.formats.write_json import write_json
from fatigue_db.exchange.formats.write_xlsx import write_template, write_xlsx
from fatigue_db.exports import derivations, evaluations
from fatigue_db.records.search import SeriesFilter

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "bib": "application/x-bibtex",
}
WRITERS: dict[str, Callable[[Contents], Iterator[bytes]]] = {
    "csv": write_csv,
    "xlsx": write_xlsx,
    "json": write_json,
    "bib": write_bibtex,
}


def search_download(search: SeriesFilter, ending: str) -> StreamingHttpResponse:
    _require_format(WRITERS, ending)
    name = f"fatigue-db-{timezone.now():%Y-%m-%d}"
    return _download(search_file(search, ending), name, ending)


def evaluation_download(pk: int, ending: str) -> StreamingHttpResponse:
    _require_format(evaluations.WRITERS, ending)
    evaluation = record_or_404(Evaluation.objects.all(), pk)
    name = f"evaluation-{pk}{'-indicative' if evaluation.is_indicative else ''}"
    return _download(evaluations.evaluation_file(evaluation, ending), name, ending)


def derivation_download(pk: int, ending: str) -> StreamingHttpResponse:
    _require_format(derivations.WRITERS, ending)
    derivation = record_or_404(Derivation.objects.all(), pk)
    name = f"derivation-{pk}-{derivation.subject_key}-{derivation.evidence}"
    return _download(derivations.derivation_file(derivation, ending), name, ending)


def template_download() -> StreamingHttpResponse:
    return _download(write_template(), "fatigue-db-template", "xlsx")


def search_file(search: SeriesFilter, ending: str) -> Iterator[bytes]:
    """Yield the bytes of a search's export, read from one snapshot of the database.

    The search must be valid. Any TooManyRowsError is raised before the first chunk.
    """
    with snapshot():
        size = counted(search.selection.series().count(), "series", "series")
        description = search.described(size) if search.given() else f"All {size}"
        chunks = WRITERS[ending](Contents(search.selection, description))
        if ending != "xlsx":
            yield from chunks
            return
        # A workbook is complete by its first chunk, so the snapshot can end here.
        first = next(chunks)
    yield first
    yield from chunks


def _require_format(endings: Collection[str], ending: str) -> None:
    if ending not in endings:
        raise Http404(f"There is no such format. Use {listed(endings, 'or')}.")


def _download(chunks: Iterator[bytes], name: str, ending: str) -> StreamingHttpResponse:
    """Return the chunks as an attachment. Raise ConflictError if an xlsx sheet would overflow."""
    media_type = MEDIA_TYPES[ending]
    if ending == "xlsx":
        # Build the workbook before streaming starts, while an error response is still possible.
        try:
            chunks = _prepend(next(chunks), chunks)
        except TooManyRowsError as error:
            raise ConflictError(str(error)) from None
    elif ending != "json":
        media_type += "; charset=utf-8"
    headers = {"Content-Disposition": f'attachment; filename="{name}.{ending}"'}
    return StreamingHttpResponse(chunks, content_type=media_type, headers=headers)


def _prepend(first: bytes, chunks: Iterator[bytes]) -> Iterator[bytes]:
    yield first
    yield from chunks
