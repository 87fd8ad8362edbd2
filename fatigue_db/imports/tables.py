"""Table columns for the list of imports, and for the series of one import."""

from typing import Any

from django.db.models import F
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils.html import format_html

from fatigue_db.common.tables import TermColumn
from fatigue_db.imports import glossary
from fatigue_db.imports.models import Import
from fatigue_db.jobs.status import CANCELLED, Status
from fatigue_db.records.columns import Columns, id_column, link, series_column


def state_in_words(job: Import) -> str:
    if job.undone_at:
        return "undone"
    if not job.finished:
        return "checking" if job.dry_run else "importing"
    if job.error_code == CANCELLED:
        return "cancelled"
    if job.error_code == "download_failed":
        return "failed"
    if job.status == Status.FAILED:
        return "has questions" if job.report.get("questions") else "refused"
    return "preview" if job.dry_run else "imported"


def import_columns() -> Columns:
    def added(key: str) -> Any:
        return lambda job: job.report["counts"][key] if job.is_stored else None

    return {
        "id": id_column(),
        "file": TermColumn(
            glossary.FILE, lambda job: link(job, job.file_name), Lower("file_name"), "name"
        ),
        "state": TermColumn(glossary.STATE, state_in_words),
        "series": TermColumn(glossary.NEW_SERIES, added("series"), style="number"),
        "tests": TermColumn(glossary.NEW_TESTS, added("tests"), style="number"),
        "by": TermColumn(
            glossary.BY,
            lambda job: job.created_by.username if job.created_by else "a command",
            Lower("created_by__username"),
        ),
        "at": TermColumn(
            glossary.AT, lambda job: f"{job.created_at:%Y-%m-%d %H:%M}", F("created_at"), "code"
        ),
    }


def file_series_columns() -> Columns:
    """Return the columns for the rows of `Report.series`."""

    def in_database(row: dict[str, Any]) -> str:
        if row["id"] is None:
            return "new"
        url = reverse("series", args=[row["id"]])
        return format_html('already there, as <a href="{}">series {}</a>', url, row["id"])

    return {
        "name": TermColumn(glossary.SERIES, lambda row: row["name"], style="name"),
        "failures": TermColumn(
            glossary.FAILURES, lambda r: r["tests"] - r["runouts"], style="number"
        ),
        "runouts": TermColumn(glossary.RUNOUTS, lambda row: row["runouts"], style="number"),
        "known": TermColumn(glossary.KNOWN, in_database),
    }


def added_series_columns() -> Columns:
    """Return the columns for series annotated with `failures` and `runouts`."""
    return {
        "id": id_column(),
        "name": series_column(),
        "failures": TermColumn(glossary.FAILURES, lambda row: row.failures, style="number"),
        "runouts": TermColumn(glossary.RUNOUTS, lambda row: row.runouts, style="number"),
    }
