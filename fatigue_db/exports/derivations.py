"""Writes a finished derivation as xlsx or JSON, from its stored copy of the data alone."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from fatigue_db.common.errors import ConflictError
from fatigue_db.derivation.differences import differences
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.listing import listed_judgements, listed_subsets, listed_tests
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.rules import RULES, Evidence
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.formats.columns import Column, Kind
from fatigue_db.exchange.formats.workbook import Book, Table, workbook_chunks
from fatigue_db.exchange.formats.write_json import as_json, in_chunks, stream_object
from fatigue_db.exchange.reading.own_layout import DERIVATION, FORMAT_VERSION
from fatigue_db.exports import derivation_columns as columns

LEVELS = {
    Evidence.VERIFIED: "Series that a person assigned, and that are primary or checked against "
    "their paper.",
    Evidence.INDICATIVE: "Also series that are only suggested, or not checked against their "
    "paper. It neither confirms nor refutes a category.",
}


def derivation_metadata(derivation: Derivation) -> Values:
    """Return what was derived, by whom and when, and what it found."""
    is_group = derivation.subject.is_group
    return {
        "format": DERIVATION,
        "format_version": FORMAT_VERSION,
        "id": derivation.pk,
        "name": derivation.name,
        "detail": None if is_group else derivation.subject_key,
        "group": derivation.subject_key if is_group else None,
        "subject_name": derivation.subject_name,
        "evidence": derivation.evidence,
        "summary": derivation.summary,
        "out_of_date": is_out_of_date(derivation),
        "previous": derivation.previous_id,
        "differences": differences(derivation),
        "created_by": derivation.created_by.username,
        "created_at": derivation.created_at.isoformat(timespec="seconds"),
        "software_version": derivation.software_version,
    }


def derivation_json(derivation: Derivation) -> Iterator[bytes]:
    values = derivation_metadata(derivation)
    values |= {name: getattr(derivation, name) for name in ("recipe", "changes", "departures")}
    content: Values = {**derivation.content, "subsets": listed_subsets(derivation)}
    content |= {"judgements": listed_judgements(derivation), "tests": listed_tests(derivation)}
    long = ("funnel", "subsets", "sources", "series", "judgements", "tests")
    lists = {name: ([as_json(entry)] for entry in content.pop(name)) for name in long}
    return in_chunks(stream_object(values | content, **lists))


def derivation_workbook(derivation: Derivation) -> Iterator[bytes]:
    return workbook_chunks(partial(_fill, derivation))


def _fill(derivation: Derivation, book: Book) -> None:
    book.add_about(DERIVATION, _about_rows(derivation))
    content, subsets = derivation.content, listed_subsets(derivation)
    add = partial(_add_sheet, book, derivation)
    add("Subsets", columns.SUBSETS, (_subset_row(derivation, subset) for subset in subsets))
    add("Comparisons", columns.COMPARISONS, _comparison_rows(subsets))
    add("Warnings", columns.WARNINGS, _warning_rows(derivation, subsets))
    add("Funnel", columns.FUNNEL, content["funnel"])
    add("Recipe", columns.RECIPE, _recipe_rows(derivation))
    add("Departures", columns.DEPARTURES, derivation.departures)
    add("Sources", columns.SOURCES, _source_rows(derivation))
    add("Series", columns.SERIES, _series_rows(derivation))
    add("Tests", columns.tests(len(subsets)), _test_rows(derivation))
    add("Judgements", columns.JUDGEMENTS, listed_judgements(derivation))
    for sheet in book.file.worksheets():
        sheet.set_header(f"&L{derivation}: {derivation.evidence} evidence&R&A")


def _add_sheet(
    book: Book,
    derivation: Derivation,
    name: str,
    layout: list[Column],
    rows: Iterable[Mapping[str, Any]],
) -> None:
    """Add a sheet. Each row names the level of evidence, as rows get copied elsewhere."""
    table = Table(book, name, [layout[0], columns.EVIDENCE, *layout[1:]])
    for column in layout:
        place = table.places[column.name]
        if column.kind is Kind.TEXT and (width := columns.WIDTHS.get(column.name)):
            table.sheet.set_column(place, place, width, book.text)
        elif digits := columns.NUMBER_FORMATS.get(column.name):
            style = book.file.add_format({"num_format": digits})
            table.sheet.set_column(place, place, max(len(column.heading) + 4, 13), style)
    for row in rows:
        cells = {column.name: row.get(column.name) for column in layout}
        table.add(cells | {"evidence": derivation.evidence})
    table.sheet.autofilter(0, 0, table.size - 1, len(layout))


def _about_rows(derivation: Derivation) -> list[tuple[str, Any]]:
    facts, content = derivation_metadata(derivation), derivation.content
    subject = f"{derivation.subject_key}: {derivation.subject_name}"
    return [
        ("Derivation", facts["id"]),
        *([("Name", derivation.name)] if derivation.name else []),
        ("Group" if facts["group"] else "Detail", subject),
        ("Finding", derivation.summary),
        ("Evidence", derivation.evidence),
        ("It takes", LEVELS[Evidence(str(derivation.evidence))]),
        ("Departures and splits", len(derivation.departures)),
        *([("What changed", facts["differences"]["summary"])] if facts["differences"] else []),
        ("Strengths", f"{content['symbol']} in MPa, at 2 million cycles."),
        ("Made by", facts["created_by"]),
        ("Made at", facts["created_at"]),
        ("Derived with version", facts["software_version"]),
        ("Data", "As they stood when it was derived."),
        ("Out of date at download", facts["out_of_date"]),
        *(
            (f"Credit {number}", credit["text"])
            for number, credit in enumerate(content.get("credits", ()), start=1)
        ),
    ]


def _subset_row(derivation: Derivation, subset: Values) -> Values:
    row = {**subset.get("result", {}), **subset}
    row |= {"subset": subset["number"], "series": len(subset["series"])}
    row["interval_low"], row["interval_high"] = subset.get("interval") or (None, None)
    if derivation.evidence == Evidence.INDICATIVE:
        row["category"] = None
    between = subset.get("between_sources", {})
    row |= {key: between.get(key) for key in ("s_source", "s_between", "s_within")}
    return row | {
        "strength_between_sources": between.get("strength_characteristic"),
        "between_sources_error": between.get("error"),
    }


def _comparison_rows(subsets: list[Values]) -> Iterator[Values]:
    for subset in subsets:
        own = {"subset": subset["number"], "name": subset["name"]}
        own["strength_characteristic"] = subset.get("result", {}).get("strength_characteristic")
        yield from (own | comparison for comparison in subset["compared"])


def _warning_rows(derivation: Derivation, subsets: list[Values]) -> Iterator[Mapping[str, Any]]:
    content = derivation.content
    yield from ({"code": "missing", "message": text} for text in content["missing"])
    yield from content["notes"]
    for name in content["unsettled"]:
        yield {"code": "unsettled", "message": f"No failure is known to belong to “{name}”."}
    for subset in subsets:
        for result in (subset.get("result", {}), subset.get("between_sources", {})):
            for warning in result.get("warnings", ()):
                yield {"subset": subset["number"], "method": result["method"], **warning}


def _recipe_rows(derivation: Derivation) -> Iterator[Values]:
    recipe = dict(derivation.recipe)
    settings, steps = recipe.pop("rules"), {s["rule"]: s for s in derivation.content["funnel"]}
    for key, value in recipe.items():
        for entry in value if isinstance(value, list) else [value]:
            if entry != "":
                yield {"key": key, "setting": as_json(entry) if isinstance(entry, dict) else entry}
    for key in (key for key in RULES if key in settings):
        words = steps[key]["holds_when"] if key in steps else "Switched off"
        yield {"key": f"rules.{key}", "setting": as_json(settings[key]), "holds_when": words}


def _source_rows(derivation: Derivation) -> Iterator[Values]:
    for entry in derivation.content["sources"]:
        ours = {"source_id": entry["id"], "series_used": len(entry["series"])}
        yield {**entry, **ours}


def _series_rows(derivation: Derivation) -> Iterator[Values]:
    content = derivation.content
    names = {entry["id"]: entry["name"] for entry in content["sources"]}
    credited = [(credit["text"], set(credit["series"])) for credit in content.get("credits", ())]
    losing = {
        step["rule"]: {*step["series_ids"]["failed"], *step["series_ids"]["not_reported"]}
        for step in content["funnel"]
    }
    for entry in content["series"]:
        removed: list[str] = []
        assumed: list[str] = []
        for rule in (rule for rule in losing if rule in entry["reasons"]):
            reasons = removed if entry["id"] in losing[rule] else assumed
            reasons.append(f"{rule}: {entry['reasons'][rule]}")
        yield {
            **entry,
            "series_id": entry["id"],
            "source_id": entry["source"],
            "source_name": names[entry["source"]],
            "removed": " | ".join(removed),
            "assumed": " | ".join(assumed),
            "credit": " ".join(text for text, ids in credited if entry["id"] in ids),
        }


def _test_rows(derivation: Derivation) -> Iterator[Values]:
    for test in listed_tests(derivation):
        ours = {"series_id": test["series"], "source_id": test["source"]}
        yield test | ours | {columns.in_subset(number): True for number in test["subsets"]}


WRITERS = {"xlsx": derivation_workbook, "json": derivation_json}


def derivation_file(derivation: Derivation, ending: str) -> Iterator[bytes]:
    """Return the file's chunks. Raise ConflictError unless the derivation is done."""
    if not derivation.finished:
        raise ConflictError(
            f"{derivation} is still {derivation.status}. Export it when it is done."
        )
    if derivation.error:
        raise ConflictError(f"{derivation} failed, so it has nothing to export. {derivation.error}")
    return WRITERS[ending](derivation)
