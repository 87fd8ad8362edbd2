"""Derive the category of a detail or a group by its recipe, or the state of the whole catalogue.
Nothing is stored."""

import argparse
import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from django.db import DatabaseError

from evaluation import EvaluationError, __version__
from evaluation.categories import strength_text
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.startup import start_with_database

if TYPE_CHECKING:
    from fatigue_db.derivation.chapter import Chapter
    from fatigue_db.derivation.content import Subset


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("subject", nargs="?", metavar="DETAIL|GROUP", help="such as 8.5-14 or cruciform")
    add("--all", action="store_true", help="a row for every detail and group")
    add(
        "--evidence",
        choices=["best", "verified", "indicative"],
        default="best",
        help="by default best: the level that says most",
    )
    add("--json", action="store_true", help="print JSON, with the keys of the REST API")


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.subject) == arguments.all:
        raise CommandRefusedError("Give either a detail or a group, such as 8.5-14, or --all.")
    start_with_database()
    try:
        if arguments.all:
            print(_catalogue(arguments.evidence, arguments.json))
        else:
            print(_one(arguments.subject.strip(), arguments.evidence, arguments.json))
    except EvaluationError as error:
        raise CommandRefusedError(str(error)) from None
    except DatabaseError as error:
        raise CommandRefusedError(f"The database cannot be read: {str(error).strip()}") from None


def _one(key: str, evidence: str, as_json: bool) -> str:
    from fatigue_db.common.filters import did_you_mean
    from fatigue_db.derivation.chapter import write_chapter
    from fatigue_db.derivation.recipes import recipe_of
    from fatigue_db.derivation.screening import Screening
    from fatigue_db.derivation.subjects import subjects

    if (subject := subjects().get(key)) is None:
        raise CommandRefusedError(
            f"There is no detail or group {key!r}. {did_you_mean(key.lower(), subjects())}"
            "--all lists them."
        )
    chapter = write_chapter(Screening.read(subject, recipe_of(key), evidence))
    if not as_json:
        return "\n".join([str(subject), *_chapter_lines(chapter)])
    which = {"detail": None, "group": None} | {"group" if subject.is_group else "detail": key}
    return _json(**which, evidence=chapter.evidence, summary=chapter.summary, **chapter.content)


def _chapter_lines(chapter: "Chapter") -> Iterable[str]:
    content = chapter.content
    yield chapter.summary
    if content["funnel"][0]["tests"]:
        yield f"\nThe funnel of {chapter.evidence} evidence:"
        counts = ("tests", "series", "sources", "failed", "not_reported", "assumed")
        steps: list[Any] = content["funnel"]
        yield from _aligned(
            ["Rule", *(key.replace("_", " ").capitalize() for key in counts)],
            [[step["title"], *(f"{step[key]:,}" for key in counts)] for step in steps],
        )
        yield "\nThe subsets, in MPa:"
        headings = ["Subset", "n", "Sources", "m", f"{content['symbol']}c", "90 % interval"]
        headings += ["Between sources", "Today", "Proposed", "Published"]
        yield from _aligned(headings, map(_subset_cells, content["subsets"]))
        yield from (f"  {s['name']}: {s['error']}" for s in content["subsets"] if "error" in s)
    if content["missing"]:
        yield "\nWhat is missing:"
        yield from (f"  {sentence}" for sentence in content["missing"])
    warnings = content["subsets"][0].get("result", {}).get("warnings", [])
    yield from (f"\nWarning: {one['message']}" for one in (*content["notes"], *warnings))


def _subset_cells(subset: "Subset") -> list[str]:
    from fatigue_db.derivation.state.table import range_text

    def strength(result: dict[str, Any]) -> str:
        return strength_text(value) if (value := result.get("strength_characteristic")) else ""

    interval, slope = subset.get("interval"), subset["slope"]
    return [
        *(subset["name"], f"{subset['n']:,}", f"{subset['sources']:,}", f"{slope:g}"),
        strength(subset.get("result", {})),
        "{:.0f}–{:.0f}".format(*interval) if interval else "",
        strength(subset.get("between_sources", {})),
        *(
            range_text([one for one in subset["compared"] if one["kind"] == kind], slope)
            for kind in ("today", "proposed", "published")
        ),
    ]


def _catalogue(evidence: str, as_json: bool) -> str:
    from fatigue_db.derivation.api.state import judged_json
    from fatigue_db.derivation.state import rows as state
    from fatigue_db.derivation.state import table

    rows, _ = state.derive_catalogue(evidence)
    summary = state.count_sentence(rows)
    if as_json:
        return _json(summary=summary, rows=rows, judged=judged_json(rows))
    judged, lines = table.judged_of(rows), []
    for row in rows:
        slope, stress = row["verified"]["slope"], table.stress_text(row)
        start = [
            f"{row['key']} ({stress})" if stress else row["key"],
            *(table.range_text(row[k], slope) for k in ("today", "proposed", "published")),
            table.judged_text(judged[row["key"]]),
        ]
        gap = (state.Standing(row["standing"]), state.shown_level(row))
        for standing, level in state.values_of(row) or [gap]:
            ours = table.ours_text(row, level) if level["strength"] else ""
            between = strength_text(level["between_sources"]) if level["between_sources"] else ""
            amounts = table.extent_text(level), f"{row['candidates']:,}"
            lines.append([*start, ours, between, *amounts, str(standing.label)])
    headings = [term.label for key, term in table.TERMS.items() if key != "derive"]
    return "\n".join([summary, "", *_aligned(headings, lines, ends_in_words=True)])


def _aligned(
    headings: Sequence[str], rows: Iterable[Sequence[str]], ends_in_words: bool = False
) -> Iterable[str]:
    """Yield the lines of a table whose first column holds words, and the others numbers."""
    lines = [headings, *([cell or "–" for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    words = {0, len(headings) - 1} if ends_in_words else {0}
    for line in lines:
        cells = (
            c.ljust(widths[i]) if i in words else c.rjust(widths[i]) for i, c in enumerate(line)
        )
        yield f"  {'  '.join(cells)}".rstrip()


def _json(**values: Any) -> str:
    return json.dumps({"software_version": __version__, **values}, indent=2, allow_nan=False)
