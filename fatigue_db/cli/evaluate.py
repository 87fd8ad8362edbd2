"""Evaluate the tests in a CSV or text file or in a workbook (xlsx, xls, ods). The plain form has
the columns stress_range (MPa), cycles and runout; other usual headings and units are understood."""

import argparse
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from evaluation import METHODS, EvaluationError, Options, Result, Sample, compare, evaluate_sample
from evaluation.comparison import answer_of
from evaluation.methods.base import BOUNDS
from evaluation.options import DEFAULT_RUNOUT_LIMIT
from evaluation.sample import FAILURE_CRITERIA, TRAITS, stress_ratio_labels
from evaluation.wording import listed
from fatigue_db.analysis.facts import described_facts
from fatigue_db.analysis.validity import (
    Departures,
    category_departures,
    category_note,
    used_by_series,
)
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.reader_options import (
    add_reading_arguments,
    file_content,
    print_reading,
    reading_choices,
    with_option,
)
from fatigue_db.cli.result_text import comparison_text, result_text
from fatigue_db.environment import read_fixture
from fatigue_db.exchange.reading import (
    ReadTests,
    UnreadableFileError,
    read_failure_location,
    read_tests,
)
from fatigue_db.plots.document import plot_document
from fatigue_db.plots.sn_diagram import sn_diagram

Evaluated = Mapping[str, tuple[Sample, Result | EvaluationError]]


@dataclass(frozen=True)
class Part:
    """Tests to evaluate together, each one's series, and the series that no category describes."""

    sample: Sample
    series_ids: list[int]
    departures: Departures

    def noted(self, outcome: Result | EvaluationError) -> Result | EvaluationError:
        """Return an outcome of these tests with `category_note`, if it needs one."""
        if isinstance(outcome, EvaluationError):
            return outcome
        used = used_by_series(self.series_ids, (test.index for test in outcome.excluded))
        note = category_note(self.departures, used)
        return replace(outcome, extra={**outcome.extra, "category_note": note}) if note else outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add("--method", metavar="NAME", help=f"{listed(METHODS, 'or')}; the first by default")
    add("--compare", action="store_true", help="evaluate by every method, side by side")
    add("--slope", metavar="M|free", help="free fits it; by default 3, but free for regression")
    add("--criterion", type=str.upper, metavar="N4", help=f"one of {', '.join(FAILURE_CRITERIA)}")
    add(
        "--runout-limit",
        metavar="N",
        help=f"leave out or censor lives beyond N ({DEFAULT_RUNOUT_LIMIT:.0f})",
    )
    add("--failure-location", type=_parse_location, metavar="PLACE", help='such as "weld root"')
    add("--known-s", metavar="S", help="a standard deviation of log a known beforehand")
    add("--survival", metavar="P", help="of the method tolerance (0.95)")
    add("--confidence", metavar="P", help="of the method tolerance (0.75)")
    add("--bound", metavar="|".join(BOUNDS), help=f"of the method likelihood ({BOUNDS[0]})")
    add("--each", action="store_true", help="one result for each series, not one for all")
    add("--json", action="store_true", help="print JSON, as the REST API gives it")
    add("--plot", type=Path, metavar="OUT.html", help="write the S-N diagram to this file")
    add_reading_arguments(parser)


def _parse_location(text: str) -> str:
    """Parse --failure-location into the form that `ReadTests.sample` gives to locations."""
    return (read_failure_location(text) or text).lower()


def run(arguments: argparse.Namespace) -> None:
    options = {option.name: getattr(arguments, option.name) for option in fields(Options)}
    options = {name: value for name, value in options.items() if value is not None}
    try:
        if arguments.compare:
            _compare(arguments, options)
        else:
            _evaluate(arguments, Options(**options))
    except UnreadableFileError as error:
        raise CommandRefusedError(error.worded(with_option)) from None
    except EvaluationError as error:
        raise CommandRefusedError(str(error)) from None


def _evaluate(arguments: argparse.Namespace, options: Options) -> None:
    parts = _parts(arguments)
    evaluate = _result_or_error if arguments.each else evaluate_sample
    outcomes = {name: part.noted(evaluate(part.sample, options)) for name, part in parts.items()}
    if arguments.json:
        _print_json({name: answer_of(o) for name, o in outcomes.items()}, "result", arguments.each)
    else:
        print("\n".join(f"\n{result_text(name, o)}" for name, o in outcomes.items()))
    _finish(
        arguments,
        {name: (parts[name].sample, o) for name, o in outcomes.items()},
        "No series could be evaluated.",
    )


def _compare(arguments: argparse.Namespace, options: dict[str, Any]) -> None:
    if "method" in options:
        raise CommandRefusedError("--compare uses every method, so it takes no --method.")
    parts = _parts(arguments)
    comparisons = {
        name: [replace(c, outcome=part.noted(c.outcome)) for c in compare(part.sample, options)]
        for name, part in parts.items()
    }
    if arguments.json:
        results = {
            n: {"methods": [c.as_dict() for c in comparison]}
            for n, comparison in comparisons.items()
        }
        _print_json(results, "methods", arguments.each)
    else:
        print(
            "\n".join(
                f"\n{comparison_text(name, comparison)}" for name, comparison in comparisons.items()
            )
        )
    evaluated = {
        f"{name}: {compared.method.name}": (parts[name].sample, compared.outcome)
        for name, comparison in comparisons.items()
        for compared in comparison
    }
    with_result = {name: pair for name, pair in evaluated.items() if isinstance(pair[1], Result)}
    _finish(arguments, with_result or evaluated, "No method gives a result.")


def _finish(arguments: argparse.Namespace, evaluated: Evaluated, error_message: str) -> None:
    """Write the plot if one was asked for, then fail with `error_message` if there is no result."""
    if arguments.plot:
        _write_plot(arguments, evaluated)
    outcomes = [outcome for _, outcome in evaluated.values()]
    if not any(isinstance(outcome, Result) for outcome in outcomes):
        raise CommandRefusedError(f"{error_message} {outcomes[0]}")


def _parts(arguments: argparse.Namespace) -> dict[str, Part]:
    """Read the file, print how it was read, and return the parts to evaluate by name."""
    tests = _read_and_validate(arguments)
    print_reading(tests.reading, tests.warnings, arguments.json)
    if arguments.each:
        return _parts_by_series(tests)
    pooled = ", pooled" if len(set(tests.columns.get("series", ()))) > 1 else ""
    return {arguments.file.name + pooled: _part(tests, range(len(tests.lines)))}


def _part(tests: ReadTests, rows: Sequence[int]) -> Part:
    """Return the tests in these rows, with all that the warnings about pooling need."""
    sample = tests.sample(rows)
    if ratios := tests.columns.get("stress_ratio"):
        labels = stress_ratio_labels([ratios[row] for row in rows])
        sample.traits["stress_ratio"] = np.array(labels, dtype=object)
    if "detail" in sample.traits:
        kinds = map(_stress_kinds().get, sample.traits["detail"])
        sample.traits["stress_kind"] = np.array(list(kinds), dtype=object)
    # The warnings come in this order, as on the site.
    sample.traits = {name: sample.traits[name] for name in TRAITS if name in sample.traits}
    descriptions = tests.descriptions_of(rows)
    ids = {described: pk for pk, described in enumerate(dict.fromkeys(descriptions))}
    departures = category_departures(described_facts(pk, "", d) for d, pk in ids.items())
    return Part(sample, [ids[described] for described in descriptions], departures)


@cache
def _stress_kinds() -> dict[str, str]:
    """Return each detail's kind of stress, from the catalogue as shipped."""
    return {entry["code"]: entry["stress_kind"] for entry in read_fixture("catalogue")["details"]}


def _read_and_validate(arguments: argparse.Namespace) -> ReadTests:
    """Read the tests, and validate that the file has the columns that the options need."""
    tests = read_tests(file_content(arguments.file), reading_choices(arguments))
    present = set(tests.columns)
    if f"cycles_{arguments.criterion}".lower() in present:
        present.add("criterion")
    for flag, column in (
        ("each", "series"),
        ("criterion", "criterion"),
        ("failure_location", "failure_location"),
    ):
        # Without a column, every test counts as N0.
        if getattr(arguments, flag) not in (None, False, "N0") and column not in present:
            raise CommandRefusedError(
                f"--{flag.replace('_', '-')} needs a column {column}, and the file has none."
            )
    if arguments.criterion is None:
        try:
            tests.require_one_row_for_each_specimen()
        except UnreadableFileError as error:
            raise CommandRefusedError(f"{error} The option is --criterion.") from None
    return tests


def _parts_by_series(tests: ReadTests) -> dict[str, Part]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(tests.columns["series"]):
        if not name:
            raise CommandRefusedError(
                f"Line {tests.lines[row]}, column series is empty: --each needs it in every row."
            )
        rows.setdefault(name, []).append(row)
    return {name: _part(tests, series_rows) for name, series_rows in rows.items()}


def _result_or_error(sample: Sample, options: Options) -> Result | EvaluationError:
    """Return the sample's result or its error, so that one bad series does not stop the others."""
    try:
        return evaluate_sample(sample, options)
    except EvaluationError as error:
        return error


def _print_json(results: dict[str, dict[str, Any]], key: str, each: bool) -> None:
    """Print a list with an entry for each series if `each`, else the only entry's `key`."""
    # A file's series have no ID, so their name stands in for it.
    entries = [{"series": name, "series_name": name, **result} for name, result in results.items()]
    print(json.dumps(entries if each else entries[0][key], indent=2, allow_nan=False))


def _write_plot(arguments: argparse.Namespace, evaluated: Evaluated) -> None:
    figures = {
        name: sn_diagram(
            sample,
            sample.lives(arguments.criterion),
            outcome if isinstance(outcome, Result) else None,
        )
        for name, (sample, outcome) in evaluated.items()
    }
    try:
        if arguments.plot.exists() and arguments.plot.samefile(arguments.file):
            raise CommandRefusedError("--plot names the file with the tests; choose another name.")
        arguments.plot.write_text(plot_document(figures), encoding="utf-8", errors="replace")
    except OSError as error:
        raise CommandRefusedError(f"Cannot write {arguments.plot}: {error.strerror}.") from None
