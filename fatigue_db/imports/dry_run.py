"""Reads and validates a file, reports what importing it would do, and plots it. Writes nothing."""

from dataclasses import dataclass, field
from itertools import compress

from evaluation import Sample
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.imports.batches import Progress, no_progress, scaled_progress
from fatigue_db.imports.matching import match
from fatigue_db.imports.messages import MessageList
from fatigue_db.imports.options import Options
from fatigue_db.imports.parse import parse_file
from fatigue_db.imports.plausibility import import_warnings, predicted_duplicate_warnings
from fatigue_db.imports.report import Report, draft_name, storable_text
from fatigue_db.imports.store import file_digest
from fatigue_db.imports.validation import validate_bundle
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.grouped_diagram import grouped_diagram
from fatigue_db.plots.thinning import even_sample
from fatigue_db.records.models import CYCLE_FIELDS

# The share of the progress bar for reading and validating. The rest is for storing or, in a dry
# run, for the duplicate search.
EXAMINE_SHARE, DRY_RUN_EXAMINE_SHARE = 0.35, 0.55


@dataclass
class Examined:
    """The result of `examine`.

    `can_be_plotted` is true if there is no error and no open question. Unreadable rows of a plain
    file do not count as errors here, as the plot leaves them out.
    """

    report: Report
    bundle: Bundle = field(default_factory=lambda: Bundle(""))
    chosen_sources: dict[str, int] = field(default_factory=dict)
    can_be_plotted: bool = False


def examine(
    content: bytes,
    file_name: str,
    options: Options,
    dry_run: bool,
    progress: Progress = no_progress,
) -> Examined:
    """Read and validate a file, and compare its records with the database.

    Errors go into the report and are not raised. Unless this is a dry run, storing follows and
    takes the rest of the progress.
    """
    progress = scaled_progress(progress, 0, DRY_RUN_EXAMINE_SHARE if dry_run else EXAMINE_SHARE)
    try:
        options.check()
        progress(0.05)
        opened = parse_file(content, file_name, options)
    except UnreadableFileError as error:
        report = Report(questions=_as_json(error.questions))
        report.set_errors(MessageList(error.problems))
        return Examined(report)
    bundle = opened.bundle
    report = Report(bundle.reading, opened.plain, opened.columns, _as_json(opened.questions))
    errors = validate_bundle(bundle, scaled_progress(progress, 0.65, 0.9), opened.headings)
    report.set_errors(errors)
    report.warn(bundle.warnings)
    if report.is_sound:
        matches = match(bundle, opened.chosen_sources)
        report.set_matches(matches)
        warning_progress = scaled_progress(progress, 0.9, 1)
        report.warn(import_warnings(matches, file_digest(content), warning_progress))
        if dry_run:
            report.warn_of_duplicates(predicted_duplicate_warnings(matches))
    can_be_plotted = errors.count == (len(bundle.errors) if opened.plain else 0)
    return Examined(report, bundle, opened.chosen_sources, can_be_plotted and not opened.questions)


def _as_json(questions: tuple[Question, ...] | list[Question]) -> list[dict[str, object]]:
    return [{**vars(question), "answers": dict(question.answers)} for question in questions]


def preview_diagram(bundle: Bundle) -> dict[str, Figure | int] | None:
    """Return the preview figure, the number of tests plotted and their total; None without tests.

    The bundle's records must be valid.
    """
    total = sum(len(draft.tests) for draft in bundle.series)
    if not total:
        return None
    all_tests = ((draft, test) for draft in bundle.series for test in draft.tests)
    picked = list(compress(all_tests, even_sample(total)))
    names = [storable_text(draft_name(draft)) for draft, _ in picked]
    tests = [test for _, test in picked]
    sample = Sample(
        [test["stress_range"] for test in tests],
        {name: [test.get(field) for test in tests] for name, field in CYCLE_FIELDS.items()},  # type: ignore[misc]
        [test.get("runout", False) for test in tests],
        specimen=[test.get("specimen") for test in tests],
        series=names,
    )
    order = list(dict.fromkeys(names))
    figure = grouped_diagram(sample, sample.lives(), names, order, title="Series", unlabelled="")
    return {"figure": figure, "plotted": len(tests), "total": total}
