"""Writes a finished evaluation as xlsx or JSON, from its stored copy of the data alone."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from fatigue_db.analysis import glossary
from fatigue_db.analysis.caveats import shown_result, shown_warnings
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.outcomes import stored_rows
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.glossary import Term
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.formats.columns import TEST_FIELDS, Column, Kind
from fatigue_db.exchange.formats.workbook import Book, Table, workbook_chunks
from fatigue_db.exchange.formats.write_json import as_json, in_chunks, stream_object
from fatigue_db.exchange.reading.own_layout import EVALUATION, FORMAT_VERSION

OUTCOME_BATCH_SIZE = 100
POOLED = "all, pooled"
NESTED_FACTS = ("traits", "conditions")


def _term_column(name: str, term: Term, kind: Kind = Kind.NUMBER) -> Column:
    return Column(name, term.label, term.meaning, kind)


SERIES_COLUMNS = [
    Column("series", "Series", "Its name when it was evaluated."),
    Column("series_id", "Series ID", "Its number in the database.", Kind.COUNT),
]
RESULTS = [
    *SERIES_COLUMNS,
    _term_column("strength_characteristic", glossary.STRENGTH),
    _term_column("category", glossary.CATEGORY),
    Column("strength_mean", "Mean [MPa]", "At 2 million cycles and 50 % survival.", Kind.NUMBER),
    Column("method", "Method", "The method that ran."),
    _term_column("n", glossary.USED),
    Column("slope", "Slope m", "Of the line log N = log a − m log S.", Kind.NUMBER),
    Column("log_a", "log a", "Of the mean line.", Kind.NUMBER),
    _term_column("s", glossary.SCATTER),
    Column("k", "k", "The characteristic line lies k · s below the mean line.", Kind.NUMBER),
    Column("warnings", "Warnings", "Their number. See the sheet Warnings.", Kind.COUNT),
    Column("error", "Error", "Why there is no result."),
    _term_column("bound", glossary.BOUND, Kind.TEXT),
    _term_column("caveat", glossary.CAVEAT, Kind.TEXT),
    _term_column("category_note", glossary.CATEGORY_NOTE, Kind.TEXT),
]
WARNINGS = [*SERIES_COLUMNS, Column("code", "", ""), Column("message", "", "")]
TESTS = [
    *SERIES_COLUMNS,
    Column("id", "Test ID", "Its number in the database.", Kind.COUNT),
    Column("used", "Used", "Whether the result rests on it.", Kind.YES_NO),
    _term_column("reason", glossary.REASON, Kind.TEXT),
    _term_column("life", glossary.LIFE, Kind.COUNT),
    _term_column("life_criterion", glossary.LIFE_CRITERION, Kind.TEXT),
    *TEST_FIELDS,
]


def evaluation_metadata(evaluation: Evaluation) -> Values:
    """Return what was evaluated, how, by whom and when."""
    made_by = evaluation.subset_of
    return {
        "format": EVALUATION,
        "format_version": FORMAT_VERSION,
        "id": evaluation.pk,
        "status": evaluation.status,
        "error": evaluation.error or None,
        "error_code": evaluation.error_code or None,
        "selection": evaluation.selection,
        **({"derivation": made_by["id"], "evidence": made_by["evidence"]} if made_by else {}),
        "scope": evaluation.scope,
        "mode": evaluation.mode,
        "options": evaluation.full_options,
        "exclude": evaluation.exclusions,
        "created_by": evaluation.created_by.username,
        "created_at": evaluation.created_at.isoformat(timespec="seconds"),
        "software_version": evaluation.software_version,
    }


def outcomes_of(evaluation: Evaluation) -> Iterator[Outcome]:
    return evaluation.outcomes.iterator(OUTCOME_BATCH_SIZE)


def series_of(outcome: Outcome) -> list[Values]:
    """Return the stored description of each series, with its traits and conditions merged in."""
    return [
        {
            **{name: value for name, value in facts.items() if name not in NESTED_FACTS},
            **facts["traits"],
            **facts.get("conditions", {}),
        }
        for facts in outcome.series
    ]


def tests_of(outcome: Outcome) -> Iterator[Values]:
    """Yield the outcome's tests, each with whether it was used and, if not, the reason."""
    names = {facts["id"]: facts["name"] for facts in outcome.series}
    left_out = {test["index"]: test for test in (outcome.result or {}).get("excluded", ())}
    no_result = {"code": outcome.error_code, "reason": f"There is no result. {outcome.error}"}
    for index, test in enumerate(stored_rows(outcome)):
        exclusion = {} if test["used"] else left_out.get(index, no_result)
        yield {
            **test,
            "series_name": names[test["series"]],
            "reason": exclusion.get("reason"),
            "reason_code": exclusion.get("code"),
        }


def evaluation_workbook(evaluation: Evaluation) -> Iterator[bytes]:
    return workbook_chunks(partial(_fill, evaluation))


def _fill(evaluation: Evaluation, book: Book) -> None:
    book.add_about(EVALUATION, _about_rows(evaluation))
    result_keys, series_keys = _keys_in_use(evaluation)
    first = evaluation.outcomes.first()
    results = Table(book, "Results", _with_other_columns(RESULTS, result_keys))
    warnings = Table(book, "Warnings", WARNINGS)
    warnings.sheet.set_column(3, 3, 140)
    tests = Table(
        book,
        "Tests",
        _with_other_columns(TESTS, {**(first.tests if first else {}), "reason_code": 0}),
    )
    series = Table(book, "Series", _with_other_columns(SERIES_COLUMNS, series_keys, Kind.TEXT))
    del first
    for outcome in outcomes_of(evaluation):
        series_cells = {"series": outcome.series_name or POOLED, "series_id": outcome.series_id}
        result = {k: v for k, v in (shown_result(outcome) or {}).items() if k != "excluded"}
        if evaluation.is_indicative:
            result["category"] = None
        result_warnings = shown_warnings(result) if result else []
        results.add(
            _nested_as_json(
                {**series_cells, **result, "warnings": len(result_warnings), "error": outcome.error}
            )
        )
        for warning in result_warnings:
            warnings.add({**series_cells, **vars(warning)})
        for test in tests_of(outcome):
            test["series_id"], test["series"] = test["series"], test.pop("series_name")
            tests.add(test)
        for facts in series_of(outcome):
            facts["series_id"], facts["series"] = facts.pop("id"), facts.pop("name")
            series.add(_nested_as_json({**facts, "sources": "; ".join(facts.get("sources", ()))}))
    if results.size > 1:
        results.sheet.activate()


def _keys_in_use(evaluation: Evaluation) -> tuple[Values, Values]:
    """Return the keys that occur in the results and in the series, each as an ordered dict.

    They vary: methods add their own keys, only some series have a spectrum, and older stored copies
    differ.
    """
    result_keys: Values = {}
    series_keys: Values = {}
    for outcome in evaluation.outcomes.defer("tests").iterator():
        result_keys |= dict.fromkeys(key for key in outcome.result or () if key != "excluded")
        for facts in series_of(outcome):
            series_keys |= dict.fromkeys(key for key in facts if key not in ("id", "name"))
    return result_keys, series_keys


def _about_rows(evaluation: Evaluation) -> list[tuple[str, Any]]:
    facts = evaluation_metadata(evaluation)
    labels = {term.name: term.label for term in glossary.OPTION_TERMS}
    options = [
        (
            labels.get(name, name),
            glossary.DEFAULT_WORDS.get(name, "none") if value is None else value,
        )
        for name, value in evaluation.full_options.items()
    ]
    return [
        ("Evaluation", facts["id"]),
        ("Status", " ".join(filter(None, (f"{facts['status']}.", facts["error"])))),
        ("Selection", facts["selection"]),
        *((key.title(), facts[key]) for key in ("derivation", "evidence") if key in facts),
        ("Series or filter", as_json(facts["scope"])),
        ("Mode", evaluation.get_mode_display()),
        *options,
        ("Made by", facts["created_by"]),
        ("Made at", facts["created_at"]),
        ("Evaluated with version", facts["software_version"]),
        ("Data", "As they stood when they were evaluated. Strengths are at 2 million cycles."),
    ]


def _with_other_columns(
    columns: list[Column], names: Values, kind: Kind = Kind.NUMBER
) -> list[Column]:
    taken = {column.name for column in columns}
    return [*columns, *(Column(name, "", "", kind) for name in names if name not in taken)]


def _nested_as_json(values: Values) -> Values:
    return {
        name: (as_json(value) if value else None) if isinstance(value, list | dict) else value
        for name, value in values.items()
    }


def evaluation_json(evaluation: Evaluation) -> Iterator[bytes]:
    def outcome_json(outcome: Outcome) -> Iterator[str]:
        values = {
            "series_id": outcome.series_id,
            "series_name": outcome.series_name or None,
            "result": shown_result(outcome),
            "error": outcome.error or None,
            "error_code": outcome.error_code or None,
            "series": series_of(outcome),
        }
        return stream_object(values, tests=([as_json(t)] for t in tests_of(outcome)))

    facts = {**evaluation_metadata(evaluation), "details": evaluation.details}
    return in_chunks(stream_object(facts, outcomes=map(outcome_json, outcomes_of(evaluation))))


WRITERS = {"xlsx": evaluation_workbook, "json": evaluation_json}


def evaluation_file(evaluation: Evaluation, ending: str) -> Iterator[bytes]:
    """Return the file's chunks. Raise ConflictError if the evaluation has not finished."""
    if not evaluation.finished:
        raise ConflictError(
            f"{evaluation} is still {evaluation.status}. Export it when it is done."
        )
    return WRITERS[ending](evaluation)
