"""The result tab of one outcome, with its tables of working. All comes from the stored copy."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from django.http import HttpRequest

from evaluation import CRITERIA, METHODS, Result, Sample, explain, working_table
from evaluation.polylines import SURVIVAL
from evaluation.sample import Lives
from evaluation.table import Column
from evaluation.wording import percent
from fatigue_db.analysis import glossary
from fatigue_db.analysis.caveats import category_note_of, shown_result
from fatigue_db.analysis.facts import properties_of
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.outcomes import stored_lives, stored_sample, symbol_of
from fatigue_db.catalogue.categories import Status
from fatigue_db.catalogue.display import (
    category_summary,
    main_category_result,
    mark_applicable_rows,
)
from fatigue_db.common.glossary import Term, term_of
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.plots.evidence_diagrams import as_indicative
from fatigue_db.plots.sn_diagram import sn_diagram
from fatigue_db.records import sections
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.published import recomputed_columns
from fatigue_db.records.samples import by_name

ROWS_PER_PAGE = 500

Row = dict[str, Any]
TableMaker = Callable[[Sequence[Any], dict[str, TermColumn], str], Any]


def cell(term: Term, key: str, style: str = "") -> TermColumn:
    """Return a column that shows `row[key]`."""
    return TermColumn(term, lambda row: row[key], style=style)


def identifying_columns(outcome: Outcome) -> dict[str, TermColumn]:
    """Return the columns that identify a test, for rows that have a stored test's `index`."""
    names, tests = {facts["id"]: facts["name"] for facts in outcome.series}, outcome.tests

    def stored(term: Term, key: str, style: str = "") -> TermColumn:
        return TermColumn(term, lambda row: by_name(tests)[key][row.index], style=style)

    stresses = {"stress_range": glossary.STRESS}
    if "equivalent_range" in tests:
        stresses = {
            "stress_range": glossary.LARGEST_STRESS,
            "equivalent_range": glossary.EQUIVALENT,
        }
        tests = tests | {"equivalent_range": [round(s, 3) for s in tests["equivalent_range"]]}
    return {
        "series": TermColumn(
            term_of(Series, "name"), lambda row: names[tests["series"][row.index]], style="name"
        ),
        "specimen": stored(term_of(FatigueTest, "specimen"), "specimen"),
        "criterion": stored(glossary.LIFE_CRITERION, "life_criterion"),
        **{key: stored(term, key, "number") for key, term in stresses.items()},
        "life": stored(glossary.LIFE, "life", "number"),
    }


def working_tables(
    table: TableMaker, outcome: Outcome, result: Result, sample: Sample, lives: Lives
) -> Row:
    """Return the template context for the tables of used, censored and left-out tests."""
    working = working_table(result, sample, lives)
    used = identifying_columns(outcome)
    if result.censored:
        used["life"] = TermColumn(glossary.LIFE, lambda row: row.cycles, style="number")
        used["counts_as"] = TermColumn(
            glossary.COUNTS_AS, lambda row: "censored" if row.censored else "failure"
        )
    used |= {f"own_{column.key}": _method_column(column) for column in working.columns}
    reason = {"reason": TermColumn(glossary.REASON, lambda test: test.reason)}
    censoring_reason = {"reason": TermColumn(glossary.COUNTS_AS, lambda test: test.reason)}
    return {
        "used_table": table(working.rows, used, "used-"),
        "working_columns": working.columns,
        "sums": [
            (c.heading, _format_value(c, c.total)) for c in working.columns if c.total is not None
        ],
        "censored_table": table(
            list(result.censored), identifying_columns(outcome) | censoring_reason, "censored-"
        ),
        "left_out_table": table(
            list(result.excluded), identifying_columns(outcome) | reason, "out-"
        ),
    }


def _method_column(column: Column) -> TermColumn:
    term = replace(glossary.WORKING, label=column.heading, meaning=column.meaning)
    return TermColumn(
        term, lambda row: _format_value(column, row.values[column.key]), style="number"
    )


def _format_value(column: Column, value: float) -> str:
    return f"{value:z.{column.decimals}f}".replace("-", "−")


def chosen_options(evaluation: Evaluation) -> list[tuple[Term, Any]]:
    """Return the term and the value to show for each option that the evaluation's method takes."""
    chosen = evaluation.full_options
    if chosen["criterion"]:
        chosen["criterion"] += f": {CRITERIA[chosen['criterion']]}"
    worded = [
        (term, chosen.get(term.name) or glossary.DEFAULT_WORDS.get(term.name))
        for term in glossary.OPTION_TERMS
        if term is glossary.METHOD or term.name in METHODS[chosen["method"]].options
    ]
    return [(term, value) for term, value in worded if value]


def outcome_report(
    request: HttpRequest, catalogue: Row, outcome: Outcome, per_page: int | None = ROWS_PER_PAGE
) -> Row:
    """Return the template context for an outcome.

    `catalogue` contains the entries of the outcome's details, by code.
    """

    def table(rows: Sequence[Any], columns: dict[str, TermColumn], prefix: str) -> Any:
        return build_table(request, rows, columns, prefix=prefix, per_page=per_page)

    shown = shown_result(outcome)
    result = Result.from_dict(shown) if shown else None
    sample, lives, symbol = stored_sample(outcome), stored_lives(outcome), symbol_of(outcome)
    codes = dict.fromkeys(facts["traits"]["detail"] for facts in outcome.series)
    details = [catalogue[code] for code in codes if code]
    published = [{**row, "series": s["name"]} for s in outcome.series for row in s["published"]]
    figure = sn_diagram(sample, lives, result, symbol=symbol) if len(sample) else None
    if figure and outcome.evaluation_id and outcome.evaluation.is_indicative:
        figure = as_indicative(figure)
    report = {
        "outcome": outcome,
        "result": result,
        "symbol": symbol,
        "figure": figure,
        **_catalogue_report(catalogue, outcome),
        "has_unassigned": None in codes,
        "published": [row for row in published if row["strength_95"]],
        "published_strengths": [row["strength_95"] for row in published if row["strength_95"]],
        "published_table": table(published, _published_columns(), "published-"),
        "reevaluated": [
            row["strength"]
            for detail in details
            for row in detail["reevaluations"]
            if row["strength"]
        ],
    }
    if result is None:
        return report

    method = METHODS[result.method]
    return {
        **report,
        **working_tables(table, outcome, result, sample, lives),
        "method": method,
        "claim": method.claim_for(result.extra.get("bound")).replace("Δσ", symbol),
        "category_note": category_note_of(result, symbol),
        "survival": percent(result.extra.get("survival", SURVIVAL)),
        "steps": [(step.symbol.replace("Δσ", symbol), step) for step in explain(result)],
    }


def _catalogue_report(catalogue: Row, outcome: Outcome) -> Row:
    """Return the context for the categories that the series' properties settle.

    Series that agree share a line.
    """
    properties = defaultdict(list)
    for facts in outcome.series:
        if code := facts["traits"]["detail"]:
            properties[code].append(properties_of(facts))
    findings = [
        (code, main_category_result(catalogue[code], values))
        for code, of_series in properties.items()
        for values in of_series
    ]
    counts = Counter((code, category_summary(finding)) for code, finding in findings)
    notes = {tuple(finding["notes"]) for _, finding in findings}
    if len(notes) > 1:
        is_open = any(finding["status"] == Status.OPEN for _, finding in findings)
        notes = {("For some series, the conditions are open.",) if is_open else ()}
    return {
        "details": [
            mark_applicable_rows(catalogue[code], series_properties)
            for code, series_properties in properties.items()
        ],
        "findings": [
            {"code": code, "brief": brief, "series_count": count}
            for (code, brief), count in counts.items()
        ],
        "catalogue_notes": next(iter(notes), ()),
    }


def _published_columns() -> dict[str, TermColumn]:
    text_fields = ("source", "method", "slope_kind")
    return {
        "series": cell(term_of(Series, "name"), "series", "name"),
        **{
            term.name: cell(term, term.name, "" if term.name in text_fields else "number")
            for term in sections.PREVIOUS.terms
        },
        **recomputed_columns(lambda row: row.get("recomputed", {})),
    }
