"""The table of a derivation's funnel, and the series behind each of its counts."""

from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from evaluation.wording import listed
from fatigue_db.common.glossary import term_of
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.common.text import count_text
from fatigue_db.derivation.content import Content, Step
from fatigue_db.derivation.reports import glossary
from fatigue_db.derivation.reports.links import review_queue, still_there, with_series
from fatigue_db.records.models import Series, Source

LEFT = "left"
# The counts of a step: what its page calls them, and their key in the step.
KINDS = {
    LEFT: ("Left", "tests"),
    "failed": (glossary.FAILED.label, "failed"),
    "not_reported": (glossary.NOT_REPORTED.label, "not_reported"),
    "assumed": (glossary.ASSUMED.label, "assumed"),
}
SERIES_PER_PAGE = 200


def funnel_report(content: Content) -> dict[str, Any]:
    """Return the template context for the funnel. Rules that found nothing get no row."""
    first, *steps = content["funnel"]

    def has_found(step: Step) -> bool:
        return bool(step["failed"] or step["not_reported"] or step["assumed"])

    quiet = [step for step in steps if not has_found(step)]
    return {
        "terms": (
            *(glossary.RULE, glossary.TESTS, glossary.SERIES, glossary.SOURCES),
            *(glossary.FAILED, glossary.NOT_REPORTED, glossary.ASSUMED),
        ),
        "rows": [
            {**step, "bar": _bar(step, first["tests"])}
            for step in (first, *filter(has_found, steps))
        ],
        "passed": [step for step in quiet if step["tests"]],
        "unreached": [step for step in quiet if not step["tests"]],
    }


def _bar(step: Step, total: int) -> list[dict[str, str]]:
    """Return the parts of a step's bar, in per cent of all candidates."""
    sizes = {
        "left": step["tests"] - step["assumed"],
        "assumed": step["assumed"],
        "not-reported": step["not_reported"],
        "failed": step["failed"],
    }
    parts, start = [], 0
    for kind, size in sizes.items():
        if size:
            parts.append(
                {"kind": kind, "x": f"{start / total:.2%}", "width": f"{size / total:.2%}"}
            )
        start += size
    return parts


def step_report(request: HttpRequest, content: Content, rule: str) -> dict[str, Any]:
    """Return the template context for the series of the count that the parameter `kind` names."""
    step: Any = next((step for step in content["funnel"] if step["rule"] == rule), None)
    if step is None:
        raise Http404("This derivation has no such step.")
    if (kind := request.GET.get("kind", LEFT)) not in KINDS:
        raise BadRequest(f"The kind is {listed(KINDS, 'or')}.")
    series = {entry["id"]: entry for entry in content["series"]}
    names = {entry["id"]: entry["name"] for entry in content["sources"]}
    rows: list[dict[str, Any]] = [
        {**series[pk], "concerned": size, "source_name": names[series[pk]["source"]]}
        for pk, size in zip(step["series_ids"][kind], step["series_tests"][kind], strict=True)
    ]
    rows.sort(key=lambda row: (row["source_name"].casefold(), row["source"] or 0, row["id"]))
    there = still_there(Series, step["series_ids"][kind])
    columns = _series_columns(
        there, still_there(Source, names), getattr(request.user, "is_contributor", False)
    )
    if kind != LEFT:
        columns["why"] = TermColumn(
            glossary.WHY, lambda row: row["reasons"].get(rule), style="prose"
        )
    table = build_table(request, rows, columns, per_page=SERIES_PER_PAGE, empty="No series.")
    ids = sorted(there)
    if is_paged := bool(ids) and not with_series("overview", ids):
        ids = sorted(there & {row.record["id"] for row in table.page})
    return {
        "step": step,
        "kind": kind,
        "kinds": [(key, label, step[count]) for key, (label, count) in KINDS.items()],
        "test_count": step[KINDS[kind][1]],
        "series_count": len(rows),
        "source_count": len({row["source"] for row in rows} - {None}),
        "table": table,
        "search_url": with_series("overview", ids),
        "review_url": review_queue(series[pk] for pk in ids),
        "links_are_paged": is_paged,
    }


def _series_columns(series: set[int], sources: set[int], may_review: bool) -> dict[str, TermColumn]:
    def named(route: str, pk: int | None, name: str, there: set[int]) -> str:
        if pk in there:
            return format_html('<a href="{}">{}</a>', reverse(route, args=[pk]), name)
        return f"{name} (deleted since)" if pk else name

    def source(row: dict[str, Any]) -> str:
        name = named("source", row["source"], row["source_name"], sources)
        if not may_review or row["source"] not in sources:
            return name
        return format_html(
            '{} <a class="row-actions" href="{}#series-{}" aria-label="Review {}">Review</a>',
            name,
            reverse("review-paper", args=[row["source"]]),
            row["id"],
            row["source_name"],
        )

    def concerned(row: dict[str, Any]) -> str:
        whole = "" if row["concerned"] == row["tests"] else f" of {count_text(row['tests'])}"
        return f"{count_text(row['concerned'])}{whole}"

    return {
        "name": TermColumn(
            term_of(Series, "name"),
            lambda row: named("series", row["id"], row["name"], series),
            style="name",
        ),
        "source": TermColumn(glossary.SOURCE, source, style="name"),
        "tests": TermColumn(glossary.CONCERNED, concerned, style="number"),
    }
