"""Reads and checks a file, and says what importing it would do. It writes nothing."""

from dataclasses import dataclass, field
from itertools import compress

from evaluation import Sample
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.imports.batches import Progress, stretch, unwatched
from fatigue_db.imports.matching import match
from fatigue_db.imports.messages import Sentences
from fatigue_db.imports.options import Options
from fatigue_db.imports.parse import open_file
from fatigue_db.imports.plausibility import cautions, foreseen_repeats
from fatigue_db.imports.report import Report, draft_name, storable_text
from fatigue_db.imports.store import file_digest
from fatigue_db.imports.validation import check_bundle
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.grouped_diagram import grouped_diagram
from fatigue_db.plots.thinning import even_sample
from fatigue_db.records.models import CYCLE_FIELDS

# About these shares of the time pass before storing, or the search for duplicates, begins.
EXAMINING, EXAMINING_A_DRY_RUN = 0.35, 0.55


@dataclass
class Examined:
    """`keeps_the_rules` is true where all that could be read may be plotted."""

    report: Report
    bundle: Bundle = field(default_factory=lambda: Bundle(""))
    chosen_sources: dict[str, int] = field(default_factory=dict)
    keeps_the_rules: bool = False


def examine(
    content: bytes, file_name: str, options: Options, dry_run: bool, progress: Progress = unwatched
) -> Examined:
    """Unless it is a dry run, storing follows, and takes the rest of the progress."""
    progress = stretch(progress, 0, EXAMINING_A_DRY_RUN if dry_run else EXAMINING)
    try:
        options.check()
        progress(0.05)
        opened = open_file(content, file_name, options)
    except UnreadableFileError as error:
        report = Report(questions=_as_json(error.questions))
        report.note_problems(Sentences(error.problems))
        return Examined(report)
    bundle = opened.bundle
    report = Report(bundle.reading, opened.plain, opened.columns, _as_json(opened.questions))
    problems = check_bundle(bundle, stretch(progress, 0.65, 0.9), opened.headings)
    report.note_problems(problems)
    report.warn(bundle.warnings)
    if report.is_sound:
        matches = match(bundle, opened.chosen_sources)
        report.note_matches(matches)
        rest = stretch(progress, 0.9, 1)
        report.warn(cautions(matches, file_digest(content), rest))
        if dry_run:
            report.warn_of_repeats(foreseen_repeats(matches))
    keeps_the_rules = problems.count == (len(bundle.problems) if opened.plain else 0)
    return Examined(report, bundle, opened.chosen_sources, keeps_the_rules and not opened.questions)


def _as_json(questions: tuple[Question, ...] | list[Question]) -> list[dict[str, object]]:
    return [{**vars(question), "answers": dict(question.answers)} for question in questions]


def preview_diagram(bundle: Bundle) -> dict[str, Figure | int] | None:
    """The figure, with the numbers of tests that are plotted and in all. The bundle is sound."""
    total = sum(len(draft.tests) for draft in bundle.series)
    if not total:
        return None
    every = ((draft, test) for draft in bundle.series for test in draft.tests)
    picked = list(compress(every, even_sample(total)))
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
