"""Reads the workbook's sheets into a bundle, with warnings and a note on how it was read."""

from collections import Counter
from collections.abc import Iterator

from evaluation.wording import counted, listed
from fatigue_db.exchange.datasets.wfd import drafts, layout
from fatigue_db.exchange.datasets.wfd.layout import Column, Parameters, Point, Table
from fatigue_db.exchange.datasets.wfd.plausibility import Reason
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.reading.sheet import Sheet

NAME = "The open weld fatigue workbook"
OTHER_RANGES = {"Load Range (KN)": "load ranges", "Strain Range (mm/mm)": "strain ranges"}
SECONDARY_DATA_WARNING = (
    "These are secondary data, mined from papers and their figures, with no detail, stress concept "
    "or failure criterion. Joint, material, treatment and the like were mapped from free text by "
    "model-labelled patterns. Check a series against its paper before you rely on it."
)


def read_wfd(sheets: list[Sheet]) -> Bundle | None:
    """Return the workbook's records, or None if the sheets are not that workbook.

    An edition with an unknown layout gives a bundle with `errors`.
    """
    tables = {table.sheet.name: table for table in map(layout.table_of, sheets) if table}
    parameter_table = next(filter(_is_parameter_table, tables.values()), None)
    if parameter_table is None or len(sheets) == 1:
        return None
    bundle = Bundle(f"{NAME}, in an edition that cannot be read.", tests_are_judged=True)
    test_table = tables.get(layout.TEST_SHEET)
    if test_table is None:
        bundle.errors.append(
            f"{NAME} needs a sheet {layout.TEST_SHEET!r} with the column {layout.ID!r}."
        )
        return bundle
    bundle.errors += layout.heading_errors(parameter_table, list(Column), others_allowed=True)
    bundle.errors += layout.heading_errors(test_table, layout.TEST_COLUMNS, others_allowed=False)
    if bundle.errors:
        return bundle

    rows = layout.read_parameters(parameter_table, bundle.errors)
    points = layout.read_points(test_table, bundle.errors)
    if not points and not bundle.errors:
        bundle.errors.append(f"Sheet {test_table.sheet.name!r} holds no tests.")
    reasons = _add_records(bundle, parameter_table, rows, test_table, points)
    other_sheets = [
        sheet for sheet in sheets if sheet not in (parameter_table.sheet, test_table.sheet)
    ]
    bundle.reading = _reading(bundle)
    bundle.warnings = [
        SECONDARY_DATA_WARNING,
        *_doubt_warnings(bundle, reasons),
        *_rounding_warnings(test_table, points),
        *_not_imported_warnings(other_sheets, set(rows) - set(points)),
    ]
    return bundle


def _is_parameter_table(table: Table) -> bool:
    known_count = sum(map(table.has, Column))
    return known_count > len(Column) / 2 or (
        table.sheet.name == layout.PARAMETER_SHEET and known_count > 2
    )


def _add_records(
    bundle: Bundle,
    parameter_table: Table,
    rows: dict[int, Parameters],
    test_table: Table,
    points: dict[int, list[Point]],
) -> Counter[Reason]:
    """Add the sources and series to the bundle, and return the count of each kind of doubt."""
    reasons: Counter[Reason] = Counter()
    first_rows: dict[str, Parameters] = {}
    for key, tests in sorted(points.items()):
        if (row := rows.get(key)) is None:
            bundle.errors.append(
                f"{test_table.place(tests[0].line)}: sheet {parameter_table.sheet.name!r} has no "
                f"{layout.ID} {key}."
            )
            continue
        place = parameter_table.place(row.line)
        first = first_rows.setdefault(drafts.source_key(row), row)
        if first is row:
            bundle.sources.append(drafts.source_draft(row, place))
        elif first[Column.TITLE].casefold() != row[Column.TITLE].casefold():
            bundle.errors.append(f"{place} has the DOI of line {first.line}, but another title.")
        series = drafts.series_draft(key, row, place)
        series.test_sheet = test_table.sheet.name
        reasons += drafts.add_tests(series, row, tests)
        bundle.series.append(series)
    return reasons


def _reading(bundle: Bundle) -> str:
    flags = Counter(test["runout"] for series in bundle.series for test in series.tests)
    return (
        f"{NAME} by {drafts.CREDIT}. Stress ranges in MPa, as given; "
        f"{counted(flags[False], 'failure')}, {counted(flags[True], 'run-out')}."
    )


def _doubt_warnings(bundle: Bundle, reasons: Counter[Reason]) -> Iterator[str]:
    if doubted := sum("doubt" in test for series in bundle.series for test in series.tests):
        by_reason = "; ".join(
            f"{reason.value}: {reasons[reason]:,}" for reason in Reason if reasons[reason]
        )
        yield f"Kept, but flagged as doubtful: {counted(doubted, 'test')} ({by_reason})."


def _rounding_warnings(test_table: Table, points: dict[int, list[Point]]) -> Iterator[str]:
    lines = sorted(p.line for tests in points.values() for p in tests if not p.life.is_integer())
    if lines:
        yield (
            f"Sheet {test_table.sheet.name!r}: the life was rounded to whole cycles in "
            f"{counted(len(lines), 'line')}: {listed(lines)}. The test's remarks keep the value."
        )


def _not_imported_warnings(sheets: list[Sheet], without_tests: set[int]) -> Iterator[str]:
    for sheet in (sheet for sheet in sheets if sheet.rows):
        table = layout.table_of(sheet)
        ranges = table and next(
            (kind for name, kind in OTHER_RANGES.items() if table.has(name)), None
        )
        if table and ranges:
            keys = layout.data_set_ids(table)
            without_tests = {key for key in without_tests if key not in keys}
            size = f"{counted(len(sheet.rows) - table.header - 1, 'test')} in {len(keys):,} series"
            yield f"Sheet {sheet.name!r} is not imported: it holds {ranges}, not stresses ({size})."
        else:
            size = counted(len(sheet.rows), "row")
            yield f"Sheet {sheet.name!r} is not imported: its layout is not known ({size})."
    if without_tests:
        yield (
            f"Not imported, for lack of tests: {counted(len(without_tests), 'data set')}, from "
            f"{layout.ID} {min(without_tests)}."
        )
