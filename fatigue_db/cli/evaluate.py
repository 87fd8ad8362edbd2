"""Evaluate the tests in a CSV or text file or in a workbook (xlsx, xls, ods). The plain form has
the columns stress_range (MPa), cycles and runout; other usual headings and units are understood."""

import argparse
import json
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from evaluation import METHODS, EvaluationError, Options, Result, Sample, compare, evaluate_sample
from evaluation.comparison import answer_of
from evaluation.options import DEFAULT_RUNOUT_LIMIT
from evaluation.sample import FAILURE_CRITERIA
from evaluation.wording import listed
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.reader_options import (
    add_reading_arguments,
    file_content,
    print_reading,
    reading_choices,
    with_option,
)
from fatigue_db.cli.result_text import comparison_text, result_text
from fatigue_db.exchange.reading import (
    ReadTests,
    UnreadableFileError,
    read_failure_location,
    read_tests,
)
from fatigue_db.plots.document import plot_document
from fatigue_db.plots.sn_diagram import sn_diagram

Evaluated = Mapping[str, tuple[Sample, Result | EvaluationError]]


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
    add("--failure-location", type=_location, metavar="PLACE", help='such as "weld root"')
    add("--known-s", metavar="S", help="a standard deviation of log a known beforehand")
    add("--survival", metavar="P", help="of the method tolerance (0.95)")
    add("--confidence", metavar="P", help="of the method tolerance (0.75)")
    add("--each", action="store_true", help="one result for each series, not one for all")
    add("--json", action="store_true", help="print JSON, as the REST API gives it")
    add("--plot", type=Path, metavar="OUT.html", help="write the S-N diagram to this file")
    add_reading_arguments(parser)


def _location(text: str) -> str:
    return (read_failure_location(text) or text).lower()


def run(arguments: argparse.Namespace) -> None:
    chosen = {option.name: getattr(arguments, option.name) for option in fields(Options)}
    chosen = {name: value for name, value in chosen.items() if value is not None}
    try:
        if arguments.compare:
            _compare(arguments, chosen)
        else:
            _evaluate(arguments, Options(**chosen))
    except UnreadableFileError as error:
        raise CommandRefusedError(error.worded(with_option)) from None
    except EvaluationError as error:
        raise CommandRefusedError(str(error)) from None


def _evaluate(arguments: argparse.Namespace, options: Options) -> None:
    samples = _samples(arguments)
    evaluate = _attempt if arguments.each else evaluate_sample
    outcomes = {name: evaluate(sample, options) for name, sample in samples.items()}
    if arguments.json:
        _print_json({name: answer_of(o) for name, o in outcomes.items()}, "result", arguments.each)
    else:
        print("\n".join(f"\n{result_text(name, o)}" for name, o in outcomes.items()))
    _finish(
        arguments,
        {name: (samples[name], o) for name, o in outcomes.items()},
        "No series could be evaluated.",
    )


def _compare(arguments: argparse.Namespace, chosen: dict[str, Any]) -> None:
    if "method" in chosen:
        raise CommandRefusedError("--compare uses every method, so it takes no --method.")
    samples = _samples(arguments)
    comparisons = {name: compare(sample, chosen) for name, sample in samples.items()}
    if arguments.json:
        answers = {n: {"methods": [c.as_dict() for c in own]} for n, own in comparisons.items()}
        _print_json(answers, "methods", arguments.each)
    else:
        print("\n".join(f"\n{comparison_text(name, own)}" for name, own in comparisons.items()))
    evaluated = {
        f"{name}: {compared.method.name}": (samples[name], compared.outcome)
        for name, own in comparisons.items()
        for compared in own
    }
    with_result = {name: pair for name, pair in evaluated.items() if isinstance(pair[1], Result)}
    _finish(arguments, with_result or evaluated, "No method gives a result.")


def _finish(arguments: argparse.Namespace, evaluated: Evaluated, refusal: str) -> None:
    if arguments.plot:
        _write_plot(arguments, evaluated)
    outcomes = [outcome for _, outcome in evaluated.values()]
    if not any(isinstance(outcome, Result) for outcome in outcomes):
        raise CommandRefusedError(f"{refusal} {outcomes[0]}")


def _samples(arguments: argparse.Namespace) -> dict[str, Sample]:
    tests = _read(arguments)
    print_reading(tests.reading, tests.warnings, arguments.json)
    if arguments.each:
        return _samples_by_series(tests)
    pooled = ", pooled" if len(set(tests.columns.get("series", ()))) > 1 else ""
    return {arguments.file.name + pooled: tests.sample()}


def _read(arguments: argparse.Namespace) -> ReadTests:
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


def _samples_by_series(tests: ReadTests) -> dict[str, Sample]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(tests.columns["series"]):
        if not name:
            raise CommandRefusedError(
                f"Line {tests.lines[row]}, column series is empty: --each needs it in every row."
            )
        rows.setdefault(name, []).append(row)
    return {name: tests.sample(own) for name, own in rows.items()}


def _attempt(sample: Sample, options: Options) -> Result | EvaluationError:
    try:
        return evaluate_sample(sample, options)
    except EvaluationError as error:
        return error


def _print_json(answers: dict[str, dict[str, Any]], key: str, each: bool) -> None:
    # A file's series have no ID, so their name stands in for it.
    entries = [{"series": name, "series_name": name, **answer} for name, answer in answers.items()]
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
