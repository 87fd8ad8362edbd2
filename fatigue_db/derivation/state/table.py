"""The state of the catalogue as a table: on its page, as CSV, and on the command line."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.utils.html import format_html, format_html_join

from evaluation.categories import strength_text
from fatigue_db.common.glossary import Term
from fatigue_db.common.tables import TermColumn
from fatigue_db.common.text import count_text
from fatigue_db.derivation.judgements import Basis, bases_of, in_force
from fatigue_db.derivation.models import Judgement
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.state.picture import swatch, value_text
from fatigue_db.derivation.state.rows import (
    WITH_VALUE,
    Level,
    Reference,
    Row,
    Standing,
    shown_level,
    subject_of,
    values_of,
)
from fatigue_db.exchange.reading.exported_csv import guarded

JudgedWithBasis = tuple[Judgement, Basis]
Judged = Mapping[str, Sequence[JudgedWithBasis]]
# What the CSV and REST say of the evidence behind a judged category.
JUDGED_BASIS = ("slope", "evidence", "n", "out_of_date")

TERMS = {
    key: Term(f"state-{key}", label, meaning)
    for key, label, meaning in (
        ("subject", "Detail or group", "What a row of the state of the catalogue is about."),
        ("today", "Today", "The categories of EN 1993-1-9 in MPa; a range if there are several."),
        ("proposed", "Proposed", "The proposed categories in MPa; a range if there are several."),
        ("published", "Published", "The published Δσc in MPa that ours is to be compared with."),
        (
            "judged",
            "Judged here",
            "A curator’s category on this site, with the evidence that it rests on. It is not "
            "the standard’s.",
        ),
        (
            "ours",
            "Δσc (interval)",
            "In MPa, of everything together by the recipe and prediction, with the 90 % "
            "interval from resampling whole sources. Δτc is marked, as is any slope but 3.",
        ),
        ("between", "Between sources", "Δσc in MPa of the same tests by between-sources."),
        ("extent", "n / series / sources", "The failures that pass the recipe’s rules."),
        ("candidates", "Candidates", "The tests that are assigned to it or suggested for it."),
        ("standing", "State", "The kind of value or of gap, and what more it would take."),
        ("derive", "Derive", "Stores the whole derivation, with its funnel, subsets and plots."),
    )
}


def range_text(references: Sequence[Reference], slope: float) -> str:
    """Return one value or a range, such as "71–80". Another slope than `slope` is named."""
    by_slope: dict[float, list[float]] = {}
    for one in references:
        by_slope.setdefault(one["slope"] or slope, []).append(one["value"])
    return ", ".join(
        "–".join(f"{end:.4g}" for end in sorted({min(values), max(values)}))
        + ("" if own == slope else f" (m {own:g})")
        for own, values in by_slope.items()
    )


def ours_text(row: Row, level: Level) -> str:
    symbol = "" if row["symbol"] == "Δσ" else f"{row['symbol']}c "
    slope = "" if level["slope"] == 3 else f", m {level['slope']:g}"
    return f"{symbol}{value_text(level)}{slope}"


def stress_text(row: Row) -> str:
    """Return how the row departs from direct stress on the slope 3, if it does."""
    slope = row["verified"]["slope"]
    words = ("shear" * (row["symbol"] != "Δσ"), f"m {slope:g}" * (slope != 3))
    return ", ".join(filter(None, words))


def extent_text(level: Level) -> str:
    return f"{level['n']:,} / {level['series']:,} / {level['sources']:,}" if level["n"] else ""


def judged_of(rows: Iterable[Row]) -> Judged:
    """Return today's judgements by key. They are no part of a state, and put none out of date."""
    found = in_force(row["key"] for row in rows)
    bases = bases_of(one for own in found.values() for one in own)
    return {key: [(one, bases[one.pk]) for one in own] for key, own in found.items()}


def judged_text(judged: Iterable[JudgedWithBasis]) -> str:
    """Return such as "36 (m 3, verified, n = 11, out of date)"."""
    return "; ".join(
        f"{one.category}{f' for “{one.condition}”' * bool(one.condition)} "
        f"(m {basis.slope:g}, {basis.evidence}, n = {basis.n:,}"
        f"{', changed recipe' * bool(basis.departures)}{', out of date' * basis.out_of_date})"
        for one, basis in judged
    )


def state_columns(judged: Judged, may_derive: bool) -> dict[str, TermColumn]:
    """Return the page's columns. The buttons belong to a form with the ID "derive"."""

    def subject(row: Row) -> str:
        one, stress = subject_of(row), stress_text(row)
        link = format_html('<a href="{}">{}</a>', one.get_absolute_url(), one)
        return format_html('{} <span class="muted">({})</span>', link, stress) if stress else link

    def references(key: Any) -> Any:
        return lambda row: range_text(row[key], row["verified"]["slope"])

    def by_level(text: Any) -> Any:
        return lambda row: format_html_join(
            "",
            '<div class="value {}">{}</div>',
            ((standing.value, text(row, level)) for standing, level in values_of(row)),
        )

    def between(row: Row, level: Level) -> str:
        return strength_text(level["between_sources"]) if level["between_sources"] else "–"

    def extent(row: Row) -> str:
        return by_level(lambda _, level: extent_text(level))(row) or extent_text(shown_level(row))

    def standing(row: Row) -> str:
        kinds = [one for one, _ in values_of(row)] or [Standing(row["standing"])]
        labels = format_html_join("", "<div>{} {}</div>", ((swatch(k), k.label) for k in kinds))
        said = [shown_level(row)["summary"]] if row["standing"] in WITH_VALUE else []
        words = " ".join([*said, *row["to_close"]])
        return format_html('{}<span class="small muted">{}</span>', labels, words)

    def judgements(row: Row) -> str:
        return format_html_join(
            "",
            '<div><a href="{}#judgement-{}">{}</a></div>',
            (
                (one.derivation.get_absolute_url(), one.pk, judged_text([(one, basis)]))
                for one, basis in judged.get(row["key"], ())
            ),
        )

    def derive(row: Row) -> str:
        return format_html(
            '<button class="plain" form="derive" name="subject" value="{0}" '
            'aria-label="Derive {0}">Derive</button>',
            row["key"],
        )

    cells: dict[str, tuple[Any, str]] = {
        "subject": (subject, "name"),
        **{key: (references(key), "number range") for key in ("today", "proposed", "published")},
        "judged": (judgements, "judged"),
        "ours": (by_level(ours_text), "number"),
        "between": (by_level(between), "number"),
        "extent": (extent, "number"),
        "candidates": (lambda row: count_text(row["candidates"]), "number"),
        "standing": (standing, "standing"),
        "derive": (derive, ""),
    }
    hidden = {"derive": not may_derive, "judged": not any(judged.values())}
    return {
        key: TermColumn(TERMS[key], show, style=style)
        for key, (show, style) in cells.items()
        if not hidden.get(key)
    }


def as_csv(rows: Iterable[Row], judged: Judged, about: Mapping[str, object]) -> str:
    """Return a line for each row, with unrounded numbers. `about` is repeated in every line."""
    lines = [_line(row, judged.get(row["key"], ())) | dict(about) for row in rows]
    buffer = io.StringIO()
    # Without a byte order mark, Excel assumes Windows-1252.
    buffer.write("\ufeff")
    writer = csv.writer(buffer)
    writer.writerows(line.keys() for line in lines[:1])
    for line in lines:
        writer.writerow(guarded(v) if isinstance(v, str) else v for v in line.values())
    return buffer.getvalue()


def _line(row: Row, judged: Sequence[JudgedWithBasis]) -> dict[str, object]:
    stored: Any = row
    line = {key: stored[key] for key in ("key", "name", "standing", "evidence", "symbol")}
    line["slope"] = row["verified"]["slope"]
    for kind in ("today", "proposed", "published"):
        values = [one["value"] for one in stored[kind]]
        slopes = sorted({one["slope"] for one in stored[kind]} - {None})
        line[f"{kind}_min"] = min(values, default=None)
        line[f"{kind}_max"] = max(values, default=None)
        line[f"{kind}_slope"] = slopes[0] if len(slopes) == 1 else " and ".join(map(str, slopes))
    whole, basis = next((pair for pair in judged if not pair[0].condition), (None, None))
    line["judged"] = whole.category if whole else None
    for key in JUDGED_BASIS:
        line[f"judged_{key}"] = getattr(basis, key) if basis else None
    line["judged_subsets"] = judged_text(pair for pair in judged if pair[0].condition)
    for evidence in Evidence.values:
        level = stored[evidence]
        low, high = level["interval"] or (None, None)
        numbers = {key: level[key] for key in ("n", "series", "sources", "strength")}
        numbers |= {"low": low, "high": high, "between_sources": level["between_sources"]}
        line |= {f"{evidence}_{key}": number for key, number in numbers.items()}
    line |= {key: stored[key] for key in ("candidates", "in_groups", "to_review")}
    return line | {"summary": shown_level(row)["summary"], "to_close": " ".join(row["to_close"])}
