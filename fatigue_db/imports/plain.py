"""Converts a plain file (a user's own table of tests) to series, tests and a source."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from evaluation.wording import listed
from fatigue_db.exchange.formats.bundle import Bundle, SeriesDraft, SourceDraft, Values
from fatigue_db.exchange.formats.tables import STOP
from fatigue_db.exchange.reading import ReadTests, cell_text
from fatigue_db.exchange.reading.table import Table
from fatigue_db.history.documents import read_documents
from fatigue_db.imports import matching
from fatigue_db.imports.options import Options
from fatigue_db.records.choices import FailureLocation, SourceKind
from fatigue_db.records.models import CYCLE_FIELDS, Source

COPIED_FIELDS = (
    *("specimen", "stress_range", "stress_ratio", "runout", "retested", "read_from"),
    *("failure_location", "remarks"),
)
LOCATIONS = frozenset(FailureLocation.values)
COUNTS = frozenset(CYCLE_FIELDS.values())
# In cycles. A count this near a whole number gets no warning: the rest is noise from a conversion.
ROUNDING_NOISE = 1e-3
SOURCE_KEY = "source"
NOTES_HEADING = "Notes in the file"


def plain_bundle(read: ReadTests, table: Table, file_name: str, options: Options) -> Bundle:
    """Return a bundle of the rows that could be read, with an error for each of the others."""
    bundle = Bundle(read.reading, warnings=list(read.warnings))
    bundle.errors = [error.message for error in read.problems]
    groups = _rows_by_series(read)
    if "" in groups and len(groups) > 1:
        heading = next(column.heading for column in read.mapping if column.role == "series")
        bundle.errors += (
            f"Line {read.lines[row]}, column {heading}: the empty cell names no series. Fill it "
            "in, or leave the column unused."
            for row in groups.pop("")
        )
    tests, unused = PlainTests(read), dict(_unused_columns(read, table))
    shared_notes = {NOTES_HEADING: "\n".join(table.notes)} if table.notes else {}
    for label, rows in groups.items():
        # A column with the same text for all tests of a series becomes an extra value of it.
        shared = {h: cells[rows[0]] for h, cells in unused.items() if _all_equal(cells, rows)}
        draft = SeriesDraft(
            {
                "name": options.name or label or PurePosixPath(file_name).stem,
                "subseries": label if options.name else "",
                "extra": shared_notes | {heading: text for heading, text in shared.items() if text},
            },
            f"Line {read.lines[rows[0]]}",
            sources=[SOURCE_KEY],
            detail=options.detail or None,
            test_sheet=table.sheet.name,
        )
        tests.fill(draft, rows, {h: cells for h, cells in unused.items() if h not in shared})
        # Derived from the tests, so that the series is recognised under any file name, and even
        # after the stored one was edited.
        draft.origin = _origin([label, matching.measurements_digest(draft.tests)])
        bundle.series.append(draft)
    bundle.sources.append(_source(bundle, file_name, options.source))
    bundle.warnings += tests.warnings()
    if unused and not read.questions:
        bundle.warnings.append(
            f"No field takes the column {listed(map(repr, unused))}. The text is kept in the "
            "tests' remarks or, where all tests of a series share it, in its extra values."
        )
    return bundle


class PlainTests:
    """Converts rows to tests, and records what it had to change, for the warnings."""

    def __init__(self, read: ReadTests) -> None:
        self.read = read
        self.copied = {name: read.columns[name] for name in COPIED_FIELDS if name in read.columns}
        self.counts = {
            CYCLE_FIELDS[name]: cells for name, cells in read.cycles_by_criterion().items()
        }
        self.odd_locations: dict[str, None] = {}
        self.rounded: list[int] = []
        self.joined: list[int] = []

    def fill(
        self, draft: SeriesDraft, rows: Sequence[int], unused: Mapping[str, Sequence[str]]
    ) -> None:
        """Add the tests in `rows` to the draft.

        `unused` contains the cells, by heading, that go into the tests' remarks.
        """
        by_specimen: dict[tuple[str, float], Values] = {}
        for row in rows:
            test = self._test(row)
            for heading, cells in unused.items():
                if cells[row]:
                    _add_remark(test, f"{heading}: {cells[row]}")
            if "criterion" in self.read.columns and "specimen" in test:
                key = test["specimen"], test["stress_range"]
                if key in by_specimen and _merge_criterion(by_specimen[key], test):
                    self.joined.append(self.read.lines[row])
                    continue
                by_specimen[key] = test
            draft.tests.append(test)
            draft.test_lines.append(self.read.lines[row])

    def _test(self, row: int) -> Values:
        test = {n: cells[row] for n, cells in self.copied.items() if cells[row] not in (None, "")}
        counts = {name: cells[row] for name, cells in self.counts.items() if cells[row]}
        if any(abs(count - round(count)) > ROUNDING_NOISE for count in counts.values()):
            self.rounded.append(self.read.lines[row])
        if test["runout"] and counts:
            # Whatever its column, the last count of a run-out is where it was stopped.
            last = max(counts.values())
            if STOP not in counts:
                counts = {name: n for name, n in counts.items() if n < last} | {STOP: last}
            for name in ("cycles_n0", "cycles_n4"):
                if counts.get(name) == counts[STOP]:
                    del counts[name]
        test |= {name: round(count) for name, count in counts.items()}
        if (location := test.get("failure_location")) and location not in LOCATIONS:
            self.odd_locations[test.pop("failure_location")] = None
            _add_remark(test, f"Failure location: {location}")
        return test

    def warnings(self) -> Iterator[str]:
        if self.odd_locations:
            names = listed(map(repr, self.odd_locations), "or")
            yield (
                f"The database has no failure location {names}. The text is kept in the tests' "
                "remarks, and their location counts as unknown."
            )
        if self.rounded:
            yield (
                f"Line {listed(self.rounded)}: the cycles are rounded to a whole number. Check "
                "whether the file counts in thousands or millions."
            )
        if self.joined:
            yield (
                f"Line {listed(self.joined)}: a further criterion of a specimen in an earlier "
                "line. Each specimen becomes one test, with the cycles for each criterion."
            )


def _add_remark(test: Values, text: str) -> None:
    test["remarks"] = f"{test['remarks']}; {text}" if "remarks" in test else text


def _merge_criterion(test: Values, other: Values) -> bool:
    """Merge into `test` a row with another failure criterion of the same specimen.

    Return False, and change nothing, if the row must be a separate test.
    """
    if COUNTS & test.keys() & other.keys():
        return False
    if test.get("stress_ratio", ratio := other.get("stress_ratio")) != ratio and ratio is not None:
        return False
    for name, value in other.items():
        if name in ("runout", "retested"):
            test[name] = test.get(name) or value
        elif test.setdefault(name, value) != value:
            label = name.replace("_", " ").capitalize()
            _add_remark(test, value if name == "remarks" else f"{label}: {value}")
    return True


def _rows_by_series(read: ReadTests) -> dict[str, list[int]]:
    """Return the indexes of the usable rows, by series label."""
    rows_with_errors = {error.row for error in read.problems}
    labels = read.columns.get("series") or [""] * len(read.lines)
    counts = list(read.cycles_by_criterion().values())
    groups: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        awaits_answer = read.questions and (
            read.columns["stress_range"][row] is None
            or read.columns["runout"][row] is None
            or not any(column[row] for column in counts)
        )
        if row not in rows_with_errors and not awaits_answer:
            groups.setdefault(label, []).append(row)
    return groups


def _unused_columns(read: ReadTests, table: Table) -> Iterator[tuple[str, list[str]]]:
    """Yield the heading and cells of each non-empty column that maps to no field."""
    uses = Counter([NOTES_HEADING, *(mapped.heading for mapped in read.mapping)])
    for mapped, column in zip(read.mapping, table.columns, strict=True):
        if mapped.role in (None, "source") and any(cell != "" for cell in column.cells):
            number = f" (column {column.place + 1})" if uses[mapped.heading] > 1 else ""
            yield mapped.heading + number, [cell_text(cell) for cell in column.cells]


def _all_equal(cells: list[str], rows: list[int]) -> bool:
    return all(cells[row] == cells[rows[0]] for row in rows)


def _origin(content: object) -> str:
    return f"file:{matching.digest(content)[:32]}"


def _source(bundle: Bundle, file_name: str, chosen_id: int | None) -> SourceDraft:
    """Return the source that the user chose, or else a placeholder that stands for the file."""
    if chosen_id is not None:
        stored = read_documents(Source, [chosen_id]).get(chosen_id, {})
        values = {name: v for name, v in stored.items() if name not in matching.BOOKKEEPING_FIELDS}
        return SourceDraft(SOURCE_KEY, values, f"Source {chosen_id}", stored.get("origin"))
    values = {
        "title": f"Imported file {file_name}",
        "kind": SourceKind.DATASET.value,
        "remarks": "This is no publication. It stands for a file that was imported without a "
        "source. Edit it, or let its series cite another source, once their origin is known.",
    }
    origin = _origin(sorted(str(draft.origin) for draft in bundle.series))
    return SourceDraft(SOURCE_KEY, values, "The source for the file", origin)
